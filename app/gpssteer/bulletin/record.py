"""What follows from the epochs of the reports: their spacing, outages, and which days are settled."""

from collections.abc import Iterator, Sequence
from datetime import datetime
from itertools import pairwise
from statistics import median

import numpy as np

from gpssteer.steering.estimator.clock_model import Array
from gpssteer.steering.estimator.estimate import COVARIANCE
from gpssteer.steering.estimator.smoother import Smoother
from gpssteer.steering.words import minute
from gpssteer.timekeeping.instants import days_between
from gpssteer.wire.bulletin import BulletinOutage

# An outage is longer by this factor than a day, and than the usual spacing on each side of it.
_OUTAGE_FACTOR = 1.5
_NEIGHBOURS = 5
# A day is settled once all future reports together are expected to move it by less than this many σ.
_SETTLED_SIGMAS = 0.1


def _gaps_days(epochs: Sequence[datetime]) -> list[float]:
    return [days_between(*pair) for pair in pairwise(epochs)]


def spacing_days(epochs: Sequence[datetime]) -> float:
    return median(_gaps_days(epochs) or [1.0])


def outages(epochs: Sequence[datetime], staleness_days: float) -> Iterator[BulletinOutage]:
    """Yield each gap between reports that is much longer than the usual spacing, or makes them stale.

    The usual spacing is found separately before and after the gap, so a change of cadence is not an outage.
    """
    gaps_days = _gaps_days(epochs)
    for index, gap_days in enumerate(gaps_days):
        if gap_days <= _OUTAGE_FACTOR:
            continue
        sides = gaps_days[max(index - _NEIGHBOURS, 0) : index], gaps_days[index + 1 :][:_NEIGHBOURS]
        usual_days = max((median(side) for side in sides if side), default=gap_days)
        if gap_days > min(_OUTAGE_FACTOR * usual_days, staleness_days):
            until = epochs[index + 1]
            description = f"No accepted report for {gap_days:,.1f} days, until {minute(until)}."
            yield BulletinOutage(at=epochs[index], until=until, description=description)


def first_unsettled(epochs: Sequence[datetime], numbers: Array, times: Sequence[datetime]) -> datetime | None:
    """Return the first of `times` whose smoothed value future reports may still change, or None.

    At best, future reports give the last state exactly. The variance that this would remove from a value is
    the variance of the change that they may make to it.
    """
    before = [at for at in times if epochs and epochs[0] <= at < epochs[-1]]
    if before:
        days, at_days = (np.array([days_between(epochs[0], at) for at in it]) for it in (epochs, before))
        certain = numbers.copy()
        certain[-1, COVARIANCE] = 0
        now_ns, least_ns = (Smoother(days, it).at(at_days).sigma_ns for it in (numbers, certain))
        movable = np.flatnonzero(now_ns**2 - least_ns**2 > (_SETTLED_SIGMAS * now_ns) ** 2)
        if len(movable):
            return before[int(movable[0])]
    return next((at for at in times if not epochs or at >= epochs[-1]), None)
