"""Read and switch the reference: the clock, or the composite, on which GPS time is based."""

from collections.abc import Iterator
from dataclasses import asdict, replace
from datetime import datetime
from math import hypot

from gpssteer.ensemble.state import State
from gpssteer.ensemble.status import ClockSummary, Polynomial, clock_summary, trusted_sigmas
from gpssteer.errors import Conflict
from gpssteer.service.clocks import jumps
from gpssteer.service.clocks.timescale import saved_or_empty
from gpssteer.service.cycle import run_cycle
from gpssteer.service.reports import known_steps
from gpssteer.service.transaction import Tx
from gpssteer.steering.reference import COMPOSITE, Reference
from gpssteer.steering.words import minute
from gpssteer.store import clocks, ledger
from gpssteer.store.clocks import Saved, Switch
from gpssteer.timekeeping.gpstime import gps_seconds
from gpssteer.timekeeping.instants import LATEST, days_between, stamp
from gpssteer.wire.clocks import ReferenceDetailOut, ReferenceIn

# A rate error of this fraction of the limit takes half a day of steering to undo.
_LARGE_SHARE_OF_LIMIT = 0.5
# Another clock is suggested if it would leave at most this fraction of the rate's σ.
_BETTER_SIGMA_RATIO = 0.8
# Readings may come as one file a day.
STALE_READINGS_DAYS = 1.5


def get(tx: Tx) -> ReferenceDetailOut:
    return _out(tx, ledger.reference(tx.db)[0], clocks.last_switch(tx.db))


def _out(tx: Tx, reference: Reference, quality: Switch | None, dry_run: bool = False) -> ReferenceDetailOut:
    applied = ledger.covering(tx.db, tx.now)
    epoch = reference.last_change(applied, tx.now)
    bias_ns, rate_ns_per_day = reference.adopted(applied, epoch)
    drift, drift_ends_at = applied.running_drift(tx.now)
    return ReferenceDetailOut(
        clock=reference.clock,
        epoch=epoch,
        bias_ns=bias_ns,
        rate_ns_per_day=rate_ns_per_day,
        drift_ns_per_day2=drift,
        drift_ends_at=drift_ends_at,
        **asdict(quality) if quality else {},
        dry_run=dry_run,
    )


def switch(tx: Tx, body: ReferenceIn) -> ReferenceDetailOut:
    """Switch to another reference. A dry run writes nothing, so it may use a read-only transaction."""
    old, _ = ledger.reference(tx.db)
    name = COMPOSITE if body.clock.lower() == COMPOSITE else body.clock
    if name == old.clock:
        return _out(tx, old, clocks.last_switch(tx.db), dry_run=body.dry_run)
    saved = saved_or_empty(tx)
    state, now_s = saved.state, gps_seconds(tx.now, tx.leaps)
    if name != COMPOSITE:
        check_ready(tx, saved, clock_summary(state, state.id_of(name)))
    base = clocks.reference_at(tx.db, LATEST, state)
    gap = reference_minus_composite(tx, state, base.clock, tx.now, now_s)
    gap -= minus_composite(state, name, now_s)
    new = base.moved_to(name, tx.now, gap.phase_ns, gap.rate_ns_per_day)
    quality = assess_switch(tx, saved, base.clock, name, now_s)
    if base.clock != old.clock:
        lost = f"{old.clock!r} has no readings, so {tx.policy.names.time} carries on from {base.clock!r}."
        quality = replace(quality, warnings=(lost, *quality.warnings))
    if not body.dry_run:
        ledger.add_reference(tx.db, tx.seq, new)
        clocks.add_switch(tx.db, tx.seq, quality)
        tx.audit("reference.switch", clock=name, previous=old.clock, reason=body.reason)
        run_cycle(tx)
    return _out(tx, new, quality, dry_run=body.dry_run)


def minus_composite(state: State, clock: str, gps_s: float) -> Polynomial:
    """Return a clock minus the composite. For a clock that is in doubt, use its last good model."""
    if clock == COMPOSITE:
        return Polynomial()
    return clock_summary(state, state.id_of(clock)).trusted_minus_composite_at(gps_s)


def reference_minus_composite(tx: Tx, state: State, clock: str, at: datetime, gps_s: float) -> Polynomial:
    """Return the reference clock minus the composite, without jumps that were only in its readings."""
    difference = minus_composite(state, clock, gps_s)
    for step in jumps.spurious(tx, jumps.of_reference(tx, at)) if clock != COMPOSITE else ():
        jump = Polynomial(step.phase_ns or 0.0, step.rate_ns_per_day or 0.0)
        difference -= jump.after(days_between(step.epoch, at))
    return difference


def _sigmas(state: State, clock: str, gps_s: float) -> tuple[float, float]:
    return (0.0, 0.0) if clock == COMPOSITE else trusted_sigmas(state, state.id_of(clock), gps_s)


