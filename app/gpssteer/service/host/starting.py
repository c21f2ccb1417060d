"""Check the host's clock at a start, when a clock that is ahead looks just like an outage."""

from collections.abc import Callable
from contextlib import AbstractContextManager

from gpssteer.service.host import faults
from gpssteer.service.host.clock import CLOCK_SLACK, SteadyClock
from gpssteer.service.transaction import Clock, Tx
from gpssteer.store import control, false_time


def call_roll(writing: AbstractContextManager[Tx], wait: Callable[[], object]) -> bool:
    """If the time is in doubt, ask any running replica to store its own. Return whether this was asked."""
    with writing as tx:
        if tx.state.mode != "live" or not (tx.state.clock_fault or tx.now - tx.state.now > CLOCK_SLACK):
            return False
        control.save_state(tx.db, {"roll_call": True})
    wait()
    return True


def settle_time(tx: Tx, clock: Clock, *, roll_called: bool) -> None:
    """Take the time since the last write for an outage, unless there is evidence against that."""
    last, answered = tx.state.now, roll_called and not tx.state.roll_call
    if tx.now - last > CLOCK_SLACK:
        # If the clock is back at a time that a confirmation gave up, either of the two may be wrong.
        confirmed = false_time.last_confirmation(tx.db)
        returned = confirmed and confirmed.now <= last < confirmed.was <= tx.now + CLOCK_SLACK
        if isinstance(clock, SteadyClock) and (answered or returned):
            tx.clock_reading = clock.count_from(last)
            tx.now = tx.host_now = tx.clock_reading.steady
        else:
            tx.state_changes |= {"outage_from": last, "outage_until": tx.now}
            false_time.add_change(tx.db, seq=tx.seq, was=last, now=tx.now)
    if roll_called and not answered:  # any other clock on record is that of a replica that has stopped
        own = [it for it in faults.disputing(tx)[:1] if it.differs_from()]
        tx.state_changes["clock_fault"] = faults.as_stored(own)
