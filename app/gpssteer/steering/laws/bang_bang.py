"""The bang-bang law: a drift of constant size, reversed on the parabola that comes to rest at zero."""

from gpssteer.steering.law_settings import LawPolicy
from gpssteer.steering.laws import Demand, Law, View
from gpssteer.steering.ledger import NO_STEER, Steer
from gpssteer.steering.limit import LIMIT
from gpssteer.steering.words import action_in_words, offset_in_words


def _demand(view: View, policy: LawPolicy) -> Demand:
    offset, rate, work = view.offset_ns, view.rate_ns_per_day, view.working
    days = view.interval_days(policy)
    # One day's drift stands for the whole interval.
    drift = days * work.given("Size of the drift, U", policy.bang_bang_drift_ns_per_day2, "ns/day²")
    # Under a lowered limit, braking takes longer and must start sooner.
    limit = work.given(LIMIT, policy.limit_ns_per_day, "ns/day")
    brake = work.at_most("Braking in one steer, within the limit", drift, limit, "ns/day") / days
    rest_ns = work.step("Offset at which braking would stop", offset + rate * abs(rate) / (2 * brake), "ns")
    seen = offset_in_words(offset, rate, policy.names)
    side = rest_ns or rate  # exactly on the parabola, brake
    if not side:
        return Demand(NO_STEER, f"{seen}, so do nothing")
    where, action = "ahead" if side > 0 else "behind", action_in_words(-side, policy.names)
    return Demand(
        Steer(drift_ns_per_day2=-drift if side > 0 else drift),
        f"{seen}; braking now would stop it {abs(rest_ns):,.1f} ns {where}, so {action}",
        rule="Change of rate, against the sign of that offset",
    )


LAW = Law(_demand, uses_means=False)
