"""Confirm the host's clock or a restore, so that steering resumes."""

from dataclasses import replace
from datetime import datetime, timedelta

from gpssteer.errors import Conflict
from gpssteer.service.cycle import run_cycle
from gpssteer.service.host import faults, timeline
from gpssteer.service.host.clock import CLOCK_SLACK
from gpssteer.service.host.correcting import Correction
from gpssteer.service.transaction import Tx
from gpssteer.store import false_time, ledger
from gpssteer.timekeeping.instants import GPS_EPOCH, stamp
from gpssteer.wire.status import AuditOut, RestoreConfirmed, TimeConfirmed, TimeConfirmIn

_MAX_WRITES_LISTED = 200


def confirm_time(tx: Tx, body: TimeConfirmIn) -> TimeConfirmed:
    """Accept this replica's clock as right, and set the service's time to it."""
    if tx.exercise:
        raise Conflict("an exercise does not go by the host's clock; move it with PUT /v1/exercise/time")
    was, host, now, clocks = tx.now, tx.clock_reading.host, tx.clock_reading.host_time, faults.disputing(tx)
    if body.now and abs(body.now - now) > CLOCK_SLACK:
        raise Conflict(
            f"you confirm {stamp(body.now)}, but the clock of the host {host} reads {stamp(now)}; correct "
            "the clock that is wrong, or confirm through another replica",
            field="now",
        )
    if not clocks:
        raise Conflict(f"the service's time is the host's, {stamp(now)}, so there is nothing to confirm")
    own, result = clocks[0], TimeConfirmed(now=was, was=was)
    against = [it.host for it in clocks if it.differs_from(own.host_minus_service_s)]
    if own.differs_from():
        if against and not body.now:
            raise Conflict(
                f"the clock of the host {host} reads {stamp(now)}, and that of {against[0]} disagrees; give "
                "`now`, the time by your own clock",
                field="now",
            )
        result = _move_time(tx, now, own.first_seq or tx.seq, body.reason)
        for clock in clocks[1:]:
            clock.host_minus_service_s -= own.host_minus_service_s
            clock.lasting, clock.first_seq, clock.seen_at = True, tx.seq, now
        tx.state_changes["clock_fault"] = faults.as_stored(clocks[1:] if against else [])
    warning = "The clock of the host {} disagrees. The steering is held until it is corrected, or stopped."
    result = result.model_copy(update={"dry_run": body.dry_run, "warnings": [*map(warning.format, against)]})
    tx.audit("time.confirm", reason=body.reason, **result.model_dump(exclude={"written_then", "dry_run"}))
    run_cycle(tx)
    return result


def _move_time(tx: Tx, now: datetime, dispute_seq: int, reason: str) -> TimeConfirmed:
    """Set the service's time, and correct what this shows to have been written at a false one."""
    was, changes = tx.now, false_time.changes(tx.db)
    explained = timeline.explain(changes, was, now, dispute_seq)
    shifts = explained or [(timeline.first_write_after(tx.db, changes, now) or tx.seq, now - was)]
    first_seq = min(seq for seq, _ in shifts)
    last, entries = false_time.last_confirmation(tx.db), ledger.covering_rows(tx.db, GPS_EPOCH)
    counted = {it.id: timeline.counted_from(last, it.id, it.applied_at, it.recorded_at) for it in entries}
    written = false_time.writes_by_tokens(tx.db, first_seq, _MAX_WRITES_LISTED)

    tx.now = tx.host_now = now
    tx.clock_reading = replace(tx.clock_reading, steady=now, may_pass=False)
    tx.state_changes.update(time_confirmed_at=now, outage_from=None, outage_until=None)
    tx.state_changes.update(steering_basis="", upload_at=None)  # so that the cycle issues both again
    if as_of := tx.state.restored_as_of:  # it may be false too, and too early does no harm
        tx.state_changes["restored_as_of"] = min(as_of, as_of + (now - was))
    if held_at := tx.state.restore_held_at:
        tx.state_changes["restore_held_at"] = min(held_at + max(now - was, timedelta()), now)
    stored_shifts = [(seq, by.total_seconds()) for seq, by in shifts]
    false_time.add_change(tx.db, seq=tx.seq, was=was, now=now, shifts=stored_shifts)
    corrected = Correction(tx, first_seq, reason).run()

    # No time passes in a confirmation, so each entry stays as old as it was, as far as the limit goes.
    limit_shifts = {timeline.LATER_ENTRIES: (now - was).total_seconds()}
    if last and was < last.now + timeline.LIMIT_REACH:
        limit_shifts[timeline.LATER_ENTRIES] += last.limit_shifts.get(str(timeline.LATER_ENTRIES), 0)
    for entry in ledger.covering_rows(tx.db, GPS_EPOCH):
        at = counted[entry.id] + (now - was)
        at = max(at, entry.applied_at) if explained else at  # an outage may have been taken back
        if max(at, entry.applied_at) > now - timeline.LIMIT_REACH:
            limit_shifts[entry.id] = (at - entry.applied_at).total_seconds()
    false_time.set_limit_shifts(tx.db, tx.seq, limit_shifts)

    ids = {(it.kind, it.action): it.ids for it in corrected}
    unentered = false_time.unentered_among(tx.db, ids.get(("directives", "redated"), []))
    return TimeConfirmed(
        now=now,
        was=was,
        withdrawn_directives=unentered,
        withdrawn_uploads=ids.get(("uploads", "withdrawn"), []),
        redated_entries=sorted(ids.get(("ledger", "redated"), []) + ids.get(("ledger", "restored"), [])),
        written_then=[AuditOut(**row._mapping) for row in written],
        corrected=corrected,
    )


def confirm_restore(tx: Tx, reason: str) -> RestoreConfirmed:
    as_of = tx.state.restored_as_of
    if as_of is None:
        raise Conflict("no restore of this database is unconfirmed, so there is nothing to confirm")
    tx.state_changes |= {"restored_as_of": None, "restore_held_at": None}
    tx.audit("restore.confirm", as_of=as_of, reason=reason)
    return RestoreConfirmed(as_of=as_of)
