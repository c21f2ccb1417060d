"""Queries on the audit trail, which records who wrote what, and when."""

from collections.abc import Collection, Sequence
from datetime import datetime
from typing import Any

from sqlalchemy import Connection, bindparam, func, insert, select

from gpssteer.store.paging import START, AnyRow, RowPage, Span, page_of
from gpssteer.store.tables.control import audit

_LAST_WRITE = select(audit.c.seq, audit.c.at).order_by(audit.c.id.desc()).limit(1)
_WRITE = select(audit.c.id).where(audit.c.at == START, audit.c.seq == bindparam("seq")).limit(1)


def add_audit(db: Connection, row: dict[str, Any]) -> None:
    db.execute(insert(audit).inline(), row)


def last_write(db: Connection) -> tuple[int, datetime] | None:
    row = db.execute(_LAST_WRITE).first()
    return (row.seq, row.at) if row else None


def has_write(db: Connection, seq: int, at: datetime) -> bool:
    return db.scalar(_WRITE, {"start": at, "seq": seq}) is not None


def last_time_until(db: Connection, until: datetime) -> datetime | None:
    return db.execute(select(func.max(audit.c.at)).where(audit.c.at <= until)).scalar()


def audit_page(db: Connection, span: Span, action: str | None) -> RowPage:
    return page_of(db, select(audit), audit.c.at, audit.c.id, span, by_id=True, action=action)


def of_actions(db: Connection, actions: Collection[str]) -> Sequence[AnyRow]:
    return db.execute(select(audit).where(audit.c.action.in_(actions)).order_by(audit.c.id)).all()


def page_of_actions(db: Connection, span: Span, actions: Collection[str], *, newest_first: bool) -> RowPage:
    query = select(audit).where(audit.c.action.in_(actions))
    return page_of(db, query, audit.c.at, audit.c.id, span, by_id=True, backward=newest_first)


def imports(db: Connection, most: int | None = None) -> Sequence[dict[str, Any]]:
    """Return the audit trail's details of each import of reports, newest first."""
    query = select(audit.c.detail).where(audit.c.action == "report.import").order_by(audit.c.id.desc())
    return db.scalars(query.limit(most)).all()


def imports_into(db: Connection, source: str, among_latest: int | None = None) -> list[dict[str, Any]]:
    return [detail for detail in imports(db, among_latest) if source in detail["sources"]]


def other_quantity_in(db: Connection, source: str) -> str | None:
    """Return the name of a quantity imported under this source that is unfit for steering, if any."""
    return next((it["quantity"] for it in imports_into(db, source) if not it["may_steer"]), None)
