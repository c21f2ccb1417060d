"""The composite clock, one epoch at a time. docs/ensemble.md gives the method."""

from dataclasses import dataclass

import numpy as np

from gpssteer.ensemble import doubt, long_term, models, noise, pace
from gpssteer.ensemble.doubt import LastingJump
from gpssteer.ensemble.events import Event, Kind
from gpssteer.ensemble.pace import Interval
from gpssteer.ensemble.readings import Readings
from gpssteer.ensemble.state import Clocks, Floats, Ids, Mask, State
from gpssteer.ensemble.vote import Vote, vote
from gpssteer.steering.settings.ensemble import EnsemblePolicy
from gpssteer.timekeeping.instants import SECONDS_PER_DAY

# In usual intervals: a clock that was away for longer may have been repaired, and is learnt afresh.
_LONG_ABSENCE = 20
# The same for a gap in all readings, past which the old rates say nothing of the new.
_LONG_GAP = 20_000
# And for an absence that costs no probation: up to four missed readings.
_BRIEF_ABSENCE = 5.5
_LATE = 1.6


@dataclass(frozen=True, slots=True, eq=False)
class Scale:
    """The published result of one epoch, for the clocks that were read, in the order of their ids."""

    ids: Ids
    clock_minus_composite_ns: Floats
    weights: Floats
    long_term_weights: Floats | None = None  # None where one weight served both ends

    def long_term_weight_at(self, place: int) -> float:
        return float((self.weights if self.long_term_weights is None else self.long_term_weights)[place])

    def places_of(self, id: int) -> range:
        """Where this clock is in the arrays: one place, or none if it was not read."""
        return range(self.ids.searchsorted(id), self.ids.searchsorted(id, "right"))


@dataclass(frozen=True, slots=True, eq=False)
class Outcome:
    state: State
    scale: Scale
    events: list[Event]
    lasting_jumps: list[LastingJump]


def step(state: State, readings: Readings, policy: EnsemblePolicy) -> tuple[State, Scale, list[Event]]:
    """As `take_epoch`, for a caller that has no use for the jumps that have lasted."""
    outcome = take_epoch(state, readings, policy)
    return outcome.state, outcome.scale, outcome.events


