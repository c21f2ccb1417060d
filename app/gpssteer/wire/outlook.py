"""The JSON of `gpssteer advise --json`, and the fields that it shares with the status."""

from datetime import datetime

from gpssteer.wire.base import Reply, optional
from gpssteer.wire.broadcast import UtcValues
from gpssteer.wire.directives import AdviceOut, ExplanationOut


class SteeringOutlook(Reply):
    """The return to tolerance, the time of the next steer, the stepper's setting and the offset's bound."""

    days_to_tolerance: float | None = optional(
        "The days until the offset stays within the tolerance, if every steer is entered; 0 if "
        "it does now. Null with no estimate, or if the policy would not bring it there in two years."
    )
    next_steer_at: datetime | None = optional(
        "`steer_every_days` after the last steer, so in the past if one is overdue. It is now if "
        "there was none to count from, and null with no estimate."
    )
    steer_due: bool = optional(
        "False between the steers of a slow cadence, when a law's directive is not to be entered.",
        default=True,
    )
    stepper_total_ns_per_day: float = optional(
        "What the stepper should be set to now: the opening rate and all steering since, in "
        "ns/day. 8.64 is a fractional frequency of 1e-13.",
        default=0,
    )
    bound_ns: float | None = optional(
        "The largest error of offset_ns, in ns, if any one input is wrong: a1, a source that "
        "has a backup, an announced step or the ledger.",
        examples=[48.0],
    )
    bound_covers: str | None = optional(
        "In words, which wrong inputs the bound allows for now, and which not."
    )


class AdvicePage(SteeringOutlook):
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
    held_by: str | None = None  # the code of an alarm under which the directive is not to be entered
    explanation: ExplanationOut | None = None  # with --explain
