"""It would fit with another sign or unit, as would most of the run. No count of such reports makes a step."""

from gpssteer.steering.gate import steps
from gpssteer.steering.gate.case import Case, Explained
from gpssteer.steering.gate.state import Status

ORDER = 60


def explain(case: Case) -> Explained | None:
    run = case.run_with(Status.MISREAD)
    if not case.misreading or 2 * sum(it.status is Status.MISREAD for it in run) <= len(run):
        return None
    return case.in_quarantine(() if steps.long_enough([it.report for it in run]) else run)
