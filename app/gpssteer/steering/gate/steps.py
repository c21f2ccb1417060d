"""The fits of a step of phase or of rate to a run of reports.

Each returns the filter state after every report of the run, or None if the step does not fit them all.
"""

import math
from collections.abc import Sequence

from gpssteer.steering import tuning
from gpssteer.steering.gate.filter_state import FilterState, Gate
from gpssteer.steering.reports import Report
from gpssteer.timekeeping.instants import days_between

DAYS_IN_A_STEP = tuning.DAYS_IN_A_STEP
_LARGEST_RATE_STEP_NS_PER_DAY = 1e6


def long_enough(run: Sequence[Report]) -> bool:
    """Return whether the run has the count and the span of a step. A bad hour can give any count."""
    enough = len(run) >= tuning.REPORTS_IN_A_STEP
    return enough and days_between(run[0].epoch, run[-1].epoch) >= DAYS_IN_A_STEP


def as_a_step(before: FilterState, run: Sequence[Report], gate: Gate) -> list[FilterState] | None:
    """Fit the simplest step that explains the whole run."""
    return (
        step_of_phase(before, run)
        or step_of_rate(before, run, gate)
        or large_step_of_phase(before, run, gate)
    )


def step_of_phase(before: FilterState, run: Sequence[Report]) -> list[FilterState] | None:
    # The more reports there are, the larger their worst innovation is by chance.
    sigmas = tuning.CLOSE_FIT_SIGMAS + max(math.log10(len(run) / tuning.REPORTS_IN_A_STEP), 0)
    return _followed(forgetting_the_phase(before, run[0]), run[1:], Gate(sigmas))


def step_of_rate(before: FilterState, run: Sequence[Report], gate: Gate) -> list[FilterState] | None:
    """Fit a step of rate. The phase is freed too, since the time of the step between reports is unknown."""
    first = run[0]
    first_ns, _ = before.misses(first)
    size = abs(first_ns) / max(days_between(before.estimate.epoch, first.epoch), 1.0)
    for report in run:
        later_ns, later_ns_per_day = before.misses(report)
        slope = (later_ns - first_ns) / max(days_between(first.epoch, report.epoch), 1e-3)
        size = max(size, abs(slope), abs(later_ns_per_day))
    variances = far_wider(abs(first_ns) + 1), min(far_wider(size), _LARGEST_RATE_STEP_NS_PER_DAY**2)
    return _followed(before.forgetting_the_rate().after(first, variances), run[1:], gate)


def large_step_of_phase(before: FilterState, run: Sequence[Report], gate: Gate) -> list[FilterState] | None:
    near_enough_ns = tuning.LARGE_STEP_SHARE * min(abs(before.misses(report)[0]) for report in run)
    wider = Gate(gate.sigmas, max(gate.floor_ns, near_enough_ns))
    return _followed(forgetting_the_phase(before, run[0]), run[1:], wider)


def could_be_a_rate(before: FilterState, run: Sequence[Report]) -> bool:
    """Return whether the innovations grow away from zero. Any two fit a line, even a spike and its end."""
    first_ns, last_ns = before.misses(run[0])[0], before.misses(run[-1])[0]
    return first_ns * (last_ns - first_ns) > 0


def forgetting_the_phase(before: FilterState, report: Report) -> FilterState:
    return before.after(report, (far_wider(abs(before.misses(report)[0]) + 1), 0.0))


def far_wider(size: float) -> float:
    """Return a variance so large that the old value has almost no weight in the new one."""
    return (100 * size) ** 2


def _followed(first: FilterState, later: Sequence[Report], gate: Gate) -> list[FilterState] | None:
    states = [first]
    for report in later:
        if states[-1].objection(report, gate):
            return None
        states.append(states[-1].after(report))
    return states
