"""How well each clock keeps to its own predictions, which settles its weight and what counts as a jump."""

import numpy as np

from gpssteer.ensemble.models import RESOLUTION_NS
from gpssteer.ensemble.state import Clocks, Floats, Mask

# The trend is a running mean of misses in sigmas: a change of rate too small to show at once builds up in it.
_TREND_GAIN = 1 / 8
_WHITE_TREND_VARIANCE = _TREND_GAIN / (2 - _TREND_GAIN)
_CALM_READINGS = 4


def jump_limit(clocks: Clocks, sigmas: float) -> Floats:
    """As rare as `sigmas` Gaussian sigmas, for a variance from few samples (close to Student's t)."""
    samples = np.maximum(clocks["samples"], 1)
    limit: Floats = np.sqrt(samples * np.expm1(np.minimum(sigmas**2 / samples, 16)))
    return limit


def next_trend(clocks: Clocks, miss_sigmas: Floats) -> Floats:
    trend: Floats = clocks["trend"] + _TREND_GAIN * (miss_sigmas - clocks["trend"])
    return trend


def trend_sigma(clocks: Clocks) -> Floats:
    """A clock whose rate always wanders, as a satellite's does around its orbit, is allowed its habit."""
    sigma: Floats = np.sqrt(np.maximum(clocks["trend_variance"], _WHITE_TREND_VARIANCE))
    return sigma


def learn(clocks: Clocks, which: Mask, variance: Floats, miss_sigmas: Floats, memory: int) -> None:
    """Take one more sample of each of these clocks' variance a day."""
    clocks["samples"] = np.minimum(clocks["samples"] + which, memory)
    gain = which / np.maximum(clocks["samples"], 1)
    clocks["variance_ns2_per_day"] += gain * (variance - clocks["variance_ns2_per_day"])
    clocks["trend"] = next_trend(clocks, miss_sigmas)
    # Clipped, or a change of rate would pass into the habit before it was noticed.
    square = np.minimum(clocks["trend"] ** 2, (2 * trend_sigma(clocks)) ** 2)
    clocks["trend_variance"] += gain * (square - clocks["trend_variance"])


def forget(clocks: Clocks, which: Mask) -> None:
    if which.any():
        for name in ("samples", "variance_ns2_per_day", "trend", "trend_variance", "calm"):
            clocks[name][which] = 0


def overrated(clocks: Clocks, measured_rate: Floats, days: Floats) -> Mask:
    """Clocks far quieter than their variance: it holds a jump from before there was one to judge it by."""
    bend_ns = np.abs(measured_rate - clocks["last_rate_ns_per_day"]) * days + RESOLUTION_NS
    calm = (1000 * bend_ns) ** 2 < clocks["variance_ns2_per_day"] * days
    clocks["calm"] = (clocks["calm"] + 1) * calm
    found: Mask = clocks["calm"] >= _CALM_READINGS
    return found
