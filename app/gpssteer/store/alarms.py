"""Queries on the occurrences of alarms. An occurrence is active from its raising until it clears."""

from collections.abc import Collection, Sequence
from dataclasses import replace
from typing import Any

from sqlalchemy import Connection, bindparam, func, insert, or_, select, update

from gpssteer.store.paging import AnyRow, RowPage, Span, among, page_of
from gpssteer.store.tables.alarms import alarm_events, alarms

_ACTIVE = select(alarms).where(alarms.c.cleared_at.is_(None))
_CLEARED = select(alarms).where(alarms.c.cleared_at.is_not(None))
_CHANGE = update(alarms).where(alarms.c.id == bindparam("occurrence_id"))
_PLACE = func.row_number().over(
    partition_by=(alarm_events.c.alarm_id, alarm_events.c.kind), order_by=alarm_events.c.id.desc()
)
_OF_ACTIVE = alarm_events.c.alarm_id.in_(_ACTIVE.with_only_columns(alarms.c.id))
_PLACED = select(alarm_events, _PLACE.label("place")).where(_OF_ACTIVE).subquery()
_RECENT_EVENTS = select(_PLACED).where(_PLACED.c.place <= 3).order_by(_PLACED.c.id)


def active(db: Connection) -> Sequence[AnyRow]:
    return db.execute(_ACTIVE).all()


def by_id(db: Connection, occurrence_id: int) -> AnyRow | None:
    return db.execute(select(alarms).where(alarms.c.id == occurrence_id)).first()


def add(db: Connection, row: dict[str, Any]) -> int:
    return int(db.execute(insert(alarms).returning(alarms.c.id), row).scalar_one())


def change(db: Connection, occurrence_id: int, **changes: Any) -> None:
    db.execute(_CHANGE, changes | {"occurrence_id": occurrence_id})


def page(db: Connection, span: Span, is_active: bool | None, code: str | None) -> RowPage:
    """Return the occurrences that were active at any time in the span."""
    query = select(alarms) if is_active is None else _ACTIVE if is_active else _CLEARED
    if span.start:
        query = query.where(or_(alarms.c.cleared_at.is_(None), alarms.c.cleared_at >= span.start))
    return page_of(db, query, alarms.c.raised_at, alarms.c.id, replace(span, start=None), code=code)


def add_event(db: Connection, row: dict[str, Any]) -> None:
    db.execute(insert(alarm_events), row)


def events_of(db: Connection, occurrence_ids: Collection[int]) -> Sequence[AnyRow]:
    query = select(alarm_events).where(among(alarm_events.c.alarm_id, occurrence_ids))
    return db.execute(query.order_by(alarm_events.c.id)).all()


def recent_events(db: Connection) -> Sequence[AnyRow]:
    """Return the last three events of each kind for each active occurrence, in order."""
    return db.execute(_RECENT_EVENTS).all()
