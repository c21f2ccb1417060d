"""The audit trail, narrowed to some actions."""

from collections.abc import Collection, Sequence
from typing import Any

from sqlalchemy import Connection, insert, select

from gpssteer.store.paging import AnyRow, Span, page_of
from gpssteer.store.tables.control import audit


def page_of_actions(
    db: Connection, span: Span, actions: Collection[str], *, newest_first: bool
) -> tuple[Sequence[AnyRow], str | None]:
    query = select(audit).where(audit.c.action.in_(actions))
    return page_of(db, query, audit.c.at, audit.c.id, span, by_id=True, backward=newest_first)


def add_audit(db: Connection, row: dict[str, Any]) -> None:
    db.execute(insert(audit).inline(), row)


def audit_page(db: Connection, span: Span, action: str | None) -> tuple[Sequence[AnyRow], str | None]:
    query = select(audit).where(audit.c.action == action) if action else select(audit)
    return page_of(db, query, audit.c.at, audit.c.id, span, by_id=True)
