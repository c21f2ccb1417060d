"""Queries on the known steps of the offset or of a source, and on their withdrawals."""

from collections.abc import Sequence
from typing import Any

from sqlalchemy import Connection, insert, select

from gpssteer.steering.known_steps.announced import KnownStep
from gpssteer.store.paging import AnyRow, RowPage, Span, page_of
from gpssteer.store.tables.reports import step_withdrawals as withdrawals, steps

_ALL = select(
    steps,
    withdrawals.c.withdrawn_at,
    withdrawals.c.withdrawn_by,
    withdrawals.c.reason.label("withdrawn_because"),
).outerjoin_from(steps, withdrawals)
_IN_FORCE = _ALL.where(withdrawals.c.id.is_(None)).order_by(steps.c.id)


def step_from(row: AnyRow) -> KnownStep:
    return KnownStep(
        row.epoch, row.phase_ns, row.rate_ns_per_day, row.sigma_ns, row.sigma_ns_per_day, row.source
    )


def in_force(db: Connection) -> Sequence[AnyRow]:
    return db.execute(_IN_FORCE).all()


def by_id(db: Connection, step_id: int) -> AnyRow | None:
    return db.execute(_ALL.where(steps.c.id == step_id)).first()


def page(db: Connection, span: Span) -> RowPage:
    return page_of(db, _ALL, steps.c.epoch, steps.c.id, span)


def add(db: Connection, row: dict[str, Any]) -> int:
    return int(db.execute(insert(steps).returning(steps.c.id), row).scalar_one())


def add_withdrawal(db: Connection, row: dict[str, Any]) -> None:
    db.execute(insert(withdrawals), row)
