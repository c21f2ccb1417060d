"""Read, explain, write, approve and reject directives."""

from collections.abc import Sequence
from dataclasses import asdict
from datetime import datetime
from typing import Any

from gpssteer.errors import Conflict, InvalidInput, NotFound
from gpssteer.service import replies
from gpssteer.service.cycle import close, issue, run_cycle
from gpssteer.service.estimation.present import situation
from gpssteer.service.ledger.slips import stored_slips
from gpssteer.service.transaction import Tx
from gpssteer.steering.advice import cadence
from gpssteer.steering.advice.stepper import require_possible
from gpssteer.steering.directives import MANUAL, OPEN, Advice, DirectiveStatus, last_line
from gpssteer.steering.ledger import Steer
from gpssteer.steering.limit import Usage, exceeds, safe_until
from gpssteer.steering.working import Recorder, Step
from gpssteer.store import AnyRow, Span, directives as stored, ledger, reports
from gpssteer.timekeeping.instants import DAY, LATEST
from gpssteer.wire.directives import Adopted, Applied, DirectiveOut, ExplanationOut, ManualIn

_WHY_NO_WORKING = {
    MANUAL: "An operator chose these values, so no law was worked.",
    stored.RECORDED: "This steering had no directive. These are the values as first recorded.",
}
_FROM_AN_EARLIER_RELEASE = "The release that issued it kept only these values."


def status_at(row: AnyRow, now: datetime) -> DirectiveStatus:
    """Return a directive's status. It counts as expired at once, before the timer has closed it."""
    status: DirectiveStatus = row.status
    return "expired" if status in OPEN and now >= row.expires_at else status


def _next_steer_at(tx: Tx) -> datetime:
    entries = ledger.covering(tx.db, tx.now - tx.policy.steer_every_days * DAY)
    return cadence.due_at(tx.policy, entries, tx.now)


def _is_due(tx: Tx, row: AnyRow) -> bool:
    if tx.policy.steer_every_days == 1:
        return True
    if status_at(row, tx.now) not in OPEN:
        return False
    return row.law == MANUAL or cadence.is_time_to_steer(tx.policy, tx.once(_next_steer_at), tx.now)


def changes_at(tx: Tx, directive: DirectiveOut) -> datetime:
    """Return when time alone will change this reply, by making the directive due or expired."""
    if directive.status not in OPEN:
        return LATEST
    due_from = LATEST if directive.due else tx.once(_next_steer_at) - cadence.leeway(tx.policy)
    return min(directive.expires_at, due_from)


def directive_out(tx: Tx, row: AnyRow) -> DirectiveOut:
    reference = Adopted(
        clock=row.reference_clock,
        epoch=row.issued_at,
        bias_ns=row.reference_bias_ns,
        rate_ns_per_day=row.reference_rate_ns_per_day,
    )
    fields = replies.directive_fields(row._mapping) | {"status": status_at(row, tx.now)}
    if row.decided_by and row.status != "proposed":  # an operator's decision overrides the hold
        fields["held_by"] = None
        if row.held_by and fields["status"] == "issued":
            fields["warning"] = f"This overrides the alarm {row.held_by}, under which it may do harm."
    if fields["status"] == "issued" and tx.is_newly_restored:  # no write has stored the hold yet
        fields |= {"status": "proposed", "held_by": "restore_unconfirmed", "warning": None}
    applied = row.applied_at and _applied(tx, row, fields)
    return DirectiveOut(
        **fields, due=_is_due(tx, row), reference=reference, applied=applied, exercise=tx.exercise
    )


def _applied(tx: Tx, row: AnyRow, fields: dict[str, Any]) -> Applied:
    advised, steer = stored.steer_from(row), Steer(row.applied_step_ns_per_day, row.applied_drift_ns_per_day2)
    slips = stored_slips(row, advised, steer, tx.policy.stepper_step_ns_per_day)
    return Applied(**fields | asdict(steer), slips=slips)


def get_row(tx: Tx, directive_id: int) -> AnyRow:
    if row := stored.by_id(tx.db, directive_id):
        return row
    raise NotFound(f"there is no directive {directive_id}; GET /v1/directives/current gives the newest")


def get(tx: Tx, directive_id: int) -> DirectiveOut:
    return directive_out(tx, get_row(tx, directive_id))


def current(tx: Tx) -> DirectiveOut:
    row = stored.newest(tx.db)
    if row is None:
        raise NotFound(
            f"there is no directive yet; post a report from the source {tx.policy.source!r} first",
            field="directive",
        )
    return directive_out(tx, row)


