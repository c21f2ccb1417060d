"""The explanations that the gate tries for each report. The first one that holds gives the verdict.

Each is a function of a `Case` that returns None if it does not hold. `explained` lists them.
"""

import math
from collections.abc import Sequence
from dataclasses import replace

from gpssteer.steering import tuning
from gpssteer.steering.estimator.doubt import Innovation
from gpssteer.steering.gate import early_reports, steps
from gpssteer.steering.gate.case import Case, Explained, quarantined
from gpssteer.steering.gate.filter_state import FilterState, Gate
from gpssteer.steering.gate.misreading import mirrored_rate, misreading_of
from gpssteer.steering.gate.state import Pending, Run, Status, TrackerState, Verdict, accepted, taken_on_trust
from gpssteer.steering.reports import Report
from gpssteer.timekeeping.instants import days_between

_ANNOUNCED = "A step was announced"
_NARROW_GATE = Gate(tuning.CONTINUED_FIT_SIGMAS)


def _bad_early_report(case: Case) -> Explained | None:
    """Quarantine a bad report among the very first, which could not be checked when it came."""
    if case.state.opening is None:
        return None
    early = (*case.state.opening, early_reports.EarlyReport(case.offered, False, case.vouched))
    outvoted = early_reports.bad_early_report(early, case.gate)
    if outvoted is None:
        return None
    verdicts = []
    for index, (it, after) in enumerate(zip(early, outvoted.beliefs, strict=True)):
        if after:
            verdicts.append(accepted(after))
        elif it.accepted:
            misreading = None if it.offered.unambiguous else misreading_of(outvoted.last, it.offered)
            why = "It came too early to be checked, and the reports that followed contradict it"
            objection = outvoted.objection if index == outvoted.index else None
            verdicts.append(quarantined(it.offered.report, misreading, why, objection))
    return Explained(TrackerState(outvoted.last, None), (), verdicts)


def _announced_step(case: Case) -> Explained | None:
    """Follow a step that was announced with no size. The next report gives the size; two more check it."""
    if case.leeway and case.leeway.unsized:
        return _trusted_step(replace(case, run=()), Status.ANNOUNCED, _ANNOUNCED)
    if case.run and case.run[0].status.announced and case.filter_state.objection(case.report, _NARROW_GATE):
        return _contest_decided(case) or _trusted_step(case, Status.CONTESTED, _ANNOUNCED)
    return None


def _accepted_by_operator(case: Case) -> Explained | None:
    """Accept as a step a report that is outside the gate, but that an operator has accepted."""
    if case.vouched and case.objection:
        return _trusted_step(case, Status.VOUCHED, "An operator accepted it")
    return None


def _noise(case: Case) -> Explained | None:
    """Accept a report that is inside the gate."""
    if case.objection or (case.misreading and not case.vouched):
        return None
    state, before, trusted = case.state, case.filter_state, taken_on_trust(case.run)
    after = before.after(case.report, case.leeway.variances if case.leeway else None)
    unproven = _unproven_innovation(before, case.report, case.gate) if state.opening or trusted else None
    state = TrackerState(after, state.opening, _large_innovations(case), unproven=unproven)
    return Explained(state, _still_pending(trusted, case), [accepted(after)])


def _wrong_rate(case: Case) -> Explained | None:
    """Accept only the offset of a report whose offset is inside the gate and whose a1 is not."""
    if case.report.a1_ns_per_day is None:
        return None
    offered = replace(case.offered, report=case.report.without_a1())
    taken = _noise(replace(case, offered=offered))
    if taken is None:
        return None
    mirrored = None if case.offered.unambiguous else mirrored_rate(case.filter_state, case.offered)
    note = ". ".join(filter(None, (case.objection, mirrored, "Its offset is used without its a1")))
    # The rate may really have stepped just before it, so keep it as evidence for the reports that follow.
    run = case.run_with(Status.OFFSET_ONLY)[1 - tuning.REPORTS_IN_A_STEP :]
    run = run if all(it.status is Status.OFFSET_ONLY for it in run) else run[-1:]
    state = replace(taken.state, misses=taken.state.misses or (case.innovation,))
    return Explained(state, run, [replace(taken.verdicts[-1], note=note, without_a1=True)])


def _wrong_sign_or_unit(case: Case) -> Explained | None:
    """Quarantine a report that would fit with another sign or unit, if most of the run would too."""
    run = case.run_with(Status.MISREAD)
    if not case.misreading or 2 * sum(it.status is Status.MISREAD for it in run) <= len(run):
        return None
    return case.in_quarantine(() if steps.long_enough([it.report for it in run]) else run)


def _real_step(case: Case) -> Explained | None:
    """Accept a report and the quarantined ones just before it, if they show a step of phase or rate."""
    return _step_shown_by(case.run_with(Status.OUTLIER), case, "Three reports in a row agree")


