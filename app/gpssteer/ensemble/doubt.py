"""Decide whether a clock with a large prediction error has jumped, or was only misread.

Until that is known, the clock is *in doubt*. Its last good model is kept as its *course*, and each reading is
measured as a *departure* from that course. A *run* is a series of departures that lie on one straight line.
The doubt ends when a run has lasted long enough.
"""

from dataclasses import dataclass

import numpy as np

from gpssteer.ensemble import models, noise
from gpssteer.ensemble.state import Clocks, Floats, Mask
from gpssteer.steering.policy import EnsemblePolicy
from gpssteer.timekeeping.instants import SECONDS_PER_DAY

# A jump in a longer gap between readings cannot be dated, and the reports will have shown it already.
LONGEST_GAP_DAYS = 2.0
_SIGNIFICANT_SIGMAS = 4.0
# A change of rate that shows only as a trend of small errors began about this many readings earlier.
_READINGS_TO_NOTICE = 8
_SAMPLES_FOR_A_COURSE = 8


@dataclass(frozen=True, slots=True)
class LastingJump:
    """A confirmed jump, positive if the clock went ahead or became faster. An insignificant part is zero."""

    clock: str
    last_good_gps_s: float
    gps_s: float  # the time of the first reading after the jump
    phase_ns: float
    rate_ns_per_day: float
    sigma_ns: float
    sigma_ns_per_day: float
    witnessed: bool  # two or more other clocks saw it; otherwise the composite may be what moved


def begin(clocks: Clocks, which: Mask, witnessed: bool = True) -> None:
    """Put these clocks in doubt and save their models. Call it before they learn from the suspect reading."""
    which = which & (clocks["doubt_readings"] == 0)
    if not which.any():
        return
    kept = clocks[which]
    kept["course_rate_ns_per_day"], kept["course_drift_ns_per_day2"] = models.steady_rate_and_drift(kept)
    kept["course_rate_variance"] = models.rate_variance(kept, 0.0)
    kept["course_variance_ns2_per_day"] = kept["variance_ns2_per_day"]
    kept["course_gps_s"] = kept["last_gps_s"]
    # A course fitted to only a few readings cannot confirm a jump.
    kept["doubt_readings"], kept["witnessed"] = 1, witnessed & (kept["samples"] >= _SAMPLES_FOR_A_COURSE)
    for name in ("departure_ns", "run_readings", "relearnt", "misled"):
        kept[name] = 0
    clocks[which] = kept


def follow(
    clocks: Clocks, gps_s: float, measured_rate: Floats, days: Floats, restarted: Mask, sigmas: float
) -> None:
    """Update the departure and the run of each clock in doubt. Call it before the reading is recorded."""
    which = clocks["doubt_readings"] > 0
    if not which.any():
        return
    doubted, dt = clocks[which], days[which]
    drift = doubted["course_drift_ns_per_day2"]
    moved_ns = (measured_rate[which] - doubted["course_rate_ns_per_day"] - drift * dt / 2) * dt
    slope, run_days = _slope(doubted)
    variance = doubted["course_variance_ns2_per_day"] * (dt + dt**2 / run_days) + models.RESOLUTION_NS**2
    broken = (doubted["run_readings"] > 1) & ((moved_ns - slope * dt) ** 2 > sigmas**2 * variance)
    # Any two readings lie on a line, so a new run begins with the last reading of the old run.
    doubted["run_gps_s"] = np.where(broken, doubted["last_gps_s"], doubted["run_gps_s"])
    doubted["run_departure_ns"] = np.where(broken, doubted["departure_ns"], doubted["run_departure_ns"])
    doubted["departure_ns"] += moved_ns
    first = doubted["run_readings"] == 0
    doubted["run_gps_s"][first], doubted["run_departure_ns"][first] = gps_s, doubted["departure_ns"][first]
    doubted["run_readings"] = np.where(broken, 2, doubted["run_readings"] + 1)
    doubted["doubt_readings"] += ~first
    doubted["course_rate_ns_per_day"] += drift * dt
    doubted["misled"] |= broken & doubted["relearnt"]
    doubted["relearnt"] |= restarted[which]
    clocks[which] = doubted