def take_epoch(state: State, readings: Readings, policy: EnsemblePolicy) -> Outcome:
    """Take in an epoch that is later than the state's last."""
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
    # Read at the last epoch, or shortly before it: one clock's late reading makes an epoch of its own.
    unbroken = ~new & (gps_s - clocks["last_gps_s"] <= _LATE * (gps_s - state.gps_s))
    epoch_days = (gps_s - state.gps_s) / SECONDS_PER_DAY if state.gps_s >= 0 else 0.0
    lapse = _lapse(clocks, days)
    unknown = _welcome(clocks, new, unbroken, lapse, days, policy)
    stepped = _declared_steps(readings, names, unknown)

    # The reference is arbitrary, so take it out before it can cost precision.
    values_ns -= values_ns[0]
    opinion_ns = values_ns - models.predicted_ns(clocks, days)
    # Over a gap a rate may wander more than the model knows; and a short interval has a long one's jitter.
    span_days = models.noise_span_days(clocks, days) * np.maximum(lapse, 1 / lapse)
    result = vote(clocks, opinion_ns, days, span_days, _ranks(clocks, unbroken, new), policy, stepped)
    phase_ns = values_ns - result.composite_minus_reference_ns
    measured_rate = (phase_ns - clocks["phase_ns"]) / days

    faulty = result.jumped | result.strayed
    witnessed = bool(
        np.count_nonzero(~faulty & (clocks["samples"] > 0) & (clocks["doubt_readings"] == 0)) > 1
    )
    doubt.begin(clocks, faulty & (clocks["samples"] > 0), witnessed)
    phase_jump, outlier, rate_jump = _diagnose(clocks, result, stepped)
    sound = (clocks["intervals"] > 0) & ~faulty & (clocks["doubt_readings"] == 0)
    interval = Interval(
        days, epoch_days, unbroken, sound, measured_rate, result.miss_ns, models.rate_ns_per_day(clocks)
    )
    restarted = _learn(clocks, result, unknown, rate_jump, stepped, interval, span_days, policy)
    doubt.follow(clocks, gps_s, measured_rate, days, restarted | unknown, policy.clock_jump_sigmas)
    admitted = _serve(clocks, phase_jump | outlier, restarted, policy)
    _record(clocks, gps_s, new, phase_ns, result.weights, measured_rate, days)
    clocks["regular"], clocks["last_miss_ns"] = unbroken | new, result.miss_ns
    clocks["jumps"] = (clocks["jumps"] + 1) * ((phase_jump | outlier) & ~stepped)
    lag_ns_per_day = 0.0 if unknown.all() else state.lag_ns_per_day
    change = pace.decide(clocks, interval, lag_ns_per_day, policy.clock_max_weight)
    lasting_jumps = doubt.settle(clocks, names, witnessed, policy)

    state.clocks["weight"] = state.clocks["long_weight"] = 0
    state.clocks.put(ids, clocks)
    pace.apply(state.clocks, change, gps_s)
    pace.hold(state.clocks, epoch_days)
    events = _events(state, "dropout", _mark_dropouts(state.clocks, gps_s))
    events += _events(state, "joined", ids[new]) + _events(state, "returned", ids[returned])
    events += [
        Event(names[i], "phase_jump", float(result.miss_ns[i]), None, result.unwitnessed and not stepped[i])
        for i in np.flatnonzero(phase_jump)
    ]
    events += _events(state, "outlier", ids[outlier])
    events += [
        Event(
            names[i], "rate_jump", None, float(measured_rate[i] - interval.rate_before[i]), result.unwitnessed
        )
        for i in np.flatnonzero(rate_jump)
    ]
    events += _events(state, "admitted", ids[admitted])
    after = State(state.names, state.clocks, gps_s, epoch_days, change.lag_ns_per_day)
    return Outcome(
        after, Scale(ids, phase_ns, result.weights, clocks["long_weight"].copy()), events, lasting_jumps
    )


def _welcome(
    clocks: Clocks, new: Mask, unbroken: Mask, lapse: Floats, days: Floats, policy: EnsemblePolicy
) -> Mask:
    """Settle what an absence costs each clock. Returns those of which nothing is known any more."""
    unknown: Mask = new | (lapse > np.where(unbroken, _LONG_GAP, _LONG_ABSENCE))
    models.prepare_for_gap(clocks, lapse > _LONG_ABSENCE, days)
    if unknown.any():
        datable = days <= doubt.LONGEST_GAP_DAYS
        doubt.begin(clocks, unknown & datable & (clocks["samples"] > 0))
        clocks["doubt_readings"][unknown & ~datable] = 0
        noise.forget(clocks, unknown)
        # A fountain runs in campaigns, and comes back with the rate that it had.
        long_term.forget(clocks, unknown & ~clocks["named_anchor"])
        for name in ("intervals", "drift_ns_per_day2", "jumps"):
            clocks[name][unknown] = 0
    # After a few missed readings its model still tells whether it has jumped, so it need prove nothing.
    brief = (clocks["intervals"] > 0) & (lapse < _BRIEF_ABSENCE)
    clocks["probation_left"][unknown | (clocks["missing"] & ~brief)] = policy.clock_probation_readings + 1
    return unknown


def _declared_steps(readings: Readings, names: list[str], unknown: Mask) -> Mask:
    """If every clock is said to have stepped, it was the reference of the readings, which does not count."""
    if not readings.stepped:
        return np.zeros_like(unknown)
    stepped: Mask = np.array([name in readings.stepped for name in names]) & ~unknown
    return stepped if (~stepped & ~unknown).any() else np.zeros_like(unknown)


def _lapse(clocks: Clocks, days: Floats) -> Floats:
    """The time since each clock's last reading, in its usual intervals."""
    return days / np.where(clocks["intervals"] > 0, clocks["usual_interval_days"], days)


