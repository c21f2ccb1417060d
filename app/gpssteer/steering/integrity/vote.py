"""Decide which of two sources that disagree is wrong, if there is other evidence."""

from collections.abc import Mapping
from datetime import datetime

from gpssteer.steering import tuning
from gpssteer.steering.integrity.single_source import SourceChecks
from gpssteer.steering.sources.bias import Bias
from gpssteer.timekeeping.instants import days_between

Outvoted = Mapping[str, str]  # by source, the reason, as a clause that follows the source's name


def after_a_vote(
    outvoted: Outvoted, steering: str, biases: Mapping[str, Bias], sources: Mapping[str, SourceChecks]
) -> Outvoted:
    """Return the sources that are outvoted now. A source stays outvoted until it agrees again."""
    disagreeing = {name: bias for name, bias in biases.items() if bias.disagrees}
    kept = {name: why for name, why in outvoted.items() if name in disagreeing}
    if steering in outvoted and disagreeing.keys() - kept.keys():
        return kept | {steering: outvoted[steering]}
    for backup in [name for name in disagreeing if name not in kept]:
        if verdict := _loser(steering, backup, biases, sources):
            kept[verdict[0]] = verdict[1]
    return kept


def _loser(
    steering: str, backup: str, biases: Mapping[str, Bias], sources: Mapping[str, SourceChecks]
) -> tuple[str, str] | None:
    """Return which of the steering source and this backup is wrong, and why, or None if nothing shows it."""
    bias = biases[backup]
    since = bias.missing_since or bias.epoch
    for name, third in biases.items():
        recent = third.compared_at and bias.missed_at and third.compared_at >= since
        if name != backup and recent and third.comparisons >= tuning.COMPARISONS_THAT_SETTLE:
            near_ns = tuning.AGREEING_SHARE * abs(bias.apart_ns)
            if abs(third.apart_ns) < near_ns:
                return backup, f"differs from both {steering} and {name}"
            if abs(third.apart_ns - bias.apart_ns) < near_ns:
                return steering, f"differs from both {backup} and {name}"
    for why, is_against in _EVIDENCE.items():
        against = [
            name for name in (steering, backup) if is_against(sources.get(name, SourceChecks()), since)
        ]
        if len(against) == 1:
            return against[0], why
    return None if bias.distrusted else (steering, f"has left the prediction, which {backup} has not")


def _is_stuck(source: SourceChecks, _: datetime) -> bool:
    return source.stuck_since is not None


def _jumped(source: SourceChecks, disagreed_at: datetime) -> bool:
    if not (at := source.solution and source.solution.jumped_at):
        return False
    return -tuning.JUMP_LEADS_DAYS < days_between(disagreed_at, at) <= tuning.JUMP_EXPLAINS_DAYS


def _contradicts_itself(source: SourceChecks, disagreed_at: datetime) -> bool:
    since = source.a1_wrong_since
    return since is not None and days_between(since, disagreed_at) <= tuning.A1_EXPLAINS_DAYS


_EVIDENCE = {
    "is stuck": _is_stuck,
    "jumped, and the other did not": _jumped,
    "contradicts its own a1": _contradicts_itself,
}
