"""The inputs of one steering cycle."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from datetime import datetime

from gpssteer.steering.estimator.doubt import Doubt
from gpssteer.steering.estimator.estimate import Estimate
from gpssteer.steering.forward_pass.findings import Findings
from gpssteer.steering.ledger import Ledger
from gpssteer.steering.outlook import Outlook, outlook
from gpssteer.steering.policy import Policy
from gpssteer.steering.reports import Report
from gpssteer.timekeeping.instants import days_between
from gpssteer.timekeeping.leaps import LeapTable


@dataclass(frozen=True, slots=True)
class Situation:
    """Everything that one steering cycle reads. None of it grows with the length of the history."""

    now: datetime
    policy: Policy
    leaps: LeapTable
    estimate: Estimate | None  # free-running, at the newest accepted report, plus the known steps up to now
    mean_window: Sequence[Report]  # the recent accepted reports, for the laws that steer on means
    ledger: Ledger  # it covers the mean window, the last steer's interval, and at least two days
    ledger_version: int = 0  # each version changes whenever its ledger, policy or reference does
    policy_version: int = 0
    reference_version: int = 0
    findings: Findings = field(default_factory=Findings)
    doubts: Sequence[Doubt] = ()  # they widen the σ and the bound, and do not affect the steering
    base_rate_ns_per_day: float = 0.0  # the frequency stepper's total setting, less the ledger's steering
    # These two are for the explanation. They give the mean window's reports by epoch, before any correction.
    reports_as_sent: Mapping[datetime, Report] = field(default_factory=dict)
    report_ids: Mapping[datetime, int] = field(default_factory=dict)
    # Only for two days after a confirmation of the time, when an entry's date does not give its true age.
    ledger_by_age: Ledger | None = None

    @property
    def ledger_for_limit(self) -> Ledger:
        return self.ledger_by_age or self.ledger

    @property
    def outlook(self) -> Outlook | None:
        return outlook(self.estimate, self.ledger, self.now) if self.estimate else None

    @property
    def stale(self) -> bool:
        return is_stale(self.estimate, self.policy, self.now)


def is_stale(estimate: Estimate | None, policy: Policy, now: datetime) -> bool:
    return estimate is None or days_between(estimate.epoch, now) > policy.stale_after_days
