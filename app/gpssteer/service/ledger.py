"""Acknowledgements: the only way into the ledger. What the MCS entered is a fact, whatever was advised."""

from dataclasses import asdict
from datetime import datetime, timedelta

from gpssteer.errors import Conflict, InvalidInput
from gpssteer.service import directives
from gpssteer.service.core import CLOCK_SLACK, Tx
from gpssteer.service.cycle import run_cycle
from gpssteer.service.estimation import JUST_AFTER, refold
from gpssteer.steering.ledger import Steer
from gpssteer.steering.limit import Usage, exceeds
from gpssteer.store import directives as stored_directives
from gpssteer.store import ledger as stored
from gpssteer.store import reports
from gpssteer.store.paging import AnyRow, Span
from gpssteer.timekeeping.instants import DAY, LATEST, stamp
from gpssteer.wire.directives import AckIn, DirectiveOut, LedgerEntryOut


def acknowledge(tx: Tx, directive_id: int, body: AckIn) -> DirectiveOut:
    row = directives.found(tx, directive_id)
    given = body.model_dump(exclude={"applied_at"}, exclude_none=True)
    steer = Steer(**asdict(stored_directives.steer_from(row)) | given)
    slack = timedelta() if tx.exercise else CLOCK_SLACK
    if row.applied_at:
        _check_is_a_resend(row, steer, body.applied_at, slack)
        return directives.directive_out(tx, row)
    if not row.cleared and len(given) < 2:
        raise Conflict(
            f"directive {row.id} {'was rejected' if row.status == 'rejected' else 'has not been approved'}, "
            "so do not enter it; if it has been entered all the same, acknowledge it again with both "
            "frequency_step_ns_per_day and drift_ns_per_day2"
        )
    applied_at = body.applied_at or tx.now
    if not row.issued_at - slack <= applied_at <= tx.now + slack:
        raise InvalidInput(
            f"applied_at {stamp(applied_at)} is {'in the future' if applied_at > tx.now else 'too early'}; "
            f"give a time from the directive's issue, {stamp(row.issued_at)}, to now, {stamp(tx.now)}",
            field="applied_at",
        )
    # The MCS's clock is not ours, but it cannot have entered a directive before its issue, or after now.
    applied_at = min(max(applied_at, row.issued_at), tx.now)
    _record(tx, row.id, applied_at, steer)
    stored_directives.set_status(tx.db, row.id, "applied")
    tx.audit("directive.ack", id=row.id, was=row.status, applied_at=applied_at, **asdict(steer))
    run_cycle(tx)
    return directives.get(tx, row.id)


def _check_is_a_resend(row: AnyRow, steer: Steer, applied_at: datetime | None, slack: timedelta) -> None:
    entered = Steer(row.applied_step_ns_per_day, row.applied_drift_ns_per_day2)
    if steer != entered or (applied_at and abs(applied_at - row.applied_at) > slack):
        raise Conflict(
            f"directive {row.id} is already in the ledger with other values: step "
            f"{entered.frequency_step_ns_per_day:+g} ns/day and drift {entered.drift_ns_per_day2:+g} ns/day² "
            f"at {stamp(row.applied_at)}; to add to that or to offset a mistake, have an operator write a "
            "manual directive of zero, and acknowledge it with the difference"
        )


def _record(tx: Tx, directive_id: int, applied_at: datetime, steer: Steer) -> None:
    ledger = stored.covering(tx.db, applied_at - DAY)
    index = ledger.record(applied_at, steer)
    # Its step leaves the sliding window after one day, and its drift after two.
    last_end = applied_at + (2 * DAY if steer.drift_ns_per_day2 else DAY - JUST_AFTER)
    peak_use = Usage(ledger.entries).peak(applied_at, last_end)
    facts = {
        "seq": tx.seq,
        "directive_id": directive_id,
        "recorded_at": tx.now,
        "recorded_by": tx.actor.name,
        "peak_use_ns_per_day": peak_use,
        "broke_limit": steer.effort_ns_per_day > 0 and exceeds(peak_use, tx.policy.limit_ns_per_day),
    }
    stored.add(tx.db, ledger.entries[index], ledger.entries[index + 1 :], facts)
    # Reports measured since then had this steering in them.
    if reports.newest_between(tx.db, tx.policy.source, applied_at + JUST_AFTER, LATEST):
        refold(tx, applied_at + JUST_AFTER)


def listing(tx: Tx, span: Span) -> tuple[list[LedgerEntryOut], str | None]:
    rows, cursor = stored.page(tx.db, span)
    return [LedgerEntryOut(**row._mapping) for row in rows], cursor
