"""A feed that is stuck: its values repeat far inside their own noise.

A coarse or a very quiet record repeats too. So a run is weighed by the chance of a repeat in that record.
"""

import math
from datetime import datetime
from typing import NamedTuple

from gpssteer.steering import tuning
from gpssteer.steering.estimator.bank import learning_pace
from gpssteer.timekeeping.instants import days_between

_FINEST = 1e-4  # ns or ns/day


class Repeats(NamedTuple):
    since: datetime  # when the present value was first sent
    value: float
    unsteered: float  # the same, less the steering
    unsteered_change: float = 0.0
    changes: int = 0
    noise: float = 0.0  # the usual size of a change, or of a change in that where a rate makes most of it
    resolution: float = 0.0  # of which every change has been a multiple
    share: float = 0.0  # of values that were repeats
    run: int = 0  # repeats of the present value
    stuck: bool = False

    @property
    def chance(self) -> float:
        """That a live feed's next value is a repeat."""
        if self.changes < tuning.CHANGES_THAT_SHOW_LIFE or self.noise < tuning.LEAST_NOISE_THAT_SHOWS_LIFE:
            return 1.0
        return min(max(tuning.REPEAT_SHARE_OF_NOISE, self.resolution / self.noise, self.share), 1.0)

    @property
    def suspect(self) -> bool:
        """The run under way may yet prove that the feed is stuck."""
        return self.run > 0 and not self.stuck and self.chance <= tuning.REPEAT_LARGEST_CHANCE

    def after(self, epoch: datetime, value: float, unsteered: float, most_noise: float) -> "Repeats":
        """`most_noise` is the σ of an innovation, so wild values cannot make good ones seem to repeat."""
        change = abs(value - self.value)
        if change <= tuning.REPEAT_SHARE_OF_NOISE * self.noise:
            longer = self._replace(run=self.run + 1)
            unlikely = longer.suspect and longer.run * math.log(self.chance) < math.log(tuning.STUCK_CHANCE)
            lasting = days_between(self.since, epoch) >= tuning.DAYS_IN_A_STEP
            return longer._replace(stuck=True) if unlikely and lasting else longer
        if self.stuck:
            return self._replace(since=epoch, value=value, unsteered=unsteered, run=0, stuck=False)
        unsteered_change, pace = (
            unsteered - self.unsteered,
            learning_pace(self.changes, tuning.NOISE_MEMORY_REPORTS),
        )
        lesson = min(change, abs(unsteered_change - self.unsteered_change), 3 * most_noise)
        kept = 1 - 1 / tuning.NOISE_MEMORY_REPORTS
        return Repeats(
            epoch,
            value,
            unsteered,
            unsteered_change,
            self.changes + 1,
            self.noise + pace * (lesson - self.noise),
            _common_divisor(change, self.resolution),
            (1 - (1 - self.share) * kept**self.run) * kept,
        )


def _common_divisor(one: float, other: float) -> float:
    """Euclid's, for values that were rounded on their way here."""
    while other > _FINEST:
        one, other = other, abs(math.remainder(one, other))
    return max(one, 2 * _FINEST)
