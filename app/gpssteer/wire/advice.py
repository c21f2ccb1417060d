"""The JSON that `gpssteer advise --json` prints."""

from datetime import datetime

from gpssteer.wire.broadcast import UtcValues
from gpssteer.wire.directives import AdviceOut
from gpssteer.wire.outlook import Integrity, SteeringOutlook


class AdvicePage(Integrity, SteeringOutlook):
    at: datetime
    reports: int  # the number up to `at`, counting each epoch once
    quarantined: int
    last_report_epoch: datetime  # of the newest accepted report
    reference: str  # what the scale was measured against
    offset_ns: float
    rate_ns_per_day: float
    sigma_ns: float
    sigma_ns_per_day: float
    directive: AdviceOut
    utc: UtcValues | None  # None if the scale is not GPS, or if the release guard refused them
    warnings: list[str]
    scale: str = "GPS"  # what is steered
    steers: int = 0  # the rows of the steering log, up to `at`
    rate_fractional: float = 0
    drift_ns_per_day2: float = 0  # the clock's own drift, without steering
    drift_fractional_per_day: float = 0
    new_total_ns_per_day: float = 0  # the stepper's total after the directive's step
    new_total_fractional: float = 0
    following_steer_at: datetime | None = None  # if the directive is entered at `at`
