"""The fitting of a law's demand to the stepper and the limit, as a step or as a drift.

A directive must be safe from the moment of its issue, and a step stays in the sliding window for a whole day.
So if the MCS enters a large step some time after its issue, no allowance remains for tomorrow's directive.
Drifts never collide in that way, and nor do steps of up to half the limit.
"""

from dataclasses import dataclass, replace

from gpssteer.steering.advice import stepper
from gpssteer.steering.advice.cadence import is_usual_entry_hour
from gpssteer.steering.ledger import Steer
from gpssteer.steering.limit import DECIMALS, trimmed
from gpssteer.steering.situation import Situation

# A step that needs more days than this at the limit is given as a drift while the MCS's hour is unknown.
_LONG_SLEW_DAYS = 5


@dataclass(frozen=True, slots=True)
class Fitted:
    steer: Steer
    limited: bool
    spread: bool = False  # a step was asked for, and this is a drift
    at_range: bool = False  # it was cut by the stepper's range, not by the limit


def fitted(demand: Steer, situation: Situation, *, may_spread: bool) -> Fitted:
    change = demand.frequency_step_ns_per_day + demand.drift_ns_per_day2
    allowed = stepper.within_range(change, situation.policy, *stepper.totals(situation))
    if allowed == change:
        return _within_limit(demand, situation, may_spread)
    share = allowed / change
    cut = Steer(demand.frequency_step_ns_per_day * share, demand.drift_ns_per_day2 * share)
    fit = _within_limit(cut, situation, may_spread)
    return replace(fit, at_range=not fit.limited)


def _within_limit(demand: Steer, situation: Situation, may_spread: bool) -> Fitted:
    policy = situation.policy

    def cut(steer: Steer) -> tuple[Steer, bool]:
        return trimmed(steer, situation.ledger, policy.limit_ns_per_day, situation.now)

    change = demand.frequency_step_ns_per_day + demand.drift_ns_per_day2
    if not policy.allows_drift:
        total, _ = stepper.totals(situation)
        change = stepper.in_whole_steps(change, policy, total)
        steer, limited = cut(Steer(frequency_step_ns_per_day=change))
        if limited:
            allowance = abs(steer.frequency_step_ns_per_day)
            steer = Steer(stepper.in_whole_steps(steer.frequency_step_ns_per_day, policy, total, allowance))
        return Fitted(steer, limited)
    as_asked = Fitted(*cut(demand))
    if not may_spread:
        return as_asked
    blocks = _would_block_tomorrow(abs(change), situation)
    crowded = is_cut_by_earlier_entries(as_asked.steer, as_asked.limited, policy.limit_ns_per_day)
    if not (blocks or crowded):
        return as_asked
    as_drift = Fitted(*cut(Steer(drift_ns_per_day2=change)), spread=True)
    gain = as_drift.steer.effort_ns_per_day - as_asked.steer.effort_ns_per_day
    return as_drift if gain > 0 or (blocks and as_drift.steer.effort_ns_per_day) else as_asked


def is_cut_by_earlier_entries(
    steer: Steer, limited: bool, limit_ns_per_day: float, least_step_ns_per_day: float | None = None
) -> bool:
    """Return whether earlier entries caused the steer to be trimmed to less than the whole limit."""
    spare, last_digits = limit_ns_per_day - steer.effort_ns_per_day, 2 * 10**-DECIMALS
    return limited and spare > max((least_step_ns_per_day or 0) - last_digits, last_digits)


def _would_block_tomorrow(step_ns_per_day: float, situation: Situation) -> bool:
    limit = situation.policy.limit_ns_per_day
    if situation.policy.steer_every_days > 1 or step_ns_per_day <= limit / 2:
        return False
    if situation.ledger.in_force(situation.now):
        return not is_usual_entry_hour(situation.ledger, situation.now)
    return step_ns_per_day > _LONG_SLEW_DAYS * limit
