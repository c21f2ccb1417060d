"""Run the cycle on what is stored, and store what it decides."""

from dataclasses import asdict, fields
from datetime import datetime, timedelta

from gpssteer import __version__, cycle
from gpssteer.errors import Conflict
from gpssteer.service.estimation import present as evidence
from gpssteer.service.transaction import CYCLE, Service, Tx
from gpssteer.steering.directives import MANUAL, Advice, DirectiveStatus
from gpssteer.steering.forward_pass.findings import as_if_after
from gpssteer.steering.means import mean_window
from gpssteer.store import broadcast, directives, estimates, ledger, reports
from gpssteer.store.paging import AnyRow
from gpssteer.timekeeping.instants import DAY, stamp


def situation(tx: Tx) -> cycle.Situation:
    policy, policy_version = tx.policy_and_version
    estimate, window, reach = evidence.estimate(tx), [], tx.now - max(2, policy.steer_every_days) * DAY
    reference, reference_version = tx.read(ledger.reference)
    if estimate:
        rows = estimates.accepted_since(tx.db, estimate.epoch - timedelta(days=policy.mean_days))
        steps = evidence.known_steps(tx)
        accepted = (
            (
                as_if_after(reports.report_from(row), (row.less_ns, row.less_ns_per_day), steps, tx.now),
                row.step,
            )
            for row in rows
        )
        window = mean_window(accepted, policy.mean_days)
        # Stale reports are not steered on, and the ledger since them could be of any length.
        reach = max(
            min(reach, window[0].epoch), tx.now - timedelta(policy.stale_after_days + policy.mean_days)
        )
    return cycle.Situation(
        tx.now,
        policy,
        tx.leaps,
        estimate,
        window,
        ledger.covering(tx.db, reach),
        ledger.version(tx.db),
        policy_version,
        reference_version,
        evidence.findings(tx),
        evidence.doubts(tx),
        base_rate_ns_per_day=reference.base_rate_ns_per_day,
    )


def memory(tx: Tx) -> cycle.Memory:
    return cycle.Memory(**{field.name: tx.state_now(field.name) for field in fields(cycle.Memory)})


def _decide(tx: Tx, present: cycle.Situation, newest: AnyRow | None) -> cycle.Outcome:
    return cycle.run(present, memory(tx), directives.standing_from(newest) if newest else None)


def close(tx: Tx, directive_id: int, status: DirectiveStatus) -> None:
    directives.set_status(tx.db, directive_id, status)
    tx.audit("directive.close", by=CYCLE, id=directive_id, status=status)


def run_cycle(tx: Tx) -> None:
    """Call it once, last, in every write that can change its result."""
    with tx._reading_for_the_last_time():
        present = tx.once(situation)
    newest = directives.newest(tx.db)
    outcome = _decide(tx, present, newest)
    if newest and outcome.closing:
        close(tx, newest.id, outcome.closing)
    if outcome.advice:
        _issue_advice(tx, present, outcome.advice)
    if outcome.upload:
        broadcast.add_upload(tx.db, tx.seq, outcome.upload)
    if outcome.memory != memory(tx):
        tx.state_changes |= asdict(outcome.memory)


def _issue_advice(tx: Tx, present: cycle.Situation, advice: Advice) -> None:
    directive_id = issue(tx, present, advice, tx.now + DAY)
    tx.audit("directive.issue", by=CYCLE, id=directive_id, **asdict(advice.steer))


def issue(tx: Tx, present: cycle.Situation, advice: Advice, expires_at: datetime) -> int:
    """Store a new open directive. The one before must have been closed."""
    manual = advice.law == MANUAL
    cleared = manual or not tx.policy.require_approval
    reference, _ = ledger.reference(tx.db)
    bias_ns, rate_ns_per_day = reference.adopted(present.ledger, tx.now)
    row = {
        "seq": tx.seq,
        "software_version": __version__,
        "policy_version": present.policy_version,
        "issued_at": tx.now,
        "expires_at": expires_at,
        "status": "issued" if cleared else "proposed",
        "cleared": cleared,
        "decided_by": tx.actor.name if manual else None,
        "reference_clock": reference.clock,
        "reference_bias_ns": bias_ns,
        "reference_rate_ns_per_day": rate_ns_per_day + advice.steer.frequency_step_ns_per_day,
    }
    return directives.add(tx.db, row | directives.columns_of(advice))


def tick(service: Service) -> None:
    """The timer's work. It looks before it locks, since there is nearly always none."""
    from gpssteer.service import alarms  # it rests on this module

    with service.reading() as tx:
        outcome = _decide(tx, tx.once(situation), tx.read(directives.newest))
        due = outcome.advice or outcome.memory != memory(tx) or alarms.are_due(tx)
    if due:
        with service.writing(CYCLE) as tx:
            run_cycle(tx)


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
