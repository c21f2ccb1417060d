"""Advance the composite clock by one epoch, or check an epoch that is sent again. See docs/ensemble.md."""

from dataclasses import dataclass

import numpy as np

from gpssteer.ensemble import doubt, long_term, models, noise, rate_and_drift
from gpssteer.ensemble.events import Event, Kind
from gpssteer.ensemble.rate_and_drift import Interval
from gpssteer.ensemble.readings import Readings
from gpssteer.ensemble.state import Clocks, Floats, Ids, Mask, State
from gpssteer.ensemble.vote import Vote, median, vote
from gpssteer.steering.policy import EnsemblePolicy
from gpssteer.timekeeping.instants import SECONDS_PER_DAY

# These three limits are in units of a clock's usual interval between readings. A clock that was absent for
# longer than this may have been repaired, so its model is learnt again.
_LONG_ABSENCE = 20
# After a longer gap in the readings of all clocks, the old rates say nothing about the new ones.
_LONG_GAP = 20_000
# A shorter absence, of up to four missed readings, needs no probation.
_BRIEF_ABSENCE = 5.5
# A clock counts as read at the last epoch if its reading is at most this many times as old as that epoch.
_LATE = 1.6


@dataclass(frozen=True, slots=True, eq=False)
class Scale:
    """The published result of one epoch, for the clocks that were read, in the order of their ids."""

    ids: Ids
    clock_minus_composite_ns: Floats
    weights: Floats
    long_term_weights: Floats | None = None  # None in epochs stored by 1.0, which had one weight a clock

    def long_term_weight_at(self, place: int) -> float:
        return float((self.weights if self.long_term_weights is None else self.long_term_weights)[place])

    def places_of(self, id: int) -> range:
        """Return this clock's index in the arrays, as a range that is empty if the clock was not read."""
        return range(self.ids.searchsorted(id), self.ids.searchsorted(id, "right"))


@dataclass(frozen=True, slots=True, eq=False)
class Outcome:
    state: State
    scale: Scale
    events: list[Event]
    lasting_jumps: list[doubt.LastingJump]


def step(state: State, readings: Readings, policy: EnsemblePolicy) -> tuple[State, Scale, list[Event]]:
    """Do the same as `take_epoch`, but return a tuple that leaves out the lasting jumps."""
    outcome = take_epoch(state, readings, policy)
    return outcome.state, outcome.scale, outcome.events


