"""The versioned policy."""

from gpssteer.errors import InvalidInput
from gpssteer.service.core import Tx
from gpssteer.service.cycle import run_cycle
from gpssteer.service.estimation import refold_all
from gpssteer.service.reports import source_named
from gpssteer.store import control, imports
from gpssteer.store.paging import AnyRow, Span
from gpssteer.wire.policy import PolicyOut, PolicyPatch

_ESTIMATOR_SETTINGS = {"source", "gate_sigmas", "gate_floor_ns"}


def _out(row: AnyRow) -> PolicyOut:
    settings = control.policy_from(row.settings).model_dump()
    return PolicyOut(version=row.id, changed_at=row.changed_at, changed_by=row.changed_by, **settings)


def get(tx: Tx) -> PolicyOut:
    return _out(control.newest_policy(tx.db))


def listing(tx: Tx, span: Span) -> tuple[list[PolicyOut], str | None]:
    rows, cursor = control.policy_page(tx.db, span)
    return [_out(row) for row in rows], cursor


def change(tx: Tx, patch: PolicyPatch) -> PolicyOut:
    old, version = tx.policy_and_version
    new = patch.applied_to(old)
    if new.source != old.source:
        new = new.model_copy(update={"source": source_named(tx, new.source)})
        if quantity := imports.other_quantity_in(tx.db, new.source):
            raise InvalidInput(
                f"source {new.source!r} holds another quantity, {quantity}, which must not steer; "
                "choose a source that measures GPS time itself",
                field="source",
            )
    changes = {
        name: {"from": getattr(old, name), "to": value} for name, value in new if value != getattr(old, name)
    }
    if changes:
        control.add_policy(tx.db, version + 1, tx.seq, tx.now, tx.actor.name, new)
        tx.policy_and_version = new, version + 1
        tx.audit("policy.change", version=version + 1, changes=changes)
        if _ESTIMATOR_SETTINGS & changes.keys():
            refold_all(tx)
        run_cycle(tx)
    return get(tx)
