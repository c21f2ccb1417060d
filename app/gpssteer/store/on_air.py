"""Queries on the satellites: uploads to them, observations, measurements and retirements.

No query reads more than its range of time, plus one row for each satellite.
"""

from collections.abc import Iterable, Sequence
from datetime import datetime
from typing import Any

from sqlalchemy import ColumnElement, Connection, insert, literal_column, select, union_all, update
from sqlalchemy.schema import Table

from gpssteer.navmsg.heard import LAST_PRN, Heard
from gpssteer.navmsg.receiver import Polynomial
from gpssteer.store.paging import START, AnyRow, AnySelect, RowPage, Span, among, page_of
from gpssteer.store.tables.broadcast import (
    measurements,
    observations,
    satellite_retirements as retirements,
    satellite_uploads,
    satellites,
)
from gpssteer.timekeeping.instants import LATEST

UNNAMED = ""
_NAMES = select(satellites.c.name).order_by(satellites.c.name)


def _last_of_each(table: Table, message: str | None = None) -> AnySelect:
    """Build a query for each satellite's last row at or before `start`."""
    each = table.alias()
    kind: list[ColumnElement[bool]] = [each.c.message == message] if message else []
    last_id = (
        select(each.c.id)
        .where(each.c.satellite == satellites.c.name, *kind, each.c.at <= START)
        .order_by(each.c.at.desc(), each.c.id.desc())
        .limit(1)
        .correlate(satellites)
        .scalar_subquery()
    )
    # PostgreSQL keeps no statistics on so small a table. With no LIMIT it expects thousands of ids and scans.
    last_ids = select(last_id).select_from(satellites).limit(literal_column(str(LAST_PRN + 1)))
    return select(table).where(table.c.id.in_(last_ids))


_LAST_UPLOADS = _last_of_each(satellite_uploads)
_LAST_RETIREMENTS = _last_of_each(retirements)
_LAST_HEARD = union_all(_last_of_each(observations, "LNAV"), _last_of_each(observations, "CNAV"))
_NEWEST_REVISIONS = select(measurements).where(measurements.c.newest)
_LAST_MEASUREMENTS = _last_of_each(measurements)
_LAST_WRITES = select(
    *(
        select(table.c.seq).order_by(table.c.id.desc()).limit(1).scalar_subquery()
        for table in (measurements, observations, retirements, satellite_uploads)
    )
)


def names(db: Connection) -> Sequence[str]:
    return db.scalars(_NAMES).all()


def last_write_on_air(db: Connection) -> int | None:
    """Return the `seq` of the last write about any satellite, measurements included."""
    return max((seq for seq in db.execute(_LAST_WRITES).one() if seq is not None), default=None)


def _register(db: Connection, wanted: Iterable[str]) -> None:
    if new := sorted(set(wanted).difference(names(db))):
        db.execute(insert(satellites), [{"name": name} for name in new])


def last_uploads(db: Connection, until: datetime) -> Sequence[AnyRow]:
    return db.execute(_LAST_UPLOADS, {"start": until}).all()


def last_retirements(db: Connection, until: datetime) -> Sequence[AnyRow]:
    return db.execute(_LAST_RETIREMENTS, {"start": until}).all()


def last_heard(db: Connection, until: datetime) -> Sequence[AnyRow]:
    """Return each satellite's last observation up to this time, in LNAV and in CNAV."""
    return db.execute(_LAST_HEARD, {"start": until}).all()


def facts_after(db: Connection, start: datetime, end: datetime) -> list[Sequence[AnyRow]]:
    """Return the uploads, the observations and the retirements in this range, each unsorted."""
    heard = observations.c["id", "seq", "satellite", "at", "upload_id", *Polynomial._fields]
    column_sets = satellite_uploads.c, heard, retirements.c
    return [db.execute(select(*it).where(it.at > start, it.at <= end)).all() for it in column_sets]


def uploaded_at(db: Connection, upload_id: int, at: datetime) -> set[str]:
    query = select(satellite_uploads.c.satellite).where(satellite_uploads.c.upload_id == upload_id)
    return set(db.scalars(query.where(satellite_uploads.c.at == at)))


def add_uploads(db: Connection, seq: int, upload_id: int, at: datetime, to: Sequence[str]) -> None:
    _register(db, to)
    rows = [{"seq": seq, "satellite": name, "at": at, "upload_id": upload_id} for name in to]
    db.execute(insert(satellite_uploads), rows)


def add_retirement(db: Connection, row: dict[str, Any]) -> None:
    db.execute(insert(retirements), row)


def polynomial_in(row: AnyRow) -> Polynomial:
    return Polynomial(row.a0_s, row.a1_s_per_s, row.a2_s_per_s2, row.tot_gps_s)


def heard_from(row: AnyRow) -> Heard:
    return Heard(row.satellite or None, row.message, row.at, polynomial_in(row), row.frame)


def heard_within(db: Connection, start: datetime, end: datetime) -> Iterable[AnyRow]:
    return db.execute(select(observations).where(observations.c.at.between(start, end)))


def add_heard(db: Connection, seq: int, now: datetime, new: Sequence[tuple[Heard, int | None, bool]]) -> None:
    """Store observations. Each comes with the id of the matching upload and whether it may raise alarms."""
    _register(db, (heard.satellite or UNNAMED for heard, *_ in new))
    rows = [
        {"seq": seq, "satellite": heard.satellite or UNNAMED, "at": heard.at, "received_at": now}
        | {"message": heard.message, "frame": heard.frame, "upload_id": upload_id, "is_news": is_news}
        | heard.polynomial._asdict()
        for heard, upload_id, is_news in new
    ]
    db.execute(insert(observations), rows)


def observation_page(db: Connection, span: Span, satellite: str | None) -> RowPage:
    return page_of(db, select(observations), observations.c.at, observations.c.id, span, satellite=satellite)


def upload_page(db: Connection, span: Span, satellite: str) -> RowPage:
    query = select(satellite_uploads).where(satellite_uploads.c.satellite == satellite)
    return page_of(db, query, satellite_uploads.c.at, satellite_uploads.c.id, span)


def last_measurements(db: Connection) -> Sequence[AnyRow]:
    return db.execute(_LAST_MEASUREMENTS, {"start": LATEST}).all()


def measurements_between(db: Connection, start: datetime, end: datetime) -> Sequence[AnyRow]:
    return db.execute(_NEWEST_REVISIONS.where(measurements.c.at.between(start, end))).all()


def add_measurements(db: Connection, rows: Sequence[dict[str, Any]], revised_ids: Sequence[int]) -> None:
    _register(db, (row["satellite"] for row in rows))
    if revised_ids:
        db.execute(update(measurements).where(among(measurements.c.id, revised_ids)), {"newest": False})
    db.execute(insert(measurements).values(newest=True), rows)


def measurement_page(db: Connection, span: Span, satellite: str | None) -> RowPage:
    return page_of(db, _NEWEST_REVISIONS, measurements.c.at, measurements.c.id, span, satellite=satellite)
