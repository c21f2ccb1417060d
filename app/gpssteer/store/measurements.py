"""Queries on the measurements of the broadcast. All give only newest revisions."""

from collections.abc import Sequence
from datetime import datetime
from typing import Any

from sqlalchemy import Connection, insert, select, update

from gpssteer.store.on_air import _know, _last_of_each
from gpssteer.store.paging import AnyRow, Span, among, page_of
from gpssteer.store.tables.measurements import measurements
from gpssteer.store.tables.on_air import observations, satellite_retirements, satellite_uploads
from gpssteer.timekeeping.instants import LATEST

_NEWEST = select(measurements).where(measurements.c.newest)
_LAST = _last_of_each(measurements)
_LAST_WRITES = select(
    *(
        select(table.c.seq).order_by(table.c.id.desc()).limit(1).scalar_subquery()
        for table in (measurements, observations, satellite_retirements, satellite_uploads)
    )
)


def last_write_on_air(db: Connection) -> int | None:
    """The `seq` of the last write about any satellite, measurements included."""
    return max((seq for seq in db.execute(_LAST_WRITES).one() if seq is not None), default=None)


def last_of_each(db: Connection) -> Sequence[AnyRow]:
    return db.execute(_LAST, {"start": LATEST}).all()


def between(db: Connection, start: datetime, end: datetime) -> Sequence[AnyRow]:
    return db.execute(_NEWEST.where(measurements.c.at.between(start, end))).all()


def add(db: Connection, rows: Sequence[dict[str, Any]], revised_ids: Sequence[int]) -> None:
    _know(db, (row["satellite"] for row in rows))
    if revised_ids:
        db.execute(update(measurements).where(among(measurements.c.id, revised_ids)), {"newest": False})
    db.execute(insert(measurements).values(newest=True), rows)


def page(db: Connection, span: Span, satellite: str | None) -> tuple[Sequence[AnyRow], str | None]:
    query = _NEWEST.where(measurements.c.satellite == satellite) if satellite else _NEWEST
    return page_of(db, query, measurements.c.at, measurements.c.id, span)
