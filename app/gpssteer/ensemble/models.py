"""Each clock's second-order model against the composite: phase + rate·t + drift·t²/2.

The phase is measured. Rate and drift come from a bank of Kalman filters, which differ in their memory and in
whether they estimate a drift. The filters are blended by how well each has predicted this clock. Covariances
are in units of the clock's white frequency noise, so that one bank suits a maser and a crystal.
"""

import numpy as np

from gpssteer.ensemble.state import FILTERS, Clocks, Floats, Mask

# The last filter is the steadiest: a straight line with a long memory.
_MEMORY_READINGS = np.array([4.0, 30.0, 1000.0, 1.0, 6.0, 40.0, 1000.0])
_LEARNS_DRIFT = np.array([1.0, 1.0, 1.0, 0.0, 0.0, 0.0, 0.0])
_RATE_WALK = _MEMORY_READINGS**-2
_DRIFT_WALK = _LEARNS_DRIFT * (5 * _MEMORY_READINGS) ** -4
# A new clock's drift is unknown: in one interval it may move the phase by 100 times the clock's noise.
_DRIFT_PRIOR = 1e4 * _LEARNS_DRIFT
_LIKELIHOOD_MEMORY_READINGS = 200
_RATE_MOVED_MEMORY_READINGS = 12
# Readings are taken to be no finer than 1 ps, which keeps the weights of noiseless clocks finite.
RESOLUTION_NS = 1e-3


def rate_ns_per_day(clocks: Clocks) -> Floats:
    return _blend(clocks, "rate_ns_per_day")


def drift_ns_per_day2(clocks: Clocks) -> Floats:
    return _blend(clocks, "drift_ns_per_day2")


def _blend(clocks: Clocks, name: str) -> Floats:
    blend: Floats = (clocks["share"] * clocks[name]).sum(axis=1)
    return blend


def predicted_ns(clocks: Clocks, days: Floats) -> Floats:
    """Return the predicted clock − composite, `days` after each clock's last reading."""
    mean_rate = rate_ns_per_day(clocks) + drift_ns_per_day2(clocks) * days / 2
    phase: Floats = clocks["phase_ns"] + mean_rate * days
    return phase


def noise_span_days(clocks: Clocks, days: Floats) -> Floats:
    """Return prediction variance ÷ variance per day: the interval, plus a term for the rate's uncertainty."""
    span: Floats = days + clocks["p_rate"][:, -1] * days**2
    return span


def steady_rate_and_drift(clocks: Clocks) -> tuple[Floats, Floats]:
    """Return each clock's rate and drift for use beyond the next reading, as in a switch of the reference."""
    # Readings that are smooth to their resolution leave no noise to average away.
    noisy = clocks["variance_ns2_per_day"] * clocks["usual_interval_days"] > (3 * RESOLUTION_NS) ** 2
    # A filter with a short memory predicts one reading almost as well as the best, so it keeps a share though
    # its rate is far noisier. Favour those with a smaller rate variance, unless the readings rule them out.
    share = clocks["share"] / np.where(noisy[:, None] & (clocks["p_rate"] > 0), clocks["p_rate"], 1) ** 2
    total = share.sum(axis=1, keepdims=True)
    share /= np.where(total > 0, total, 1)
    return (share * clocks["rate_ns_per_day"]).sum(axis=1), (share * clocks["drift_ns_per_day2"]).sum(axis=1)


def rate_variance(clocks: Clocks, days: float) -> Floats:
    """Return the variance of each clock's rate, in (ns/day)², `days` after its last reading."""
    usual = np.where(clocks["intervals"] > 0, clocks["usual_interval_days"], 1)[:, None]
    p_rate = clocks["p_rate"] + (2 * clocks["p_cross"] + clocks["p_drift"] * days) * days
    p_rate += _RATE_WALK * abs(days) / usual**2
    rates = clocks["rate_ns_per_day"] + clocks["drift_ns_per_day2"] * days
    disagreement = rates - (clocks["share"] * rates).sum(axis=1, keepdims=True)  # between the filters
    each = clocks["variance_ns2_per_day"][:, None] * p_rate + disagreement**2
    variance: Floats = (clocks["share"] * each).sum(axis=1)
    return variance


def prepare_for_gap(clocks: Clocks, which: Mask, days: Floats) -> None:
    """Favour the filters that are most certain across a long gap, where a poor drift is worse than none."""
    if not which.any():
        return
    absent, dt = clocks[which], days[which, None]
    p_mean_rate = absent["p_rate"] + (absent["p_cross"] + absent["p_drift"] * dt / 4) * dt
    share = absent["share"] / p_mean_rate
    clocks["share"][which] = share / share.sum(axis=1, keepdims=True)


