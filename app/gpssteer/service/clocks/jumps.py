"""GPS time shares a jump of its reference, so one that the other clocks confirm is a step of the offset."""

from collections.abc import Iterable, Sequence
from datetime import datetime

from gpssteer.ensemble.doubt import LONGEST_GAP_DAYS, LastingJump
from gpssteer.service.clocks.timescale import utc_of
from gpssteer.service.cycle import run_cycle
from gpssteer.service.estimation.updating import JUST_AFTER
from gpssteer.service.reports import known_steps
from gpssteer.service.transaction import Tx
from gpssteer.steering.known_steps.announced import KnownStep
from gpssteer.steering.reports import MAX_OFFSET_NS, MAX_RATE_NS_PER_DAY
from gpssteer.store import clocks, estimates, reports
from gpssteer.store.paging import Span
from gpssteer.timekeeping.instants import DAY, LATEST, SECONDS_PER_DAY, days_between
from gpssteer.wire.steps import StepOut

_MOST_STEPS = 10_000


def announce(tx: Tx, jumps: Sequence[LastingJump]) -> None:
    """Make known steps of those that are the reference's.

    A switch carries on from a clock's last good model, so it has undone the jump of one that is no longer
    the reference. And the jump of one that became the reference unawares moved GPS time at the switch.
    """
    if not jumps:
        return
    clock, since = clocks.reference_since(tx.db, LATEST)
    found = [step for jump in jumps if jump.clock == clock and (step := _step_of(tx, jump, since))]
    for step in found:
        known_steps.add(
            tx, step, f"The reference clock {clock!r} jumped, as the other clocks confirm.", clock=clock
        )
    if found:
        run_cycle(tx)


def _step_of(tx: Tx, jump: LastingJump, since: datetime) -> KnownStep | None:
    if not jump.witnessed or jump.gps_s - jump.last_good_gps_s > LONGEST_GAP_DAYS * SECONDS_PER_DAY:
        return None
    # A whole second, say, is a slip in the numbering of pulses, which no report could follow.
    if abs(jump.phase_ns) >= MAX_OFFSET_NS or abs(jump.rate_ns_per_day) > MAX_RATE_NS_PER_DAY:
        return None
    seen = utc_of(tx, jump.gps_s)
    epoch = max(_first_sign(tx, utc_of(tx, jump.last_good_gps_s), seen), since)
    step = KnownStep(
        epoch,
        jump.phase_ns + jump.rate_ns_per_day * days_between(seen, epoch),
        jump.rate_ns_per_day,
        jump.sigma_ns,
        jump.sigma_ns_per_day,
    )
    return None if _told_by_hand(tx, step) else step


def _first_sign(tx: Tx, last_good: datetime, seen: datetime) -> datetime:
    """The jump came between two readings. A report from between them may have shown it first."""
    start = last_good + JUST_AFTER
    rows = reports.newest_between(tx.db, tx.policy.source, start, seen)
    missed = [row.epoch for row in rows if row.status == "quarantined"]
    return min([seen, *missed, *(row.epoch for row in estimates.unexplained_since(tx.db, start))])


def _told_by_hand(tx: Tx, step: KnownStep | StepOut) -> bool:
    """Whether somebody has announced this very step: within a day, and with no size or much the same."""
    size_ns = _a_day_on_ns(step)
    return any(
        (it.phase_ns is None and it.rate_ns_per_day is None)
        or abs(_a_day_on_ns(it) - size_ns) < abs(size_ns) / 2
        for it in known_steps.between(tx, step.epoch - DAY, step.epoch + DAY)
        if it.clock is None and it.source is None
    )


def _a_day_on_ns(step: KnownStep | StepOut) -> float:
    return (step.phase_ns or 0.0) + (step.rate_ns_per_day or 0.0)


def of_reference(tx: Tx, at: datetime) -> list[StepOut]:
    """The steps, withdrawn or not, of the clock that was the reference then, since it became so."""
    clock, since = clocks.reference_since(tx.db, at)
    found, _ = known_steps.listing(tx, Span(start=since, limit=_MOST_STEPS))
    return [step for step in found if step.clock == clock]


def disowned(tx: Tx, found: Iterable[StepOut]) -> list[StepOut]:
    """Withdrawn, and not for another in its place: the clock's readings jumped, and the clock did not."""
    return [step for step in found if step.withdrawn and not _told_by_hand(tx, step)]


def size_in_words(step: StepOut) -> str:
    rate = f" and {step.rate_ns_per_day:+,.1f} ns/day" if step.rate_ns_per_day else ""
    return f"{step.phase_ns:+,.1f} ns{rate}"
