"""The service's state held in memory, for `advise`, `verify` and the simulator."""

from bisect import bisect_left, insort
from collections import defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import replace
from datetime import datetime

from gpssteer import cycle
from gpssteer.steering.directives import Standing
from gpssteer.steering.forward_pass.findings import as_if_after, doubts_at, with_steps
from gpssteer.steering.forward_pass.rulings import Decision, Ruling
from gpssteer.steering.forward_pass.runner import Filed, Fold, Givens, basis_of, ranked_sources
from gpssteer.steering.known_steps.announced import KnownStep, Steps
from gpssteer.steering.known_steps.checking import as_found
from gpssteer.steering.ledger import Ledger, Steer
from gpssteer.steering.means import mean_window
from gpssteer.steering.policy import Policy
from gpssteer.steering.reports import Report
from gpssteer.timekeeping.instants import DAY
from gpssteer.timekeeping.leaps import LeapTable

_REPORTS_A_CHECKPOINT = 16
_MOST_CHECKPOINTS = 256

_Place = tuple[datetime, int]  # a report's epoch, and its source's rank


class Station:
    """Reports in any order, known steps and a ledger; the cycle runs on them."""

    def __init__(self, policy: Policy, leaps: LeapTable, *, watching: bool = True) -> None:
        self._watching = watching  # for steering that is not seen
        self.policy = policy
        self.leaps = leaps
        self.ledger = Ledger()
        self.newest: Standing | None = None
        self._memory = cycle.Memory()
        self._policy_version = self._corrections = 0
        self._steps: dict[int, KnownStep] = {}
        # Under None, the reports of whichever source steers.
        self._received: dict[str | None, dict[datetime, tuple[Report, Decision | None]]] = defaultdict(dict)
        self._start_over()

    def _start_over(self) -> None:
        self._ranks = {source: rank for rank, source in enumerate(ranked_sources(self.policy))}
        self._places: list[_Place] = []
        self._filed: dict[_Place, Filed] = {}
        self._rulings: dict[_Place, Ruling] = {}
        self._fold, self._judged = Fold(self.policy, watching=self._watching), 0
        self._checkpoints = [(0, self._fold.copy())]
        for source, received in self._received.items():
            for report, review in received.values():
                self._place(Filed(source or self.policy.source, report, review))

    def _place(self, filed: Filed) -> None:
        if filed.source in self._ranks:
            place = filed.report.epoch, self._ranks[filed.source]
            if place not in self._filed:
                insort(self._places, place)
            self._filed[place] = filed
            self._rewind(place)

    def _rewind(self, place: _Place) -> None:
        index = bisect_left(self._places, place)
        if index < self._judged:
            while self._checkpoints[-1][0] > index:
                self._checkpoints.pop()
            self._judged, fold = self._checkpoints[-1]
            self._fold = fold.copy()

    def _catch_up(self) -> None:
        givens = Givens(self.ledger, self.leaps, self._steps)
        for place in self._places[self._judged :]:
            for ruling in self._fold.add(self._filed[place], givens):
                self._rulings[ruling.epoch, self._ranks[ruling.source or self.policy.source]] = ruling
            self._judged += 1
            if self._fold.final and self._judged >= self._checkpoints[-1][0] + _REPORTS_A_CHECKPOINT:
                self._checkpoints.append((self._judged, self._fold.copy()))
                if len(self._checkpoints) > _MOST_CHECKPOINTS:  # far back, a few will do
                    del self._checkpoints[1 : -_MOST_CHECKPOINTS // 4 : 2]

    def file(
        self, reports: Iterable[Report], review: Decision | None = None, source: str | None = None
    ) -> None:
        """Take new reports, revisions, or a review of ones already here. By default they steer."""
        for report in reports:
            self._received[source][report.epoch] = report, review
            self._place(Filed(source or self.policy.source, report, review))

    def set_policy(self, policy: Policy) -> None:
        before, self.policy = self.policy, policy
        self._policy_version += 1
        if basis_of(before) != basis_of(policy):
            self._start_over()

    def set_leaps(self, leaps: LeapTable) -> None:
        self.leaps = leaps
        self._start_over()

    def add_step(self, step_id: int, step: KnownStep) -> None:
        self._steps[step_id] = step
        self._rewind((step.epoch, 0))

    def withdraw_step(self, step_id: int) -> None:
        self._rewind((self._steps.pop(step_id).epoch, 0))

    def record(self, applied_at: datetime, steer: Steer) -> None:
        """The MCS entered this, whatever was advised."""
        self.ledger.record(applied_at, steer)
        self._rewind((applied_at, len(self._ranks)))

    def replace_ledger(self, ledger: Ledger, changed_from: datetime) -> None:
        """With a corrected one, which is the same as the old before that time."""
        self._corrections = self._ledger_version + 1 - len(ledger.entries)
        self.ledger = ledger
        self._rewind((changed_from, len(self._ranks)))

    @property
    def _ledger_version(self) -> int:
        return len(self.ledger.entries) + self._corrections

    def acknowledge(self, applied_at: datetime) -> None:
        """The MCS entered the newest directive as advised."""
        if self.newest and self.newest.status == "issued":
            self.record(applied_at, self.newest.steer)
            self.newest = replace(self.newest, status="applied", ledger_version=self._ledger_version)

    def rulings(self, source: str | None = None) -> list[Ruling]:
        """On the reports of the steering source, or of this backup."""
        self._catch_up()
        rank = self._ranks[source or self.policy.source]
        return [self._rulings[place] for place in self._places if place[1] == rank]

    def _accepted_newest_first(self, steps: Steps, now: datetime) -> Iterator[tuple[Report, bool]]:
        for place in reversed(self._places):
            if (ruling := self._rulings[place]).estimate:
                yield as_if_after(self._filed[place].report, ruling.less, steps, now), ruling.step

    def situation(self, now: datetime) -> cycle.Situation:
        self._catch_up()
        estimate, findings = self._fold.estimate, self._fold.findings()
        steps = as_found(self._steps, findings.step_factors)
        return cycle.Situation(
            now,
            self.policy,
            self.leaps,
            estimate and with_steps(estimate, steps, now),
            mean_window(self._accepted_newest_first(steps, now), self.policy.mean_days),
            self.ledger,
            self._ledger_version,
            self._policy_version,
            findings=findings,
            doubts=doubts_at(now, findings, steps, self.policy.tolerance_ns),
        )

    def run(self, now: datetime, *, uploads: bool = True) -> cycle.Outcome:
        """One cycle. A new directive counts as approved at once."""
        outcome = cycle.run(self.situation(now), self._memory, self.newest, uploads=uploads)
        self._memory = outcome.memory
        if advice := outcome.advice:
            self.newest = Standing("issued", advice.steer, now, now + DAY, advice.limited)
        return outcome
