"""Past values of GPS − UTC: the smoothed free-running clock, plus the ledger and the known steps."""

import math
import sys
from collections.abc import Callable, Iterable, Sequence
from datetime import datetime, timedelta

import numpy as np

from gpssteer.errors import InvalidInput, NotFound
from gpssteer.service.estimation import present
from gpssteer.service.reports import known_steps
from gpssteer.service.reports.sources import quantities, source_named
from gpssteer.service.transaction import Tx
from gpssteer.steering.estimator.clock_model import Array
from gpssteer.steering.estimator.doubt import widened_ns, widened_ns_per_day
from gpssteer.steering.estimator.estimate import unpacked
from gpssteer.steering.estimator.smoother import LOOK_AHEAD_REPORTS, Smoother
from gpssteer.steering.known_steps.announced import Steps, offset_steps, total
from gpssteer.steering.thinning import peaks, peaks_and_marked
from gpssteer.store import AnyRow, estimates, ledger, reports as stored_reports
from gpssteer.timekeeping.instants import GPS_EPOCH, days_between, stamp
from gpssteer.wire import history as wire

# A gap between reports is drawn with at most this many points, and at most one a day.
_MAX_POINTS_PER_GAP = 16
# A part of this size takes only a few MiB, and the smoother's look-ahead adds little work to it.
_REPORTS_PER_PART = 2000
_Point = tuple[datetime, float, bool]  # a time, a value, and whether the point is marked


class _Curve:
    """The smoothed estimate over a range, made from stored estimates that extend past both its ends."""

    def __init__(self, tx: Tx, rows: Sequence[AnyRow], start: datetime, end: datetime) -> None:
        self.epochs: list[datetime] = [epoch for epoch, _ in rows]
        self._ledger = ledger.covering(tx.db, start, end)
        self._steps, self._doubts = present.known_steps(tx), present.doubts(tx)
        self._smoother = Smoother(self.days(self.epochs), unpacked([stored for _, stored in rows]))

    def days(self, times: Iterable[datetime]) -> Array:
        return _days(self.epochs[0], times)

    def _added(self, at: datetime) -> tuple[float, float]:
        """Return the phase and rate that steering and known steps have added to the free-running clock."""
        steered = self._ledger.added(at)
        if not self._steps:
            return steered
        stepped = total(offset_steps(self._steps, at), at)
        return steered[0] + stepped[0], steered[1] + stepped[1]

    def offsets_ns(self, times: Sequence[datetime]) -> Array:
        added_ns = [self._added(at)[0] for at in times]
        return self._smoother.offsets_ns(self.days(times)) + np.array(added_ns, dtype=np.float64)

    def points(self, times: Sequence[datetime]) -> list[wire.EstimateOut]:
        free, points = self._smoother.at(self.days(times)), []
        for index, at in enumerate(times):
            added_ns, added_ns_per_day = self._added(at)
            doubts = self._doubts if at > self.epochs[-1] else ()
            point = wire.EstimateOut(
                at=at,
                offset_ns=free.offset_ns[index] + added_ns,
                rate_ns_per_day=free.rate_ns_per_day[index] + added_ns_per_day,
                sigma_ns=widened_ns(free.sigma_ns[index], doubts, at),
                sigma_ns_per_day=widened_ns_per_day(free.sigma_ns_per_day[index], doubts, at),
                kind="smoothed" if at <= self.epochs[-1] else "predicted",
            )
            points.append(point)
        return points


def _days(origin: datetime, times: Iterable[datetime]) -> Array:
    return np.array([days_between(origin, at) for at in times])


def estimate(tx: Tx, at: datetime | None) -> wire.EstimateOut:
    at = at or tx.now
    rows = estimates.estimates_around(tx.db, at, at, LOOK_AHEAD_REPORTS)
    if not rows:
        raise NotFound(f"there is no estimate yet; post a report of the source {tx.policy.source!r} first")
    if at < rows[0].epoch:
        first = stamp(rows[0].epoch)
        raise NotFound(f"the first accepted report is of {first}; ask for that time or later", field="at")
    return _Curve(tx, rows, at, at).points([at])[0]


def estimates_at(tx: Tx, times: Sequence[datetime]) -> list[wire.EstimateOut]:
    """Return the estimates at these sorted times, leaving out times before the first accepted report."""
    rows = estimates.estimates_around(tx.db, times[0], times[-1], LOOK_AHEAD_REPORTS) if times else ()
    times = [at for at in times if rows and at >= rows[0].epoch]
    return _Curve(tx, rows, times[0], times[-1]).points(times) if times else []


