"""Explanations in which the reports are right and the clock has stepped, in phase or in rate."""

import math
from collections.abc import Sequence

from gpssteer.steering import tuning
from gpssteer.steering.gate.filter_state import Belief, Gate
from gpssteer.steering.reports import Report
from gpssteer.timekeeping.instants import days_between

DAYS_IN_A_STEP = tuning.DAYS_IN_A_STEP
_LARGEST_RATE_STEP_NS_PER_DAY = 1e6


def long_enough(run: Sequence[Report]) -> bool:
    """A step needs time as well as a count: a receiver's bad hour can give any number of reports."""
    return (
        len(run) >= tuning.REPORTS_IN_A_STEP and days_between(run[0].epoch, run[-1].epoch) >= DAYS_IN_A_STEP
    )


def as_a_step(before: Belief, run: Sequence[Report], gate: Gate) -> list[Belief] | None:
    """The belief after each report of the run, under the simplest step that explains them all."""
    return (
        step_of_phase(before, run)
        or step_of_rate(before, run, gate)
        or large_step_of_phase(before, run, gate)
    )


def step_of_phase(before: Belief, run: Sequence[Report]) -> list[Belief] | None:
    # Of many reports, the worst misses by more.
    sigmas = tuning.CLOSE_FIT_SIGMAS + max(math.log10(len(run) / tuning.REPORTS_IN_A_STEP), 0)
    return _followed(forgetting_the_phase(before, run[0]), run[1:], Gate(sigmas))


def step_of_rate(before: Belief, run: Sequence[Report], gate: Gate) -> list[Belief] | None:
    """The phase is forgotten too, since nobody knows when between two reports the rate changed."""
    first = run[0]
    miss_ns, _ = before.misses(first)
    size = abs(miss_ns) / max(days_between(before.estimate.epoch, first.epoch), 1.0)
    for report in run:
        later_ns, later_ns_per_day = before.misses(report)
        slope = (later_ns - miss_ns) / max(days_between(first.epoch, report.epoch), 1e-3)
        size = max(size, abs(slope), abs(later_ns_per_day))
    variances = _far_wider(abs(miss_ns) + 1), min(_far_wider(size), _LARGEST_RATE_STEP_NS_PER_DAY**2)
    return _followed(before.forgetting_the_rate().after(first, variances), run[1:], gate)


def large_step_of_phase(before: Belief, run: Sequence[Report], gate: Gate) -> list[Belief] | None:
    near_enough_ns = tuning.LARGE_STEP_SHARE * min(abs(before.misses(report)[0]) for report in run)
    wider = Gate(gate.sigmas, max(gate.floor_ns, near_enough_ns))
    return _followed(forgetting_the_phase(before, run[0]), run[1:], wider)


def could_be_a_rate(before: Belief, run: Sequence[Report]) -> bool:
    """Whether the misses grow away from zero. Any two lie on some line, and a spike and its end do too."""
    first_ns, last_ns = before.misses(run[0])[0], before.misses(run[-1])[0]
    return first_ns * (last_ns - first_ns) > 0


def forgetting_the_phase(before: Belief, report: Report) -> Belief:
    return before.after(report, (_far_wider(abs(before.misses(report)[0]) + 1), 0.0))


def _far_wider(size: float) -> float:
    """A variance under which the old value pulls on the new one by next to nothing."""
    return (100 * size) ** 2


def _followed(first: Belief, later: Sequence[Report], gate: Gate) -> list[Belief] | None:
    beliefs = [first]
    for report in later:
        if beliefs[-1].objection(report, gate):
            return None
        beliefs.append(beliefs[-1].after(report))
    return beliefs