def take_epoch(state: State, readings: Readings, policy: EnsemblePolicy) -> Outcome:
    """Update the composite with the readings of one epoch, which must be later than the state's last."""
    gps_s = readings.gps_s
    if gps_s <= state.gps_s:
        raise ValueError("epochs must be taken in order")
    state, ids = state.with_names(sorted(readings.clock_minus_reference_ns))
    ids.sort()
    names = [state.names[id] for id in ids.tolist()]
    values_ns = np.array([readings.clock_minus_reference_ns[name] for name in names], float)
    clocks = state.clocks.take(ids)
    new, returned = clocks["readings"] == 0, clocks["missing"].copy()
    days = np.where(new, 1, (gps_s - clocks["last_gps_s"]) / SECONDS_PER_DAY)
    # Allow for a late reading of one clock, which makes an epoch of its own that lacks the other clocks.
    unbroken = ~new & (gps_s - clocks["last_gps_s"] <= _LATE * (gps_s - state.gps_s))
    epoch_days = (gps_s - state.gps_s) / SECONDS_PER_DAY if state.gps_s >= 0 else 0.0
    # This is the time since each clock's last reading, in units of its usual interval.
    elapsed = days / np.where(clocks["intervals"] > 0, clocks["usual_interval_days"], days)
    unknown = _handle_absences(clocks, new, unbroken, elapsed, days, policy)
    stepped = _declared_steps(readings, names, unknown)

    # The reference is arbitrary, so subtract it before it can cost precision.
    values_ns -= values_ns[0]
    estimate_ns = values_ns - models.predicted_ns(clocks, days)
    # Over a gap, a rate may wander more than modelled. A short interval has as much jitter as a usual one.
    span_days = models.noise_span_days(clocks, days) * np.maximum(elapsed, 1 / elapsed)
    groups = _candidate_groups(clocks, unbroken, new)
    result = vote(clocks, estimate_ns, days, span_days, groups, policy, stepped)
    phase_ns = values_ns - result.composite_minus_reference_ns
    measured_rate = (phase_ns - clocks["phase_ns"]) / days

    faulty = result.jumped | result.strayed
    witnesses = ~faulty & (clocks["samples"] > 0) & (clocks["doubt_readings"] == 0)
    witnessed = bool(np.count_nonzero(witnesses) > 1)
    doubt.begin(clocks, faulty & (clocks["samples"] > 0), witnessed)
    phase_jump, outlier, rate_jump = _classify_faults(clocks, result, stepped)
    sound = (clocks["intervals"] > 0) & ~faulty & (clocks["doubt_readings"] == 0)
    rate_before = models.rate_ns_per_day(clocks)
    interval = Interval(days, epoch_days, unbroken, sound, measured_rate, result.miss_ns, rate_before)
    restarted = _learn(clocks, result, unknown, rate_jump, stepped, interval, span_days, policy)
    doubt.follow(clocks, gps_s, measured_rate, days, restarted | unknown, policy.clock_jump_sigmas)
    admitted = _update_probation(clocks, phase_jump | outlier, restarted, policy)
    _record(clocks, gps_s, new, phase_ns, result.weights, measured_rate, days)
    clocks["regular"], clocks["last_miss_ns"] = unbroken | new, result.miss_ns
    clocks["jumps"] = (clocks["jumps"] + 1) * ((phase_jump | outlier) & ~stepped)
    lag_ns_per_day = 0.0 if unknown.all() else state.lag_ns_per_day
    change = rate_and_drift.decide(clocks, interval, lag_ns_per_day, policy.clock_max_weight)
    lasting_jumps = doubt.settle(clocks, names, witnessed, policy)

    state.clocks["weight"] = state.clocks["long_weight"] = 0
    state.clocks.put(ids, clocks)
    rate_and_drift.apply(state.clocks, change, gps_s)
    rate_and_drift.anchor_drift(state.clocks, epoch_days)
    events = _events(state, "dropout", _mark_dropouts(state.clocks, gps_s))
    events += _events(state, "joined", ids[new]) + _events(state, "returned", ids[returned])
    for i in np.flatnonzero(phase_jump):
        ambiguous = result.unwitnessed and not stepped[i]
        events.append(Event(names[i], "phase_jump", float(result.miss_ns[i]), None, ambiguous))
    events += _events(state, "outlier", ids[outlier])
    for i in np.flatnonzero(rate_jump):
        rate_step = float(measured_rate[i] - rate_before[i])
        events.append(Event(names[i], "rate_jump", None, rate_step, result.unwitnessed))
    events += _events(state, "admitted", ids[admitted])
    after = State(state.names, state.clocks, gps_s, epoch_days, change.lag_ns_per_day)
    scale = Scale(ids, phase_ns, result.weights, clocks["long_weight"].copy())
    return Outcome(after, scale, events, lasting_jumps)