def over_range(
    tx: Tx, start: datetime | None, end: datetime | None, points: int, source: str | None
) -> wire.HistoryOut:
    """Return the reports, estimates and steering in a range, each thinned to about `points`."""
    if start and end and start > end:
        raise InvalidInput("`from` is later than `to`; swap them", field="from")
    first = start or GPS_EPOCH
    last = end or max(tx.now, first)
    source = source_named(tx, source or tx.policy.source)
    reports = stored_reports.reports_between(tx.db, source, first, last)
    steering = ledger.steering_between(tx.db, first, last)
    stand_ins = estimates.stand_ins_between(tx.db, tx.policy.backup_sources, first, last)
    at_the_time = estimates.at_the_time(tx.db, first, last)
    peaks_at_the_time = _thinned(at_the_time, points, lambda row: (row.at, row.offset_ns, False))
    curve, curve_thinned = _curve(tx, first, last, points)
    firsts = [last, *(it.epoch for it in reports[:1]), *(it.applied_at for it in steering[:1])]
    return wire.HistoryOut(
        start=start or min(*firsts, curve[0].at if curve else last),
        end=last,
        source=source,
        report_count=len(reports),
        thinned=curve_thinned or max(map(len, (reports, steering, stand_ins, at_the_time))) > points,
        limit_ns_per_day=tx.policy.limit_ns_per_day,
        reports=[wire.HistoryReport(**row._mapping) for row in _thinned(reports, points, _report_point)],
        estimate=curve,
        steering=[wire.HistorySteering(**row._mapping) for row in _thinned(steering, points, _entry_point)],
        source_in_use=present.source_in_use(tx),
        backups=present.backups(tx),
        stand_ins=_thinned_stand_ins(stand_ins, points, present.known_steps(tx)),
        steps=known_steps.between(tx, first, last),
        quantity=quantities(tx, source)[source],
        estimate_at_the_time=[wire.EstimateAtTheTime(**row._mapping) for row in peaks_at_the_time],
    )


def part_of_range(
    tx: Tx, start: datetime | None, end: datetime | None, source: str | None
) -> tuple[wire.HistoryOut, datetime | None]:
    """Return a range's first part, not thinned, and the start of the next. Both parts include that time."""
    source = source_named(tx, source or tx.policy.source)
    edge = estimates.epoch_after_rows(tx.db, source, start or GPS_EPOCH, end or tx.now, _REPORTS_PER_PART)
    return over_range(tx, start, edge or end, sys.maxsize, source), edge


def _curve(tx: Tx, start: datetime, end: datetime, points: int) -> tuple[list[wire.EstimateOut], bool]:
    """Return the points of the estimate's curve, and whether they were thinned."""
    rows = estimates.estimates_around(tx.db, start, end, LOOK_AHEAD_REPORTS)
    if not rows:
        return [], False
    # Stop when the reports go stale: years of prediction would make the record itself too small to see.
    stale_at = rows[-1].epoch + timedelta(days=tx.policy.stale_after_days)
    start, end = max(start, rows[0].epoch), min(end, stale_at)
    if start > end:
        return [], False
    curve, times = _Curve(tx, rows, start, end), [start]
    for at in [*(epoch for epoch in curve.epochs if start < epoch < end), end]:
        before = times[-1]
        if (parts := min((at - before).days, _MAX_POINTS_PER_GAP)) > 1:
            times += [before + (at - before) * part / parts for part in range(1, parts)]
        if at > before:
            times.append(at)
    if len(times) <= points:
        return curve.points(times), False
    kept = peaks(curve.days(times), curve.offsets_ns(times), points)
    return curve.points([times[index] for index in kept]), True


def _thinned(rows: Sequence[AnyRow], points: int, point_of: Callable[[AnyRow], _Point]) -> Sequence[AnyRow]:
    """Return at most `points` rows, with the peaks and the marked points kept."""
    if len(rows) <= points:
        return rows
    times, values, marked = zip(*map(point_of, rows), strict=True)
    kept = peaks_and_marked(_days(GPS_EPOCH, times), np.array(values), np.array(marked), points)
    return [rows[index] for index in kept]


def _report_point(row: AnyRow) -> _Point:
    _, epoch, a0_ns, status, note = row
    return epoch, a0_ns, status != "accepted" or bool(note)


def _entry_point(row: AnyRow) -> _Point:
    applied_at, _, step, drift, limit_use, broke_limit = row
    return applied_at, math.copysign(limit_use, step + drift), broke_limit


def _thinned_stand_ins(rows: Sequence[AnyRow], points: int, known: Steps) -> list[wire.HistoryStandIn]:
    # `less_ns` includes known steps of the offset. Leave those out: they are not errors of the report.
    return [
        wire.HistoryStandIn(
            **dict(row._mapping, less_ns=row.less_ns - total(offset_steps(known, row.epoch), row.epoch)[0])
        )
        for row in _thinned(rows, points, lambda row: (row.epoch, row.a0_ns, False))
    ]
