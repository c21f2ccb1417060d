"""The broadcast error: what a set told receivers, less the smoothed offset, for as long as it was on air."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from datetime import datetime, timedelta

import numpy as np
from numpy.typing import ArrayLike

from gpssteer.bulletin.figures import spread
from gpssteer.steering.estimator.clock_model import Array
from gpssteer.timekeeping.instants import days_between
from gpssteer.wire.bulletin import SatelliteSpread, Spread

# The error is taken this often, and at each change of set, so that a set is seen however briefly it was on.
_SAMPLE_EVERY = timedelta(hours=6)


@dataclass(frozen=True, slots=True)
class OnAir:
    since: datetime
    until: datetime
    offset_ns: Callable[[datetime], float]  # a straight line


@dataclass(frozen=True, slots=True)
class _Pieces:
    """Stretches of time with one set, each with the error at both of its ends."""

    ends_days: Array  # two rows: the starts and the ends
    errors_ns: Array  # likewise

    def weighed(self, days: Array, shares: ArrayLike) -> tuple[Array, Array]:
        """The errors, and the days that each counts for. `shares` says how much each gap in `days` counts."""
        before, after = np.interp(
            self.ends_days, days, np.r_[0, np.cumsum(np.diff(days) * np.asarray(shares))]
        )
        return self.errors_ns.ravel(), np.tile((after - before) / 2, 2)


def broadcast_errors(
    issued: Sequence[OnAir],
    carried: Mapping[str, Sequence[OnAir]],
    start: datetime,
    end: datetime,
    smoothed_ns: Callable[[Sequence[datetime]], Array],
) -> tuple[Spread, list[SatelliteSpread]]:
    """Overall, and by satellite. Each list is in order, has no overlap, and lies from `start` to `end`."""
    carried = {name: spans for name, spans in sorted(carried.items()) if spans}
    ends = {at for spans in (issued, *carried.values()) for span in spans for at in (span.since, span.until)}
    if not ends:
        return Spread(), []
    regular = {start + count * _SAMPLE_EVERY for count in range((end - start) // _SAMPLE_EVERY + 1)}
    first, last = min(ends), max(ends)
    times = sorted(ends | {at for at in regular if first < at < last})
    days, truth_ns = _days(start, times), smoothed_ns(times)
    grid_days = _days(start, sorted(regular))
    of_each = {name: _pieces(spans, start, grid_days, days, truth_ns) for name, spans in carried.items()}

    # Every instant counts once: the satellites known then share it, and the issued set has it if none is.
    sinces, untils = map(np.sort, _edges_days(start, [span for spans in carried.values() for span in spans]))
    known = np.searchsorted(sinces, days[:-1], side="right") - np.searchsorted(
        untils, days[:-1], side="right"
    )
    ours = _pieces(issued, start, days, days, truth_ns)
    weighed = [
        ours.weighed(days, known == 0),
        *(pieces.weighed(days, 1 / np.maximum(known, 1)) for pieces in of_each.values()),
    ]
    overall = spread(*(np.concatenate(column) for column in zip(*weighed, strict=True)))
    return overall, [
        SatelliteSpread(name=name, **dict(spread(*pieces.weighed(days, 1.0))))
        for name, pieces in of_each.items()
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
    told_ns = first_ns[which] + rates[which] * (both - sinces[which])
    return _Pieces(both, told_ns - np.interp(both, days, truth_ns))