def assess_switch(tx: Tx, saved: Saved, old: str, new: str, now_s: float) -> Switch:
    """Return the uncertainty of a switch, with any warnings and any better choice of clock."""
    (old_ns, old_rate), (new_ns, new_rate) = (_sigmas(saved.state, it, now_s) for it in (old, new))
    sigma_ns_per_day, better = hypot(old_rate, new_rate), None
    warnings = list(_fault_warnings(tx, saved.state, old)) if old != COMPOSITE else []
    age_days = days_between(saved.epoch, tx.now)
    if age_days > max(STALE_READINGS_DAYS, 3 * saved.state.interval_days):
        warnings.append(
            f"The last clock readings are {age_days:,.1f} days old, so whatever the clocks have done since "
            f"becomes a step of {tx.policy.names.time}. Send fresh readings before a switch."
        )
    if sigma_ns_per_day > _LARGE_SHARE_OF_LIMIT * tx.policy.limit_ns_per_day:
        better, suggestion = _better_choice(tx, saved, old, sigma_ns_per_day, now_s)
        warnings.append(
            f"The new rate is uncertain by {sigma_ns_per_day:,.1f} ns/day, and steering can undo only "
            f"{tx.policy.limit_ns_per_day:g} ns/day in a day. {suggestion}"
        )
    return Switch(hypot(old_ns, new_ns), sigma_ns_per_day, better, tuple(warnings))


def _better_choice(tx: Tx, saved: Saved, old: str, sigma: float, now_s: float) -> tuple[str | None, str]:
    state, old_sigma = saved.state, _sigmas(saved.state, old, now_s)[1]
    clocks = [
        (hypot(old_sigma, trusted_sigmas(state, id, now_s)[1]), name)
        for id, name in enumerate(state.names)
        if name != old and has_recent_readings(tx, saved) and clock_summary(state, id).ready
    ]
    best_sigma, best = min(clocks, default=(sigma, COMPOSITE))
    if best_sigma <= _BETTER_SIGMA_RATIO * sigma:
        return best, f"{best!r} is a better choice: it leaves {best_sigma:,.1f} ns/day."
    if old == COMPOSITE:
        return COMPOSITE, "No clock is much better; the composite is the safer reference."
    if old_sigma <= _BETTER_SIGMA_RATIO * sigma:
        return COMPOSITE, f"The composite is a better choice: it leaves {old_sigma:,.1f} ns/day."
    return None, f"Most of that is in the rate of {old!r}, so no other choice is much better."


def _fault_warnings(tx: Tx, state: State, old: str) -> Iterator[str]:
    names = tx.policy.names
    if clock_summary(state, state.id_of(old)).in_doubt:
        yield (
            f"The last readings of {old!r} are in doubt, so {names.time} carries on from its last good "
            "model. If it did jump, the switch undoes that."
        )
    found = jumps.of_reference(tx, tx.now)
    for step in jumps.spurious(tx, found):
        yield (
            f"Step {step.id} was withdrawn, so {old!r} is taken not to have jumped by "
            f"{jumps.size_in_words(step)} at {minute(step.epoch)}, as its readings did."
        )
    for step in found:
        if not step.withdrawn and not known_steps.is_confirmed(tx, step.id):
            yield (
                f"The switch keeps the jump of {old!r} by {jumps.size_in_words(step)} at "
                f"{minute(step.epoch)}, which no report has confirmed. If only its readings jumped, step "
                f"{step.id} must be withdrawn before the switch."
            )


def has_recent_readings(tx: Tx, saved: Saved) -> bool:
    """Return whether readings still arrive, so that the models of the clocks can be trusted now."""
    return not silent(tx, saved, tx.policy.staleness_days)


def last_readings_at(tx: Tx, saved: Saved) -> datetime:
    """Return the epoch of the last readings. An exercise may replay old ones, so it uses their arrival."""
    return saved.received_at if tx.exercise else saved.epoch


def silent(tx: Tx, saved: Saved, days: float) -> bool:
    return days_between(last_readings_at(tx, saved), tx.now) > max(days, 3 * saved.state.interval_days)


def check_ready(tx: Tx, saved: Saved, clock: ClockSummary) -> None:
    if not clock.ready:
        why = why_unready(clock)
    elif not has_recent_readings(tx, saved):
        why = f"there are no readings since {stamp(last_readings_at(tx, saved))}"
    else:
        return
    raise Conflict(
        f"{clock.name!r} is not ready to be the reference: {why}; wait, or choose a clock that is `ready`",
        field="clock",
    )


def why_unready(clock: ClockSummary) -> str:
    if clock.status == "excluded":
        return "an operator has excluded it"
    if clock.status == "missing":
        return "it has dropped out"
    probation = f"it is on probation for {clock.probation_readings_left} more readings"
    if not clock.in_doubt:
        return probation
    doubt = "it is not yet known whether it has jumped or was misread"
    return f"{doubt}, and {probation}" if clock.probation_readings_left else doubt
