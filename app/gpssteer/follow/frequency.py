"""The conversion of a directive's step into the stepper's absolute setting.

A frequency here is fractional: (output − input) / input. Positive makes the steered scale run faster.
"""

import math
from dataclasses import dataclass

from gpssteer.errors import InvalidInput
from gpssteer.steering.ledger import NS_PER_DAY_IN_UNIT_RATE

# Frequencies this close are equal: ten times the ledger's last decimal, and far above its rounding errors.
_SAME = 1e-19
# A stepper whose resolution was not given may round by this much: under 0.01 ns/day.
_ROUNDING = 1e-16


def fractional(rate_ns_per_day: float) -> float:
    return rate_ns_per_day / NS_PER_DAY_IN_UNIT_RATE


def ns_per_day(frequency: float) -> float:
    return round(frequency * NS_PER_DAY_IN_UNIT_RATE, 9) + 0.0


def in_words(frequency: float) -> str:
    return f"{frequency:+.9g} ({ns_per_day(frequency):+.6f} ns/day)"


@dataclass(frozen=True, slots=True)
class Range:
    """The frequencies that the stepper may be set to."""

    clamp: float = 1e-12
    resolution: float = 0.0  # 0 if it is not known
    planned: bool = False  # whether the law knows the resolution, and so asks for multiples of it

    def __post_init__(self) -> None:
        if not 0 < self.clamp <= 1e-6:
            raise InvalidInput("--clamp is a fractional frequency above 0, like 1e-12 for 86.4 ns/day")
        if not 0 <= self.resolution <= 1e-7:
            raise InvalidInput("--resolution is a fractional frequency like 1e-17, or 1e-12 for a rubidium")

    def same(self, one: float, other: float) -> bool:
        return abs(one - other) <= max(self.resolution / 2, _SAME)

    def reached(self, reading: float, target: float) -> bool:
        return abs(reading - target) <= max(self.resolution / 2, _ROUNDING)

    def clamps(self, present: float, step: float) -> bool:
        return abs(present + step) > max(self.clamp, abs(present)) + _SAME

    def target(self, present: float, step: float) -> float:
        """Return the new setting. It moves no further than the step, so the limit is still kept."""
        # A stepper that is already past the clamp may move toward it, but is not forced to.
        wanted = min(max(present + step, min(-self.clamp, present)), max(self.clamp, present))
        if self.resolution:
            steps = (wanted - present) / self.resolution
            is_whole = self.planned and not self.clamps(present, step)
            units = round(steps) if is_whole else math.trunc(round(steps, 6))
            wanted = present + units * self.resolution
        return float(f"{wanted:.15g}") if wanted != present else present
