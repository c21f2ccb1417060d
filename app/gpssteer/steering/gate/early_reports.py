"""The explanation that one of the very first reports was bad. They had no prediction to miss."""

from collections.abc import Sequence
from dataclasses import dataclass

from gpssteer.steering import tuning
from gpssteer.steering.gate.filter_state import Belief, Gate
from gpssteer.steering.gate.misreading import Offered

_CLOSE_FIT = Gate(tuning.CLOSE_FIT_SIGMAS, wide_at_first=False)


@dataclass(frozen=True, slots=True)
class Early:
    offered: Offered
    accepted: bool
    vouched: bool = False


@dataclass(frozen=True, slots=True)
class Outvoted:
    index: int
    objection: str
    beliefs: list[Belief | None]  # after each report; None where it stays out
    last: Belief


def is_over(opening: Sequence[Early]) -> bool:
    return (
        sum(early.accepted for early in opening) > tuning.REPORTS_THAT_OUTVOTE
        or len(opening) >= tuning.EARLY_REPORTS
    )


def bad_early_report(opening: Sequence[Early], gate: Gate) -> Outvoted | None:
    """The earliest accepted report that three others, the newest among them, agree in contradicting."""
    if len(opening) <= tuning.REPORTS_THAT_OUTVOTE:
        return None
    for index, early in enumerate(opening[:-1]):
        if not early.accepted or early.vouched:
            continue
        beliefs = _without(opening, index, _CLOSE_FIT._replace(floor_ns=gate.floor_ns))
        kept_vouched = all(belief or not it.vouched for belief, it in zip(beliefs, opening, strict=True))
        last = beliefs[-1]
        if last is None or not kept_vouched or sum(map(bool, beliefs)) < tuning.REPORTS_THAT_OUTVOTE:
            continue
        if objection := last.objection(early.offered.report, gate._replace(wide_at_first=False)):
            return Outvoted(index, objection, beliefs, last)
    return None


def _without(opening: Sequence[Early], left_out: int, gate: Gate) -> list[Belief | None]:
    belief: Belief | None = None
    beliefs: list[Belief | None] = []
    for index, early in enumerate(opening):
        report = early.offered.report
        if index == left_out or (belief and belief.objection(report, gate)):
            beliefs.append(None)
        else:
            belief = belief.after(report) if belief else Belief.first(report)
            beliefs.append(belief)
    return beliefs
