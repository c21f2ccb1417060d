"""The events that the composite records for a clock, such as a jump or a dropout."""

from dataclasses import dataclass
from typing import Literal

Kind = Literal[
    "joined", "admitted", "dropout", "returned", "phase_jump", "outlier", "rate_jump", "excluded", "restored"
]
JUMPS: tuple[Kind, ...] = ("phase_jump", "outlier", "rate_jump")
FAULTS: tuple[Kind, ...] = ("phase_jump", "rate_jump", "dropout")


@dataclass(frozen=True, slots=True)
class Event:
    clock: str
    kind: Kind
    # A step is positive if the clock went ahead, or became faster.
    phase_step_ns: float | None = None
    rate_step_ns_per_day: float | None = None
    # True if only two clocks could be compared, so that the other one may have jumped instead.
    ambiguous: bool = False
