"""Correct entries of the ledger. Their earlier values are kept, with who changed them and why."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from datetime import datetime
from typing import Any, get_args

from gpssteer.errors import InvalidInput
from gpssteer.service.cycle import run_cycle
from gpssteer.service.ledger import reading
from gpssteer.service.ledger.reading import Values, all_values, values_before, values_of
from gpssteer.service.ledger.slips import opposes, slips_in
from gpssteer.service.ledger.writing import changing
from gpssteer.service.transaction import Tx
from gpssteer.steering.directives import DirectiveStatus
from gpssteer.store import AnyRow, directives, ledger as stored
from gpssteer.wire.ledger import AmendIn, EntryHistoryOut, RangeAction, RangeAmendIn, RangeAmendOut

_Change = tuple[AnyRow, Values]  # an entry, and its new values


def amend(tx: Tx, entry_id: int, body: AmendIn) -> EntryHistoryOut:
    row = reading.get_row(tx, entry_id)
    given = body.model_dump(exclude={"confirm", "reason"}, exclude_none=True)
    if not (given or body.confirm):
        raise InvalidInput(
            "there is nothing to amend; give applied_at, frequency_step_ns_per_day, drift_ns_per_day2 or "
            "void, or confirm the entry as it stands with confirm"
        )
    if body.applied_at:
        tx.refuse_future(body.applied_at, "applied_at", suggest_now=True)
    old = values_of(row)
    new = replace(old, **given)
    if new != old:
        _rewrite(tx, [(row, new)], "amend", body.reason)
    elif body.confirm and not row.confirmed:
        _store_amendments(tx, [(row, new)], "confirm", body.reason)
    else:
        return reading.get(tx, entry_id)
    # An amendment can be mistyped too, so its slips raise alarms unless it is also confirmed.
    stored.change(tx.db, [{"entry_id": row.id, "confirmed": body.confirm, "changed_at": tx.now}])
    what: dict[str, Any] = {"before": old, "after": new, "confirm": body.confirm, "reason": body.reason}
    tx.audit("ledger.amend", entry_id=row.id, directive_id=row.directive_id, **what)
    run_cycle(tx)
    return reading.get(tx, entry_id)


def amend_range(tx: Tx, body: RangeAmendIn) -> RangeAmendOut:
    rows = stored.between(tx.db, body.start, body.end)
    earlier = stored.amendments_of(tx.db, [row.id for row in rows])
    wanted = ((row, _values_after(body.action, row, earlier[row.id])) for row in rows)
    changes = [(row, new) for row, new in wanted if new != values_of(row)]
    changed_ids = {row.id for row, _ in changes}
    if changes:
        if body.action == "reverse":
            # Reversing an entry confirms its sign, but not any other slip.
            confirmable = (
                row for row, _ in changes if {it.code for it in slips_in(row)} <= {"entry_opposite_sign"}
            )
            stored.change(tx.db, [{"entry_id": row.id, "confirmed": True} for row in confirmable])
        _rewrite(tx, changes, body.action, body.reason)
        asked = body.model_dump(by_alias=True, exclude={"action"})
        tx.audit("ledger.amend_range", correction=body.action, entry_ids=sorted(changed_ids), **asked)
        run_cycle(tx)
    changed = [row for row in stored.between(tx.db, body.start, body.end) if row.id in changed_ids]
    return RangeAmendOut(items=reading.entries_out(tx, changed), unchanged=len(rows) - len(changes))


def redate(tx: Tx, times: Mapping[int, datetime], reason: str) -> None:
    """Give entries new times, by their ids. The caller audits, and runs the cycle."""
    rows = (reading.get_row(tx, entry_id) for entry_id in times)
    if changes := [(row, replace(values_of(row), applied_at=times[row.id])) for row in rows]:
        _rewrite(tx, changes, "amend", reason)


def _values_after(action: RangeAction, entry: AnyRow, earlier: Sequence[AnyRow]) -> Values:
    """Return an entry's values after a range action. Range actions replace each other and never add up."""
    base = values_of(entry)
    for amendment in reversed(earlier):
        if amendment.action in get_args(RangeAction):
            base = values_before(amendment)
        elif amendment.action != "confirm":
            break
    if action == "void":
        return replace(base, void=True)
    reversed_by_hand = opposes(base.steer, all_values(entry, earlier)[0].steer)
    if action == "restore" or base.void or reversed_by_hand:
        return base
    return Values(base.applied_at, 0.0 - base.frequency_step_ns_per_day, 0.0 - base.drift_ns_per_day2)


def _store_amendments(tx: Tx, changes: Sequence[_Change], action: str, reason: str) -> None:
    who = {"seq": tx.seq, "amended_at": tx.now, "amended_by": tx.actor.name}
    shared = who | {"action": action, "reason": reason}
    rows = [{"entry_id": row.id} | values_of(row).columns("was_") | new.columns() for row, new in changes]
    stored.add_amendment(tx.db, [shared | row for row in rows])


def _rewrite(tx: Tx, changes: Sequence[_Change], action: str, reason: str) -> None:
    _store_amendments(tx, changes, action, reason)
    # The cycle reacts to a change unless the ledger's version belongs to the newest directive's own entry.
    # That entry gets the lowest version, so that it cannot hide the other changes.
    newest = directives.newest(tx.db)
    ordered = sorted(changes, key=lambda change: not newest or change[0].directive_id != newest.id)
    rows = [
        {"entry_id": row.id, "version": version, "broke_limit": row.broke_limit and not new.void}
        | new.columns()
        for version, (row, new) in enumerate(ordered, start=stored.version(tx.db) + 1)
    ]
    with changing(tx, [it.applied_at for change in changes for it in change]):
        stored.change(tx.db, rows)
    flipped = {row.directive_id: new.void for row, new in changes if new.void != row.void}
    advised = directives.with_successors(tx.db, flipped) if flipped else ()
    statuses = {it.id: _status_with_no_entry(it, tx.now) if flipped[it.id] else "applied" for it in advised}
    directives.set_closed_statuses(tx.db, statuses)


def _status_with_no_entry(directive: AnyRow, now: datetime) -> DirectiveStatus:
    # The directive never reopens, because a second acknowledgement would look like a resend of the first.
    if directive.decided_by and not directive.cleared:
        return "rejected"
    return "expired" if (directive.followed_at or now) >= directive.expires_at else "superseded"
