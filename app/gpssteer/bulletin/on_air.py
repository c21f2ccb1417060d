"""The broadcast error: the offset that the UTC parameters gave, minus the smoothed offset, while on air."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from datetime import datetime, timedelta

import numpy as np
from numpy.typing import ArrayLike

from gpssteer.bulletin.figures import spread
from gpssteer.steering.estimator.clock_model import Array
from gpssteer.timekeeping.instants import days_between
from gpssteer.wire.bulletin import SatelliteSpread, Spread

# The error is sampled this often, and at each change of parameter set, so that no brief one is missed.
_SAMPLE_EVERY = timedelta(hours=6)


@dataclass(frozen=True, slots=True)
class OnAir:
    """The period in which one parameter set was broadcast, and the offset that it gave."""

    since: datetime
    until: datetime
    offset_ns: Callable[[datetime], float]  # a straight line


@dataclass(frozen=True, slots=True)
class _Pieces:
    """Intervals that each lie within one parameter set's period, with the error at both ends of each."""

    ends_days: Array  # two rows: the starts and the ends
    errors_ns: Array  # the error at each of those times

    def weighted(self, days: Array, shares: ArrayLike) -> tuple[Array, Array]:
        """Return the errors and their weights in days. `shares` scales each interval between `days`."""
        counted_days = np.r_[0, np.cumsum(np.diff(days) * np.asarray(shares))]
        before, after = np.interp(self.ends_days, days, counted_days)
        return self.errors_ns.ravel(), np.tile((after - before) / 2, 2)


def broadcast_errors(
    issued: Sequence[OnAir],
    carried: Mapping[str, Sequence[OnAir]],
    start: datetime,
    end: datetime,
    smoothed_ns: Callable[[Sequence[datetime]], Array],
) -> tuple[Spread, list[SatelliteSpread]]:
    """Return the spread of the broadcast error, overall and for each satellite.

    Each sequence of periods must be in order, have no overlap, and lie between `start` and `end`.
    """
    carried = {name: spans for name, spans in sorted(carried.items()) if spans}
    ends = {at for spans in (issued, *carried.values()) for span in spans for at in (span.since, span.until)}
    if not ends:
        return Spread(), []
    regular = {start + count * _SAMPLE_EVERY for count in range((end - start) // _SAMPLE_EVERY + 1)}
    first, last = min(ends), max(ends)
    times = sorted(ends | {at for at in regular if first < at < last})
    days, truth_ns = _days(start, times), smoothed_ns(times)
    grid_days = _days(start, sorted(regular))
    by_satellite = {name: _pieces(spans, start, grid_days, days, truth_ns) for name, spans in carried.items()}

    # Each instant counts once. The satellites with known parameters share it; if none, the issued set counts.
    sinces, untils = map(np.sort, _edges_days(start, [span for spans in carried.values() for span in spans]))
    begun, ended = (np.searchsorted(edges, days[:-1], side="right") for edges in (sinces, untils))
    known = begun - ended
    of_issued = _pieces(issued, start, days, days, truth_ns)
    weighted = [
        of_issued.weighted(days, known == 0),
        *(pieces.weighted(days, 1 / np.maximum(known, 1)) for pieces in by_satellite.values()),
    ]
    overall = spread(*(np.concatenate(column) for column in zip(*weighted, strict=True)))
    return overall, [
        SatelliteSpread(name=name, **dict(spread(*pieces.weighted(days, 1.0))))
        for name, pieces in by_satellite.items()
    ]


def _days(origin: datetime, times: Sequence[datetime]) -> Array:
    return np.array([days_between(origin, at) for at in times], dtype=np.float64)


def _edges_days(origin: datetime, spans: Sequence[OnAir]) -> tuple[Array, Array]:
    return _days(origin, [span.since for span in spans]), _days(origin, [span.until for span in spans])


def _pieces(
    spans: Sequence[OnAir], origin: datetime, cuts_days: Array, days: Array, truth_ns: Array
) -> _Pieces:
    spans = [span for span in spans if span.since < span.until]
    sinces, untils = _edges_days(origin, spans)
    first_ns = np.array([span.offset_ns(span.since) for span in spans])
    rates = (np.array([span.offset_ns(span.until) for span in spans]) - first_ns) / (untils - sinces)
    edges = np.unique(np.concatenate([sinces, untils, cuts_days]))
    which = np.searchsorted(sinces, edges[:-1], side="right") - 1
    inside = edges[:-1] < np.r_[untils, -np.inf][which]  # before the first span, `which` is −1
    which, both = which[inside], np.stack([edges[:-1][inside], edges[1:][inside]])
    broadcast_ns = first_ns[which] + rates[which] * (both - sinces[which])
    return _Pieces(both, broadcast_ns - np.interp(both, days, truth_ns))
