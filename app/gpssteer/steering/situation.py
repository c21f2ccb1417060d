"""All that one cycle needs to know."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from datetime import datetime

from gpssteer.steering.estimator.doubt import Doubt
from gpssteer.steering.estimator.estimate import Estimate
from gpssteer.steering.forward_pass.findings import Findings
from gpssteer.steering.ledger import Ledger
from gpssteer.steering.policy import Policy
from gpssteer.steering.reports import Report
from gpssteer.timekeeping.instants import days_between
from gpssteer.timekeeping.leaps import LeapTable


@dataclass(frozen=True, slots=True)
class Situation:
    """All that one cycle needs. None of it grows with the length of the history."""

    now: datetime
    policy: Policy
    leaps: LeapTable
    estimate: Estimate | None  # free-running, at the newest accepted report; known steps up to now are in it
    mean_window: Sequence[Report]
    ledger: Ledger  # reaching back to the mean window, the last steer's interval, and at least two days
    ledger_version: int = 0  # these change whenever the thing does
    policy_version: int = 0
    reference_version: int = 0
    findings: Findings = field(default_factory=Findings)
    doubts: Sequence[Doubt] = ()  # they widen what is promised, and steer nothing
    base_rate_ns_per_day: float = 0.0  # the stepper's total, less the ledger's steering

    @property
    def stale(self) -> bool:
        return is_stale(self.estimate, self.policy, self.now)


def is_stale(estimate: Estimate | None, policy: Policy, now: datetime) -> bool:
    return estimate is None or days_between(estimate.epoch, now) > policy.stale_after_days
