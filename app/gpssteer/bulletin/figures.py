"""The bulletin's statistics of the offset and the steering, and the targets that they are compared with."""

from collections.abc import Collection, Iterator, Sequence
from dataclasses import asdict
from datetime import datetime, timedelta

import numpy as np

from gpssteer.ensemble.stability import time_stability
from gpssteer.navmsg.utc import TARGET_NS
from gpssteer.steering.estimator.clock_model import Array
from gpssteer.steering.ledger import Ledger
from gpssteer.steering.limit import DECIMALS, Usage
from gpssteer.steering.policy import Policy
from gpssteer.timekeeping.instants import DAY, SECONDS_PER_DAY, days_between
from gpssteer.wire.bulletin import (
    BulletinDay,
    BulletinOutage,
    BulletinTarget,
    Deviation,
    Spread,
    SteeringUsed,
)

_PAPER_OFFSET_NS, _PAPER_AFTER_THE_FACT_NS = 1000.0, 20.0
_MODERN_BROADCAST_NS = 30.0


def spread(values_ns: Array, weights_days: Array) -> Spread:
    """Return the RMS, 95th percentile and peak of the values' sizes, each weighted by the days it covers."""
    if not weights_days.any():
        return Spread()
    sizes_ns = np.abs(values_ns)
    return Spread(
        rms_ns=float(np.sqrt(np.average(sizes_ns**2, weights=weights_days))),
        p95_ns=float(np.quantile(sizes_ns, 0.95, weights=weights_days, method="inverted_cdf")),
        peak_ns=float(sizes_ns[weights_days > 0].max()),
        span_days=round(float(weights_days.sum()), 6),
    )


def rate_change(ledger: Ledger, start: datetime, end: datetime) -> float:
    """Return the net steering in ns/day, including a step at `start` but not one at `end`."""
    return round(ledger.added_before(end)[1] - ledger.added_before(start)[1], DECIMALS) + 0.0


def steering_used(ledger: Ledger, start: datetime, end: datetime, limit_ns_per_day: float) -> SteeringUsed:
    """Summarize the steering from `start` to just before `end`. The ledger must begin a day earlier."""
    usage = Usage(ledger.entries)
    return SteeringUsed(
        entries=sum(start <= entry.applied_at < end for entry in ledger.entries),
        total_ns_per_day=round(usage.before(end) - usage.before(start), DECIMALS),
        net_ns_per_day=rate_change(ledger, start, end),
        peak_use_ns_per_day=round(usage.peak(start, max(start, end - timedelta.resolution)), DECIMALS),
        limit_ns_per_day=limit_ns_per_day,
    )


def deviations(
    times: Sequence[datetime],
    offsets_ns: Array,
    outages: Collection[BulletinOutage],
    steps: Collection[datetime],
    report_spacing_days: float,
) -> list[Deviation]:
    """Return the Allan and time deviations of daily offsets.

    Days in an outage are left out, and so is any τ below the spacing of the reports, because those would show
    only the smoother's interpolation.
    """
    if not times:
        return []
    days, measured_ns = np.arange(len(times)), offsets_ns.copy()
    for outage in outages:
        if outage.until:
            after, before = (days_between(times[0], at) for at in (outage.at, outage.until))
            measured_ns[(after < days) & (days < before)] = np.nan
    jumps = [-((times[0] - at) // DAY) for at in steps]
    return [
        Deviation(**asdict(point))
        for point in time_stability(measured_ns, SECONDS_PER_DAY, jumps)
        if point.tau_s >= round(report_spacing_days) * SECONDS_PER_DAY
    ]


def targets(
    policy: Policy,
    days: Sequence[BulletinDay],
    offset: Spread,
    broadcast: Spread | None,
    goal_ns: float | None,
) -> Iterator[BulletinTarget]:
    """Yield each target with its result. The 1983 paper's targets apply only to GPS."""
    if broadcast is None or policy.tolerance_ns != _PAPER_OFFSET_NS:
        yield _target("tolerance", "Peak offset, against the tolerance", policy.tolerance_ns, offset.peak_ns)
    if broadcast is None:
        if goal_ns is not None:
            yield _target("goal", "Offset at 95%, against the goal", goal_ns, offset.p95_ns)
        return
    worst_ns = max((2 * day.sigma_ns for day in days), default=None)
    yield _target("paper_offset", "Peak offset, against the 1983 paper", _PAPER_OFFSET_NS, offset.peak_ns)
    yield _target(
        "paper_broadcast", "Broadcast error at 95%, against the 1983 paper", TARGET_NS, broadcast.p95_ns
    )
    yield _target(
        "paper_after_the_fact",
        "Largest 2σ of a day, against the 1983 paper",
        _PAPER_AFTER_THE_FACT_NS,
        worst_ns,
    )
    yield _target(
        "goal", "Broadcast error at 95%, against the goal", goal_ns or _MODERN_BROADCAST_NS, broadcast.p95_ns
    )


def _target(name: str, description: str, limit_ns: float, value_ns: float | None) -> BulletinTarget:
    met = None if value_ns is None else value_ns <= limit_ns
    return BulletinTarget(name=name, description=description, limit_ns=limit_ns, value_ns=value_ns, met=met)
