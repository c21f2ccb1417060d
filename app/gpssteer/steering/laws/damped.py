"""The paper's critically damped oscillator: the offset follows (K1 + K2·t)·e^(−λt)."""

from gpssteer.steering.law_settings import LawPolicy
from gpssteer.steering.laws import Demand, Law, View
from gpssteer.steering.ledger import Steer
from gpssteer.steering.words import action_in_words, offset_in_words


def _demand(view: View, policy: LawPolicy) -> Demand:
    work, days = view.working, view.interval_days(policy)
    # One day's drift stands for the whole interval. A time constant of under two intervals oscillates.
    time_constant_days = work.given("Time constant", policy.damped_time_constant_days, "days")
    time_constant_days = work.at_least("Time constant, two intervals", time_constant_days, 2 * days, "days")
    per_day = work.step("Damping rate λ", 1 / time_constant_days, "per day")
    drift = days * (-(per_day**2) * view.offset_ns - 2 * per_day * view.rate_ns_per_day)
    seen = offset_in_words(view.offset_ns, view.rate_ns_per_day, policy.names)
    action = action_in_words(drift, policy.names)
    # Speeding up a clock that is ahead looks like a wrong sign, unless the reason says why.
    aim = "brake its approach to zero" if drift * view.offset_ns > 0 else "bring the offset to rest at zero"
    return Demand(
        Steer(drift_ns_per_day2=drift),
        f"On {policy.mean_days:g}-day means {seen}, so {action} to {aim} "
        f"(time constant {time_constant_days:g} days)",
        rule="Change of rate by the damped law, −λ²·offset − 2λ·rate",
    )


LAW = Law(_demand, uses_means=True)
