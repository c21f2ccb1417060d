"""The bang-bang law: a drift of constant size, reversed on the parabola that comes to rest at zero."""

import math

from gpssteer.steering.laws import Demand, Law, View
from gpssteer.steering.ledger import NO_STEER, Steer
from gpssteer.steering.settings.laws import LawPolicy
from gpssteer.steering.words import action_in_words, offset_in_words


def _demand(view: View, policy: LawPolicy) -> Demand:
    offset, rate = view.offset_ns, view.rate_ns_per_day
    days = policy.steer_every_days
    drift = days * policy.bang_bang_drift_ns_per_day2  # one day's drift stands for the whole interval
    # Under a lowered limit, braking takes longer and must start sooner.
    rest_ns = offset + rate * abs(rate) / (2 * min(drift, policy.limit_ns_per_day) / days)
    seen = offset_in_words(offset, rate, policy.names)
    side = rest_ns or rate  # exactly on the parabola, brake
    if not side:
        return Demand(NO_STEER, f"{seen}, so do nothing")
    where, action = "ahead" if side > 0 else "behind", action_in_words(-side, policy.names)
    return Demand(
        Steer(drift_ns_per_day2=-math.copysign(drift, side)),
        f"{seen}; braking now would stop it {abs(rest_ns):,.1f} ns {where}, so {action}",
    )


LAW = Law(_demand, uses_means=False)
