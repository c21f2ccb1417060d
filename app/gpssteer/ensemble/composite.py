"""The composite clock, one epoch at a time. docs/ensemble.md gives the method."""

from dataclasses import dataclass

import numpy as np

from gpssteer.ensemble import models, noise
from gpssteer.ensemble.events import Event, Kind
from gpssteer.ensemble.readings import Readings
from gpssteer.ensemble.state import Clocks, Floats, Ids, Mask, State
from gpssteer.ensemble.vote import Vote, vote
from gpssteer.ensemble.weights import even_votes, middle
from gpssteer.steering.ensemble_policy import EnsemblePolicy
from gpssteer.timekeeping.instants import SECONDS_PER_DAY

# In usual intervals: a clock that was away for longer may have been repaired, and is learnt afresh.
_LONG_ABSENCE = 20
# The same for a gap in all readings, past which the old rates say nothing of the new.
_LONG_GAP = 20_000
_DRIFT_HELD_OVER_EPOCHS = 10


@dataclass(frozen=True, slots=True, eq=False)
class Scale:
    """The published result of one epoch, for the clocks that were read, in the order of their ids."""

    ids: Ids
    clock_minus_composite_ns: Floats
    weights: Floats

    def places_of(self, id: int) -> range:
        """Where this clock is in the arrays: one place, or none if it was not read."""
        return range(self.ids.searchsorted(id), self.ids.searchsorted(id, "right"))


def step(state: State, readings: Readings, policy: EnsemblePolicy) -> tuple[State, Scale, list[Event]]:
    """Take in an epoch that is later than the state's last."""
    if readings.gps_s <= state.gps_s:
        raise ValueError("epochs must be taken in order")
    names = sorted(readings.clock_minus_reference_ns)
    state, ids = state.with_names(names)
    order = ids.argsort()
    ids, values_ns = ids[order], np.array([readings.clock_minus_reference_ns[name] for name in names])[order]
    clocks = state.clocks.take(ids)
    new = clocks["readings"] == 0
    days = np.where(new, 1, (readings.gps_s - clocks["last_gps_s"]) / SECONDS_PER_DAY)
    unbroken = ~new & (clocks["last_gps_s"] == state.gps_s)
    returned = clocks["missing"].copy()
    lapse = _lapse(clocks, days)
    unknown = new | (lapse > np.where(unbroken, _LONG_GAP, _LONG_ABSENCE))
    models.prepare_for_gap(clocks, lapse > _LONG_ABSENCE, days)
    noise.forget(clocks, unknown)
    for name in ("intervals", "drift_ns_per_day2", "jumps"):
        clocks[name][unknown] = 0
    clocks["probation_left"][unknown | returned] = policy.clock_probation_readings + 1

    # The reference is arbitrary, so take it out before it can cost precision.
    values_ns -= values_ns[0]
    opinion_ns = values_ns - models.predicted_ns(clocks, days)
    # Over a gap a rate may wander more than the model knows; and a short interval has a long one's jitter.
    span_days = models.noise_span_days(clocks, days) * np.maximum(lapse, 1 / lapse)
    result = vote(clocks, opinion_ns, days, span_days, _ranks(clocks, unbroken, new), policy)
    phase_ns = values_ns - result.composite_minus_reference_ns
    measured_rate = (phase_ns - clocks["phase_ns"]) / days

    phase_jump, outlier, rate_jump = _diagnose(clocks, result)
    rate_step = measured_rate - models.rate_ns_per_day(clocks)
    restarted = _learn(clocks, result, unknown, rate_jump, measured_rate, days, span_days, policy)
    admitted = _serve(clocks, phase_jump | outlier, restarted, policy)
    _record(clocks, readings.gps_s, new, phase_ns, result.weights, measured_rate, days)
    clocks["regular"], clocks["last_miss_ns"] = unbroken | new, result.miss_ns
    clocks["jumps"] = (clocks["jumps"] + 1) * (phase_jump | outlier)

    state.clocks["weight"] = 0
    state.clocks.put(ids, clocks)
    _hold_drift(state, clocks)
    events = _events(state, "dropout", _mark_dropouts(state.clocks, readings.gps_s))
    events += _events(state, "joined", ids[new]) + _events(state, "returned", ids[returned])
    events += [
        Event(state.names[ids[i]], "phase_jump", float(result.miss_ns[i]), None, result.unwitnessed)
        for i in np.flatnonzero(phase_jump)
    ]
    events += _events(state, "outlier", ids[outlier])
    events += [
        Event(state.names[ids[i]], "rate_jump", None, float(rate_step[i]), result.unwitnessed)
        for i in np.flatnonzero(rate_jump)
    ]
    events += _events(state, "admitted", ids[admitted])
    interval_days = (readings.gps_s - state.gps_s) / SECONDS_PER_DAY if state.gps_s >= 0 else 0.0
    after = State(state.names, state.clocks, readings.gps_s, interval_days)
    return after, Scale(ids, phase_ns, result.weights), events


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


