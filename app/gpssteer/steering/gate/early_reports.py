"""The search for a bad report among the very first, which had no prediction to be checked against."""

from collections.abc import Sequence
from dataclasses import dataclass

from gpssteer.steering import tuning
from gpssteer.steering.gate.filter_state import FilterState, Gate
from gpssteer.steering.gate.misreading import Offered

_CLOSE_FIT = Gate(tuning.CLOSE_FIT_SIGMAS, wide_at_first=False)


@dataclass(frozen=True, slots=True)
class EarlyReport:
    offered: Offered
    accepted: bool
    vouched: bool = False


@dataclass(frozen=True, slots=True)
class Outvoted:
    index: int
    objection: str
    beliefs: list[FilterState | None]  # the filter state after each report; None for one that is left out
    last: FilterState


def is_over(opening: Sequence[EarlyReport]) -> bool:
    accepted = sum(early.accepted for early in opening)
    return accepted > tuning.REPORTS_THAT_OUTVOTE or len(opening) >= tuning.EARLY_REPORTS


def bad_early_report(opening: Sequence[EarlyReport], gate: Gate) -> Outvoted | None:
    """Return the earliest accepted report that three others contradict, if the newest is one of them."""
    if len(opening) <= tuning.REPORTS_THAT_OUTVOTE:
        return None
    for index, early in enumerate(opening[:-1]):
        if not early.accepted or early.vouched:
            continue
        states = _without(opening, index, _CLOSE_FIT._replace(floor_ns=gate.floor_ns))
        kept_vouched = all(state or not it.vouched for state, it in zip(states, opening, strict=True))
        last = states[-1]
        if last is None or not kept_vouched or sum(map(bool, states)) < tuning.REPORTS_THAT_OUTVOTE:
            continue
        if objection := last.objection(early.offered.report, gate._replace(wide_at_first=False)):
            return Outvoted(index, objection, states, last)
    return None


def _without(opening: Sequence[EarlyReport], left_out: int, gate: Gate) -> list[FilterState | None]:
    state: FilterState | None = None
    states: list[FilterState | None] = []
    for index, early in enumerate(opening):
        report = early.offered.report
        if index == left_out or (state and state.objection(report, gate)):
            states.append(None)
        else:
            state = state.after(report) if state else FilterState.first(report)
            states.append(state)
    return states
