"""Record applied steering: an acknowledged directive, or steering that has no directive."""

from dataclasses import asdict
from datetime import datetime, timedelta

from gpssteer.errors import Conflict, InvalidInput
from gpssteer.service import directives
from gpssteer.service.cycle import add_directive, run_cycle
from gpssteer.service.host import faults
from gpssteer.service.ledger import reading
from gpssteer.service.ledger.slips import describe_steer
from gpssteer.service.ledger.writing import enter, mcs_clock_slack
from gpssteer.service.transaction import Tx
from gpssteer.steering.directives import Advice
from gpssteer.steering.ledger import Steer
from gpssteer.store import AnyRow, directives as stored_directives, ledger as stored
from gpssteer.store.directives import RECORDED, steer_from
from gpssteer.timekeeping.instants import stamp
from gpssteer.wire.directives import AckIn, DirectiveOut
from gpssteer.wire.ledger import EntryHistoryOut, RecordIn


def record(tx: Tx, body: RecordIn) -> tuple[EntryHistoryOut, bool]:
    """Record steering that has no directive. Return its entry, and whether it is new."""
    # It may have been done by hand, done before the service began, or lost in a restore.
    slack = mcs_clock_slack(tx)
    tx.refuse_future(body.applied_at, "applied_at", slack, suggest_now=True)
    steer = Steer(body.frequency_step_ns_per_day, body.drift_ns_per_day2)
    if existing := _existing_entry(tx, body, steer, slack):
        return reading.histories(tx, [existing])[0], False
    # Every entry refers to a directive, so this one gets a closed placeholder.
    at, advice = body.applied_at, Advice(RECORDED, steer, body.reason)
    closed = {"expires_at": at, "status": "applied", "cleared": True, "decided_by": tx.actor.name}
    directive_id = add_directive(tx, advice, stored.covering(tx.db, at, at), at, **closed)
    applied_at = min(at, tx.now)
    enter(tx, directive_id, applied_at, steer)
    tx.audit("ledger.record", id=directive_id, applied_at=applied_at, **asdict(steer), reason=body.reason)
    run_cycle(tx)
    return reading.histories(tx, stored.of_directives(tx.db, [directive_id]))[0], True


def _existing_entry(tx: Tx, body: RecordIn, steer: Steer, slack: timedelta) -> AnyRow | None:
    at = body.applied_at
    near = [row for row in stored.between(tx.db, at - slack, at + slack) if not row.void]
    # A copied log may repeat steering that was already acknowledged, with times from another clock.
    for row in near:
        if steer_from(row) == steer and (row.applied_at == at or row.law != RECORDED):
            return row
    # A resend must not restore an entry that has been amended or voided since.
    for placeholder in stored_directives.stand_ins_at(tx.db, at):
        if (steer_from(placeholder), placeholder.reason) == (steer, body.reason):
            return stored.of_directive(tx.db, placeholder.id)
    for row in near:
        if row.law == RECORDED and row.applied_at == at:
            raise Conflict(
                f"entry {row.id} already records {describe_steer(steer_from(row))} at {stamp(at)}; "
                "amend it, or give the other steering its own time",
                field="applied_at",
            )
    return None


def acknowledge(tx: Tx, directive_id: int, body: AckIn) -> DirectiveOut:
    """Record what the MCS entered for a directive, even if the advice was different."""
    row = directives.get_row(tx, directive_id)
    given = body.model_dump(exclude={"applied_at"}, exclude_none=True)
    steer = Steer(**asdict(steer_from(row)) | given)
    slack, issued_at = mcs_clock_slack(tx), row.true_issued_at or row.issued_at
    applied_at = body.applied_at
    # In a dispute the MCS's clock may be the true one. The entry gets the service's time, and is corrected
    # with it. To refuse the entry would leave it out of the limit.
    if applied_at and not issued_at - slack <= applied_at <= tx.now + slack and faults.disputing(tx):
        applied_at = None
    if entry := stored.of_directive(tx.db, row.id):
        _check_is_a_resend(tx, entry, steer, applied_at, slack)
        note_a_second_token(tx, row.id)
        return directives.get(tx, row.id)
    if not row.cleared and len(given) < 2:
        why = f"was held by the alarm {row.held_by}" if row.held_by else "has not been approved"
        raise Conflict(
            f"directive {row.id} {'was rejected' if row.status == 'rejected' else why}, "
            "so do not enter it; if it has been entered all the same, acknowledge it again with both "
            "frequency_step_ns_per_day and drift_ns_per_day2"
        )
    applied_at = applied_at or tx.now
    if applied_at < issued_at - slack or tx.is_future(applied_at, slack):
        problem = "in the future" if tx.is_future(applied_at) else "too early"
        raise InvalidInput(
            f"applied_at {stamp(applied_at)} is {problem}; "
            f"give a time from the directive's issue, {stamp(issued_at)}, to now, {stamp(tx.now)}",
            field="applied_at",
        )
    # The MCS has its own clock, but it cannot have entered a directive before its issue, or after now.
    applied_at = min(max(applied_at, issued_at), tx.now)
    enter(tx, row.id, applied_at, steer)
    stored_directives.set_status(tx.db, row.id, "applied")
    tx.audit("directive.ack", id=row.id, was=row.status, applied_at=applied_at, **asdict(steer))
    run_cycle(tx)
    return directives.get(tx, row.id)


def note_a_second_token(tx: Tx, directive_id: int) -> None:
    """Record that another token has acknowledged a directive too: two consoles may each have entered it."""
    entry = stored.of_directive(tx.db, directive_id)
    if entry is None or entry.void or entry.acknowledged_again_by or entry.law == RECORDED:
        return
    if entry.token_id != tx.actor.token_id if entry.token_id else entry.recorded_by != tx.actor.name:
        columns = {"acknowledged_again_by": tx.actor.name, "confirmed": False, "changed_at": tx.now}
        stored.change(tx.db, [columns | {"entry_id": entry.id}])
        tx.audit("directive.ack_again", id=directive_id)


def _check_is_a_resend(
    tx: Tx, entry: AnyRow, steer: Steer, applied_at: datetime | None, slack: timedelta
) -> None:
    """Raise `Conflict` unless the entry has or once had these values. A resend must not undo an amendment."""
    for values in reading.all_values(entry, stored.amendments_of(tx.db, [entry.id])[entry.id]):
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
        f"{describe_steer(steer_from(entry))} at {stamp(entry.applied_at)}; if those are wrong, "
        f"amend entry {entry.id}: {amend_route}; if more was entered besides, record that: POST /v1/ledger"
    )
