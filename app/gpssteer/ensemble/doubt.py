"""A clock that has missed is in doubt until it is known whether it jumped or was only misread.

Meanwhile its last good model is kept, as its *course*, and the readings are followed as departures from that
course. The doubt is settled by a *run*: departures that have kept to one straight line for long enough.
"""

from dataclasses import dataclass

import numpy as np

from gpssteer.ensemble import models, noise
from gpssteer.ensemble.models import RESOLUTION_NS
from gpssteer.ensemble.state import Clocks, Floats, Mask
from gpssteer.steering.settings.ensemble import EnsemblePolicy
from gpssteer.timekeeping.instants import SECONDS_PER_DAY

# What a clock did in a longer gap between readings cannot be dated, and the reports will have shown it.
LONGEST_GAP_DAYS = 2.0
_PROOF_SIGMAS = 4.0
# A change of rate that shows only as a run of small misses began about this many readings before.
_READINGS_TO_NOTICE = 8
_SAMPLES_FOR_A_COURSE = 8


@dataclass(frozen=True, slots=True)
class LastingJump:
    """Positive: the clock went ahead, or faster. A part that is not proven is zero."""

    clock: str
    last_good_gps_s: float
    gps_s: float  # of the first reading on the new course
    phase_ns: float
    rate_ns_per_day: float
    sigma_ns: float
    sigma_ns_per_day: float
    witnessed: bool  # by two other clocks or more; else it may have been the composite that moved


def begin(clocks: Clocks, which: Mask, witnessed: bool = True) -> None:
    """Keep these clocks' models as their courses. Call it before they learn from the reading that missed."""
    which = which & (clocks["doubt_readings"] == 0)
    if not which.any():
        return
    kept = clocks[which]
    kept["course_rate_ns_per_day"], kept["course_drift_ns_per_day2"] = models.steady_course(kept)
    kept["course_rate_variance"] = models.rate_variance(kept, 0.0)
    kept["course_variance_ns2_per_day"] = kept["variance_ns2_per_day"]
    kept["course_gps_s"] = kept["last_gps_s"]
    # Against a course from a few readings, nothing is proved.
    kept["doubt_readings"], kept["witnessed"] = 1, witnessed & (kept["samples"] >= _SAMPLES_FOR_A_COURSE)
    for name in ("departure_ns", "run_readings", "relearnt", "misled"):
        kept[name] = 0
    clocks[which] = kept


def follow(
    clocks: Clocks, gps_s: float, measured_rate: Floats, days: Floats, restarted: Mask, sigmas: float
) -> None:
    """Take one more departure of the clocks in doubt. Call it before the reading is recorded."""
    which = clocks["doubt_readings"] > 0
    if not which.any():
        return
    it, dt = clocks[which], days[which]
    drift = it["course_drift_ns_per_day2"]
    moved_ns = (measured_rate[which] - it["course_rate_ns_per_day"] - drift * dt / 2) * dt
    slope, run_days = _slope(it)
    spread = it["course_variance_ns2_per_day"] * (dt + dt**2 / run_days) + RESOLUTION_NS**2
    broken = (it["run_readings"] > 1) & ((moved_ns - slope * dt) ** 2 > sigmas**2 * spread)
    # Any two readings are on a line, so a new run begins with the last of the old.
    it["run_gps_s"] = np.where(broken, it["last_gps_s"], it["run_gps_s"])
    it["run_departure_ns"] = np.where(broken, it["departure_ns"], it["run_departure_ns"])
    it["departure_ns"] += moved_ns
    first = it["run_readings"] == 0
    it["run_gps_s"][first], it["run_departure_ns"][first] = gps_s, it["departure_ns"][first]
    it["run_readings"] = np.where(broken, 2, it["run_readings"] + 1)
    it["doubt_readings"] += ~first
    it["course_rate_ns_per_day"] += drift * dt
    it["misled"] |= broken & it["relearnt"]
    it["relearnt"] |= restarted[which]
    clocks[which] = it


