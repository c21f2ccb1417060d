"""Queries on what the estimator derived from the reports. All of it can be made again."""

from collections.abc import Sequence
from datetime import datetime
from typing import Any

from sqlalchemy import Connection, bindparam, delete, func, insert, select

from gpssteer.steering.estimator.estimate import Estimate
from gpssteer.store.paging import AnyRow
from gpssteer.store.tables.reports import checkpoints, estimates, reports

_NEWEST = select(estimates).order_by(estimates.c.epoch.desc()).limit(1)
_ACCEPTED_SINCE = (
    select(reports, estimates.c.step, estimates.c.less_ns, estimates.c.less_ns_per_day)
    .join_from(estimates, reports)
    .where(estimates.c.epoch >= bindparam("start"))
    .order_by(estimates.c.epoch.desc())
)
_LAST_STEP = select(func.max(estimates.c.epoch)).where(
    estimates.c.epoch >= bindparam("start"), estimates.c.step
)
_UNEXPLAINED = (
    select(estimates.c.epoch, estimates.c.report_id, estimates.c.unexplained_ns)
    .where(estimates.c.epoch >= bindparam("start"), estimates.c.unexplained_ns.is_not(None))
    .order_by(estimates.c.epoch)
)
_FIRST_SINCE = (
    select(estimates.c.epoch, estimates.c.unexplained_ns)
    .where(estimates.c.epoch >= bindparam("start"))
    .order_by(estimates.c.epoch)
    .limit(1)
)
_CHECKPOINT_BEFORE = (
    select(checkpoints)
    .where(checkpoints.c.epoch < bindparam("epoch"))
    .order_by(checkpoints.c.epoch.desc())
    .limit(1)
)
_JUST_BEFORE = _CHECKPOINT_BEFORE.with_only_columns(checkpoints.c.epoch).limit(3).correlate(None)
_DROP_OUTGROWN = delete(checkpoints).where(
    checkpoints.c.epoch.in_(_JUST_BEFORE), checkpoints.c.reports_since_kept > 0
)
_DROP_ESTIMATES = delete(estimates).where(estimates.c.epoch >= bindparam("start"))
_DROP_CHECKPOINTS = delete(checkpoints).where(checkpoints.c.epoch >= bindparam("start"))


def newest(db: Connection) -> Estimate | None:
    """Free-running: add the ledger and the known steps to get GPS − UTC."""
    row = db.execute(_NEWEST).first()
    return Estimate.from_bytes(row.epoch, row.estimate) if row else None


def accepted_since(db: Connection, start: datetime) -> Sequence[AnyRow]:
    """The reports that steer, newest first, each with `step` and what was taken out of it."""
    return db.execute(_ACCEPTED_SINCE, {"start": start}).all()


def last_step_since(db: Connection, start: datetime) -> datetime | None:
    epoch: datetime | None = db.scalar(_LAST_STEP, {"start": start})
    return epoch


def unexplained_since(db: Connection, start: datetime) -> Sequence[AnyRow]:
    """The steps that the reports showed and nobody announced."""
    return db.execute(_UNEXPLAINED, {"start": start}).all()


def first_since(db: Connection, start: datetime) -> AnyRow | None:
    return db.execute(_FIRST_SINCE, {"start": start}).first()


def replace_from(db: Connection, start: datetime, rows: list[dict[str, Any]]) -> None:
    db.execute(_DROP_ESTIMATES, {"start": start})
    if rows:
        db.execute(insert(estimates), rows)


def checkpoint_before(db: Connection, epoch: datetime) -> AnyRow | None:
    return db.execute(_CHECKPOINT_BEFORE, {"epoch": epoch}).first()


def drop_outgrown_checkpoints(db: Connection, before: datetime) -> None:
    db.execute(_DROP_OUTGROWN, {"epoch": before})


def replace_checkpoints_from(db: Connection, start: datetime, rows: list[dict[str, Any]]) -> None:
    db.execute(_DROP_CHECKPOINTS, {"start": start})
    if rows:
        db.execute(insert(checkpoints), rows)
