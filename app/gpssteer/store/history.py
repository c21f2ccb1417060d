"""Range queries for charts and for the smoother. They read only the columns that these need."""

from collections.abc import Sequence
from datetime import datetime

from sqlalchemy import Connection, bindparam, func, select

from gpssteer.store.paging import AnyRow
from gpssteer.store.tables import Instant
from gpssteer.store.tables.reports import estimates, reports
from gpssteer.store.tables.steering import ledger

_START, _END = bindparam("start", type_=Instant), bindparam("end", type_=Instant)
_ESTIMATES = select(estimates.c.epoch, estimates.c.estimate).order_by(estimates.c.epoch)
_IN_FORCE = select(func.max(estimates.c.epoch)).where(estimates.c.epoch <= _START).scalar_subquery()
_ESTIMATES_WITHIN = _ESTIMATES.where(estimates.c.epoch.between(func.coalesce(_IN_FORCE, _START), _END))
_ESTIMATES_AFTER = _ESTIMATES.where(estimates.c.epoch > _END).limit(bindparam("most"))
_REPORTS = (
    select(reports.c.id, reports.c.epoch, reports.c.a0_ns, reports.c.status, reports.c.note)
    .where(reports.c.source == bindparam("source"), reports.c.newest, reports.c.epoch.between(_START, _END))
    .order_by(reports.c.epoch)
)
_STAND_INS = (
    select(reports.c.id, reports.c.source, reports.c.epoch, reports.c.a0_ns, estimates.c.less_ns)
    .join_from(estimates, reports)
    .where(estimates.c.epoch.between(_START, _END), reports.c.stands_in)
    .order_by(estimates.c.epoch)
)
_STEERING = (
    select(
        ledger.c.applied_at,
        ledger.c.directive_id,
        ledger.c.frequency_step_ns_per_day,
        ledger.c.drift_ns_per_day2,
        ledger.c.peak_use_ns_per_day.label("limit_use_ns_per_day"),
        ledger.c.broke_limit,
    )
    .where(ledger.c.applied_at.between(_START, _END), ~ledger.c.void)
    .order_by(ledger.c.applied_at, ledger.c.id)
)


def estimates_around(db: Connection, start: datetime, end: datetime, most_after: int) -> list[AnyRow]:
    """From the last estimate that is not after `start`, to some past `end`."""
    return [
        *db.execute(_ESTIMATES_WITHIN, {"start": start, "end": end}).all(),
        *db.execute(_ESTIMATES_AFTER, {"end": end, "most": most_after}).all(),
    ]


def edge_after(db: Connection, source: str, start: datetime, end: datetime, rows: int) -> datetime | None:
    """The first epoch in the range that has so many estimates, or so many reports, before it."""
    which = {"source": source, "start": start, "end": end}
    epochs = (
        _ESTIMATES.with_only_columns(estimates.c.epoch).where(estimates.c.epoch.between(_START, _END)),
        _REPORTS.with_only_columns(reports.c.epoch),
    )
    return min(filter(None, (db.scalar(it.offset(rows).limit(1), which) for it in epochs)), default=None)


def reports_between(db: Connection, source: str, start: datetime, end: datetime) -> Sequence[AnyRow]:
    return db.execute(_REPORTS, {"source": source, "start": start, "end": end}).all()


def stand_ins_between(
    db: Connection, backups: Sequence[str], start: datetime, end: datetime
) -> Sequence[AnyRow]:
    return db.execute(_STAND_INS, {"start": start, "end": end}).all() if backups else ()


def steering_between(db: Connection, start: datetime, end: datetime) -> Sequence[AnyRow]:
    return db.execute(_STEERING, {"start": start, "end": end}).all()
