"""The bulletin's figures: offset, broadcast error and steering, targets, outages and settled days."""

from bisect import bisect_left, bisect_right
from collections.abc import Callable, Collection, Iterator, Mapping, Sequence
from dataclasses import asdict, dataclass
from datetime import datetime, timedelta
from itertools import pairwise
from statistics import median

import numpy as np
from numpy.typing import ArrayLike

from gpssteer.ensemble.stability import time_stability
from gpssteer.navmsg.utc import TARGET_NS
from gpssteer.steering.estimator.clock_model import Array
from gpssteer.steering.estimator.estimate import COVARIANCE
from gpssteer.steering.estimator.smoother import Smoother
from gpssteer.steering.ledger import Ledger
from gpssteer.steering.limit import DECIMALS, Usage
from gpssteer.steering.policy import Policy
from gpssteer.steering.words import minute
from gpssteer.timekeeping.instants import SECONDS_PER_DAY, days_between
from gpssteer.wire import bulletin as wire

_PAPER_OFFSET_NS, _PAPER_AFTER_THE_FACT_NS = 1000.0, 20.0
_MODERN_BROADCAST_NS = 30.0
# An outage is longer by this factor than a day, and than the usual spacing on each side of it.
_OUTAGE_FACTOR = 1.5
_NEIGHBOURS = 5
# A day is settled once all future reports together are expected to move it by less than this many σ.
_SETTLED_SIGMAS = 0.1
# Broadcast error is sampled this often, and at each change of parameter set, so that no brief one is missed.
_SAMPLE_EVERY = timedelta(hours=6)


def spread(values_ns: Array, weights_days: Array) -> wire.Spread:
    """Return the RMS, 95th percentile and peak of the values' sizes, each weighted by the days it covers."""
    if not weights_days.any():
        return wire.Spread()
    sizes_ns = np.abs(values_ns)
    return wire.Spread(
        rms_ns=float(np.sqrt(np.average(sizes_ns**2, weights=weights_days))),
        p95_ns=float(np.quantile(sizes_ns, 0.95, weights=weights_days, method="inverted_cdf")),
        peak_ns=float(sizes_ns[weights_days > 0].max()),
        span_days=round(float(weights_days.sum()), 6),
    )


def rate_change(ledger: Ledger, start: datetime, end: datetime) -> float:
    """Return the net steering in ns/day, including a step at `start` but not one at `end`."""
    return round(ledger.added_before(end)[1] - ledger.added_before(start)[1], DECIMALS) + 0.0


def steering_used(
    ledger: Ledger, start: datetime, end: datetime, limit_ns_per_day: float
) -> wire.SteeringUsed:
    """Summarize the steering from `start` to just before `end`. The ledger must begin a day earlier."""
    usage = Usage(ledger.entries)
    return wire.SteeringUsed(
        entries=sum(start <= entry.applied_at < end for entry in ledger.entries),
        total_ns_per_day=round(usage.before(end) - usage.before(start), DECIMALS),
        net_ns_per_day=rate_change(ledger, start, end),
        peak_use_ns_per_day=round(usage.peak(start, max(start, end - timedelta.resolution)), DECIMALS),
        limit_ns_per_day=limit_ns_per_day,
    )


def deviations(
    times: Sequence[datetime],
    offsets_ns: Array,
    outages: Collection[wire.BulletinOutage],
    steps: Collection[datetime],
    report_spacing_days: float,
) -> list[wire.Deviation]:
    """Return the Allan and time deviations of daily offsets.

    Days in an outage are left out, and so is any τ below the spacing of the reports, because those would show
    only the smoother's interpolation.
    """
    measured_ns = offsets_ns.copy()
    for outage in outages:
        if outage.until:
            measured_ns[bisect_right(times, outage.at) : bisect_left(times, outage.until)] = np.nan
    jumps = [bisect_left(times, at) for at in steps]
    return [
        wire.Deviation(**asdict(point))
        for point in time_stability(measured_ns, SECONDS_PER_DAY, jumps)
        if point.tau_s >= round(report_spacing_days) * SECONDS_PER_DAY
    ]


