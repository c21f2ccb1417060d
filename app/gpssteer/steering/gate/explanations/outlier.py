"""Nothing explains it, so far. It is quarantined, and kept as the possible start of a step."""

from gpssteer.steering.gate import steps
from gpssteer.steering.gate.case import Case, Explained
from gpssteer.steering.gate.state import Status

ORDER = 100


def explain(case: Case) -> Explained:
    run = case.run_with(Status.MISREAD if case.misreading else Status.OUTLIER)
    # No step began with the oldest. A long run loses more, so that dense reports cost few tries.
    tried = steps.long_enough([it.report for it in run])
    return case.in_quarantine(run[max(1, len(run) // 4) :] if tried else run)