def listing(tx: Tx, span: Span, status: str | None) -> tuple[list[DirectiveOut], str | None]:
    rows, cursor = stored.page(tx.db, span, status)
    return [directive_out(tx, row) for row in rows], cursor


def explanation(tx: Tx, directive_id: int) -> ExplanationOut:
    """Return the working of a directive, or make one from what is known of a directive that has none."""
    row = get_row(tx, directive_id)
    report_ids, steps = stored.explanation_from(row)
    fields = {
        "reason": row.reason,
        "note": None if steps else _WHY_NO_WORKING.get(row.law, _FROM_AN_EARLIER_RELEASE),
        "reports": reports.with_ids(tx.db, report_ids),
        "steps": steps or _what_is_known(row),
    }
    return ExplanationOut.model_validate(fields, from_attributes=True)


def _what_is_known(row: AnyRow) -> Sequence[Step]:
    work = Recorder()
    for name, value, unit in (
        ("Estimated offset", row.offset_ns, "ns"),
        ("Estimated rate", row.rate_ns_per_day, "ns/day"),
        ("Offset that the law used", row.law_offset_ns, "ns"),
        ("Rate that the law used", row.law_rate_ns_per_day, "ns/day"),
    ):
        if value is not None:
            work.given(name, value, unit)
    steer = stored.steer_from(row)
    if steer.frequency_step_ns_per_day and steer.drift_ns_per_day2:
        step = work.given("Frequency step", steer.frequency_step_ns_per_day, "ns/day")
        steer = Steer(step, work.given("Drift for one day", steer.drift_ns_per_day2, "ns/day²"))
    return work.explanation(*last_line(steer)).steps


def approve(tx: Tx, directive_id: int, reason: str) -> DirectiveOut:
    status = status_at(get_row(tx, directive_id), tx.now)
    if status not in OPEN:
        raise Conflict(
            f"directive {directive_id} is {status}, so it cannot be approved; fetch the current one"
        )
    if status == "proposed":
        decision = {"cleared": True, "decided_by": tx.actor.name, "decision_reason": reason}
        stored.set_status(tx.db, directive_id, "issued", **decision)
        tx.audit("directive.approve", id=directive_id, reason=reason)
    return get(tx, directive_id)


def reject(tx: Tx, directive_id: int, reason: str) -> DirectiveOut:
    status = status_at(get_row(tx, directive_id), tx.now)
    if status in OPEN:
        decision = {"cleared": False, "decided_by": tx.actor.name, "decision_reason": reason}
        stored.set_status(tx.db, directive_id, "rejected", **decision)
        tx.audit("directive.reject", id=directive_id, reason=reason)
        run_cycle(tx)
    elif status != "rejected":
        raise Conflict(
            f"directive {directive_id} is {status}, so it cannot be rejected; fetch the current one"
        )
    return get(tx, directive_id)


def write_manual(tx: Tx, body: ManualIn) -> DirectiveOut:
    """Issue an operator's directive. It needs no approval, and expires before it could break the limit."""
    steer, present = Steer(body.frequency_step_ns_per_day, body.drift_ns_per_day2), situation(tx)
    require_possible(steer, present)
    limit = tx.policy.limit_ns_per_day
    both = present.ledger_for_limit, present.ledger  # they differ only after a confirmation of the time
    expires_at = min((safe_until(steer, it, limit, tx.now) for it in both), key=lambda at: at or tx.now)
    if expires_at is None:
        used = max(Usage(it.since(tx.now - DAY)).in_day_to(tx.now) for it in both)
        too_large = exceeds(steer.effort_ns_per_day, limit)
        usage = "" if too_large else f", of which the last 24 hours used {used:.4g}"
        raise InvalidInput(
            f"|step| + |drift| is {steer.effort_ns_per_day:g} ns/day, and the limit is {limit:g} in any "
            f"24 hours{usage}; ask for less, or spread it over more days",
            field="frequency_step_ns_per_day" if steer.frequency_step_ns_per_day else "drift_ns_per_day2",
        )
    if (newest := stored.newest(tx.db)) and (closing := stored.state_from(newest).closing_status(tx.now)):
        close(tx, newest.id, closing)
    directive_id = issue(tx, present, Advice(MANUAL, steer, body.reason, outlook=present.outlook), expires_at)
    tx.audit("directive.write", id=directive_id, **body.model_dump())
    return get(tx, directive_id)
