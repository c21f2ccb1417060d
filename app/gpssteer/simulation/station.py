"""The service's state held in memory, for `advise`, `verify` and the simulator."""

from bisect import bisect_left, bisect_right, insort
from collections.abc import Iterable
from dataclasses import replace
from datetime import datetime

from gpssteer import cycle
from gpssteer.steering.directives import Standing
from gpssteer.steering.history import Decision, Ruling, judge
from gpssteer.steering.ledger import Ledger, Steer
from gpssteer.steering.means import mean_window
from gpssteer.steering.policy import Policy
from gpssteer.steering.reports import Report
from gpssteer.steering.tracker import Tracker
from gpssteer.timekeeping.instants import DAY
from gpssteer.timekeeping.leaps import LeapTable

_REPORTS_A_CHECKPOINT = 64


class Station:
    """Reports of the steering source, in any order, and a ledger; the cycle runs on them."""

    def __init__(self, policy: Policy, leaps: LeapTable) -> None:
        self.policy = policy
        self.leaps = leaps
        self.ledger = Ledger()
        self.newest: Standing | None = None
        self._memory = cycle.Memory()
        self._policy_version = 0
        self._epochs: list[datetime] = []
        self._filed: dict[datetime, tuple[Report, Decision | None]] = {}
        self._rulings: dict[datetime, Ruling] = {}
        self._start_over()

    def _start_over(self) -> None:
        self._tracker = Tracker(self.policy.gate_sigmas, self.policy.gate_floor_ns)
        self._judged = 0
        self._checkpoints = [(0, self._tracker.copy())]

    def _rewind(self, index: int) -> None:
        if index < self._judged:
            while self._checkpoints[-1][0] > index:
                self._checkpoints.pop()
            self._judged, tracker = self._checkpoints[-1]
            self._tracker = tracker.copy()

    def _catch_up(self) -> None:
        for epoch in self._epochs[self._judged :]:
            for ruling in judge(self._tracker, *self._filed[epoch], self.ledger, self.leaps):
                self._rulings[ruling.epoch] = ruling
            self._judged += 1
            if self._tracker.settled and self._judged >= self._checkpoints[-1][0] + _REPORTS_A_CHECKPOINT:
                self._checkpoints.append((self._judged, self._tracker.copy()))

    def file(self, reports: Iterable[Report], review: Decision | None = None) -> None:
        """Take new reports, revisions, or a review of ones already here."""
        for report in reports:
            if report.epoch not in self._filed:
                insort(self._epochs, report.epoch)
            self._filed[report.epoch] = report, review
            self._rewind(bisect_left(self._epochs, report.epoch))

    def set_policy(self, policy: Policy) -> None:
        gate = self.policy.gate_sigmas, self.policy.gate_floor_ns
        self.policy = policy
        self._policy_version += 1
        if gate != (policy.gate_sigmas, policy.gate_floor_ns):
            self._start_over()

    def set_leaps(self, leaps: LeapTable) -> None:
        self.leaps = leaps
        self._start_over()

    def record(self, applied_at: datetime, steer: Steer) -> None:
        """The MCS entered this, whatever was advised."""
        self.ledger.record(applied_at, steer)
        self._rewind(bisect_right(self._epochs, applied_at))

    def acknowledge(self, applied_at: datetime) -> None:
        """The MCS entered the newest directive as advised."""
        if self.newest and self.newest.status == "issued":
            self.record(applied_at, self.newest.steer)
            self.newest = replace(self.newest, status="applied", ledger_version=len(self.ledger.entries))

    def rulings(self) -> list[Ruling]:
        self._catch_up()
        return [self._rulings[epoch] for epoch in self._epochs]

    def situation(self, now: datetime) -> cycle.Situation:
        self._catch_up()
        rulings = (self._rulings[epoch] for epoch in reversed(self._epochs))
        accepted = ((self._filed[it.epoch][0], it.step) for it in rulings if it.status == "accepted")
        return cycle.Situation(
            now,
            self.policy,
            self.leaps,
            self._tracker.estimate,
            mean_window(accepted, self.policy.mean_days),
            self.ledger,
            len(self.ledger.entries),
            self._policy_version,
        )

    def run(self, now: datetime, *, uploads: bool = True) -> cycle.Outcome:
        """One cycle. A new directive counts as approved at once."""
        outcome = cycle.run(self.situation(now), self._memory, self.newest, uploads=uploads)
        self._memory = outcome.memory
        if advice := outcome.advice:
            self.newest = Standing("issued", advice.steer, now, now + DAY, advice.limited)
        return outcome