def _slope(clocks: Clocks) -> tuple[Floats, Floats]:
    """Return the run's rate relative to the course in ns/day, and the run's length in days."""
    run_days = np.maximum(clocks["last_gps_s"] - clocks["run_gps_s"], 1e-6) / SECONDS_PER_DAY
    return (clocks["departure_ns"] - clocks["run_departure_ns"]) / run_days, run_days


def settle(clocks: Clocks, names: list[str], witnessed: bool, policy: EnsemblePolicy) -> list[LastingJump]:
    """End each doubt that can be decided, and return the real jumps. Call it after recording the reading."""
    found = []
    for place in np.flatnonzero(clocks["doubt_readings"] >= policy.clock_confirm_readings):
        row = clocks[place : place + 1]
        if jump := _measure_jump(row, names[place], witnessed, policy):
            row["doubt_readings"] = 0
            found += [jump] if jump.phase_ns or jump.rate_ns_per_day else []
    return found


def _measure_jump(row: Clocks, name: str, witnessed: bool, policy: EnsemblePolicy) -> LastingJump | None:
    """Return one clock's jump, which is zero if it was only misread, or None if it stays in doubt."""
    clock, confirm_s = row[0], 60 * policy.clock_confirm_minutes
    slope, run_days = (float(values[0]) for values in _slope(row))
    variance, rate_variance = clock["course_variance_ns2_per_day"], clock["course_rate_variance"]
    course_s, run_s, last_s = (float(clock[it]) for it in ("course_gps_s", "run_gps_s", "last_gps_s"))
    lasted = clock["run_readings"] >= policy.clock_confirm_readings and last_s - run_s >= confirm_s
    # A clock that has become noisy never completes a run, but must not stay in doubt for ever.
    overdue = (
        clock["doubt_readings"] >= max(policy.clock_probation_readings, 2 * policy.clock_confirm_readings)
        and last_s - course_s >= 3 * confirm_s
    )
    if not lasted:
        if not overdue:
            return None
        variance = max(variance, clock["variance_ns2_per_day"])
    slope_variance = (variance + models.RESOLUTION_NS**2 / run_days) / run_days
    rate_sigma = np.sqrt(slope_variance + rate_variance)
    rate = slope if lasted and abs(slope) > _SIGNIFICANT_SIGMAS * rate_sigma else 0.0
    # The model restarted with a new rate, which is neither confirmed nor refuted: wait for a longer run.
    if clock["relearnt"] and not (rate or clock["misled"] or overdue):
        return None
    if lasted and clock["relearnt"] and (rate or clock["misled"]):
        _resume(row, rate, slope_variance if rate else rate_variance)

    before_days = (run_s - course_s) / SECONDS_PER_DAY
    sigma_ns = np.sqrt((variance + rate_variance * before_days) * before_days + models.RESOLUTION_NS**2)
    phase_ns = float(clock["run_departure_ns"])
    if rate:
        unseen_ns = min(abs(rate) * clock["usual_interval_days"], _SIGNIFICANT_SIGMAS * sigma_ns)
        sigma_ns = np.hypot(sigma_ns, unseen_ns * _READINGS_TO_NOTICE / 2)
    elif abs(phase_ns) < _SIGNIFICANT_SIGMAS * sigma_ns:
        phase_ns = 0.0
    sigmas = float(sigma_ns), float(rate_sigma) if rate else 0.0
    return LastingJump(name, course_s, run_s, phase_ns, rate, *sigmas, witnessed and bool(clock["witnessed"]))


def _resume(row: Clocks, rate_step: float, rate_variance: float) -> None:
    """Rebuild the model from the course and the run, because it restarted on readings that may be bad."""
    variance = row["course_variance_ns2_per_day"] + models.RESOLUTION_NS**2
    rate = row["course_rate_ns_per_day"] + rate_step
    models.resume(row, rate, row["course_drift_ns_per_day2"], variance / max(rate_variance, 1e-300))
    noise.forget(row, np.ones(1, bool))
    row["variance_ns2_per_day"], row["samples"], row["jumps"] = variance, _SAMPLES_FOR_A_COURSE, 0
