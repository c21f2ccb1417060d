"""A step was announced with no size. The first report after it gives the size, and the next two check it."""

from dataclasses import replace

from gpssteer.steering import tuning
from gpssteer.steering.gate import steps
from gpssteer.steering.gate.case import Case, Explained
from gpssteer.steering.gate.filter_state import Gate
from gpssteer.steering.gate.following import on_trust, step_verdicts
from gpssteer.steering.gate.state import Status, TrackerState, Verdict, accepted

ORDER = 20
_WHY = "A step was announced"
_CLOSE = Gate(tuning.CONTINUED_FIT_SIGMAS)


def explain(case: Case) -> Explained | None:
    if case.leeway and case.leeway.unsized:
        return on_trust(replace(case, run=()), Status.ANNOUNCED, _WHY)
    if case.run and case.run[0].status.announced and case.belief.objection(case.report, _CLOSE):
        return _deciding_a_contest(case) or on_trust(case, Status.CONTESTED, _WHY)
    return None


def _deciding_a_contest(case: Case) -> Explained | None:
    """If this report shows that the last was wild, or was where the phase stepped."""
    last, report = case.run[-1], case.report
    if last.status not in (Status.CONTESTED, Status.TURNED):
        return None
    if not last.before.objection(report, _CLOSE):
        note = "The reports before and after it, since the announced step, agree in contradicting it"
        after = last.before.after(report)
        later = [Verdict(last.report.epoch, None, note), accepted(after)]
    elif beliefs := steps.step_of_phase(last.before, [last.report, report]):
        after, later = beliefs[-1], step_verdicts(last, beliefs, _WHY)
    else:
        return None
    again = step_verdicts(case.run[-2], [last.before], _WHY) if last.status is Status.TURNED else []
    return Explained(TrackerState(after, case.state.opening), (), [*again, *later])