def _outlier(case: Case) -> Explained:
    """Quarantine a report that nothing explains, and keep it as the possible start of a step."""
    run = case.run_with(Status.MISREAD if case.misreading else Status.OUTLIER)
    # No step began with the oldest, so drop it. A long run loses more, so that dense reports cost few fits.
    tried = steps.long_enough([it.report for it in run])
    return case.in_quarantine(run[max(1, len(run) // 4) :] if tried else run)


def explained(case: Case) -> Explained:
    """Return the outcome of the first explanation that fits the report."""
    return (
        _bad_early_report(case)
        or _announced_step(case)
        or _accepted_by_operator(case)
        or _noise(case)
        or _wrong_rate(case)
        or _wrong_sign_or_unit(case)
        or _real_step(case)
        or _outlier(case)
    )


def _unproven_innovation(before: FilterState, report: Report, gate: Gate) -> Innovation | None:
    """Return the innovation, if large, of a report accepted at the very start or just after a step."""
    innovation = Innovation(report.epoch, *before.misses(report))
    large_ns = max(gate.floor_ns, tuning.UNPROVEN_SIGMAS * before.miss_sigmas(report, wide_at_first=False)[0])
    return innovation if abs(innovation.offset_ns) > large_ns else None


def _large_innovations(case: Case) -> tuple[Innovation, ...]:
    """Return this report's innovation if it is large, after the previous one if that had the same sign."""
    innovation_ns = 0.0 if case.leeway else case.innovation.offset_ns
    if abs(innovation_ns) <= case.gate.floor_ns:
        return ()
    if abs(innovation_ns) <= tuning.LARGE_MISS_SIGMAS * case.filter_state.miss_sigmas(case.report)[0]:
        return ()
    return (*(it for it in case.state.misses[-1:] if it.offset_ns * innovation_ns > 0), case.innovation)


def _still_pending(trusted: Run, case: Case) -> Run:
    """Keep the reports of a trusted step pending for a day, in case it proves to be a step of rate."""
    if not trusted or days_between(trusted[0].report.epoch, case.report.epoch) >= tuning.DAYS_IN_A_STEP:
        return ()
    status = Status.ANNOUNCED if any(it.status.announced for it in trusted) else Status.VOUCHED
    return (*trusted, Pending(case.report, case.filter_state, status))


def _contest_decided(case: Case) -> Explained | None:
    """Decide on a contested report, if this one shows that it was an outlier or a step of phase."""
    last, report = case.run[-1], case.report
    if last.status not in (Status.CONTESTED, Status.TURNED):
        return None
    if not last.before.objection(report, _NARROW_GATE):
        note = "The reports before and after it, since the announced step, agree in contradicting it"
        after = last.before.after(report)
        later = [Verdict(last.report.epoch, None, note), accepted(after)]
    elif states := steps.step_of_phase(last.before, [last.report, report]):
        after, later = states[-1], _step_verdicts(last, states, _ANNOUNCED)
    else:
        return None
    again = _step_verdicts(case.run[-2], [last.before], _ANNOUNCED) if last.status is Status.TURNED else []
    return Explained(TrackerState(after, case.state.opening), (), [*again, *later])


def _step_shown_by(run: Run, case: Case, why: str) -> Explained | None:
    """Accept the whole run, if it is long enough and some step explains it."""
    reports = [it.report for it in run]
    states = steps.as_a_step(run[0].before, reports, case.gate) if steps.long_enough(reports) else None
    if states is None:
        return None
    unproven = _unproven_innovation(states[-2], reports[-1], case.gate)
    state = TrackerState(states[-1], case.state.opening, unproven=unproven)
    return Explained(state, (), _step_verdicts(run[0], states, why))


def _trusted_step(case: Case, status: Status, why: str) -> Explained:
    """Accept as a step a report that is known to be right. Earlier ones may show that the rate changed."""
    whole = case.run_with(status)
    run = taken_on_trust(whole)
    return _step_shown_by(whole, case, why) or _rate_step(run, case, why) or _phase_step(run, case, why)


def _rate_step(run: Run, case: Case, why: str) -> Explained | None:
    first, last, reports = run[0], run[-1], [it.report for it in run]
    if len(run) == 1 or not (last.status.announced or steps.could_be_a_rate(first.before, reports)):
        return None
    states = steps.step_of_rate(first.before, reports, case.gate)
    if states is None:
        return None
    undecided = last.status is Status.CONTESTED and len(run) == 2  # any two offsets lie on a line
    pending = (first, replace(last, status=Status.TURNED)) if undecided else ()
    state = TrackerState(states[-1], case.state.opening)
    return Explained(state, pending, _step_verdicts(first, states, why))


def _phase_step(run: Run, case: Case, why: str) -> Explained:
    before, report = case.filter_state, case.report
    states = [steps.forgetting_the_phase(before, report)]
    if before.objection(report, case.gate, (math.inf, 0.0)):  # its a1 does not fit either
        states = steps.step_of_rate(before, [report], case.gate) or states
    unproven = case.innovation if run[-1].status is Status.CONTESTED else None
    state = TrackerState(states[-1], case.state.opening, unproven=unproven)
    return Explained(state, run[-2:], _step_verdicts(run[-1], states, why))


def _step_verdicts(first: Pending, states: Sequence[FilterState], why: str) -> list[Verdict]:
    now = states[-1].estimate
    was = first.before.estimate.predict(now.epoch)
    size_ns = now.offset_ns - was.offset_ns
    note = (
        f"{why}: the offset has stepped by {size_ns:+,.1f} ns "
        f"and the rate by {now.rate_ns_per_day - was.rate_ns_per_day:+,.1f} ns/day"
    )
    unexplained_ns = None if first.status.announced else size_ns
    began = replace(accepted(states[0]), note=note, step=True, unexplained_ns=unexplained_ns)
    return [began, *map(accepted, states[1:])]
