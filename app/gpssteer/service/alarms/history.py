"""Read the spells, and acknowledge one."""

from gpssteer.errors import NotFound
from gpssteer.service.transaction import Tx
from gpssteer.store import alarms
from gpssteer.store.paging import Span
from gpssteer.wire.alarms import SpellOut


def listing(tx: Tx, span: Span, standing: bool | None, code: str | None) -> tuple[list[SpellOut], str | None]:
    rows, cursor = alarms.page(tx.db, span, standing, code)
    return [SpellOut(**row._mapping) for row in rows], cursor


def get(tx: Tx, spell_id: int) -> SpellOut:
    row = alarms.by_id(tx.db, spell_id)
    if row is None:
        raise NotFound(f"there is no alarm {spell_id}; GET /v1/alarms?standing=true lists those that stand")
    return SpellOut(**row._mapping)


def acknowledge(tx: Tx, spell_id: int, reason: str) -> SpellOut:
    """A later note takes the place of an earlier one, which stays in the audit trail."""
    spell = get(tx, spell_id)
    if (spell.acknowledged_by, spell.note) != (tx.actor.name, reason):
        alarms.change(tx.db, spell_id, acknowledged_at=tx.now, acknowledged_by=tx.actor.name, note=reason)
        tx.audit("alarm.ack", id=spell_id, code=spell.code, reason=reason)
    return get(tx, spell_id)