def start(clocks: Clocks, which: Mask, measured_rate: Floats, days: Floats) -> None:
    """Restart these clocks' models from the rate measured over one interval."""
    if not which.any():
        return
    dt = days[which, None]
    p_drift = _DRIFT_PRIOR / dt**3
    clocks["rate_ns_per_day"][which] = measured_rate[which, None]
    clocks["p_rate"][which] = 1 / dt + p_drift * dt**2 / 4
    clocks["p_cross"][which] = p_drift * dt / 2
    clocks["p_drift"][which] = p_drift
    for name in ("drift_ns_per_day2", "misfit", "vagueness", "rate_moved_ns_per_day"):
        clocks[name][which] = 0
    clocks["share"][which] = 1 / FILTERS
    clocks["usual_interval_days"][which] = days[which]
    clocks["intervals"][which] = 1


def resume(clocks: Clocks, rate: Floats, drift: Floats, known_days: Floats) -> None:
    """Restart the models from a rate and a drift, with the certainty that `known_days` of readings give."""
    span = np.maximum(known_days, clocks["usual_interval_days"])[:, None]
    clocks["rate_ns_per_day"], clocks["drift_ns_per_day2"] = rate[:, None], drift[:, None]
    clocks["p_rate"], clocks["p_drift"] = 1 / span, _LEARNS_DRIFT / span**3
    for name in ("p_cross", "misfit", "vagueness", "rate_moved_ns_per_day"):
        clocks[name] = 0
    clocks["share"], clocks["intervals"] = 1 / FILTERS, 1


def advance(clocks: Clocks, learn: Mask, measured_rate: Floats, days: Floats) -> None:
    """Propagate every model over its interval, and update those in `learn` with the measured mean rate."""
    dt, updated = days[:, None], learn[:, None]
    usual = np.where(clocks["intervals"] > 0, clocks["usual_interval_days"], days)[:, None]
    drift, p_drift = clocks["drift_ns_per_day2"], clocks["p_drift"]
    expected_rate = rate_ns_per_day(clocks) + drift_ns_per_day2(clocks) * days
    # The mean rate over an interval is the rate at its middle, so the update is made half way through.
    _propagate(clocks, dt / 2, usual)
    rate, p_rate, p_cross = clocks["rate_ns_per_day"], clocks["p_rate"], clocks["p_cross"]
    innovation, p_innovation = measured_rate[:, None] - rate, p_rate + 1 / dt
    gain_rate, gain_drift = updated * p_rate / p_innovation, updated * p_cross / p_innovation
    rate += gain_rate * innovation
    drift += gain_drift * innovation
    p_drift -= gain_drift * p_cross
    np.maximum(p_drift, 0, out=p_drift)
    kept = np.where(updated, 1 / (p_innovation * dt), 1)
    p_cross *= kept
    p_rate *= kept
    _propagate(clocks, dt / 2, usual)
    misfit = (innovation**2 + (RESOLUTION_NS / dt) ** 2) / p_innovation
    _update_shares(clocks, learn, misfit, np.log(p_innovation * dt))
    clocks["intervals"] += learn
    clocks["rate_moved_ns_per_day"] += rate_ns_per_day(clocks) - expected_rate
    memory_readings = np.clip(clocks["intervals"] / 4, 1, _RATE_MOVED_MEMORY_READINGS)
    clocks["rate_moved_ns_per_day"] *= 1 - 1 / memory_readings
    # Limit the change, so that one long gap is not mistaken for a new reading interval.
    clocks["usual_interval_days"] = (usual * np.clip(dt / usual, 1 / 4, 4) ** 0.5)[:, 0]


def _propagate(clocks: Clocks, dt: Floats, usual: Floats) -> None:
    rate_walk, drift_walk = _RATE_WALK * (dt / usual**2), _DRIFT_WALK * (dt / usual**4)
    p_drift = clocks["p_drift"]
    clocks["rate_ns_per_day"] += clocks["drift_ns_per_day2"] * dt
    clocks["p_rate"] += (2 * clocks["p_cross"] + (p_drift + drift_walk / 3) * dt) * dt + rate_walk
    clocks["p_cross"] += (p_drift + drift_walk / 2) * dt
    p_drift += drift_walk


def _update_shares(clocks: Clocks, learn: Mask, misfit: Floats, log_variance: Floats) -> None:
    """Set each filter's share of the blend by its recent likelihood, whatever the level of the noise."""
    count = np.clip(clocks["intervals"], 1, _LIKELIHOOD_MEMORY_READINGS)[:, None]
    gain = learn[:, None] / count
    clocks["misfit"] += gain * (misfit - clocks["misfit"])
    clocks["vagueness"] += gain * (log_variance - clocks["vagueness"])
    cost = count / 2 * (np.log(clocks["misfit"] + 1e-300) + clocks["vagueness"])
    likelihood = np.exp(np.maximum(cost.min(axis=1, keepdims=True) - cost, -200))
    clocks["share"] = likelihood / likelihood.sum(axis=1, keepdims=True)
