"""Announce, withdraw and read known steps in the phase or rate of the offset or of one source."""

from dataclasses import asdict
from datetime import datetime

from gpssteer.errors import Conflict, NotFound
from gpssteer.service.cycle import run_cycle
from gpssteer.service.estimation import present
from gpssteer.service.estimation.updating import JUST_AFTER, update_estimates
from gpssteer.service.reports.sources import source_named
from gpssteer.service.transaction import CYCLE, Tx
from gpssteer.steering.forward_pass.runner import ranked_sources
from gpssteer.steering.known_steps.announced import KnownStep
from gpssteer.steering.words import minute
from gpssteer.store import AnyRow, Span, estimates, steps as stored
from gpssteer.timekeeping.instants import DAY
from gpssteer.wire.reports import AnnouncedStep, StepIn, StepOut

_FAR_AHEAD = 21 * DAY  # less than the least slip of the month


def add(tx: Tx, step: KnownStep, reason: str, *, clock: str | None = None) -> int:
    """Store and audit a step, update the estimates, and return its id. The caller runs the cycle."""
    by = CYCLE if clock else tx.actor  # whoever sent the readings did not announce a clock's jump
    who = {"seq": tx.seq, "announced_at": tx.now, "announced_by": by.name}
    step_id = stored.add(tx.db, asdict(step) | who | {"clock": clock, "reason": reason})
    tx.audit("step.announce", by=by, id=step_id, **asdict(step), clock=clock, reason=reason)
    _after_change(tx, step.epoch)
    return step_id


def withdraw(tx: Tx, step_id: int, reason: str) -> bool:
    """Withdraw a step, and return whether it was still in force. The caller runs the cycle."""
    row = get_row(tx, step_id)
    if row.withdrawn_at:
        return False
    who = {"seq": tx.seq, "withdrawn_at": tx.now, "withdrawn_by": tx.actor.name}
    stored.add_withdrawal(tx.db, who | {"step_id": step_id, "reason": reason})
    tx.audit("step.withdraw", id=step_id, reason=reason)
    _after_change(tx, row.epoch)
    return True


def _after_change(tx: Tx, epoch: datetime) -> None:
    tx.state_changes["steps_version"] = (tx.state_now("steps_version") or 0) + 1
    update_estimates(tx, epoch)


def get_row(tx: Tx, step_id: int) -> AnyRow:
    if row := stored.by_id(tx.db, step_id):
        return row
    raise NotFound(f"there is no step {step_id}; GET /v1/steps lists them")


def _out(tx: Tx, row: AnyRow) -> StepOut:
    sizes_ns = present.findings(tx).step_sizes_ns
    return StepOut(**row._mapping, estimated_phase_ns=sizes_ns.get(row.id), withdrawn=bool(row.withdrawn_at))


def between(tx: Tx, start: datetime, end: datetime) -> list[StepOut]:
    """Return the steps in force in a range, in order of epoch."""
    rows = sorted(present.steps_in_force(tx), key=lambda row: row.epoch)
    return [_out(tx, row) for row in rows if start <= row.epoch <= end]


def is_confirmed(tx: Tx, step_id: int) -> bool:
    """Return whether a later report was accepted and agrees with the step, with no further step needed."""
    first = estimates.first_since(tx.db, get_row(tx, step_id).epoch + JUST_AFTER)
    contradicted = step_id in present.findings(tx).step_factors
    return first is not None and first.unexplained_ns is None and not contradicted


def unconfirmed_clock_jumps(tx: Tx) -> list[StepOut]:
    """Return the jumps of reference clocks that no accepted report has followed yet."""
    open_from = present.findings(tx).steps_open_from
    rows = present.steps_in_force(tx)
    return [_out(tx, row) for row in rows if row.clock and (open_from is None or row.epoch >= open_from)]


def source_error_ns(tx: Tx, source: str, epoch: datetime) -> float:
    """Return the error that a source's own steps have added to its report of an epoch."""
    sizes_ns = present.findings(tx).step_sizes_ns
    return sum(
        step.carried_to(epoch)[0] + sizes_ns.get(step_id, 0.0)
        for step_id, step in present.known_steps(tx).items()
        if step.source == source and step.epoch <= epoch
    )


def get(tx: Tx, step_id: int) -> StepOut:
    return _out(tx, get_row(tx, step_id))


def listing(tx: Tx, span: Span) -> tuple[list[StepOut], str | None]:
    rows, cursor = stored.page(tx.db, span)
    return [_out(tx, row) for row in rows], cursor


def announce(tx: Tx, body: StepIn) -> tuple[AnnouncedStep, bool]:
    """Store an announced step and run the cycle. Return the step, and whether it is new."""
    source = body.source and source_named(tx, body.source)
    step = KnownStep(**body.model_dump(exclude={"source", "reason"}), source=source)
    others = {key: it for key, it in present.announced_steps(tx).items() if it.source == source}
    step_id = next((key for key, it in others.items() if it.epoch == step.epoch), None)
    if step_id is not None and others.pop(step_id) != step:
        raise Conflict(
            f"step {step_id} has this epoch and other values, and the two would add up; withdraw it first",
            field="epoch",
        )
    is_new = step_id is None
    if step_id is None:
        step_id = add(tx, step, body.reason)
        run_cycle(tx)
    warnings = [
        f"Step {key}, of {minute(it.epoch)}, stands too. If the two are one event, withdraw one of them."
        for key, it in others.items()
        if abs(it.epoch - step.epoch) <= DAY
    ]
    if (ahead := step.epoch - tx.now) > _FAR_AHEAD:
        warnings.append(f"The step is {ahead.days:,} days ahead, and has no effect yet. Check its date.")
    if source and source not in ranked_sources(tx.policy):
        warnings.append(f"The source {source!r} neither steers nor is a backup, so this changes nothing yet.")
    return AnnouncedStep(**dict(get(tx, step_id)), warnings=warnings), is_new


def withdraw_and_run_cycle(tx: Tx, step_id: int, reason: str) -> StepOut:
    if withdraw(tx, step_id, reason):
        run_cycle(tx)
    return get(tx, step_id)
