"""Who wrote what, when."""

from gpssteer.service.transaction import Tx
from gpssteer.store import control
from gpssteer.store.paging import Span
from gpssteer.wire.status import AuditOut


def listing(tx: Tx, span: Span, action: str | None) -> tuple[list[AuditOut], str | None]:
    rows, cursor = control.audit_page(tx.db, span, action)
    return [AuditOut(**row._mapping) for row in rows], cursor
