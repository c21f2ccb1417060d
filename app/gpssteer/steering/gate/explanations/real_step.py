"""With the reports in quarantine just before it, it shows a step of phase or of rate."""

from gpssteer.steering.gate.case import Case, Explained
from gpssteer.steering.gate.following import shown_by
from gpssteer.steering.gate.state import Status

ORDER = 70


def explain(case: Case) -> Explained | None:
    return shown_by(case.run_with(Status.OUTLIER), case, "Three reports in a row agree")