def _handle_absences(
    clocks: Clocks, new: Mask, unbroken: Mask, elapsed: Floats, days: Floats, policy: EnsemblePolicy
) -> Mask:
    """Start the probation of new and returning clocks. Return those that have no usable model."""
    unknown: Mask = new | (elapsed > np.where(unbroken, _LONG_GAP, _LONG_ABSENCE))
    models.prepare_for_gap(clocks, elapsed > _LONG_ABSENCE, days)
    if unknown.any():
        datable = days <= doubt.LONGEST_GAP_DAYS
        doubt.begin(clocks, unknown & datable & (clocks["samples"] > 0))
        clocks["doubt_readings"][unknown & ~datable] = 0
        noise.forget(clocks, unknown)
        # A named anchor may be a fountain, which runs in campaigns and returns with the same rate.
        long_term.forget(clocks, unknown & ~clocks["named_anchor"])
        for name in ("intervals", "drift_ns_per_day2", "jumps"):
            clocks[name][unknown] = 0
    # After a few missed readings the model can still detect a jump, so no probation is needed.
    brief = (clocks["intervals"] > 0) & (elapsed < _BRIEF_ABSENCE)
    clocks["probation_left"][unknown | (clocks["missing"] & ~brief)] = policy.clock_probation_readings + 1
    return unknown


def _declared_steps(readings: Readings, names: list[str], unknown: Mask) -> Mask:
    """Return the clocks declared to have stepped. If all are, only their reference stepped: return none."""
    if not readings.stepped:
        return np.zeros_like(unknown)
    stepped: Mask = np.array([name in readings.stepped for name in names]) & ~unknown
    return stepped if (~stepped & ~unknown).any() else np.zeros_like(unknown)


def _candidate_groups(clocks: Clocks, unbroken: Mask, new: Mask) -> list[Mask]:
    """Return groups of clocks that could form the composite, from the most to the least preferred."""
    allowed = ~clocks["excluded"]
    steady = allowed & unbroken & (clocks["jumps"] == 0)
    # A clock that had weight on probation, as the first clocks must, keeps it while it has no fault.
    trusted = steady & ((clocks["probation_left"] <= 1) | (clocks["weight"] > 0))
    modelled = allowed & (clocks["intervals"] > 0)
    return [trusted, steady & modelled, modelled, allowed & ~new, ~new, np.ones_like(new)]


def _classify_faults(clocks: Clocks, result: Vote, stepped: Mask) -> tuple[Mask, Mask, Mask]:
    """Return the phase jumps, the outliers and the rate jumps."""
    # A large prediction error is taken as a phase jump at first. The next reading may show otherwise.
    after_jump, last_ns = (clocks["jumps"] > 0) & ~stepped, clocks["last_miss_ns"]
    again = result.jumped & after_jump
    continued = after_jump & (result.weights == 0) & (result.miss_ns * last_ns > last_ns**2 / 2)
    rate_jump = result.strayed | continued | (again & (clocks["jumps"] > 1))
    outlier = again & ~rate_jump & (np.abs(result.miss_ns + last_ns) < np.abs(last_ns) / 2)
    return result.jumped & ~rate_jump & ~outlier, outlier, rate_jump


def _learn(
    clocks: Clocks,
    result: Vote,
    unknown: Mask,
    rate_jump: Mask,
    stepped: Mask,
    interval: Interval,
    span_days: Floats,
    policy: EnsemblePolicy,
) -> Mask:
    """Update each clock's noise and model. Return the clocks whose model had to be restarted."""
    measured_rate, days, modelled = interval.measured_rate, interval.days, clocks["intervals"] > 0
    alone = result.weights > 1 - 1e-9
    too_large = noise.variance_too_large(clocks, measured_rate, days) & ~alone
    restarted = rate_jump | too_large
    # A jump raises a clock's variance, but only by as much as the smallest detectable jump would.
    squares = np.minimum(np.abs(result.miss_ns), result.allowed_ns) ** 2
    # A clock pulls the composite toward itself by its weight, which makes its errors look too small.
    variance = squares / (span_days * np.where(alone, 1, 1 - result.weights))
    compared = modelled & ~alone & ~(result.jumped & (clocks["samples"] < policy.clock_probation_readings))
    compared &= ~stepped
    if alone.any() and (others := compared & ~result.jumped).any():
        # A clock with all the weight has no prediction error, so use the variance of the best other clock.
        best = np.where(others, clocks["variance_ns2_per_day"], np.inf).argmin()
        variance[alone], compared = variance[best], compared | (alone & modelled)
    sigmas = np.where(result.jumped | alone, 0, result.stray_sigmas)
    noise.learn(clocks, compared, variance, sigmas, policy.clock_weight_memory_readings)
    noise.forget(clocks, restarted)
    long_term.forget(clocks, too_large)
    long_term.forget_rate(clocks, restarted)
    interval.sound[restarted] = False
    models.advance(clocks, modelled & ~result.jumped, measured_rate, days)
    models.start(clocks, restarted | (~modelled & ~unknown & ~stepped), measured_rate, days)
    return restarted


