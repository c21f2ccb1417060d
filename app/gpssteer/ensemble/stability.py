"""Overlapping Allan, Hadamard and time deviations. No gap is filled in, and no term spans a jump."""

from collections import defaultdict
from collections.abc import Collection
from dataclasses import dataclass

import numpy as np

from gpssteer.ensemble.state import Floats
from gpssteer.ensemble.vote import median

# A stretch of readings with no gap or jump is used for an averaging time if it is this many times as long.
_SPANS_IN_A_STRETCH = 5
_MAX_STRETCHES = 50


@dataclass(frozen=True, slots=True)
class Stability:
    tau_s: float
    allan_deviation: float
    hadamard_deviation: float


@dataclass(frozen=True, slots=True)
class TimeStability:
    tau_s: float
    allan_deviation: float
    time_deviation_ns: float | None  # None unless some stretch is at least three times as long as tau
    terms: int  # the number of second differences in the Allan deviation


def _differences(phase_ns: Floats, span: int, order: int) -> Floats:
    for _ in range(order):
        phase_ns = phase_ns[span:] - phase_ns[:-span]
    return phase_ns


def stability(
    gps_s: Floats, phase_ns: Floats, jumps_gps_s: Collection[float], octaves: int = 12
) -> list[Stability]:
    """Return the deviations at 1, 2, 4... intervals, pooled over the stretches between gaps and jumps."""
    if len(gps_s) <= _SPANS_IN_A_STRETCH:
        return []
    intervals_s = np.diff(gps_s)
    tau0_s = median(intervals_s)
    # The tolerance allows for a leap second in readings that are taken on the UTC hour.
    broken = (np.abs(intervals_s - tau0_s) > 0.02 * tau0_s) | np.isin(gps_s[1:], list(jumps_gps_s))
    cuts = np.flatnonzero(broken) + 1
    stretches = zip(np.split(gps_s, cuts), np.split(phase_ns, cuts), strict=True)
    sums: dict[int, Floats] = defaultdict(lambda: np.zeros((2, 2)))
    for times_s, phases_ns in sorted(stretches, key=lambda stretch: -len(stretch[0]))[:_MAX_STRETCHES]:
        spans = [2**octave for octave in range(octaves) if _SPANS_IN_A_STRETCH * 2**octave < len(phases_ns)]
        if not spans:
            break
        # Remove the mean rate, which would turn jitter in the epochs into phase noise.
        elapsed_s = times_s - times_s[0]
        detrended_ns = phases_ns - phases_ns[0] - elapsed_s * (phases_ns[-1] - phases_ns[0]) / elapsed_s[-1]
        for span in spans:
            allan, hadamard = _differences(detrended_ns, span, 2), _differences(detrended_ns, span, 3)
            sums[span][0] += (allan @ allan / (2 * span**2), len(allan))
            sums[span][1] += (hadamard @ hadamard / (6 * span**2), len(hadamard))
    return [
        Stability(span * tau0_s, *(np.sqrt(total[:, 0] / total[:, 1]) * 1e-9 / tau0_s).tolist())
        for span, total in sorted(sums.items())
    ]


def time_stability(phase_ns: Floats, tau0_s: float, jumps: Collection[int] = ()) -> list[TimeStability]:
    """Return the deviations at 1, 2, 4... intervals of evenly spaced phases, where NaN is a missing phase.

    `jumps` holds the index of the first phase after each jump.
    """
    stretch = np.searchsorted(sorted(jumps), np.arange(len(phase_ns)), side="right")
    points = []
    for span in (2**octave for octave in range(len(phase_ns).bit_length())):
        second_ns = _differences(phase_ns, span, 2)
        # Drop only the terms that use a missing phase or span a jump, so that long times survive a few gaps.
        usable = np.isfinite(second_ns) & (stretch[2 * span :] == stretch[: -2 * span])
        # Require as many terms as the shortest usable stretch would give.
        if (terms := int(usable.sum())) <= (_SPANS_IN_A_STRETCH - 2) * span:
            continue
        second_ns = np.where(usable, second_ns, 0.0)
        tau_s = span * tau0_s
        allan = np.sqrt(second_ns @ second_ns / (2 * terms)) * 1e-9 / tau_s
        means_ns = _running_sums(second_ns, span)[_running_sums(usable * 1.0, span) == span] / span
        time_ns = float(np.sqrt(np.mean(means_ns**2) / 6)) if len(means_ns) else None
        points.append(TimeStability(tau_s, float(allan), time_ns, terms))
    return points


def _running_sums(values: Floats, span: int) -> Floats:
    return _differences(np.concatenate(([0.0], np.cumsum(values))), span, 1)
