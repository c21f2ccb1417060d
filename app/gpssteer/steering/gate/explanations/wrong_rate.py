"""Its offset is inside the gate and its a1 is not. A wrong a1 never costs a report its offset."""

from dataclasses import replace

from gpssteer.steering import tuning
from gpssteer.steering.gate.case import Case, Explained
from gpssteer.steering.gate.explanations import noise
from gpssteer.steering.gate.misreading import mirrored_rate
from gpssteer.steering.gate.state import Status

ORDER = 50


def explain(case: Case) -> Explained | None:
    if case.report.a1_ns_per_day is None:
        return None
    offered = replace(case.offered, report=case.report.without_a1())
    taken = noise.explain(replace(case, offered=offered))
    if taken is None:
        return None
    mirrored = None if case.offered.unambiguous else mirrored_rate(case.belief, case.offered)
    note = ". ".join(filter(None, (case.objection, mirrored, "Its offset is used without its a1")))
    # Or the rate has stepped just before it, so it stays evidence for the reports that follow.
    run = case.run_with(Status.OFFSET_ONLY)[1 - tuning.REPORTS_IN_A_STEP :]
    run = run if all(it.status is Status.OFFSET_ONLY for it in run) else run[-1:]
    state = replace(taken.state, misses=taken.state.misses or (case.miss,))
    return Explained(state, run, [replace(taken.verdicts[-1], note=note, without_a1=True)])
