"""Queries on the spells of alarms."""

from collections.abc import Sequence
from typing import Any

from sqlalchemy import Connection, bindparam, insert, select, update

from gpssteer.store.paging import AnyRow, Span, page_of
from gpssteer.store.tables.alarms import alarms

_STANDS = alarms.c.cleared_at.is_(None)
_STANDING = select(alarms).where(_STANDS)
_CHANGE = update(alarms).where(alarms.c.id == bindparam("spell_id"))


def standing(db: Connection) -> Sequence[AnyRow]:
    return db.execute(_STANDING).all()


def by_id(db: Connection, spell_id: int) -> AnyRow | None:
    return db.execute(select(alarms).where(alarms.c.id == spell_id)).first()


def add(db: Connection, row: dict[str, Any]) -> int:
    spell_id: int = db.execute(insert(alarms).returning(alarms.c.id), row).scalar_one()
    return spell_id


def change(db: Connection, spell_id: int, **changes: Any) -> None:
    db.execute(_CHANGE, changes | {"spell_id": spell_id})


def page(
    db: Connection, span: Span, stands: bool | None, code: str | None
) -> tuple[Sequence[AnyRow], str | None]:
    query = select(alarms) if stands is None else select(alarms).where(_STANDS if stands else ~_STANDS)
    query = query.where(alarms.c.code == code) if code else query
    return page_of(db, query, alarms.c.raised_at, alarms.c.id, span)
