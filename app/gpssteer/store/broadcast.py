"""Queries on issued UTC parameters and on the leap table."""

from collections.abc import Sequence
from dataclasses import asdict
from datetime import datetime

from sqlalchemy import Connection, bindparam, func, insert, select

from gpssteer.cycle import Upload
from gpssteer.navmsg.utc import UtcParameters
from gpssteer.store.paging import AnyRow, Span, page_of
from gpssteer.store.tables.broadcast import leap_tables, uploads
from gpssteer.store.tables.reports import reports

_STANDS = uploads.c.withdrawn_at.is_(None)
_NEWEST_UPLOAD = select(uploads).where(_STANDS).order_by(uploads.c.id.desc()).limit(1)
_UPLOAD = select(uploads).where(uploads.c.id == bindparam("id"))
_UPLOADS_IN = select(uploads.c.id, uploads.c.issued_at, uploads.c.parameters).where(
    uploads.c.id.in_(bindparam("ids", expanding=True))
)
_UPLOADS_BETWEEN = (
    select(uploads)
    .where(uploads.c.issued_at.between(bindparam("start"), bindparam("end")), _STANDS)
    .order_by(uploads.c.id)
)
_MOST_IDS = 10_000  # a statement's parameters are limited

_ACCEPTED = (reports.c.source == bindparam("source"), reports.c.newest, reports.c.status == "accepted")
_MEASURED = (reports.c.id.label("report_id"), reports.c.epoch, reports.c.a0_ns)
# Strictly before the epoch: a set issued at it may have been fitted to that very report.
_IN_FORCE = (
    select(uploads.c.id)
    .where(uploads.c.issued_at < reports.c.epoch, _STANDS)
    .order_by(uploads.c.issued_at.desc(), uploads.c.id.desc())
    .limit(1)
    .correlate(reports)
    .scalar_subquery()
)
_FIRST_ISSUE = select(func.min(uploads.c.issued_at)).where(_STANDS).scalar_subquery()
_SCORABLE = select(*_MEASURED, _IN_FORCE.label("upload_id")).where(*_ACCEPTED, reports.c.epoch > _FIRST_ISSUE)
_NEWEST_SCORABLE = _SCORABLE.order_by(reports.c.epoch.desc()).limit(bindparam("count"))
_NEXT_REPORT_ID = (
    select(reports.c.id)
    .where(*_ACCEPTED, reports.c.epoch > uploads.c.issued_at)
    .order_by(reports.c.epoch)
    .limit(1)
    .correlate(uploads)
    .scalar_subquery()
)


def newest_upload(db: Connection) -> AnyRow | None:
    return db.execute(_NEWEST_UPLOAD).first()


def upload(db: Connection, upload_id: int) -> AnyRow | None:
    return db.execute(_UPLOAD, {"id": upload_id}).first()


def upload_page(db: Connection, span: Span, source: str) -> tuple[Sequence[AnyRow], str | None]:
    """Each with `report_id`: the source's first accepted report of a later epoch, if there is one."""
    query = select(uploads, _NEXT_REPORT_ID.label("report_id")).where(_STANDS).params(source=source)
    return page_of(db, query, uploads.c.issued_at, uploads.c.id, span)


def measurements(db: Connection, report_ids: set[int]) -> dict[int, AnyRow]:
    return {row.report_id: row for row in db.execute(select(*_MEASURED).where(reports.c.id.in_(report_ids)))}


def uploads_in(db: Connection, upload_ids: set[int]) -> list[AnyRow]:
    """The id, time of issue and parameters of each."""
    ids = sorted(upload_ids)
    batches = (ids[start : start + _MOST_IDS] for start in range(0, len(ids), _MOST_IDS))
    return [row for batch in batches for row in db.execute(_UPLOADS_IN, {"ids": batch})]


def uploads_between(db: Connection, start: datetime, end: datetime) -> Sequence[AnyRow]:
    return db.execute(_UPLOADS_BETWEEN, {"start": start, "end": end}).all()


def parameters_of(db: Connection, upload_ids: set[int]) -> dict[int, UtcParameters]:
    return {row.id: UtcParameters(**row.parameters) for row in uploads_in(db, upload_ids)}


def newest_scorable(db: Connection, source: str, count: int) -> Sequence[AnyRow]:
    """The last accepted reports, oldest first, each with `upload_id`: the set in force at its epoch."""
    return db.execute(_NEWEST_SCORABLE, {"source": source, "count": count}).all()[::-1]


def scorable_page(db: Connection, span: Span, source: str) -> tuple[Sequence[AnyRow], str | None]:
    return page_of(db, _SCORABLE.params(source=source), reports.c.epoch, _MEASURED[0], span)


def add_upload(db: Connection, seq: int, upload: Upload) -> None:
    row = {
        "seq": seq,
        "issued_at": upload.line.start,
        "leap_table_id": db.scalar(select(func.max(leap_tables.c.id))),
        "offset_ns": upload.outlook.offset_ns,
        "rate_ns_per_day": upload.outlook.rate_ns_per_day,
        "sigma_ns": upload.outlook.sigma_ns,
        "line_offset_ns": upload.line.offset_ns,
        "line_rate_ns_per_day": upload.line.rate_ns_per_day,
        "line_sigma_ns": upload.line.sigma_ns,
        "parameters": asdict(upload.parameters),
    }
    db.execute(insert(uploads).inline(), row)
