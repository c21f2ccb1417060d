"""Queries on reports and their reviews."""

from collections.abc import Iterable, Sequence
from datetime import datetime
from typing import Any

from sqlalchemy import Connection, bindparam, func, insert, select, update

from gpssteer.steering.reports import Report
from gpssteer.store.paging import AnyRow, AnySelect, Span, page_of
from gpssteer.store.tables.reports import reports, reviews

_BY_ID = select(reports).where(reports.c.id == bindparam("id"))
_BETWEEN = (
    select(reports)
    .where(reports.c.source == bindparam("source"), reports.c.newest)
    .where(reports.c.epoch.between(bindparam("first"), bindparam("last")))
    .order_by(reports.c.epoch)
)
_CHANGE = update(reports).where(reports.c.id == bindparam("report_id"))


def report_from(row: AnyRow) -> Report:
    return Report(
        row.epoch, row.a0_ns, row.a1_ns_per_day, row.sigma_ns, row.sigma_ns_per_day, row.leap_seconds
    )


def by_id(db: Connection, report_id: int) -> AnyRow | None:
    return db.execute(_BY_ID, {"id": report_id}).first()


def newest_between(db: Connection, source: str, first: datetime, last: datetime) -> Sequence[AnyRow]:
    """The newest revision at each epoch, in order."""
    return db.execute(_BETWEEN, {"source": source, "first": first, "last": last}).all()


def revisions_of(db: Connection, source: str, epoch: datetime) -> Sequence[AnyRow]:
    query = select(reports).where(reports.c.source == source, reports.c.epoch == epoch)
    return db.execute(query.order_by(reports.c.revision)).all()


def has_source(db: Connection, source: str) -> bool:
    return db.scalar(select(reports.c.id).where(reports.c.source == source).limit(1)) is not None


def sources(db: Connection) -> Sequence[str]:
    return db.scalars(select(reports.c.source).distinct()).all()


def add(db: Connection, rows: list[dict[str, Any]]) -> None:
    if rows:
        db.execute(insert(reports), rows)


def change(db: Connection, changes: Iterable[dict[str, Any]]) -> None:
    """Each change holds `report_id` and the same columns to set."""
    if rows := list(changes):
        db.execute(_CHANGE, rows)


def add_review(db: Connection, row: dict[str, Any]) -> None:
    db.execute(insert(reviews), row)


def _newest(source: str | None, status: str | None) -> AnySelect:
    query = select(reports).where(reports.c.newest)
    if source is not None:
        query = query.where(reports.c.source == source)
    return query if status is None else query.where(reports.c.status == status)


def page(
    db: Connection, span: Span, source: str | None, status: str | None
) -> tuple[Sequence[AnyRow], str | None]:
    return page_of(db, _newest(source, status), reports.c.epoch, reports.c.id, span)


def quarantined_since(db: Connection, source: str, start: datetime) -> tuple[AnyRow | None, int]:
    """The latest report still in quarantine, and how many there are."""
    query = _newest(source, "quarantined").where(reports.c.epoch >= start)
    latest = db.execute(query.order_by(reports.c.epoch.desc()).limit(1)).first()
    return latest, db.execute(query.with_only_columns(func.count())).scalar_one() if latest else 0
