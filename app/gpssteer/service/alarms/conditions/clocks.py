"""Conditions of the alarms about the reference clock and the composite."""

from collections.abc import Iterator
from datetime import timedelta

from gpssteer.alarms.catalogue import clocks as kinds
from gpssteer.ensemble.status import clock_summary
from gpssteer.service.clocks.jumps import least_sizes, matters, size_in_words
from gpssteer.service.clocks.reference import STALE_READINGS_DAYS, last_readings_at, silent, why_unready
from gpssteer.service.clocks.timescale import event_out
from gpssteer.service.reports import known_steps
from gpssteer.service.transaction import Tx
from gpssteer.steering.reference import COMPOSITE
from gpssteer.steering.words import minute
from gpssteer.store import clocks, estimates, ledger
from gpssteer.store.clocks import Saved
from gpssteer.timekeeping.instants import stamp
from gpssteer.wire.alarms import Alarm

# A fault that has ended may have moved GPS time, and USNO's reports take days to show that.
_FAULT_SHOWN = timedelta(days=3)


def raised(tx: Tx) -> list[Alarm]:
    name = tx.read(ledger.reference)[0].clock
    saved = None if name == COMPOSITE else clocks.load(tx.db)
    failed = _of_unconfirmed_jump(tx, name) or (name != COMPOSITE and _of_fault(tx, saved, name))
    return [
        *([failed] if failed else ()),
        *(_of_silence(tx, saved, name) if saved else ()),
        *_of_ambiguous_jump(tx),
    ]


def _of_unconfirmed_jump(tx: Tx, reference: str) -> Alarm | None:
    """Return an alarm if a reference clock jumped and no report has confirmed the step."""
    # The time scale keeps the jump, so a switch of reference does not end the alarm.
    found = known_steps.unconfirmed_clock_jumps(tx)
    if not found or tx.read(estimates.newest) is None:  # with no estimate, no offset could have stepped
        return None
    step, names = found[-1], tx.policy.names
    more = f" Nor has any confirmed {len(found) - 1} more before it." if len(found) > 1 else ""
    return kinds.REFERENCE_CLOCK_FAILED.alarm(
        f"{step.reason} So {names.time} stepped by {size_in_words(step)} at {minute(step.epoch)}. The "
        f"estimate has taken the step; no report has yet confirmed it.{more}",
        case=kinds.AFTER_A_JUMP if step.clock == reference else kinds.AFTER_A_SWITCH,
        names=names,
        covers=(f"step {it.id}" for it in found),
        id=step.id,
    )


def _of_fault(tx: Tx, saved: Saved | None, name: str) -> Alarm | None:
    if saved is None or name not in saved.state.names:
        lost = f"The reference clock {name!r} has no readings: they had a false date, and were withdrawn."
        return kinds.REFERENCE_CLOCK_FAILED.alarm(lost, names=tx.policy.names, covers=[f"clock {name!r}"])
    clock, names = clock_summary(saved.state, saved.state.id_of(name)), tx.policy.names
    fault = clocks.last_fault_since_switch(tx.db, name, *least_sizes(tx))
    departure = clock.clock_minus_composite - clock.trusted_minus_composite_at(clock.last_gps_s)
    # A clock is in doubt and on probation after any jump, however slight.
    is_slightly_off = (
        clock.status not in ("excluded", "missing")
        and clocks.last_fault_since_switch(tx.db, name) != fault
        and not matters(tx, departure.phase_ns)
    )
    if (clock.ready or is_slightly_off) and not (fault and tx.now - fault.recorded_at < _FAULT_SHOWN):
        return None
    state = "has recovered from a fault" if clock.ready else f"is not in good order: {why_unready(clock)}"
    event = f" At {stamp(fault.epoch)}: {event_out(fault).message}" if fault else ""
    return kinds.REFERENCE_CLOCK_FAILED.alarm(
        f"The reference clock {name!r} {state}.{event}",
        severity="warning" if clock.ready else "critical",
        names=names,
        covers=[f"clock {name!r}", *([f"the fault at {stamp(fault.epoch)}"] if fault else [])],
    )


def _of_silence(tx: Tx, saved: Saved, name: str) -> Iterator[Alarm]:
    if silent(tx, saved, STALE_READINGS_DAYS):
        names = tx.policy.names
        yield kinds.CLOCK_READINGS_STALE.alarm(
            f"There are no clock readings since {stamp(last_readings_at(tx, saved))}, so a fault of "
            f"{name!r}, which {names.time} is reckoned from, would go unseen.",
            names=names,
            covers=[f"clock {name!r}"],
        )


def _of_ambiguous_jump(tx: Tx) -> Iterator[Alarm]:
    jump = clocks.last_ambiguous(tx.db)
    if jump and tx.now - jump.recorded_at < _FAULT_SHOWN:
        yield kinds.CLOCK_JUMP_AMBIGUOUS.alarm(
            f"Two clocks parted at {stamp(jump.epoch)}, with no third to say which had jumped. "
            f"{jump.clock!r} was taken out; if it was the other, the composite jumped with it.",
            names=tx.policy.names,
            covers=[f"the jump at {stamp(jump.epoch)}"],
        )
