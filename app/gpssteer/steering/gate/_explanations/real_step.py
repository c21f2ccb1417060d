"""With the reports in quarantine just before it, it shows a step of phase or of rate."""

from gpssteer.steering.gate._case import Case, Explained
from gpssteer.steering.gate._state import Status
from gpssteer.steering.gate._stepping import shown_by

ORDER = 70


def explain(case: Case) -> Explained | None:
    return shown_by(case.run_with(Status.OUTLIER), case, "Three reports in a row agree")
