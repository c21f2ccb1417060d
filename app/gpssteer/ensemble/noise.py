"""Estimate the variance of each clock's prediction errors, which sets its weight and its jump threshold."""

import numpy as np

from gpssteer.ensemble.models import RESOLUTION_NS
from gpssteer.ensemble.state import Clocks, Floats, Mask

# The trend is a running mean of the prediction errors, in sigmas. A small change of rate builds up in it.
_TREND_GAIN = 1 / 8
_WHITE_TREND_VARIANCE = _TREND_GAIN / (2 - _TREND_GAIN)
_CALM_READINGS = 4


def jump_limit(clocks: Clocks, sigmas: float) -> Floats:
    """Return the threshold, in estimated sigmas, that is as rarely passed as `sigmas` Gaussian sigmas."""
    samples = np.maximum(clocks["samples"], 1)
    # This is close to Student's t, so it is wider for a variance from few samples.
    limit: Floats = np.sqrt(samples * np.expm1(np.minimum(sigmas**2 / samples, 16)))
    return limit


def next_trend(clocks: Clocks, miss_sigmas: Floats) -> Floats:
    trend: Floats = clocks["trend"] + _TREND_GAIN * (miss_sigmas - clocks["trend"])
    return trend


def trend_sigma(clocks: Clocks) -> Floats:
    """Return the usual size of each clock's trend. It is larger if the rate always wanders, as in orbit."""
    sigma: Floats = np.sqrt(np.maximum(clocks["trend_variance"], _WHITE_TREND_VARIANCE))
    return sigma


def learn(clocks: Clocks, which: Mask, variance: Floats, miss_sigmas: Floats, memory: int) -> None:
    """Update these clocks' variance per day and their trend with one more sample."""
    clocks["samples"] = np.minimum(clocks["samples"] + which, memory)
    gain = which / np.maximum(clocks["samples"], 1)
    clocks["variance_ns2_per_day"] += gain * (variance - clocks["variance_ns2_per_day"])
    clocks["trend"] = next_trend(clocks, miss_sigmas)
    # Clip it, or a change of rate would raise the trend's variance before it was detected.
    square = np.minimum(clocks["trend"] ** 2, (2 * trend_sigma(clocks)) ** 2)
    clocks["trend_variance"] += gain * (square - clocks["trend_variance"])


def forget(clocks: Clocks, which: Mask) -> None:
    if which.any():
        for name in ("samples", "variance_ns2_per_day", "trend", "trend_variance", "calm"):
            clocks[name][which] = 0


def variance_too_large(clocks: Clocks, measured_rate: Floats, days: Floats) -> Mask:
    """Count quiet readings, and return the clocks that stay far quieter than their variance says."""
    # Such a variance includes a jump that came before there were enough samples to detect it.
    second_difference_ns = np.abs(measured_rate - clocks["last_rate_ns_per_day"]) * days + RESOLUTION_NS
    calm = (1000 * second_difference_ns) ** 2 < clocks["variance_ns2_per_day"] * days
    clocks["calm"] = (clocks["calm"] + 1) * calm
    return clocks["calm"] >= _CALM_READINGS
