"""Turn a reference clock's jump into a known step, if other clocks confirm it: GPS time jumped with it."""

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
from gpssteer.steering.words import minute
from gpssteer.store import Span, clocks, estimates, reports
from gpssteer.timekeeping.instants import DAY, LATEST, SECONDS_PER_DAY, days_between
from gpssteer.wire.reports import StepOut

_MAX_STEPS = 10_000


def least_sizes(tx: Tx) -> tuple[float, float]:
    """Return the least jumps in phase (ns) and rate (ns/day) that matter; reports take up the rest."""
    # No report can confirm under 1 ns. GPS gets 5 ns, about a report's noise, or a rate of that in 5 days.
    least_ns = max(1.0, tx.policy.tolerance_ns / 200)
    return least_ns, least_ns / 5


def matters(tx: Tx, phase_ns: float, rate_ns_per_day: float = 0.0) -> bool:
    least_ns, least_ns_per_day = least_sizes(tx)
    return abs(phase_ns) >= least_ns or abs(rate_ns_per_day) >= least_ns_per_day


def announce(tx: Tx, jumps: Sequence[LastingJump]) -> None:
    """Store the reference clock's jumps as known steps."""
    if not jumps:
        return
    clock, since = clocks.reference_since(tx.db, LATEST)
    # A switch continues from the old clock's last good model, so it has already undone that clock's jumps.
    found = [(it.gps_s, step) for it in jumps if it.clock == clock and (step := _step_of(tx, it, since))]
    for gps_s, step in found:
        seen = utc_of(tx, gps_s)
        when = f"{minute(seen)}, before the switch to it" if seen < since else minute(step.epoch)
        reason = f"The reference clock {clock!r} jumped at {when}, as the other clocks confirm."
        known_steps.add(tx, step, reason, clock=clock)
    if found:
        run_cycle(tx)


def _step_of(tx: Tx, jump: LastingJump, since: datetime) -> KnownStep | None:
    if not jump.witnessed or jump.gps_s - jump.last_good_gps_s > LONGEST_GAP_DAYS * SECONDS_PER_DAY:
        return None
    # A jump such as a whole second is an error in counting pulses, and is too large for any report.
    if abs(jump.phase_ns) >= MAX_OFFSET_NS or abs(jump.rate_ns_per_day) > MAX_RATE_NS_PER_DAY:
        return None
    seen = utc_of(tx, jump.gps_s)
    # If the clock became the reference before its jump was noticed, GPS time moved at the switch.
    epoch = max(_first_evidence(tx, utc_of(tx, jump.last_good_gps_s), seen), since)
    phase_ns = jump.phase_ns + jump.rate_ns_per_day * days_between(seen, epoch)
    step = KnownStep(epoch, phase_ns, jump.rate_ns_per_day, jump.sigma_ns, jump.sigma_ns_per_day)
    return step if matters(tx, phase_ns, jump.rate_ns_per_day) and not _announced_by_hand(tx, step) else None


def _first_evidence(tx: Tx, last_good: datetime, seen: datetime) -> datetime:
    """Return when a jump between two readings first showed: in a report, or else in the second reading."""
    start = last_good + JUST_AFTER
    rows = reports.newest_between(tx.db, tx.policy.source, start, seen)
    quarantined = [row.epoch for row in rows if row.status == "quarantined"]
    return min([seen, *quarantined, *(row.epoch for row in estimates.unexplained_since(tx.db, start))])


def _announced_by_hand(tx: Tx, step: KnownStep | StepOut) -> bool:
    """Return whether someone has announced this step: within a day, and with a similar size or none."""
    size_ns = _phase_after_a_day_ns(step)
    return any(
        (it.phase_ns is None and it.rate_ns_per_day is None)
        or abs(_phase_after_a_day_ns(it) - size_ns) < abs(size_ns) / 2
        for it in known_steps.between(tx, step.epoch - DAY, step.epoch + DAY)
        if it.clock is None and it.source is None
    )


def _phase_after_a_day_ns(step: KnownStep | StepOut) -> float:
    return (step.phase_ns or 0.0) + (step.rate_ns_per_day or 0.0)


def of_reference(tx: Tx, at: datetime) -> list[StepOut]:
    """Return the steps, even withdrawn ones, of the reference clock at that time, since it was chosen."""
    clock, since = clocks.reference_since(tx.db, at)
    found, _ = known_steps.listing(tx, Span(start=since, limit=_MAX_STEPS))
    return [step for step in found if step.clock == clock]


def spurious(tx: Tx, found: Iterable[StepOut]) -> list[StepOut]:
    """Return the steps that were withdrawn and not replaced: the readings jumped, but the clock did not."""
    return [step for step in found if step.withdrawn and not _announced_by_hand(tx, step)]


def size_in_words(step: StepOut) -> str:
    rate = f" and {step.rate_ns_per_day:+,.1f} ns/day" if step.rate_ns_per_day else ""
    return f"{step.phase_ns:+,.1f} ns{rate}"
