"""Winkler's fourfold way: frequency steps, by four rules that an operator can follow by eye."""

import math

from gpssteer.steering.laws import Demand, Law, View
from gpssteer.steering.ledger import NO_STEER, Steer
from gpssteer.steering.settings.laws import LawPolicy
from gpssteer.steering.words import offset_in_words


def _demand(view: View, policy: LawPolicy) -> Demand:
    offset, rate = view.offset_ns, view.rate_ns_per_day
    closing = abs(rate) if offset * rate < 0 else -abs(rate)
    warning_days = max(policy.winkler_warning_days, policy.steer_every_days)
    return_days = max(policy.winkler_return_days, 2 * policy.steer_every_days)
    stop = Steer(frequency_step_ns_per_day=-rate)
    if -closing > policy.winkler_sensible_ns_per_day:
        steer, rule = stop, "Rule I: sensibly increasing, reduce the rate to zero"
    elif closing > policy.winkler_rapid_ns_per_day:
        steer, rule = stop, "Rule II: rapidly decreasing, reduce the rate to zero"
    elif closing > 0 and abs(offset) <= closing * warning_days:
        steer, rule = stop, "Rule IV: about to change sign, reduce the rate to zero"
    elif closing > policy.winkler_sensible_ns_per_day:
        steer, rule = NO_STEER, "Rule III: slowly decreasing, do nothing"
    else:
        # The four rules alone would leave a constant offset for ever.
        slow = min(abs(offset) / return_days, policy.winkler_slow_ns_per_day)
        steer = Steer(frequency_step_ns_per_day=-math.copysign(slow, offset) - rate)
        rule = f"The rate is nil: set a slow rate of {slow:.2f} ns/day toward zero"
    seen = offset_in_words(offset, rate, policy.names)
    return Demand(steer, f"{rule} (on {policy.mean_days:g}-day means {seen})")


LAW = Law(_demand, uses_means=True, steps=True)
