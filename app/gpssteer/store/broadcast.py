"""Queries on the issued sets of UTC parameters (`uploads`), and on the reports that score them."""

from collections.abc import Sequence
from dataclasses import asdict
from datetime import datetime

from sqlalchemy import Connection, bindparam, func, insert, select

from gpssteer.cycle import Upload
from gpssteer.navmsg.utc import UtcParameters
from gpssteer.store.paging import START, AnyRow, RowPage, Span, among, page_of
from gpssteer.store.tables.broadcast import leap_tables, uploads
from gpssteer.store.tables.reports import reports

_NOT_WITHDRAWN = uploads.c.withdrawn_at.is_(None)
_NEWEST_UPLOAD = select(uploads).where(_NOT_WITHDRAWN).order_by(uploads.c.id.desc()).limit(1)
_SETS = select(uploads.c.id, uploads.c.issued_at, uploads.c.parameters)

_ACCEPTED = (reports.c.source == bindparam("source"), reports.c.newest, reports.c.status == "accepted")
_MEASURED = (reports.c.id.label("report_id"), reports.c.epoch, reports.c.a0_ns)
# Strictly before the epoch: parameters issued at the epoch may have been fitted to that very report.
_IN_FORCE = (
    select(uploads.c.id)
    .where(uploads.c.issued_at < reports.c.epoch, _NOT_WITHDRAWN)
    .order_by(uploads.c.issued_at.desc(), uploads.c.id.desc())
    .limit(1)
    .correlate(reports)
    .scalar_subquery()
)
_FIRST_ISSUE = select(func.min(uploads.c.issued_at)).where(_NOT_WITHDRAWN).scalar_subquery()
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
    return db.execute(select(uploads).where(uploads.c.id == upload_id)).first()


def upload_page(db: Connection, span: Span, source: str) -> RowPage:
    """Return a page of uploads, each with `report_id`: the source's next accepted report, if any."""
    query = select(uploads, _NEXT_REPORT_ID.label("report_id")).where(_NOT_WITHDRAWN).params(source=source)
    return page_of(db, query, uploads.c.issued_at, uploads.c.id, span)


def measurements(db: Connection, report_ids: set[int]) -> dict[int, AnyRow]:
    return {row.report_id: row for row in db.execute(select(*_MEASURED).where(reports.c.id.in_(report_ids)))}


def uploads_in(db: Connection, upload_ids: set[int]) -> list[AnyRow]:
    """Return the id, the time of issue and the parameters of each of these uploads."""
    return list(db.execute(_SETS.where(among(uploads.c.id, upload_ids)))) if upload_ids else []


def uploads_between(db: Connection, start: datetime, end: datetime) -> Sequence[AnyRow]:
    query = select(uploads).where(uploads.c.issued_at.between(start, end), _NOT_WITHDRAWN)
    return db.execute(query.order_by(uploads.c.id)).all()


def issued_sets(db: Connection, start: datetime, end: datetime) -> list[tuple[datetime, UtcParameters]]:
    """Return each parameter set with its time of issue, beginning with the one in force at `start`."""
    at = uploads.c.issued_at
    in_force = select(func.max(at)).where(_NOT_WITHDRAWN, at <= start).scalar_subquery()
    query = _SETS.where(at.between(func.coalesce(in_force, START), end), _NOT_WITHDRAWN)
    rows = db.execute(query.order_by(at, uploads.c.id), {"start": start})
    return [(row.issued_at, UtcParameters(**row.parameters)) for row in rows]


def parameters_of(db: Connection, upload_ids: set[int]) -> dict[int, UtcParameters]:
    return {row.id: UtcParameters(**row.parameters) for row in uploads_in(db, upload_ids)}


def newest_scorable(db: Connection, source: str, count: int) -> Sequence[AnyRow]:
    """Return the last accepted reports, oldest first, each with the `upload_id` in force at its epoch."""
    return db.execute(_NEWEST_SCORABLE, {"source": source, "count": count}).all()[::-1]


def scorable_page(db: Connection, span: Span, source: str) -> RowPage:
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