def targets(
    policy: Policy,
    days: Sequence[wire.BulletinDay],
    offset: wire.Spread,
    broadcast: wire.Spread | None,
    goal_ns: float | None,
) -> Iterator[wire.BulletinTarget]:
    """Yield each target with its result. The 1983 paper's targets apply only to GPS."""
    if broadcast is None or policy.tolerance_ns != _PAPER_OFFSET_NS:
        yield _target("tolerance", "Peak offset, against the tolerance", policy.tolerance_ns, offset.peak_ns)
    if broadcast is None:
        if goal_ns is not None:
            yield _target("goal", "Offset at 95%, against the goal", goal_ns, offset.p95_ns)
        return
    worst_ns = max((2 * day.sigma_ns for day in days), default=None)
    p95_ns, paper = broadcast.p95_ns, "against the 1983 paper"
    yield _target("paper_offset", f"Peak offset, {paper}", _PAPER_OFFSET_NS, offset.peak_ns)
    yield _target("paper_broadcast", f"Broadcast error at 95%, {paper}", TARGET_NS, p95_ns)
    yield _target("paper_after_the_fact", f"Largest 2σ of a day, {paper}", _PAPER_AFTER_THE_FACT_NS, worst_ns)
    yield _target("goal", "Broadcast error at 95%, against the goal", goal_ns or _MODERN_BROADCAST_NS, p95_ns)


def _target(name: str, description: str, limit_ns: float, value_ns: float | None) -> wire.BulletinTarget:
    met = None if value_ns is None else value_ns <= limit_ns
    return wire.BulletinTarget(
        name=name, description=description, limit_ns=limit_ns, value_ns=value_ns, met=met
    )


def _gaps_days(epochs: Sequence[datetime]) -> list[float]:
    return [days_between(*pair) for pair in pairwise(epochs)]


def spacing_days(epochs: Sequence[datetime]) -> float:
    return median(_gaps_days(epochs) or [1.0])


def outages(epochs: Sequence[datetime], staleness_days: float) -> Iterator[wire.BulletinOutage]:
    """Yield each gap between reports that is much longer than the usual spacing, or makes them stale."""
    gaps_days = _gaps_days(epochs)
    for index, gap_days in enumerate(gaps_days):
        if gap_days <= _OUTAGE_FACTOR:
            continue
        # The usual spacing is found on each side separately, so a change of cadence is not an outage.
        sides = gaps_days[max(index - _NEIGHBOURS, 0) : index], gaps_days[index + 1 :][:_NEIGHBOURS]
        usual_days = max((median(side) for side in sides if side), default=gap_days)
        if gap_days > min(_OUTAGE_FACTOR * usual_days, staleness_days):
            until = epochs[index + 1]
            description = f"No accepted report for {gap_days:,.1f} days, until {minute(until)}."
            yield wire.BulletinOutage(at=epochs[index], until=until, description=description)


def first_unsettled(epochs: Sequence[datetime], numbers: Array, times: Sequence[datetime]) -> datetime | None:
    """Return the first of `times` whose smoothed value future reports may still change, or None.

    At best, future reports give the last state exactly. The variance that this would remove from a value is
    the variance of the change that they may make to it.
    """
    before = [at for at in times if epochs and epochs[0] <= at < epochs[-1]]
    if before:
        days, at_days = _days(epochs[0], epochs), _days(epochs[0], before)
        certain = numbers.copy()
        certain[-1, COVARIANCE] = 0
        now_ns, least_ns = (Smoother(days, it).at(at_days).sigma_ns for it in (numbers, certain))
        movable = np.flatnonzero(now_ns**2 - least_ns**2 > (_SETTLED_SIGMAS * now_ns) ** 2)
        if len(movable):
            return before[int(movable[0])]
    return next((at for at in times if not epochs or at >= epochs[-1]), None)


@dataclass(frozen=True, slots=True)
class OnAir:
    """The period in which one parameter set was broadcast, and the offset that it gave."""

    since: datetime
    until: datetime
    offset_ns: Callable[[datetime], float]  # a straight line


