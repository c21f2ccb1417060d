"""Confirm the host's clock or a restore, so that steering resumes."""

from dataclasses import replace
from datetime import datetime

from gpssteer.errors import Conflict
from gpssteer.service.cycle import run_cycle
from gpssteer.service.host.clock import CLOCK_SLACK
from gpssteer.service.ledger.amending import redate
from gpssteer.service.transaction import Tx
from gpssteer.store import false_time
from gpssteer.timekeeping.instants import stamp
from gpssteer.wire.status import AuditOut, RestoreConfirmed, TimeConfirmed

_MAX_WRITES_LISTED = 200


def confirm_time(tx: Tx, reason: str) -> TimeConfirmed:
    """Accept the host's clock as right, and set the service's time to it."""
    if tx.exercise:
        raise Conflict("an exercise does not go by the host's clock; move it with PUT /v1/exercise/time")
    was, now = tx.now, tx.clock_reading.host_time
    if abs(now - was) <= CLOCK_SLACK:
        if not tx.state.clock_fault:
            raise Conflict(f"the service's time is the host's, {stamp(now)}, so there is nothing to confirm")
        now = was  # the fault was another replica's
    tx.now = tx.host_now = now
    tx.clock_reading = replace(tx.clock_reading, steady=tx.clock_reading.host_time, may_pass=False)
    tx.state_changes.update(time_confirmed_at=now, clock_fault=None, outage_from=None, outage_until=None)
    result = _turn_time_back(tx, was, reason) if now < was else TimeConfirmed(now=now, was=was)
    tx.audit("time.confirm", reason=reason, **result.model_dump(exclude={"written_then"}))
    run_cycle(tx)
    return result


def _turn_time_back(tx: Tx, was: datetime, reason: str) -> TimeConfirmed:
    """Withdraw or redate what the service wrote while its time was ahead, and list what users wrote."""
    written = false_time.writes_by_tokens(tx.db, tx.now, _MAX_WRITES_LISTED)
    result = TimeConfirmed(
        now=tx.now,
        was=was,
        withdrawn_directives=false_time.withdraw_directives(tx.db, tx.now),
        withdrawn_uploads=false_time.withdraw_uploads(tx.db, tx.now),
        # An entry that stayed in the future would not count toward today's limit.
        redated_entries=redate(tx, tx.now - was, f"The host's clock was wrong: {reason}"),
        written_then=[AuditOut(**row._mapping) for row in written],
    )
    false_time.cap_timestamps(tx.db, tx.now)
    tx.state_changes |= {"steering_basis": "", "upload_at": None}  # so that the cycle issues both again
    if tx.state.restore_held_at:
        tx.state_changes["restore_held_at"] = min(tx.state.restore_held_at, tx.now)
    return result


def confirm_restore(tx: Tx, reason: str) -> RestoreConfirmed:
    as_of = tx.state.restored_as_of
    if as_of is None:
        raise Conflict("no restore of this database is unconfirmed, so there is nothing to confirm")
    tx.state_changes |= {"restored_as_of": None, "restore_held_at": None}
    tx.audit("restore.confirm", as_of=as_of, reason=reason)
    return RestoreConfirmed(as_of=as_of)
