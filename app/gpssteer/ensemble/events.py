"""What can happen to a clock."""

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
    # Positive: the clock went ahead, or faster.
    phase_step_ns: float | None = None
    rate_step_ns_per_day: float | None = None
    # The one other clock at that epoch may have been the one to jump.
    ambiguous: bool = False
