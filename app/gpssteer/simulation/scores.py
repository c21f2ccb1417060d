"""The scores that say how well a simulated run was steered."""

import math
from bisect import bisect_left
from collections.abc import Iterable, Sequence
from dataclasses import dataclass

from gpssteer.simulation.replay import Trace

DEFAULT_BAND_NS = 100.0
_USUAL_WARM_UP_DAYS = 120
# To count as settled, the offset must then stay in the band for at least this share of the run.
_SETTLED_SHARE = 0.1


@dataclass(frozen=True, slots=True)
class Score:
    """The scores of one run, or None where there was nothing to measure. RMS and peak omit the warm-up."""

    rms_ns: float | None
    peak_ns: float | None
    overshoot_ns: float
    overshoot_percent: float
    settle_days: float | None  # None if the offset never settled
    steering_rms_ns_per_day: float | None
    largest_daily_change_ns_per_day: float
    days_at_limit: int
    broadcast_rms_ns: float | None
    quarantined_reports: int


def usual_warm_up_days(days: int) -> int:
    return min(_USUAL_WARM_UP_DAYS, days // 2)


def score(trace: Trace, warm_up_days: int, band_ns: float = DEFAULT_BAND_NS) -> Score:
    warm = bisect_left(trace.sample_days, warm_up_days)
    efforts = [steer.effort_ns_per_day for steer in trace.steers]
    return Score(
        rms(trace.offsets_ns[warm:]),
        max(map(abs, trace.offsets_ns[warm:]), default=None),
        *_overshoot(trace.offsets_ns),
        _settle_days(trace, band_ns),
        rms(efforts[warm_up_days:]),
        max(efforts, default=0.0),
        sum(trace.limited),
        rms(trace.broadcast_errors_ns[warm:]),
        trace.quarantined,
    )


def rms(values: Iterable[float]) -> float | None:
    """Return the RMS of the values that are not NaN, or None if there are none."""
    squares = [value * value for value in values if not math.isnan(value)]
    return math.sqrt(math.fsum(squares) / len(squares)) if squares else None


def _overshoot(offsets_ns: Sequence[float]) -> tuple[float, float]:
    """Return the first swing past zero, in ns and as a percentage of the largest offset before it."""
    side = math.copysign(1, next((offset for offset in offsets_ns if offset), 1))
    before = beyond = 0.0
    for offset in offsets_ns:
        if offset * side < 0:
            beyond = max(beyond, abs(offset))
        elif beyond:
            break
        else:
            before = max(before, abs(offset))
    return beyond, 100 * beyond / before if before else 0.0


def _settle_days(trace: Trace, band_ns: float) -> float | None:
    """Return the day from which the offset stays in the band to the end, or None if it never settles."""
    days, offsets = trace.sample_days, trace.offsets_ns
    first = 1 + max((index for index, offset in enumerate(offsets) if abs(offset) > band_ns), default=-1)
    if first == len(days) or days[first] > (1 - _SETTLED_SHARE) * days[-1]:
        return None
    return days[first]
