"""The cycle and its inputs held in memory, for `advise`, `verify` and the simulator."""

from bisect import bisect_left, insort
from collections import defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import replace
from datetime import datetime

from gpssteer import cycle
from gpssteer.steering.directives import DirectiveState
from gpssteer.steering.forward_pass import runner
from gpssteer.steering.forward_pass.findings import as_if_after_steps, doubts_at, with_steps
from gpssteer.steering.forward_pass.rulings import Decision, Ruling
from gpssteer.steering.known_steps.announced import KnownStep, Steps
from gpssteer.steering.known_steps.checking import as_found
from gpssteer.steering.ledger import Ledger, Steer
from gpssteer.steering.means import mean_window
from gpssteer.steering.policy import Policy
from gpssteer.steering.reports import Report
from gpssteer.timekeeping.instants import DAY
from gpssteer.timekeeping.leaps import LeapTable

_CHECKPOINT_SPACING = 16  # reports
_MOST_CHECKPOINTS = 256

_Key = tuple[datetime, int]  # a report's epoch, and its source's rank


class Station:
    """An in-memory store of reports, known steps and a ledger, which runs the cycle. It has no alarms."""

    def __init__(self, policy: Policy, leaps: LeapTable, *, watching: bool = True) -> None:
        self._watching = watching  # whether to run the steering detector
        self.policy = policy
        self.leaps = leaps
        self.ledger = Ledger()
        self.newest: DirectiveState | None = None
        self._memory = cycle.Memory()
        self._policy_version = self._corrections = 0
        self._steps: dict[int, KnownStep] = {}
        # The key None holds the reports of whichever source steers.
        self._received: dict[str | None, dict[datetime, tuple[Report, Decision | None]]] = defaultdict(dict)
        self._start_over()

    def _start_over(self) -> None:
        self._ranks = {source: rank for rank, source in enumerate(runner.ranked_sources(self.policy))}
        self._keys: list[_Key] = []
        self._filed: dict[_Key, runner.SourceReport] = {}
        self._rulings: dict[_Key, Ruling] = {}
        self._forward_pass, self._judged = runner.ForwardPass(self.policy, watching=self._watching), 0
        self._checkpoints = [(0, self._forward_pass.copy())]
        for source, received in self._received.items():
            for report, review in received.values():
                self._insert(runner.SourceReport(source or self.policy.source, report, review))

    def _insert(self, filed: runner.SourceReport) -> None:
        if filed.source in self._ranks:
            key = filed.report.epoch, self._ranks[filed.source]
            if key not in self._filed:
                insort(self._keys, key)
            self._filed[key] = filed
            self._rewind(key)

    def _rewind(self, key: _Key) -> None:
        index = bisect_left(self._keys, key)
        if index < self._judged:
            while self._checkpoints[-1][0] > index:
                self._checkpoints.pop()
            self._judged, checkpoint = self._checkpoints[-1]
            self._forward_pass = checkpoint.copy()

    def _catch_up(self) -> None:
        inputs = runner.ReportContext(self.ledger, self.leaps, self._steps)
        for key in self._keys[self._judged :]:
            for ruling in self._forward_pass.add(self._filed[key], inputs):
                self._rulings[ruling.epoch, self._ranks[ruling.source or self.policy.source]] = ruling
            self._judged += 1
            if self._forward_pass.final and self._judged >= self._checkpoints[-1][0] + _CHECKPOINT_SPACING:
                self._checkpoints.append((self._judged, self._forward_pass.copy()))
                if len(self._checkpoints) > _MOST_CHECKPOINTS:  # drop every second old one
                    del self._checkpoints[1 : -_MOST_CHECKPOINTS // 4 : 2]

    def file(
        self, reports: Iterable[Report], review: Decision | None = None, source: str | None = None
    ) -> None:
        """Store reports, revisions or reviews, in any order. The default source is the steering source."""
        for report in reports:
            self._received[source][report.epoch] = report, review
            self._insert(runner.SourceReport(source or self.policy.source, report, review))

    def set_policy(self, policy: Policy) -> None:
        before, self.policy = self.policy, policy
        self._policy_version += 1
        if runner.forward_pass_settings(before) != runner.forward_pass_settings(policy):
            self._start_over()

    def set_leaps(self, leaps: LeapTable) -> None:
        changed, self.leaps = set(leaps.leaps) ^ set(self.leaps.leaps), leaps
        # A new table comes twice a year. It needs a new forward pass only if it changes a report's count.
        if self._keys and any(leap.effective <= self._keys[-1][0] for leap in changed):
            self._start_over()

    def add_step(self, step_id: int, step: KnownStep) -> None:
        self._steps[step_id] = step
        self._rewind((step.epoch, 0))

    def withdraw_step(self, step_id: int) -> None:
        self._rewind((self._steps.pop(step_id).epoch, 0))

    def record(self, applied_at: datetime, steer: Steer) -> None:
        """Record a steer that the MCS entered, whatever was advised."""
        self.ledger.record(applied_at, steer)
        self._rewind((applied_at, len(self._ranks)))

    def replace_ledger(self, ledger: Ledger, changed_from: datetime) -> None:
        """Replace the ledger with a corrected one, which is the same before `changed_from`."""
        self._corrections = self._ledger_version + 1 - len(ledger.entries)
        self.ledger = ledger
        self._rewind((changed_from, len(self._ranks)))

    @property
    def _ledger_version(self) -> int:
        return len(self.ledger.entries) + self._corrections

    def acknowledge(self, applied_at: datetime) -> None:
        """Record that the MCS entered the newest directive as advised."""
        if self.newest and self.newest.status == "issued":
            self.record(applied_at, self.newest.steer)
            self.newest = replace(self.newest, status="applied", ledger_version=self._ledger_version)

    def rulings(self, source: str | None = None) -> list[Ruling]:
        """Return the rulings on the reports of the steering source, or of the given backup source."""
        self._catch_up()
        rank = self._ranks[source or self.policy.source]
        return [self._rulings[key] for key in self._keys if key[1] == rank]

    def _accepted_newest_first(
        self, steps: Steps, now: datetime, as_sent: dict[datetime, Report]
    ) -> Iterator[tuple[Report, bool]]:
        """Yield the accepted reports with their corrections, and put each in `as_sent` without them."""
        for key in reversed(self._keys):
            if (ruling := self._rulings[key]).estimate:
                as_sent[ruling.epoch] = report = self._filed[key].report
                yield as_if_after_steps(report, ruling.less, steps, now), ruling.step

    def situation(self, now: datetime) -> cycle.Situation:
        self._catch_up()
        estimate, findings = self._forward_pass.estimate, self._forward_pass.findings()
        steps = as_found(self._steps, findings.step_factors)
        as_sent: dict[datetime, Report] = {}
        return cycle.Situation(
            now,
            self.policy,
            self.leaps,
            estimate and with_steps(estimate, steps, now),
            mean_window(self._accepted_newest_first(steps, now, as_sent), self.policy.mean_days),
            self.ledger,
            self._ledger_version,
            self._policy_version,
            findings=findings,
            doubts=doubts_at(now, findings, steps, self.policy.tolerance_ns),
            reports_as_sent=as_sent,
        )

    def run(self, now: datetime, *, uploads: bool = True) -> cycle.Outcome:
        """Run one cycle. A new directive is issued at once, with no approval and no hold."""
        outcome = cycle.run(self.situation(now), self._memory, self.newest, uploads=uploads)
        self._memory = outcome.memory
        if advice := outcome.advice:
            self.newest = DirectiveState("issued", advice.steer, now, now + DAY, advice.limited)
        return outcome
