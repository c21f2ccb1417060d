"""Queries on what the estimator derived from the reports. All of it can be made again."""

from collections.abc import Sequence
from datetime import datetime
from typing import Any

from sqlalchemy import Connection, bindparam, delete, func, insert, select

from gpssteer.steering.estimate import Estimate
from gpssteer.store.paging import AnyRow
from gpssteer.store.tables.reports import checkpoints, estimates, reports

_NEWEST = select(estimates).order_by(estimates.c.epoch.desc()).limit(1)
_ACCEPTED_SINCE = (
    select(reports, estimates.c.step)
    .join_from(estimates, reports)
    .where(estimates.c.epoch >= bindparam("start"))
    .order_by(estimates.c.epoch.desc())
)
_LAST_STEP = select(func.max(estimates.c.epoch)).where(
    estimates.c.epoch >= bindparam("start"), estimates.c.step
)
_CHECKPOINT_BEFORE = (
    select(checkpoints)
    .where(checkpoints.c.epoch < bindparam("epoch"))
    .order_by(checkpoints.c.epoch.desc())
    .limit(1)
)
_DROP_ESTIMATES = delete(estimates).where(estimates.c.epoch >= bindparam("start"))
_DROP_CHECKPOINTS = delete(checkpoints).where(checkpoints.c.epoch >= bindparam("start"))


def newest(db: Connection) -> Estimate | None:
    """Free-running: add the ledger to get GPS − UTC."""
    row = db.execute(_NEWEST).first()
    return Estimate.from_bytes(row.epoch, row.estimate) if row else None


def accepted_since(db: Connection, start: datetime) -> Sequence[AnyRow]:
    """Accepted reports of the steering source, newest first, each with `step`."""
    return db.execute(_ACCEPTED_SINCE, {"start": start}).all()


def last_step_since(db: Connection, start: datetime) -> datetime | None:
    epoch: datetime | None = db.scalar(_LAST_STEP, {"start": start})
    return epoch


def replace_from(db: Connection, start: datetime, rows: list[dict[str, Any]]) -> None:
    db.execute(_DROP_ESTIMATES, {"start": start})
    if rows:
        db.execute(insert(estimates), rows)


def checkpoint_before(db: Connection, epoch: datetime) -> AnyRow | None:
    return db.execute(_CHECKPOINT_BEFORE, {"epoch": epoch}).first()


def replace_checkpoints_from(db: Connection, start: datetime, rows: list[dict[str, Any]]) -> None:
    db.execute(_DROP_CHECKPOINTS, {"start": start})
    if rows:
        db.execute(insert(checkpoints), rows)
