"""Queries on the estimates and checkpoints, all of which can be computed again from the reports."""

from collections.abc import Sequence
from datetime import datetime
from typing import Any

from sqlalchemy import Connection, bindparam, column, delete, func, insert, select, table

from gpssteer.steering.estimator.estimate import Estimate
from gpssteer.store.paging import END, START, AnyRow, execute_for_each
from gpssteer.store.tables import Instant
from gpssteer.store.tables.reports import checkpoints, estimates, reports

_EPOCH, _UNEXPLAINED_NS = estimates.c.epoch, estimates.c.unexplained_ns
_NEWEST = select(estimates).order_by(_EPOCH.desc()).limit(1)
_ACCEPTED = select(reports, estimates.c.step, estimates.c.less_ns, estimates.c.less_ns_per_day)
_ACCEPTED_SINCE = _ACCEPTED.join_from(estimates, reports).where(_EPOCH >= START).order_by(_EPOCH.desc())
_STEPS_SINCE = select(_EPOCH).where(_EPOCH >= START, _UNEXPLAINED_NS.is_not(None)).order_by(_EPOCH)
_UNEXPLAINED = _STEPS_SINCE.add_columns(estimates.c.report_id, _UNEXPLAINED_NS)
_FIRST_SINCE = select(_EPOCH, _UNEXPLAINED_NS).where(_EPOCH >= START).order_by(_EPOCH).limit(1)
_ESTIMATES = select(_EPOCH, estimates.c.estimate).order_by(_EPOCH)
_IN_FORCE = select(func.max(_EPOCH)).where(_EPOCH <= START).scalar_subquery()
_ESTIMATES_WITHIN = _ESTIMATES.where(_EPOCH.between(func.coalesce(_IN_FORCE, START), END))
_ESTIMATES_AFTER = _ESTIMATES.where(_EPOCH > END).limit(bindparam("most"))
_CHECKPOINTS_BEFORE = select(checkpoints).where(checkpoints.c.epoch < bindparam("epoch"))
_CHECKPOINT_BEFORE = _CHECKPOINTS_BEFORE.order_by(checkpoints.c.epoch.desc()).limit(1)
_JUST_BEFORE = _CHECKPOINT_BEFORE.with_only_columns(checkpoints.c.epoch).limit(3).correlate(None)
_DROP_OUTGROWN = delete(checkpoints).where(
    checkpoints.c.epoch.in_(_JUST_BEFORE), checkpoints.c.reports_since_kept > 0
)
_VIEW_OFFSET = table("view_offset", column("time", Instant), column("directive_id"))
_DROP_ESTIMATES = delete(estimates).where(_EPOCH >= START)
_DROP_CHECKPOINTS = delete(checkpoints).where(checkpoints.c.epoch >= START)


def newest(db: Connection) -> Estimate | None:
    """Return the newest free-running estimate. Add the ledger and the known steps to get GPS − UTC."""
    row = db.execute(_NEWEST).first()
    return Estimate.from_bytes(row.epoch, row.estimate) if row else None


def accepted_since(db: Connection, start: datetime) -> Sequence[AnyRow]:
    """Return the reports used for steering, newest first, each with `step` and its corrections."""
    return db.execute(_ACCEPTED_SINCE, {"start": start}).all()


def last_step_since(db: Connection, start: datetime) -> datetime | None:
    return db.execute(select(func.max(_EPOCH)).where(estimates.c.epoch >= start, estimates.c.step)).scalar()


def unexplained_since(db: Connection, start: datetime) -> Sequence[AnyRow]:
    """Return the steps that were detected in the reports and that nobody announced."""
    return db.execute(_UNEXPLAINED, {"start": start}).all()


def first_since(db: Connection, start: datetime) -> AnyRow | None:
    return db.execute(_FIRST_SINCE, {"start": start}).first()


def first_and_newest_epochs(db: Connection) -> tuple[datetime, datetime] | None:
    ends = (select(end(_EPOCH)).scalar_subquery() for end in (func.min, func.max))
    first, newest = db.execute(select(*ends)).one()
    return (first, newest) if first else None


def found_steps(db: Connection, start: datetime, end: datetime) -> Sequence[AnyRow]:
    """Return the first epoch, the size and the note of each unannounced step. `end` is excluded."""
    query = _STEPS_SINCE.add_columns(_UNEXPLAINED_NS, reports.c.note).join_from(estimates, reports)
    return db.execute(query.where(_EPOCH < END), {"start": start, "end": end}).all()


def estimates_around(db: Connection, start: datetime, end: datetime, most_after: int) -> list[AnyRow]:
    """Return the estimates from the last one at or before `start`, to `most_after` of them past `end`."""
    return [
        *db.execute(_ESTIMATES_WITHIN, {"start": start, "end": end}).all(),
        *db.execute(_ESTIMATES_AFTER, {"end": end, "most": most_after}).all(),
    ]


def at_the_time(db: Connection, start: datetime, end: datetime) -> Sequence[AnyRow]:
    """Return the rows of `view_offset` in this range. Unlike the others here, they are never recomputed."""
    at = _VIEW_OFFSET.c.time
    query = select(at.label("at"), *map(column, ("offset_ns", "rate_ns_per_day", "sigma_ns")))
    return db.execute(query.where(at.between(start, end)).order_by(*_VIEW_OFFSET.c)).all()


def epoch_after_rows(
    db: Connection, source: str, start: datetime, end: datetime, rows: int
) -> datetime | None:
    """Return the first epoch in the range that has `rows` estimates, or `rows` reports, before it."""
    of_source = select(reports.c.epoch).where(reports.c.source == source, reports.c.newest)
    queries = (
        select(_EPOCH).where(_EPOCH.between(start, end)).order_by(_EPOCH),
        of_source.where(reports.c.epoch.between(start, end)).order_by(reports.c.epoch),
    )
    return min(filter(None, (db.scalar(it.offset(rows).limit(1)) for it in queries)), default=None)


def stand_ins_between(
    db: Connection, backups: Sequence[str], start: datetime, end: datetime
) -> Sequence[AnyRow]:
    """Return the reports of backup sources that were used for steering in this range."""
    query = select(reports.c.id, reports.c.source, reports.c.epoch, reports.c.a0_ns, estimates.c.less_ns)
    query = query.join_from(estimates, reports).where(_EPOCH.between(start, end), reports.c.stands_in)
    return db.execute(query.order_by(_EPOCH)).all() if backups else ()


def replace_from(db: Connection, start: datetime, rows: list[dict[str, Any]]) -> None:
    db.execute(_DROP_ESTIMATES, {"start": start})
    execute_for_each(db, insert(estimates), rows)


def checkpoint_before(db: Connection, epoch: datetime) -> AnyRow | None:
    return db.execute(_CHECKPOINT_BEFORE, {"epoch": epoch}).first()


def drop_outgrown_checkpoints(db: Connection, before: datetime) -> None:
    """Delete the temporary checkpoints among the last three before this epoch."""
    db.execute(_DROP_OUTGROWN, {"epoch": before})


def replace_checkpoints_from(db: Connection, start: datetime, rows: list[dict[str, Any]]) -> None:
    db.execute(_DROP_CHECKPOINTS, {"start": start})
    execute_for_each(db, insert(checkpoints), rows)
