"""Acknowledge a directive. The ledger records what the MCS entered, even if the advice was different."""

from dataclasses import asdict
from datetime import datetime, timedelta

from gpssteer.errors import Conflict, InvalidInput
from gpssteer.service import directives
from gpssteer.service.cycle import run_cycle
from gpssteer.service.ledger.reading import all_values, values_of
from gpssteer.service.ledger.slips import describe_steer
from gpssteer.service.ledger.writing import enter, mcs_clock_slack
from gpssteer.service.transaction import Tx
from gpssteer.steering.ledger import Steer
from gpssteer.store import directives as stored_directives
from gpssteer.store import ledger as stored
from gpssteer.store.paging import AnyRow
from gpssteer.timekeeping.instants import stamp
from gpssteer.wire.directives import AckIn, DirectiveOut


def acknowledge(tx: Tx, directive_id: int, body: AckIn) -> DirectiveOut:
    row = directives.get_row(tx, directive_id)
    given = body.model_dump(exclude={"applied_at"}, exclude_none=True)
    steer = Steer(**asdict(stored_directives.steer_from(row)) | given)
    slack = mcs_clock_slack(tx)
    if entry := stored.of_directive(tx.db, row.id):
        _check_is_a_resend(tx, entry, steer, body.applied_at, slack)
        note_a_second_token(tx, row.id)
        return directives.get(tx, row.id)
    if not row.cleared and len(given) < 2:
        why = f"was held by the alarm {row.held_by}" if row.held_by else "has not been approved"
        raise Conflict(
            f"directive {row.id} {'was rejected' if row.status == 'rejected' else why}, "
            "so do not enter it; if it has been entered all the same, acknowledge it again with both "
            "frequency_step_ns_per_day and drift_ns_per_day2"
        )
    applied_at = body.applied_at or tx.now
    if applied_at < row.issued_at - slack or tx.is_future(applied_at, slack):
        problem = "in the future" if tx.is_future(applied_at) else "too early"
        raise InvalidInput(
            f"applied_at {stamp(applied_at)} is {problem}; "
            f"give a time from the directive's issue, {stamp(row.issued_at)}, to now, {stamp(tx.now)}",
            field="applied_at",
        )
    # The MCS has its own clock, but it cannot have entered a directive before its issue, or after now.
    applied_at = min(max(applied_at, row.issued_at), tx.now)
    enter(tx, row.id, applied_at, steer)
    stored_directives.set_status(tx.db, row.id, "applied")
    tx.audit("directive.ack", id=row.id, was=row.status, applied_at=applied_at, **asdict(steer))
    run_cycle(tx)
    return directives.get(tx, row.id)


def note_a_second_token(tx: Tx, directive_id: int) -> None:
    """Record that another token has acknowledged a directive too: two consoles may each have entered it."""
    entry = stored.of_directive(tx.db, directive_id)
    if entry is None or entry.void or entry.acknowledged_again_by or entry.law == stored_directives.RECORDED:
        return
    if entry.token_id != tx.actor.token_id if entry.token_id else entry.recorded_by != tx.actor.name:
        columns = {"acknowledged_again_by": tx.actor.name, "confirmed": False, "changed_at": tx.now}
        stored.change(tx.db, [columns | {"entry_id": entry.id}])
        tx.audit("directive.ack_again", id=directive_id)


def _check_is_a_resend(
    tx: Tx, entry: AnyRow, steer: Steer, applied_at: datetime | None, slack: timedelta
) -> None:
    """Raise `Conflict` unless the entry has or once had these values. A resend must not undo an amendment."""
    for values in all_values(entry, stored.amendments_of(tx.db, [entry.id])[entry.id]):
        if steer == values.steer and not (applied_at and abs(applied_at - values.applied_at) > slack):
            return
    amend_route = f"POST /v1/ledger/{entry.id}/amend"
    if entry.void:
        raise Conflict(
            f"directive {entry.directive_id} is in the ledger as entry {entry.id}, which has been voided; if "
            f"it was entered after all, amend that with `void` false and the true values: {amend_route}"
        )
    raise Conflict(
        f"directive {entry.directive_id} is already in the ledger with other values: "
        f"{describe_steer(values_of(entry).steer)} at {stamp(entry.applied_at)}; if those are wrong, "
        f"amend entry {entry.id}: {amend_route}; if more was entered besides, record that: POST /v1/ledger"
    )
