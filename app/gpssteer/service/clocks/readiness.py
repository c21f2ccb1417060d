"""Whether GPS time may rest on a clock."""

from datetime import datetime

from gpssteer.ensemble.status import Standing
from gpssteer.errors import Conflict
from gpssteer.service.transaction import Tx
from gpssteer.store.ensemble import Saved
from gpssteer.timekeeping.instants import days_between, stamp


def in_touch(tx: Tx, saved: Saved) -> bool:
    """Whether readings still come, so that what is known of the clocks can be trusted now."""
    return not silent(tx, saved, tx.policy.staleness_days)


def last_heard(tx: Tx, saved: Saved) -> datetime:
    """An exercise may replay old readings while its own time stands still; live, old readings are no news."""
    return saved.received_at if tx.exercise else saved.epoch


def silent(tx: Tx, saved: Saved, days: float) -> bool:
    return days_between(last_heard(tx, saved), tx.now) > max(days, 3 * saved.state.interval_days)


def check_ready(tx: Tx, saved: Saved, clock: Standing) -> None:
    if not clock.ready:
        why = why_unready(clock)
    elif not in_touch(tx, saved):
        why = f"there are no readings since {stamp(last_heard(tx, saved))}"
    else:
        return
    raise Conflict(
        f"{clock.name!r} is not ready to be the reference: {why}; wait, or choose a clock that is `ready`",
        field="clock",
    )


def why_unready(clock: Standing) -> str:
    if clock.status == "excluded":
        return "an operator has excluded it"
    if clock.status == "missing":
        return "it has dropped out"
    probation = f"it is on probation for {clock.probation_readings_left} more readings"
    if not clock.in_doubt:
        return probation
    doubt = "it is not yet known whether it has jumped or was misread"
    return f"{doubt}, and {probation}" if clock.probation_readings_left else doubt