def _update_probation(clocks: Clocks, phase_jump: Mask, restarted: Mask, policy: EnsemblePolicy) -> Mask:
    """Count down each clock's probation, or begin a new one. Return the clocks that have completed it."""
    on_probation = clocks["probation_left"] > 0
    left = clocks["probation_left"] - on_probation
    left[phase_jump] = np.maximum(left[phase_jump], policy.clock_recovery_readings)
    left[restarted] = policy.clock_probation_readings
    clocks["probation_left"] = left
    admitted: Mask = on_probation & (left == 0) & ~clocks["excluded"]
    return admitted


def _record(
    clocks: Clocks, gps_s: float, new: Mask, phase_ns: Floats, weights: Floats, rate: Floats, days: Floats
) -> None:
    clocks["readings"] += 1
    clocks["first_gps_s"][new] = gps_s
    clocks["last_gps_s"] = gps_s
    clocks["phase_ns"] = phase_ns
    clocks["weight"] = weights
    clocks["last_rate_ns_per_day"] = rate
    clocks["last_interval_days"] = days
    clocks["missing"] = False


def _mark_dropouts(clocks: Clocks, gps_s: float) -> Ids:
    """Mark and return the clocks that are newly missing. One that usually skips epochs must be overdue."""
    away_days = (gps_s - clocks["last_gps_s"]) / SECONDS_PER_DAY
    due = away_days > 0.5 * clocks["usual_interval_days"] * (clocks["intervals"] > 0)
    overdue = (clocks["regular"] & due) | (away_days > 1.5 * clocks["last_interval_days"])
    dropped = np.flatnonzero((away_days > 0) & overdue & ~clocks["missing"])
    clocks["missing"][dropped] = True
    return dropped


def _events(state: State, kind: Kind, ids: Ids) -> list[Event]:
    return [Event(state.names[id], kind) for id in ids]


@dataclass(frozen=True, slots=True)
class Difference:
    words: str  # a description for the error message
    only_more_clocks: bool = False  # the readings agree, but include further clocks


def difference(state: State, scale: Scale, readings: Readings) -> Difference | None:
    """Return how the readings differ from those that gave `scale`, or None. Their reference may differ."""
    offered, names = readings.clock_minus_reference_ns, [state.names[id] for id in scale.ids]
    if lacking := [name for name in names if name not in offered]:
        return Difference(f"{lacking[0]!r} is not among them")
    phases_ns = scale.clock_minus_composite_ns
    reference_ns = np.array([offered[name] for name in names]) - phases_ns
    changes_ns = np.abs(reference_ns - median(reference_ns))
    rounding_ns = 8 * np.spacing(np.abs(phases_ns).max() + abs(reference_ns[0]))
    if np.ptp(reference_ns) > models.RESOLUTION_NS / 2 + rounding_ns:
        worst = int(changes_ns.argmax())
        size_ns = changes_ns[worst] if len(names) > 2 else np.ptp(reference_ns)
        return Difference(f"{names[worst]!r} differs by {size_ns:.6g} ns")
    if more := sorted(offered.keys() - set(names)):
        return Difference(f"{more[0]!r} was not read then", only_more_clocks=True)
    return None