def _diagnose(clocks: Clocks, result: Vote) -> tuple[Mask, Mask, Mask]:
    """Phase jumps, outliers and rate jumps. A miss is a phase jump until the next reading says more."""
    again, last_ns = result.jumped & (clocks["jumps"] > 0), clocks["last_miss_ns"]
    onward = (clocks["jumps"] > 0) & (result.weights == 0) & (result.miss_ns * last_ns > last_ns**2 / 2)
    rate_jump = result.strayed | onward | (again & (clocks["jumps"] > 1))
    outlier = again & ~rate_jump & (np.abs(result.miss_ns + last_ns) < np.abs(last_ns) / 2)
    return result.jumped & ~rate_jump & ~outlier, outlier, rate_jump


def _learn(
    clocks: Clocks,
    result: Vote,
    unknown: Mask,
    rate_jump: Mask,
    measured_rate: Floats,
    days: Floats,
    span_days: Floats,
    policy: EnsemblePolicy,
) -> Mask:
    """Update each clock's noise and model. Returns the clocks whose model had to be thrown away."""
    modelled = clocks["intervals"] > 0
    alone = result.weights > 1 - 1e-9
    restarted = rate_jump | (noise.overrated(clocks, measured_rate, days) & ~alone)
    # A jump counts against a clock, but only as the least that would have been one.
    squares = np.minimum(np.abs(result.miss_ns), result.allowed_ns) ** 2
    # A member looks better than it is, by the share of the composite that is itself.
    variance = squares / (span_days * np.where(alone, 1, 1 - result.weights))
    compared = modelled & ~alone & ~(result.jumped & (clocks["samples"] < policy.clock_probation_readings))
    if alone.any() and (others := compared & ~result.jumped).any():
        # It never misses itself; all that is known is how well the best of the others keeps to it.
        best = np.where(others, clocks["variance_ns2_per_day"], np.inf).argmin()
        variance[alone], compared = variance[best], compared | (alone & modelled)
    sigmas = np.where(result.jumped, 0, result.stray_sigmas)
    noise.learn(clocks, compared, variance, sigmas, policy.clock_weight_memory_readings)
    noise.forget(clocks, restarted)
    models.advance(clocks, modelled & ~result.jumped, measured_rate, days)
    models.start(clocks, restarted | (~modelled & ~unknown), measured_rate, days)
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


def _hold_drift(state: State, read: Clocks) -> None:
    """A drift common to all clocks cannot be seen in their differences: hold the members' median at zero."""
    members = read["weight"] > 0
    drifts = models.drift_ns_per_day2(read)[members]
    common = drifts[middle(drifts, even_votes(read["weight"][members]))]
    state.clocks["drift_ns_per_day2"] -= common / _DRIFT_HELD_OVER_EPOCHS


def _mark_dropouts(clocks: Clocks, gps_s: float) -> Ids:
    """A clock that is read only at some epochs, by habit, is not missing until its turn has passed."""
    away_days = (gps_s - clocks["last_gps_s"]) / SECONDS_PER_DAY
    overdue = clocks["regular"] | (away_days > 1.5 * clocks["last_interval_days"])
    dropped = np.flatnonzero((away_days > 0) & overdue & ~clocks["missing"])
    clocks["missing"][dropped] = True
    return dropped


def _events(state: State, kind: Kind, ids: Ids) -> list[Event]:
    return [Event(state.names[id], kind) for id in ids]
