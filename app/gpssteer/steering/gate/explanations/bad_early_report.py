"""One of the very first reports was bad. It had no prediction to miss, and makes the truth look wrong."""

from gpssteer.steering.gate import early_reports
from gpssteer.steering.gate.case import Case, Explained
from gpssteer.steering.gate.misreading import misreading_of
from gpssteer.steering.gate.state import TrackerState, Verdict, accepted

ORDER = 10


def explain(case: Case) -> Explained | None:
    if case.state.opening is None:
        return None
    early = (*case.state.opening, early_reports.Early(case.offered, False, case.vouched))
    outvoted = early_reports.bad_early_report(early, case.gate)
    if outvoted is None:
        return None
    verdicts = []
    for index, (it, belief) in enumerate(zip(early, outvoted.beliefs, strict=True)):
        if belief:
            verdicts.append(accepted(belief))
        elif it.accepted:
            misreading = None if it.offered.unambiguous else misreading_of(outvoted.last, it.offered)
            notes = [
                "It came too early to be checked, and the reports that followed contradict it",
                outvoted.objection if index == outvoted.index else None,
                misreading.note if misreading else None,
            ]
            note, suspicion = ". ".join(filter(None, notes)), misreading.suspicion if misreading else None
            verdicts.append(Verdict(it.offered.report.epoch, None, note, suspicion=suspicion))
    return Explained(TrackerState(outvoted.last, None), (), verdicts)
