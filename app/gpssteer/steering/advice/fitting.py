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
from gpssteer.steering.working import UNRECORDED, Working

# A step that needs more days than this at the limit is given as a drift while the MCS's hour is unknown.
_LONG_SLEW_DAYS = 5


@dataclass(frozen=True, slots=True)
class Fitted:
    steer: Steer
    limited: bool
    spread: bool = False  # a step was asked for, and this is a drift
    at_range: bool = False  # it was cut by the stepper's range, not by the limit


def fitted(demand: Steer, situation: Situation, *, may_spread: bool, work: Working = UNRECORDED) -> Fitted:
    change = allowed = demand.change_ns_per_day
    if situation.policy.stepper_range_ns_per_day:
        allowed = stepper.within_range(change, situation.policy, *stepper.totals(situation), work=work)
    if allowed == change:
        return _within_limit(demand, situation, may_spread, work)
    step_share = float(demand.frequency_step_ns_per_day) / float(change)
    fit = _within_limit(Steer(allowed * step_share, allowed * (1 - step_share)), situation, may_spread, work)
    return replace(fit, at_range=not fit.limited)


def _within_limit(demand: Steer, situation: Situation, may_spread: bool, work: Working) -> Fitted:
    policy, change = situation.policy, demand.change_ns_per_day

    def cut(steer: Steer, work: Working = UNRECORDED) -> tuple[Steer, bool]:
        ledger, limit, now = situation.ledger_for_limit, policy.limit_ns_per_day, situation.now
        if situation.ledger_by_age:  # if the confirmed leap was real, a drift ran on through it
            both = ledger, situation.ledger
            ledger = min(both, key=lambda it: trimmed(steer, it, limit, now)[0].effort_ns_per_day)
        return trimmed(steer, ledger, limit, now, work)

    if not policy.allows_drift:
        total, _ = stepper.totals(situation)
        steer, limited = cut(Steer(stepper.in_whole_steps(change, policy, total, work=work)), work)
        if limited:
            step = steer.frequency_step_ns_per_day
            steer = Steer(stepper.in_whole_steps(step, policy, total, abs(step), work))
        return Fitted(steer, limited)
    if not may_spread:
        return Fitted(*cut(demand, work))
    fit = Fitted(*cut(demand))
    blocks = _would_block_tomorrow(abs(change), situation)
    if blocks or is_cut_by_earlier_entries(fit.steer, fit.limited, policy.limit_ns_per_day):
        as_drift = Fitted(*cut(Steer(drift_ns_per_day2=change)), spread=True)
        gain = as_drift.steer.effort_ns_per_day - fit.steer.effort_ns_per_day
        if gain > 0 or (blocks and as_drift.steer.effort_ns_per_day):
            drift = work.step("As a drift, since a step would collide with another day's", change, "ns/day²")
            fit, demand = as_drift, Steer(drift_ns_per_day2=drift)
    if fit.limited and work is not UNRECORDED:
        # Of the two trials, only the chosen one is written down.
        return replace(fit, steer=cut(demand, work)[0])
    return fit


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
