"""Estimate each clock's stability over days, which sets its weight in the composite's rate.

The mean of the clocks under these long-term weights is a second time scale, the *long-term scale*. One slow
Kalman filter for each clock tracks it against that scale. The filter's memory is fixed in days, however often
the clock is read. The composite's rate is steered toward the long-term scale.
"""

import numpy as np

from gpssteer.ensemble.models import RESOLUTION_NS
from gpssteer.ensemble.state import Clocks, Floats, Mask
from gpssteer.ensemble.vote import capped_weights

# Innovations against the rate of the last 8 days, averaged over 3 days, weigh white noise against wander as
# an Allan variance at 8.5 days does. That is about the time scale on which GPS time is steered.
_RATE_MEMORY_DAYS = 8.0
_INNOVATION_MEMORY_DAYS = 3.0
_VARIANCE_MEMORY_DAYS = 120.0
_DRIFT_WALK = (_RATE_MEMORY_DAYS * _VARIANCE_MEMORY_DAYS) ** -2
_DRIFT_PRIOR = 1e6
# While a clock's record is short, its short-term variance is used instead. That fades over this many days.
_PRIOR_DAYS = 12.0
_FULL_WEIGHT_DAYS = 16.0
# With fewer samples of a clock's noise, a jump could pass undetected.
SAMPLES_TO_FOLLOW = 8
_MIN_FOLLOW_READINGS = 4
_MAX_FOLLOW_DAYS = 2.0


def short_variance(clocks: Clocks) -> Floats:
    """Return each clock's variance over one interval. All phase variances here are in ns² per day."""
    variance: Floats = clocks["variance_ns2_per_day"] + RESOLUTION_NS**2
    return variance


def variance(clocks: Clocks) -> Floats:
    """Return the variance of white frequency noise that would wander as far over days as each clock does."""
    prior = np.exp(-clocks["long_days"] / _PRIOR_DAYS)
    blend: Floats = prior * short_variance(clocks) + (1 - prior) * clocks["long_variance_ns2_per_day"]
    return blend + RESOLUTION_NS**2


def drift_variance(clocks: Clocks) -> Floats:
    p_drift: Floats = np.where(clocks["long_days"] > 0, clocks["long_p_drift"], _DRIFT_PRIOR)
    return variance(clocks) * p_drift


def weights(clocks: Clocks, short_weights: Floats, days: Floats, max_weight: float) -> Floats:
    members = short_weights > 0
    if not clocks["long_days"][members].any():
        return short_weights
    # A new clock may yet prove to wander, so its weight grows with the length of its record.
    record_days = np.minimum(clocks["long_days"] + days, _FULL_WEIGHT_DAYS)
    return capped_weights(variance(clocks) / record_days, members, max_weight)


def follow_gain(clocks: Clocks, short_weights: Floats, long_weights: Floats, days: float) -> float:
    """Return the fraction of its rate offset from the long-term scale that the composite removes now."""
    short = short_variance(clocks)
    wander = np.maximum(variance(clocks) - short, 0) / (_RATE_MEMORY_DAYS * _INNOVATION_MEMORY_DAYS)
    # Following that scale adds its white noise, but removes the wander of the clocks that only the short-term
    # weights favour. The time constant is the averaging time at which the two are equal.
    per_day = np.sqrt((short_weights - long_weights) ** 2 @ wander / (long_weights**2 @ short))
    return min(days * max(float(per_day), 1 / _MAX_FOLLOW_DAYS), 1 / _MIN_FOLLOW_READINGS)


def learn(clocks: Clocks, which: Mask, measured_rate: Floats, days: Floats, long_weights: Floats) -> None:
    """Propagate every filter over its interval, and update those in `which` with the measured rate."""
    drift, p_cross, p_drift = clocks["long_drift_ns_per_day2"], clocks["long_p_cross"], clocks["long_p_drift"]
    begun = clocks["long_p_rate"] > 0
    rate = clocks["long_rate_ns_per_day"] + drift * days
    p_rate = clocks["long_p_rate"] + (2 * p_cross + p_drift * days + _RATE_MEMORY_DAYS**-2) * days
    p_cross = p_cross + p_drift * days
    p_drift = np.where(p_drift > 0, p_drift + _DRIFT_WALK * days, _DRIFT_PRIOR)

    updated = which & begun
    innovation, p_innovation = measured_rate - rate, p_rate + 1 / days
    gain_rate, gain_drift = updated * p_rate / p_innovation, updated * p_cross / p_innovation
    clocks["long_rate_ns_per_day"] = np.where(begun, rate + gain_rate * innovation, measured_rate)
    clocks["long_drift_ns_per_day2"] += gain_drift * innovation
    clocks["long_p_rate"] = np.where(begun, p_rate * (1 - gain_rate), which / days)
    clocks["long_p_cross"] = begun * p_cross * (1 - gain_rate)
    clocks["long_p_drift"] = p_drift - gain_drift * p_cross
    _update_variance(clocks, updated, innovation / np.sqrt(p_innovation), days, long_weights)


def _update_variance(
    clocks: Clocks, which: Mask, innovation: Floats, days: Floats, long_weights: Floats
) -> None:
    """Update the long-term variance from a running mean, in which innovations of one sign build up."""
    gain = -np.expm1(-days / _INNOVATION_MEMORY_DAYS)
    clocks["long_surprise"] += which * gain * (innovation - clocks["long_surprise"])
    # With this scaling, white innovations give their own variance.
    white = gain / (2 - gain) * _RATE_MEMORY_DAYS / (_RATE_MEMORY_DAYS + _INNOVATION_MEMORY_DAYS)
    # A clock pulls the scale toward itself by its weight, which makes its innovations look too small.
    sample = clocks["long_surprise"] ** 2 / (white * np.maximum(1 - long_weights, 0.5))
    counted = which * np.minimum(days, _INNOVATION_MEMORY_DAYS)
    clocks["long_days"] += counted
    # The first days count for less, because a new filter mistakes wander for rate and drift.
    gain = counted / np.clip((clocks["long_days"] + counted) / 2, 1e-300, _VARIANCE_MEMORY_DAYS)
    clocks["long_variance_ns2_per_day"] += gain * (sample - clocks["long_variance_ns2_per_day"])


def forget_rate(clocks: Clocks, which: Mask) -> None:
    """Restart the rate estimate after a rate jump. The clock's drift and variance are kept."""
    clocks["long_p_rate"][which] = 0


def forget(clocks: Clocks, which: Mask) -> None:
    if which.any():
        for name in clocks.dtype.names or ():
            if name.startswith("long_"):
                clocks[name][which] = 0