def _ranks(clocks: Clocks, unbroken: Mask, new: Mask) -> list[Mask]:
    """Who carries the scale, and who would if none of those could."""
    allowed = ~clocks["excluded"]
    steady = allowed & unbroken & (clocks["jumps"] == 0)
    # One that had weight on probation, as the very first clocks must, keeps it while it behaves.
    trusted = steady & ((clocks["probation_left"] <= 1) | (clocks["weight"] > 0))
    modelled = allowed & (clocks["intervals"] > 0)
    return [trusted, steady & modelled, modelled, allowed & ~new, ~new, np.ones_like(new)]


def _diagnose(clocks: Clocks, result: Vote, stepped: Mask) -> tuple[Mask, Mask, Mask]:
    """Phase jumps, outliers and rate jumps. A miss is a phase jump until the next reading says more."""
    after_jump, last_ns = (clocks["jumps"] > 0) & ~stepped, clocks["last_miss_ns"]
    again = result.jumped & after_jump
    onward = after_jump & (result.weights == 0) & (result.miss_ns * last_ns > last_ns**2 / 2)
    rate_jump = result.strayed | onward | (again & (clocks["jumps"] > 1))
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
    """Update each clock's noise and model. Returns the clocks whose model had to be thrown away."""
    measured_rate, days, modelled = interval.measured_rate, interval.days, clocks["intervals"] > 0
    alone = result.weights > 1 - 1e-9
    overrated = noise.overrated(clocks, measured_rate, days) & ~alone
    restarted = rate_jump | overrated
    # A jump counts against a clock, but only as the least that would have been one.
    squares = np.minimum(np.abs(result.miss_ns), result.allowed_ns) ** 2
    # A member looks better than it is, by the share of the composite that is itself.
    variance = squares / (span_days * np.where(alone, 1, 1 - result.weights))
    compared = modelled & ~alone & ~(result.jumped & (clocks["samples"] < policy.clock_probation_readings))
    compared &= ~stepped
    if alone.any() and (others := compared & ~result.jumped).any():
        # It never misses itself; all that is known is how well the best of the others keeps to it.
        best = np.where(others, clocks["variance_ns2_per_day"], np.inf).argmin()
        variance[alone], compared = variance[best], compared | (alone & modelled)
    sigmas = np.where(result.jumped | alone, 0, result.stray_sigmas)
    noise.learn(clocks, compared, variance, sigmas, policy.clock_weight_memory_readings)
    noise.forget(clocks, restarted)
    long_term.forget(clocks, overrated)
    long_term.forget_rate(clocks, restarted)
    interval.sound[restarted] = False
    models.advance(clocks, modelled & ~result.jumped, measured_rate, days)
    models.start(clocks, restarted | (~modelled & ~unknown & ~stepped), measured_rate, days)
    return restarted


def _serve(clocks: Clocks, phase_jump: Mask, restarted: Mask, policy: EnsemblePolicy) -> Mask:
    """Count one reading off each probation, or begin a new one. Returns who has served theirs."""
    serving = clocks["probation_left"] > 0
    left = clocks["probation_left"] - serving
    left[phase_jump] = np.maximum(left[phase_jump], policy.clock_recovery_readings)
    left[restarted] = policy.clock_probation_readings
    clocks["probation_left"] = left
    admitted: Mask = serving & (left == 0) & ~clocks["excluded"]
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
    """A clock that is read only at some epochs, by habit, is not missing until its turn has passed."""
    away_days = (gps_s - clocks["last_gps_s"]) / SECONDS_PER_DAY
    due = away_days > 0.5 * clocks["usual_interval_days"] * (clocks["intervals"] > 0)
    overdue = (clocks["regular"] & due) | (away_days > 1.5 * clocks["last_interval_days"])
    dropped = np.flatnonzero((away_days > 0) & overdue & ~clocks["missing"])
    clocks["missing"][dropped] = True
    return dropped


def _events(state: State, kind: Kind, ids: Ids) -> list[Event]:
    return [Event(state.names[id], kind) for id in ids]
