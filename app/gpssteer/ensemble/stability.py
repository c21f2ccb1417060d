"""Allan and Hadamard deviations of a clock against the composite."""

from collections import defaultdict
from collections.abc import Collection
from dataclasses import dataclass

import numpy as np

from gpssteer.ensemble.state import Floats
from gpssteer.ensemble.weights import median

# A stretch counts toward an averaging time if it is this many times as long.
_SPANS_IN_A_STRETCH = 5
_MAX_STRETCHES = 50


@dataclass(frozen=True, slots=True)
class Stability:
    tau_s: float
    allan_deviation: float
    hadamard_deviation: float


def stability(
    gps_s: Floats, phase_ns: Floats, jumps_gps_s: Collection[float], octaves: int = 12
) -> list[Stability]:
    """Overlapping deviations at 1, 2, 4... intervals, pooled over the stretches between gaps and jumps."""
    if len(gps_s) <= _SPANS_IN_A_STRETCH:
        return []
    import allantools

    intervals_s = np.diff(gps_s)
    tau0_s = median(intervals_s)
    # The tolerance passes a leap second in readings that are taken on the UTC hour.
    broken = (np.abs(intervals_s - tau0_s) > 0.02 * tau0_s) | np.isin(gps_s[1:], list(jumps_gps_s))
    cuts = np.flatnonzero(broken) + 1
    stretches = sorted(
        zip(np.split(gps_s, cuts), np.split(phase_ns, cuts), strict=True), key=lambda s: -len(s[0])
    )
    sums: dict[int, Floats] = defaultdict(lambda: np.zeros((2, 2)))
    for times_s, phases_ns in stretches[:_MAX_STRETCHES]:
        spans = [2**octave for octave in range(octaves) if _SPANS_IN_A_STRETCH * 2**octave < len(phases_ns)]
        if not spans:
            break
        # Without its mean rate, a clock does not turn the jitter of the epochs into noise of its own.
        elapsed_s = times_s - times_s[0]
        level_ns = phases_ns - phases_ns[0] - elapsed_s * (phases_ns[-1] - phases_ns[0]) / elapsed_s[-1]
        for kind, deviation in enumerate((allantools.oadev, allantools.ohdev)):
            taus, values, _, terms = deviation(level_ns, rate=1.0, taus=np.array(spans, float))
            for span, value, count in zip(taus, values, terms, strict=True):
                sums[round(span)][kind] += (count * value**2, count)
    return [
        Stability(span * tau0_s, *(np.sqrt(total[:, 0] / total[:, 1]) * 1e-9 / tau0_s).tolist())
        for span, total in sorted(sums.items())
    ]
