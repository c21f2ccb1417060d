"""Record steering with no directive: done by hand, done before the service began, or lost in a restore."""

from dataclasses import asdict
from datetime import timedelta

from gpssteer import __version__
from gpssteer.errors import Conflict
from gpssteer.service.cycle import run_cycle
from gpssteer.service.ledger import reading
from gpssteer.service.ledger.slips import describe_steer
from gpssteer.service.ledger.writing import enter, mcs_clock_slack
from gpssteer.service.transaction import Tx
from gpssteer.steering.directives import Advice
from gpssteer.steering.ledger import Steer
from gpssteer.store import directives
from gpssteer.store import ledger as stored
from gpssteer.store.directives import RECORDED, steer_from
from gpssteer.store.paging import AnyRow
from gpssteer.timekeeping.instants import stamp
from gpssteer.wire.ledger import EntryHistoryOut, RecordIn


def record(tx: Tx, body: RecordIn) -> tuple[EntryHistoryOut, bool]:
    """Add the steering to the ledger. Return its entry, and whether it is new."""
    slack = mcs_clock_slack(tx)
    tx.refuse_future(body.applied_at, "applied_at", slack, suggest_now=True)
    steer = Steer(body.frequency_step_ns_per_day, body.drift_ns_per_day2)
    if existing := _existing_entry(tx, body, steer, slack):
        return reading.histories(tx, [existing])[0], False
    directive_id, applied_at = _add_placeholder_directive(tx, body, steer), min(body.applied_at, tx.now)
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
    for placeholder in directives.stand_ins_at(tx.db, at):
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


def _add_placeholder_directive(tx: Tx, body: RecordIn, steer: Steer) -> int:
    """Store a closed directive for the entry to refer to, and return its id."""
    at, (reference, _) = body.applied_at, stored.reference(tx.db)
    bias_ns, rate_ns_per_day = reference.adopted(stored.covering(tx.db, at, at), at)
    row = {
        "seq": tx.seq,
        "software_version": __version__,
        "policy_version": tx.policy_and_version[1],
        "issued_at": at,
        "expires_at": at,
        "status": "applied",
        "cleared": True,
        "decided_by": tx.actor.name,
        "reference_clock": reference.clock,
        "reference_bias_ns": bias_ns,
        "reference_rate_ns_per_day": rate_ns_per_day + steer.frequency_step_ns_per_day,
    }
    return directives.add(tx.db, row | directives.columns_of(Advice(RECORDED, steer, body.reason)))
