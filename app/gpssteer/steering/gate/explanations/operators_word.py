"""It is outside the gate, but an operator has accepted it. So the clock has stepped."""

from gpssteer.steering.gate.case import Case, Explained
from gpssteer.steering.gate.following import on_trust
from gpssteer.steering.gate.state import Status

ORDER = 30


def explain(case: Case) -> Explained | None:
    return (
        on_trust(case, Status.VOUCHED, "An operator accepted it") if case.vouched and case.objection else None
    )
