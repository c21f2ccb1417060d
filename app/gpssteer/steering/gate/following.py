"""Following a step: one that a run of reports shows, or one taken on somebody's word."""

import math
from collections.abc import Sequence
from dataclasses import replace

from gpssteer.steering.gate import steps
from gpssteer.steering.gate.case import Case, Explained, unproven_miss
from gpssteer.steering.gate.filter_state import Belief
from gpssteer.steering.gate.state import Pending, Run, Status, TrackerState, Verdict, accepted, taken_on_trust


def shown_by(run: Run, case: Case, why: str) -> Explained | None:
    """The whole run accepted, if it is long enough and some step explains it."""
    reports = [it.report for it in run]
    beliefs = steps.as_a_step(run[0].before, reports, case.gate) if steps.long_enough(reports) else None
    if beliefs is None:
        return None
    state = TrackerState(
        beliefs[-1], case.state.opening, unproven=unproven_miss(beliefs[-2], reports[-1], case.gate)
    )
    return Explained(state, (), step_verdicts(run[0], beliefs, why))


def on_trust(case: Case, status: Status, why: str) -> Explained:
    """The report does not fit, yet it is right. Those before it may show whether the rate changed."""
    whole = case.run_with(status)
    run = taken_on_trust(whole)
    return shown_by(whole, case, why) or _of_rate(run, case, why) or _of_phase(run, case, why)


def _of_rate(run: Run, case: Case, why: str) -> Explained | None:
    first, last, reports = run[0], run[-1], [it.report for it in run]
    if len(run) == 1 or not (last.status.announced or steps.could_be_a_rate(first.before, reports)):
        return None
    beliefs = steps.step_of_rate(first.before, reports, case.gate)
    if beliefs is None:
        return None
    # Any two offsets lie on a line.
    undecided = last.status is Status.CONTESTED and len(run) == 2
    return Explained(
        TrackerState(beliefs[-1], case.state.opening),
        (first, replace(last, status=Status.TURNED)) if undecided else (),
        step_verdicts(first, beliefs, why),
    )


def _of_phase(run: Run, case: Case, why: str) -> Explained:
    belief, report = case.belief, case.report
    beliefs = [steps.forgetting_the_phase(belief, report)]
    if belief.objection(report, case.gate, (math.inf, 0.0)):  # its a1 does not fit either
        beliefs = steps.step_of_rate(belief, [report], case.gate) or beliefs
    unproven = case.miss if run[-1].status is Status.CONTESTED else None
    state = TrackerState(beliefs[-1], case.state.opening, unproven=unproven)
    return Explained(state, run[-2:], step_verdicts(run[-1], beliefs, why))


def step_verdicts(first: Pending, beliefs: Sequence[Belief], why: str) -> list[Verdict]:
    now = beliefs[-1].estimate
    was = first.before.estimate.predict(now.epoch)
    size_ns = now.offset_ns - was.offset_ns
    note = (
        f"{why}: the offset has stepped by {size_ns:+,.1f} ns "
        f"and the rate by {now.rate_ns_per_day - was.rate_ns_per_day:+,.1f} ns/day"
    )
    unexplained_ns = None if first.status.announced else size_ns
    began = replace(accepted(beliefs[0]), note=note, step=True, unexplained_ns=unexplained_ns)
    return [began, *map(accepted, beliefs[1:])]
