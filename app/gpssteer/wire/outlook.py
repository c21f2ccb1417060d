"""When the offset will be within the tolerance, and when to steer next, in the status and in `advise`."""

from datetime import datetime

from pydantic import Field

from gpssteer.wire.base import Reply


class WayHome(Reply):
    days_to_tolerance: float | None = Field(
        default=None,
        description="The days until the offset is within the tolerance to stay, if every steer is entered. 0 "
        "if it is there. Null with no estimate, or if the policy would not bring it there in two years.",
    )
    next_steer_at: datetime | None = Field(
        default=None,
        description="`steer_every_days` after the last steer, so in the past if one is overdue. It is now if "
        "there was none to count from, and null with no estimate.",
    )
    steer_due: bool = Field(
        default=True,
        description="False between the steers of a slow cadence, when a law's directive is to be left.",
    )
    stepper_total_ns_per_day: float = Field(
        default=0,
        description="What the stepper should be set to now: the opening rate and all steering since, in "
        "ns/day. 8.64 is a fractional frequency of 1e-13.",
    )


# How wrong the estimate can be, in the status and in `advise`.


class Integrity(Reply):
    bound_ns: float | None = Field(
        default=None,
        description="The most that offset_ns can be out, in ns, if any one input is wrong: a1, a source that "
        "has a backup, an announced step or the ledger.",
        examples=[48.0],
    )
