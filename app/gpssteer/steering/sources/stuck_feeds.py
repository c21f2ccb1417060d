"""Detect a stuck feed: one whose values change by far less than their own noise.

A coarse or very quiet record repeats too, so a run of repeats is judged by its probability in that record.
"""

import math
from datetime import datetime
from typing import NamedTuple

from gpssteer.steering import tuning
from gpssteer.steering.estimator.bank import learning_pace
from gpssteer.timekeeping.instants import days_between

_FINEST = 1e-4  # ns or ns/day: a smaller remainder is only rounding error


class Repeats(NamedTuple):
    """The statistics of repeats in one source's a0, or in its a1."""

    since: datetime  # when the present value was first sent
    value: float
    unsteered: float  # the value, less the steering
    unsteered_change: float = 0.0
    changes: int = 0
    noise: float = 0.0  # the usual first difference, or second difference if a steady rate makes that smaller
    resolution: float = 0.0  # every change has been a multiple of this
    share: float = 0.0  # the recent share of values that were repeats
    run: int = 0  # repeats of the present value
    stuck: bool = False

    @property
    def chance(self) -> float:
        """The probability that a working feed's next value is a repeat."""
        if self.changes < tuning.STUCK_LEAST_CHANGES or self.noise < tuning.STUCK_LEAST_NOISE:
            return 1.0
        return min(max(tuning.REPEAT_SHARE_OF_NOISE, self.resolution / self.noise, self.share), 1.0)

    @property
    def suspect(self) -> bool:
        """Whether the present run of repeats may yet prove that the feed is stuck."""
        return self.run > 0 and not self.stuck and self.chance <= tuning.REPEAT_LARGEST_CHANCE

    def after(self, epoch: datetime, value: float, unsteered: float, sigma: float) -> "Repeats":
        """Add a value. `sigma`, that of an innovation, stops outliers from inflating the usual change."""
        change = abs(value - self.value)
        if change <= tuning.REPEAT_SHARE_OF_NOISE * self.noise:
            longer = self._replace(run=self.run + 1)
            unlikely = longer.suspect and longer.run * math.log(self.chance) < math.log(tuning.STUCK_CHANCE)
            lasting = days_between(self.since, epoch) >= tuning.DAYS_IN_A_STEP
            return longer._replace(stuck=True) if unlikely and lasting else longer
        if self.stuck:
            return self._replace(since=epoch, value=value, unsteered=unsteered, run=0, stuck=False)
        unsteered_change = unsteered - self.unsteered
        pace = learning_pace(self.changes, tuning.NOISE_MEMORY_REPORTS)
        sample = min(change, abs(unsteered_change - self.unsteered_change), tuning.CHANGE_CLIP_SIGMAS * sigma)
        kept = 1 - 1 / tuning.NOISE_MEMORY_REPORTS
        share = (1 - (1 - self.share) * kept**self.run) * kept
        noise = self.noise + pace * (sample - self.noise)
        resolution = _common_divisor(change, self.resolution)
        return Repeats(epoch, value, unsteered, unsteered_change, self.changes + 1, noise, resolution, share)


def _common_divisor(one: float, other: float) -> float:
    """Return the greatest common divisor by Euclid's algorithm, allowing for rounding error."""
    while other > _FINEST:
        one, other = other, abs(math.remainder(one, other))
    return max(one, 2 * _FINEST)
