"""The clock that GPS time is reckoned from."""

from collections.abc import Iterator
from datetime import datetime, timedelta

from gpssteer.ensemble.standing import Polynomial, Standing, standing
from gpssteer.ensemble.state import State
from gpssteer.errors import Conflict
from gpssteer.service.clock_events import event_out
from gpssteer.service.core import Tx
from gpssteer.service.cycle import run_cycle
from gpssteer.steering.reference import COMPOSITE
from gpssteer.store import clock_events, ensemble, ledger
from gpssteer.store.ensemble import Saved
from gpssteer.timekeeping.gpstime import gps_seconds
from gpssteer.timekeeping.instants import days_between, stamp
from gpssteer.wire.alarms import Alarm
from gpssteer.wire.clocks import ReferenceIn
from gpssteer.wire.directives import ReferenceOut

# A fault that has passed may still have moved GPS time, which USNO's reports take days to show.
_FAULT_SHOWN = timedelta(days=3)
# Readings may come as one file a day.
_SILENCE_DAYS = 1.5


def get(tx: Tx) -> ReferenceOut:
    reference, _ = ledger.reference(tx.db)
    applied = ledger.covering(tx.db, tx.now)
    epoch = reference.last_change(applied, tx.now)
    bias_ns, rate_ns_per_day = reference.adopted(applied, epoch)
    drift, drift_ends_at = applied.running_drift(tx.now)
    return ReferenceOut(
        clock=reference.clock,
        epoch=epoch,
        bias_ns=bias_ns,
        rate_ns_per_day=rate_ns_per_day,
        drift_ns_per_day2=drift,
        drift_ends_at=drift_ends_at,
    )


def switch(tx: Tx, body: ReferenceIn) -> ReferenceOut:
    old, _ = ledger.reference(tx.db)
    name = COMPOSITE if body.clock.lower() == COMPOSITE else body.clock
    if name == old.clock:
        return get(tx)
    saved = ensemble.load(tx.db) or Saved(State(), tx.now, tx.now)
    if name != COMPOSITE:
        _check_ready(tx, saved, standing(saved.state, saved.state.id_of(name)))
    now_s = gps_seconds(tx.now, tx.leaps)
    gap = minus_composite(saved.state, old.clock, now_s) - minus_composite(saved.state, name, now_s)
    ledger.add_reference(tx.db, tx.seq, old.moved_to(name, tx.now, gap.phase_ns, gap.rate_ns_per_day))
    tx.audit("reference.switch", clock=name, previous=old.clock, reason=body.reason)
    run_cycle(tx)
    return get(tx)


def minus_composite(state: State, clock: str, gps_s: float) -> Polynomial:
    return (
        Polynomial() if clock == COMPOSITE else standing(state, state.id_of(clock)).minus_composite_at(gps_s)
    )


def in_touch(tx: Tx, saved: Saved) -> bool:
    """Whether readings still come, so that what is known of the clocks can be trusted now."""
    return not _silent(tx, saved, tx.policy.staleness_days)


def _last_heard(tx: Tx, saved: Saved) -> datetime:
    """An exercise may replay old readings while its own time stands still; live, old readings are no news."""
    return saved.received_at if tx.exercise else saved.epoch


def _silent(tx: Tx, saved: Saved, days: float) -> bool:
    return days_between(_last_heard(tx, saved), tx.now) > max(days, 3 * saved.state.interval_days)


def _check_ready(tx: Tx, saved: Saved, clock: Standing) -> None:
    if not clock.ready:
        why = _unready(clock)
    elif not in_touch(tx, saved):
        why = f"there are no readings since {stamp(_last_heard(tx, saved))}"
    else:
        return
    raise Conflict(
        f"{clock.name!r} is not ready to be the reference: {why}; wait, or choose a clock that is `ready`",
        field="clock",
    )


def _unready(clock: Standing) -> str:
    if clock.status == "excluded":
        return "an operator has excluded it"
    if clock.status == "missing":
        return "it has dropped out"
    return f"it is on probation for {clock.probation_readings_left} more readings"


def alarms(tx: Tx) -> list[Alarm]:
    name = ledger.reference(tx.db)[0].clock
    saved = None if name == COMPOSITE else ensemble.load(tx.db)
    return [*(_of_reference_clock(tx, saved, name) if saved else ()), *_of_ambiguous_jump(tx)]


def _of_reference_clock(tx: Tx, saved: Saved, name: str) -> Iterator[Alarm]:
    clock = standing(saved.state, saved.state.id_of(name))
    fault = clock_events.last_fault_since_switch(tx.db, name)
    if not clock.ready or (fault and tx.now - fault.recorded_at < _FAULT_SHOWN):
        state = "has recovered from a fault" if clock.ready else f"is not in good order: {_unready(clock)}"
        event = f" At {stamp(fault.epoch)}: {event_out(fault).message}" if fault else ""
        yield Alarm(
            code="reference_clock_failed",
            severity="warning" if clock.ready else "critical",
            message=f"The reference clock {name!r} {state}.{event}",
            cure="Move the reference to the composite or a ready clock. GPS time shares any jump of its "
            "reference, so check the offset with USNO.",
        )
    if _silent(tx, saved, _SILENCE_DAYS):
        yield Alarm(
            code="clock_readings_stale",
            severity="warning",
            message=f"There are no clock readings since {stamp(_last_heard(tx, saved))}, so a fault of "
            f"{name!r}, which GPS time is reckoned from, would go unseen.",
            cure="Have the MCS send its clock readings again.",
        )


def _of_ambiguous_jump(tx: Tx) -> Iterator[Alarm]:
    jump = clock_events.last_ambiguous(tx.db)
    if jump and tx.now - jump.recorded_at < _FAULT_SHOWN:
        yield Alarm(
            code="clock_jump_ambiguous",
            severity="warning",
            message=f"Two clocks parted at {stamp(jump.epoch)}, with no third to say which had jumped. "
            f"{jump.clock!r} was taken out; if it was the other, the composite jumped with it.",
            cure="Check the offset with USNO, exclude the faulty clock, and add a third.",
        )
