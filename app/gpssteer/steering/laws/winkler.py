"""Winkler's fourfold way: frequency steps, by four rules that an operator can follow by eye."""

from gpssteer.steering.law_settings import LawPolicy
from gpssteer.steering.laws import Demand, Law, View
from gpssteer.steering.ledger import NO_STEER, Steer
from gpssteer.steering.words import offset_in_words
from gpssteer.steering.working import Working


def _demand(view: View, policy: LawPolicy) -> Demand:
    offset, rate, work = view.offset_ns, view.rate_ns_per_day, view.working
    days = view.interval_days(policy)
    closing = work.step("Rate toward zero offset", abs(rate) if offset * rate < 0 else -abs(rate), "ns/day")
    sensible = work.given("A rate is sensible above", policy.winkler_sensible_ns_per_day, "ns/day")
    stop = Steer(frequency_step_ns_per_day=-rate)
    if -closing > sensible:
        steer, rule = stop, "Rule I: sensibly increasing, reduce the rate to zero"
    elif closing > work.given("A rate is rapid above", policy.winkler_rapid_ns_per_day, "ns/day"):
        steer, rule = stop, "Rule II: rapidly decreasing, reduce the rate to zero"
    elif closing > 0 and abs(offset) <= _soon_closed_ns(closing, days, policy, work):
        steer, rule = stop, "Rule IV: about to change sign, reduce the rate to zero"
    elif closing > sensible:
        steer, rule = NO_STEER, "Rule III: slowly decreasing, do nothing"
    else:
        # The four rules alone would leave a constant offset for ever.
        return_days = work.given("Time to return", policy.winkler_return_days, "days")
        return_days = work.at_least("Time to return, two intervals", return_days, 2 * days, "days")
        fastest = work.given("Largest slow rate", policy.winkler_slow_ns_per_day, "ns/day")
        slow = work.step("Slow rate", abs(offset) / return_days, "ns/day")
        slow = work.at_most("Slow rate, at its largest", slow, fastest, "ns/day")
        steer = Steer(frequency_step_ns_per_day=(-slow if offset > 0 else slow) - rate)
        rule = f"The rate is nil: set a slow rate of {slow:.2f} ns/day toward zero"
    seen = offset_in_words(offset, rate, policy.names)
    return Demand(steer, f"{rule} (on {policy.mean_days:g}-day means {seen})", rule=rule)


def _soon_closed_ns(closing: float, days: float, policy: LawPolicy, work: Working) -> float:
    warning_days = work.given("Warning time", policy.winkler_warning_days, "days")
    warning_days = work.at_least("Warning time, one interval", warning_days, days, "days")
    return work.step("An offset is about to change sign within", closing * warning_days, "ns")


LAW = Law(_demand, uses_means=True, steps=True)
