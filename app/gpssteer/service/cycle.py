"""Run the steering cycle on the stored state, and store its directive and UTC parameters."""

from dataclasses import asdict, fields
from datetime import datetime
from typing import Any

from gpssteer import __version__, cycle
from gpssteer.errors import Conflict
from gpssteer.service.estimation.present import situation
from gpssteer.service.transaction import CYCLE, Tx
from gpssteer.steering.directives import MANUAL, Advice, DirectiveStatus, advice_columns
from gpssteer.steering.ledger import Ledger, Steer
from gpssteer.steering.reference import Reference
from gpssteer.store import AnyRow, broadcast, directives, ledger
from gpssteer.timekeeping.instants import DAY, stamp


def memory(tx: Tx) -> cycle.Memory:
    """Return what the last cycle saw, from which the next one tells what is new."""
    return cycle.Memory(**{field.name: tx.state_now(field.name) for field in fields(cycle.Memory)})


def decide(
    tx: Tx, present: cycle.Situation, newest: AnyRow | None, *, explained: bool = False
) -> cycle.Outcome:
    """Return what the cycle would do now, given the newest directive. Nothing is stored."""
    state = directives.state_from(newest) if newest else None
    return cycle.run(present, memory(tx), state, explained=explained)


def close(tx: Tx, directive_id: int, status: DirectiveStatus) -> None:
    directives.set_status(tx.db, directive_id, status)
    tx.audit("directive.close", by=CYCLE, id=directive_id, status=status)


def run_cycle(tx: Tx) -> None:
    """Run the cycle. Every write that can change its result calls this once, as its last step."""
    present = tx.freeze(situation)
    newest = directives.newest(tx.db)
    outcome = decide(tx, present, newest, explained=True)
    if newest and outcome.closing:
        close(tx, newest.id, outcome.closing)
    if outcome.advice:
        issue_advice(tx, present, outcome.advice)
    elif newest and outcome.memory.ledger_version != memory(tx).ledger_version:
        _record_estimate(tx, present, newest)
    if outcome.upload:
        broadcast.add_upload(tx.db, tx.seq, outcome.upload)
    if outcome.memory != memory(tx):
        tx.state_changes |= asdict(outcome.memory)


def _record_estimate(tx: Tx, present: cycle.Situation, newest: AnyRow) -> None:
    """Give `view_offset` its row for a day that may have no directive, since a manual one was entered."""
    if newest.law == MANUAL and newest.issued_at.date() < tx.now.date() and (estimate := present.outlook):
        tx.audit("estimate.record", by=CYCLE, directive_id=newest.id, **asdict(estimate))


def issue_advice(tx: Tx, present: cycle.Situation, advice: Advice) -> None:
    directive_id = issue(tx, present, advice, tx.now + DAY)
    tx.audit("directive.issue", by=CYCLE, id=directive_id, **asdict(advice.steer))


def issue(tx: Tx, present: cycle.Situation, advice: Advice, expires_at: datetime) -> int:
    """Store a new open directive, and return its id. The previous one must already be closed."""
    manual = advice.law == MANUAL
    cleared = manual or not tx.policy.require_approval
    row: dict[str, Any] = {"status": "issued" if cleared else "proposed", "cleared": cleared}
    row["decided_by"] = tx.actor.name if manual else None
    if explanation := advice.explanation:
        report_ids = [present.report_ids[it.epoch] for it in explanation.reports]
        row["explanation"] = directives.packed_explanation(report_ids, explanation.steps)
    return add_directive(tx, advice, present.ledger, tx.now, expires_at=expires_at, **row)


def add_directive(tx: Tx, advice: Advice, applied: Ledger, at: datetime, **columns: Any) -> int:
    """Store a directive that is dated `at`, with the reference's bias and rate then, and return its id."""
    reference, _ = ledger.reference(tx.db)
    context = context_columns(tx.policy_and_version[1], reference, applied, at, advice.steer)
    row = {"seq": tx.seq, "software_version": __version__, "issued_at": at}
    return directives.add(tx.db, row | context | columns | advice_columns(advice))


def context_columns(
    policy_version: int, reference: Reference, applied: Ledger, at: datetime, steer: Steer
) -> dict[str, Any]:
    """Return the columns of a directive that come from the policy, the reference and the ledger."""
    bias_ns, rate_ns_per_day = reference.adopted(applied, at)
    return {
        "policy_version": policy_version,
        "reference_clock": reference.clock,
        "reference_bias_ns": bias_ns,
        "reference_rate_ns_per_day": rate_ns_per_day + steer.frequency_step_ns_per_day,
    }


def move_exercise_time(tx: Tx, now: datetime) -> None:
    if not tx.exercise:
        raise Conflict(
            "this service is live, and its time cannot be set; rehearse with `serve --exercise TIME`"
        )
    if now < tx.now:
        raise Conflict(f"exercise time moves forward only; give {stamp(tx.now)} or later", field="now")
    if now > tx.now:
        tx.now = now
        tx.audit("exercise.time", now=now)
        run_cycle(tx)