def _slope(it: Clocks) -> tuple[Floats, Floats]:
    """The run's rate against the course, and its length in days."""
    run_days = np.maximum(it["last_gps_s"] - it["run_gps_s"], 1e-6) / SECONDS_PER_DAY
    return (it["departure_ns"] - it["run_departure_ns"]) / run_days, run_days


def settle(clocks: Clocks, names: list[str], witnessed: bool, policy: EnsemblePolicy) -> list[LastingJump]:
    """End the doubts that can be ended, once the reading is recorded. Returns the jumps that were real."""
    found = []
    for place in np.flatnonzero(clocks["doubt_readings"] >= policy.clock_confirm_readings):
        it = clocks[place : place + 1]
        if jump := _verdict(it, names[place], witnessed, policy):
            it["doubt_readings"] = 0
            found += [jump] if jump.phase_ns or jump.rate_ns_per_day else []
    return found


def _verdict(it: Clocks, name: str, witnessed: bool, policy: EnsemblePolicy) -> LastingJump | None:
    clock, least_s = it[0], 60 * policy.clock_confirm_minutes
    slope, run_days = (float(values[0]) for values in _slope(it))
    variance, rate_variance = clock["course_variance_ns2_per_day"], clock["course_rate_variance"]
    lasted = (
        clock["run_readings"] >= policy.clock_confirm_readings
        and clock["last_gps_s"] - clock["run_gps_s"] >= least_s
    )
    # A clock that has turned noisy never makes a run, and must not stay in doubt for ever.
    overdue = (
        clock["doubt_readings"] >= max(policy.clock_probation_readings, 2 * policy.clock_confirm_readings)
        and clock["last_gps_s"] - clock["course_gps_s"] >= 3 * least_s
    )
    if not lasted:
        if not overdue:
            return None
        variance = max(variance, clock["variance_ns2_per_day"])
    slope_variance = (variance + RESOLUTION_NS**2 / run_days) / run_days
    rate_sigma = np.sqrt(slope_variance + rate_variance)
    rate = slope if lasted and abs(slope) > _PROOF_SIGMAS * rate_sigma else 0.0
    # The model has taken the rate to be new, and nothing has gainsaid it: a longer run will tell.
    if clock["relearnt"] and not (rate or clock["misled"] or overdue):
        return None
    if lasted and clock["relearnt"] and (rate or clock["misled"]):
        _resume(it, rate, slope_variance if rate else rate_variance)

    before_days = (clock["run_gps_s"] - clock["course_gps_s"]) / SECONDS_PER_DAY
    sigma_ns = np.sqrt((variance + rate_variance * before_days) * before_days + RESOLUTION_NS**2)
    phase_ns = clock["run_departure_ns"]
    if rate:
        unseen_ns = min(abs(rate) * clock["usual_interval_days"], _PROOF_SIGMAS * sigma_ns)
        sigma_ns = np.hypot(sigma_ns, unseen_ns * _READINGS_TO_NOTICE / 2)
    elif abs(phase_ns) < _PROOF_SIGMAS * sigma_ns:
        phase_ns = 0.0
    return LastingJump(
        name,
        float(clock["course_gps_s"]),
        float(clock["run_gps_s"]),
        float(phase_ns),
        rate,
        float(sigma_ns),
        float(rate_sigma) if rate else 0.0,
        witnessed and bool(clock["witnessed"]),
    )


def _resume(it: Clocks, rate_step: float, rate_variance: float) -> None:
    """The model began afresh on readings that may have been bad; the course and the run know better."""
    variance = it["course_variance_ns2_per_day"] + RESOLUTION_NS**2
    rate = it["course_rate_ns_per_day"] + rate_step
    models.resume(it, rate, it["course_drift_ns_per_day2"], variance / max(rate_variance, 1e-300))
    noise.forget(it, np.ones(1, bool))
    it["variance_ns2_per_day"], it["samples"], it["jumps"] = variance, _SAMPLES_FOR_A_COURSE, 0
