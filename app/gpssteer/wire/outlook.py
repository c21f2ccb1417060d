"""The fields that the status and `advise` share: the steering ahead, and the bound on the error."""

from datetime import datetime

from pydantic import Field

from gpssteer.wire.base import Reply


class SteeringOutlook(Reply):
    """When the offset will return to tolerance, when to steer next, and the stepper's present setting."""

    days_to_tolerance: float | None = Field(
        default=None,
        description="The days until the offset stays within the tolerance, if every steer is entered; 0 if "
        "it does now. Null with no estimate, or if the policy would not bring it there in two years.",
    )
    next_steer_at: datetime | None = Field(
        default=None,
        description="`steer_every_days` after the last steer, so in the past if one is overdue. It is now if "
        "there was none to count from, and null with no estimate.",
    )
    steer_due: bool = Field(
        default=True,
        description="False between the steers of a slow cadence, when a law's directive is not to be "
        "entered.",
    )
    stepper_total_ns_per_day: float = Field(
        default=0,
        description="What the stepper should be set to now: the opening rate and all steering since, in "
        "ns/day. 8.64 is a fractional frequency of 1e-13.",
    )


class Integrity(Reply):
    bound_ns: float | None = Field(
        default=None,
        description="The largest error of offset_ns, in ns, if any one input is wrong: a1, a source that "
        "has a backup, an announced step or the ledger.",
        examples=[48.0],
    )