class _Pieces:
    """Intervals that each lie within one parameter set's period, with the error at both ends of each."""

    def __init__(
        self, spans: Sequence[OnAir], origin: datetime, cuts_days: Array, days: Array, truth_ns: Array
    ) -> None:
        spans = [span for span in spans if span.since < span.until]
        sinces, untils = _edges_days(origin, spans)
        first_ns = np.array([span.offset_ns(span.since) for span in spans])
        rates = (np.array([span.offset_ns(span.until) for span in spans]) - first_ns) / (untils - sinces)
        edges = np.unique(np.concatenate([sinces, untils, cuts_days]))
        which = np.searchsorted(sinces, edges[:-1], side="right") - 1
        inside = edges[:-1] < np.r_[untils, -np.inf][which]  # before the first span, `which` is −1
        which, both = which[inside], np.stack([edges[:-1][inside], edges[1:][inside]])
        broadcast_ns = first_ns[which] + rates[which] * (both - sinces[which])
        self._ends_days = both  # two rows: the starts and the ends
        self._errors_ns = broadcast_ns - np.interp(both, days, truth_ns)  # the error at each of those times

    def weighted(self, days: Array, shares: ArrayLike) -> tuple[Array, Array]:
        """Return the errors and their weights in days. `shares` scales each interval between `days`."""
        counted_days = np.r_[0, np.cumsum(np.diff(days) * np.asarray(shares))]
        before, after = np.interp(self._ends_days, days, counted_days)
        return self._errors_ns.ravel(), np.tile((after - before) / 2, 2)


def broadcast_errors(
    issued: Sequence[OnAir],
    carried: Mapping[str, Sequence[OnAir]],
    start: datetime,
    end: datetime,
    smoothed_ns: Callable[[Sequence[datetime]], Array],
) -> tuple[wire.Spread, list[wire.SatelliteSpread]]:
    """Return the spread of the broadcast error, overall and for each satellite.

    The error is the offset that the UTC parameters gave, minus the smoothed offset, while they were on air.
    Each sequence of periods must be in order, have no overlap, and lie between `start` and `end`.
    """
    carried = {name: spans for name, spans in sorted(carried.items()) if spans}
    ends = {at for spans in (issued, *carried.values()) for span in spans for at in (span.since, span.until)}
    if not ends:
        return wire.Spread(), []
    regular = {start + count * _SAMPLE_EVERY for count in range((end - start) // _SAMPLE_EVERY + 1)}
    first, last = min(ends), max(ends)
    times = sorted(ends | {at for at in regular if first < at < last})
    days, truth_ns = _days(start, times), smoothed_ns(times)
    grid_days = _days(start, sorted(regular))
    by_satellite = {name: _Pieces(spans, start, grid_days, days, truth_ns) for name, spans in carried.items()}

    # Each instant counts once. The satellites with known parameters share it; if none, the issued set counts.
    sinces, untils = map(np.sort, _edges_days(start, [span for spans in carried.values() for span in spans]))
    begun, ended = (np.searchsorted(edges, days[:-1], side="right") for edges in (sinces, untils))
    known = begun - ended
    of_issued = _Pieces(issued, start, days, days, truth_ns)
    weighted = [
        of_issued.weighted(days, known == 0),
        *(pieces.weighted(days, 1 / np.maximum(known, 1)) for pieces in by_satellite.values()),
    ]
    overall = spread(*(np.concatenate(column) for column in zip(*weighted, strict=True)))
    return overall, [
        wire.SatelliteSpread(name=name, **dict(spread(*pieces.weighted(days, 1.0))))
        for name, pieces in by_satellite.items()
    ]


def _days(origin: datetime, times: Sequence[datetime]) -> Array:
    return np.array([days_between(origin, at) for at in times], dtype=np.float64)


def _edges_days(origin: datetime, spans: Sequence[OnAir]) -> tuple[Array, Array]:
    return _days(origin, [span.since for span in spans]), _days(origin, [span.until for span in spans])
