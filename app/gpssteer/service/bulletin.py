"""Build the after-the-fact bulletin. It is computed on each request, so it includes every correction."""

from collections import Counter
from collections.abc import Sequence
from datetime import UTC, date, datetime, time, timedelta

import numpy as np

from gpssteer.bulletin import figures, wording
from gpssteer.bulletin.figures import OnAir, broadcast_errors
from gpssteer.errors import InvalidInput
from gpssteer.service.broadcast.carried import carried_between
from gpssteer.service.history import estimates_at
from gpssteer.service.ledger.reading import amendment_out
from gpssteer.service.reports import known_steps
from gpssteer.service.transaction import Tx
from gpssteer.steering.estimator.clock_model import Array
from gpssteer.steering.estimator.estimate import unpacked
from gpssteer.steering.estimator.smoother import LOOK_AHEAD_REPORTS
from gpssteer.store import AnyRow, broadcast, estimates, ledger, on_air, reports
from gpssteer.timekeeping.instants import DAY, GPS_EPOCH, days_between, to_mjd
from gpssteer.wire import bulletin as wire

_DEFAULT_DAYS = 30  # the default period, which ends with the newest accepted report


def over_range(
    tx: Tx, first: date | None, last: date | None, goal_ns: float | None = None
) -> wire.BulletinOut:
    """Return the bulletin for the UTC days from `first` to `last`, both included."""
    oldest, newest = estimates.first_and_newest_epochs(tx.db) or (None, None)
    if first and last and first > last:
        raise InvalidInput("`from` is later than `to`; swap them", field="from")
    last = last or max((newest or tx.now).date(), first or date.min)
    first = first or max(last - timedelta(days=_DEFAULT_DAYS - 1), min((oldest or GPS_EPOCH).date(), last))
    start, end = datetime.combine(first, time(), UTC), datetime.combine(last, time(), UTC) + DAY
    # The smoother has values only between the oldest and the newest report.
    known = (max(start, oldest), min(end, newest)) if oldest and newest else (end, start)
    midnights = (start + count * DAY for count in range((end - start).days))
    times = [at for at in midnights if known[0] <= at <= known[1]]

    rows = estimates.estimates_around(tx.db, start, end, LOOK_AHEAD_REPORTS)
    epochs = [row.epoch for row in rows]
    applied, unsettled = ledger.covering(tx.db, start - DAY, end), _first_unsettled(tx, rows, times)
    after_now = tx.now + timedelta.resolution  # includes a step entered at this instant, but no future drift
    days = [
        wire.BulletinDay(
            **dict(it),
            date=it.at.date(),
            mjd=round(to_mjd(it.at)),
            steering_ns_per_day=figures.rate_change(applied, it.at, min(it.at + DAY, after_now)),
            provisional=unsettled is not None and it.at >= unsettled,
        )
        for it in estimates_at(tx, times)
    ]
    offsets_ns = np.array([day.offset_ns for day in days])
    offset = figures.spread(offsets_ns, np.ones(len(days)))
    broadcast, satellites = _broadcast(tx, *known) if tx.policy.names.is_gps else (None, [])
    steps, outages = _steps(tx, start, end), _outages(tx, epochs, newest, start, end)
    jumps = [it.at for it in steps if it.source is None]
    spacing_days = figures.spacing_days([epoch for epoch in epochs if epoch <= end])
    steered_until = max(start, min(end, after_now))
    return wire.BulletinOut(
        start=first,
        end=last,
        issued_at=tx.now,
        exercise=tx.exercise,
        scale=tx.policy.scale,
        reference=tx.policy.reference,
        source=tx.policy.source,
        offset=offset,
        broadcast=broadcast,
        measured=_measured(tx, start, end) if broadcast else None,
        satellites=satellites,
        targets=list(figures.targets(tx.policy, days, offset, broadcast, goal_ns)),
        steering=figures.steering_used(applied, start, steered_until, tx.policy.limit_ns_per_day),
        stability=figures.deviations(times, offsets_ns, outages, jumps, spacing_days),
        steps=steps,
        outages=outages,
        amendments=_amendments(tx, start, end),
        provisional_from=unsettled and unsettled.date(),
        notes=list(wording.notes(first, last, days)),
        days=days,
    )


def _first_unsettled(tx: Tx, rows: Sequence[AnyRow], times: Sequence[datetime]) -> datetime | None:
    """Return the first of `times` whose value may still change, or None."""
    # Later values from a backup may change, because the steering source's own reports will replace them.
    final = reports.newest_accepted_epoch(tx.db, tx.policy.source)
    if not times or (final and rows[-1].epoch < final):
        return None  # any new report will be beyond the smoother's look-ahead
    firm = [row for row in rows if final and row.epoch <= final]
    epochs, numbers = [row.epoch for row in firm], unpacked([row.estimate for row in firm])
    return figures.first_unsettled(epochs, numbers, times)


def _broadcast(tx: Tx, start: datetime, end: datetime) -> tuple[wire.Spread, list[wire.SatelliteSpread]]:
    if start >= end:
        return wire.Spread(), []
    parameter_sets = broadcast.issued_sets(tx.db, start, end)
    untils = [*(at for at, _ in parameter_sets[1:]), end]
    issued = [
        OnAir(max(at, start), until, it.offset_ns)
        for (at, it), until in zip(parameter_sets, untils, strict=False)
    ]
    carried = {
        name: [OnAir(it.since, it.until, it.offset_ns) for it in spans]
        for name, spans in carried_between(tx, start, end).items()
    }

    def smoothed_ns(times: Sequence[datetime]) -> Array:
        return np.array([it.offset_ns for it in estimates_at(tx, times)])

    return broadcast_errors(issued, carried, start, end, smoothed_ns)


def _measured(tx: Tx, start: datetime, end: datetime) -> wire.Spread | None:
    rows = on_air.measurements_between(tx.db, start, end - timedelta.resolution)
    days = [row.at.date() for row in rows]
    counts = Counter(days)
    shares = np.array([1 / counts[day] for day in days])
    return figures.spread(np.array([row.error_ns for row in rows]), shares) if rows else None


def _outages(
    tx: Tx, epochs: Sequence[datetime], newest: datetime | None, start: datetime, end: datetime
) -> list[wire.BulletinOutage]:
    found = list(figures.outages(epochs, tx.policy.staleness_days))
    if newest and (silent_days := days_between(newest, tx.now)) > tx.policy.staleness_days:
        description = f"No accepted report since, for {silent_days:,.1f} days so far."
        found.append(wire.BulletinOutage(at=newest, until=None, description=description))
    return [it for it in found if it.at < end and (it.until or tx.now) > start]


def _steps(tx: Tx, start: datetime, end: datetime) -> list[wire.BulletinStep]:
    known = [wording.known_step(it) for it in known_steps.between(tx, start, end) if it.epoch < end]
    found = [wording.found_step(*row) for row in estimates.found_steps(tx.db, start, end)]
    return sorted(known + found, key=lambda step: step.at)


def _amendments(tx: Tx, start: datetime, end: datetime) -> list[wire.BulletinAmendment]:
    changes = map(amendment_out, ledger.amendments_between(tx.db, start, end - timedelta.resolution))
    return [wording.amendment(it) for it in changes if it.before != it.after]
