"""Queries on the occurrences of alarms. An occurrence is active from its raising until it clears."""

from collections.abc import Sequence
from typing import Any

from sqlalchemy import Connection, bindparam, insert, select, update

from gpssteer.store.paging import AnyRow, RowPage, Span, page_of
from gpssteer.store.tables.alarms import alarms

_ACTIVE = select(alarms).where(alarms.c.cleared_at.is_(None))
_CLEARED = select(alarms).where(alarms.c.cleared_at.is_not(None))
_CHANGE = update(alarms).where(alarms.c.id == bindparam("occurrence_id"))


def active(db: Connection) -> Sequence[AnyRow]:
    return db.execute(_ACTIVE).all()


def by_id(db: Connection, occurrence_id: int) -> AnyRow | None:
    return db.execute(select(alarms).where(alarms.c.id == occurrence_id)).first()


def add(db: Connection, row: dict[str, Any]) -> int:
    occurrence_id: int = db.execute(insert(alarms).returning(alarms.c.id), row).scalar_one()
    return occurrence_id


def change(db: Connection, occurrence_id: int, **changes: Any) -> None:
    db.execute(_CHANGE, changes | {"occurrence_id": occurrence_id})


def page(db: Connection, span: Span, is_active: bool | None, code: str | None) -> RowPage:
    query = select(alarms) if is_active is None else _ACTIVE if is_active else _CLEARED
    query = query.where(alarms.c.code == code) if code else query
    return page_of(db, query, alarms.c.raised_at, alarms.c.id, span)
