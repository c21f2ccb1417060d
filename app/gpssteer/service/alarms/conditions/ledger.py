"""Conditions of the alarms about directives that were not answered and entries that look wrong."""

from collections import defaultdict
from collections.abc import Iterator
from datetime import timedelta

from gpssteer.alarms import kinds
from gpssteer.alarms.catalogue import entries as entry_kinds
from gpssteer.service.directives import status_at
from gpssteer.service.ledger.slips import describe_steer, slips_in
from gpssteer.service.transaction import Tx
from gpssteer.steering.advice.cadence import may_go_unanswered
from gpssteer.steering.directives import MANUAL
from gpssteer.steering.words import minute
from gpssteer.store import AnyRow, alarms, directives, ledger
from gpssteer.timekeeping.instants import DAY
from gpssteer.wire.alarms import Alarm

_ENTRY_SHOWN = timedelta(days=3)
WRONG_SIZE_CODES = {entry_kinds.LIMIT_BROKEN.code, entry_kinds.ENTRY_WRONG_SIZE.code}
_CRITICAL_CODES = {*WRONG_SIZE_CODES, entry_kinds.ENTRY_OPPOSITE_SIGN.code}
_MOST_NAMED = 5


def raised(tx: Tx) -> Iterator[Alarm]:
    yield from of_directives(tx, tx.read(directives.newest))
    yield from of_entries(tx)


def of_directives(tx: Tx, newest: AnyRow | None) -> Iterator[Alarm]:
    """Yield an alarm if a directive has expired, or if none has been answered for a day."""
    if newest is None or newest.status == "applied" or newest.held_by:
        return
    applied_id, expired_id, rejected_id = directives.newest_closed(tx.db)
    if status_at(newest, tx.now) == "expired":
        expired_id = newest.id
    expired = directives.by_id(tx.db, expired_id) if expired_id > applied_id else None
    voided = expired and ledger.of_directive(tx.db, expired.id)
    if not (voided or (expired and expired.law == MANUAL)) and _is_between_steers(tx):
        return
    if expired and not expired.held_by:
        yield entry_kinds.DIRECTIVE_EXPIRED.alarm(
            f"Directive {expired.id} expired unacknowledged at {minute(expired.expires_at)}.",
            case=entry_kinds.WHEN_VOIDED if voided else None,
            id=voided and voided.id,
        )
        return
    # With reports less than a day apart, each directive is superseded before it can expire.
    answered_id = max(applied_id, rejected_id)
    first = newest if newest.id == answered_id + 1 else directives.first_after(tx.db, answered_id)
    if first and not (expired or first.held_by) and tx.now >= (first.true_issued_at or first.issued_at) + DAY:
        yield entry_kinds.DIRECTIVES_UNANSWERED.alarm(
            f"Neither directive {first.id}, of {minute(first.issued_at)}, nor any later one has been "
            "acknowledged or rejected."
        )


def _is_between_steers(tx: Tx) -> bool:
    """Return whether no steer is overdue at a slow cadence, where most directives are meant to expire."""
    if tx.policy.steer_every_days == 1:
        return False
    rejected_id = directives.newest_id_with(tx.db, "rejected")  # a rejection is an answer, as an entry is
    answered = [entry.applied_at for entry in ledger.covering(tx.db, tx.now).entries]
    if rejected_id or not answered:
        row = directives.by_id(tx.db, rejected_id) if rejected_id else directives.first_after(tx.db, 0)
        answered += [row.true_issued_at or row.issued_at] if row else []
    return may_go_unanswered(tx.policy, max(answered), tx.now)


def of_entries(tx: Tx) -> Iterator[Alarm]:
    """Yield one alarm for each kind of mistake (`slip`) that the ledger's entries show."""
    by_code: dict[str, list[tuple[AnyRow, str]]] = defaultdict(list)
    shown_from = tx.now - _ENTRY_SHOWN
    # A critical alarm does not lapse. Its occurrence says how far back to look, so the cost does not grow.
    raised_times = [it.raised_at for it in tx.read(alarms.active) if it.code in _CRITICAL_CODES]
    for entry in ledger.suspect_since(tx.db, min([tx.now, *raised_times]) - _ENTRY_SHOWN):
        for slip in slips_in(entry, tx.policy.stepper_step_ns_per_day):
            if slip.code in _CRITICAL_CODES or entry.changed_at >= shown_from:
                by_code[slip.code].append((entry, slip.message))
    for code, found in by_code.items():
        # A mistyped entry takes its neighbours past the limit too, so name the largest.
        entry, why = max(reversed(found), key=lambda it: directives.steer_from(it[0]).effort_ns_per_day)
        others = [str(other.id) for other, _ in found if other is not entry]
        named = ", ".join(others[:_MOST_NAMED]) + " and more" * (len(others) > _MOST_NAMED)
        recorded = entry.law == directives.RECORDED
        origin = "with no directive" if recorded else f"for directive {entry.directive_id}"
        yield kinds()[code].alarm(
            f"Entry {entry.id}, {origin}, holds {describe_steer(directives.steer_from(entry))} at "
            f"{minute(entry.applied_at)}. {why}" + (f" Other such entries: {named}." if others else ""),
            names=tx.policy.names,
            covers=(f"entry {it.id}" for it, _ in found),
            id=entry.id,
        )
