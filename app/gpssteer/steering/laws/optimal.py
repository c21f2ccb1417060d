"""The linear-quadratic (LQ) law: one frequency step per steer, with a braking curve where the limit binds.

It minimises the sum of each day's offset² and each steer's (τ·step)², where τ is `optimal_effort_days`.
"""

import cmath
from functools import lru_cache

from gpssteer.steering.law_settings import LawPolicy
from gpssteer.steering.laws import Demand, Law, View
from gpssteer.steering.ledger import Steer
from gpssteer.steering.limit import LIMIT
from gpssteer.steering.words import action_in_words, offset_in_words
from gpssteer.steering.working import sqrt

# The curve plans on this share of the limit. The rest is for noise, and for days that the MCS misses.
_BRAKING_SHARE = 0.6
# Daily steps that may not be given as drifts can collide, and are then sure of only half the limit.
_BRAKING_SHARE_OF_DAILY_STEPS = 0.45


@lru_cache(maxsize=8)
def gains(effort_days: float, interval_days: float = 1) -> tuple[float, float]:
    """Return the LQ gains on the offset (per day) and on the rate, from the poles of the closed loop.

    With steers N days apart, q = z − 2 + 1/z at each pole z solves (τ/N)²·q² + (N² − 1)/6N·q + N = 0,
    and z² + (N·k_offset + k_rate − 2)·z + 1 − k_rate = 0.
    """
    square, linear = (effort_days / interval_days) ** 2, (interval_days**2 - 1) / (6 * interval_days)
    larger = -(linear + cmath.sqrt(linear**2 - 4 * square * interval_days)) / 2
    first, second = _stable_pole(larger / square), _stable_pole(interval_days / larger)
    return ((1 - first) * (1 - second)).real / interval_days, 1 - (first * second).real


def _stable_pole(q: complex) -> complex:
    half_sum = 1 + q / 2
    root = cmath.sqrt(half_sum**2 - 1)
    return 1 / max(half_sum - root, half_sum + root, key=abs)


def _demand(view: View, policy: LawPolicy) -> Demand:
    work, days, names = view.working, view.interval_days(policy), policy.names
    own_drift = work.given("The clock's own drift", view.clock_drift_ns_per_day2, "ns/day²", 0)
    offset = view.offset_ns
    if days > 1:
        # Between steers the drift bends the offset. Allow for that, so that the daily offsets average zero.
        offset = work.step("Offset, less the drift's bend", offset - own_drift * (days**2 - 1) / 12, "ns")
    offset_gain, rate_gain = gains(policy.optimal_effort_days, policy.steer_every_days)
    offset_gain = work.given("Gain on the offset, from optimal_effort_days", offset_gain, "per day")
    rate_gain = work.given("Gain on the rate", rate_gain, "")
    slope = work.step("Closing rate for each ns of offset", offset_gain / rate_gain, "per day")

    # The clock's own drift may work against the brake, and then takes its part of the limit first.
    limit = work.given(LIMIT, policy.limit_ns_per_day, "ns/day") / days
    against = abs(own_drift) if (own_drift < 0) == (offset > 0) else 0.0
    share = _BRAKING_SHARE_OF_DAILY_STEPS if days == 1 and not policy.allows_drift else _BRAKING_SHARE
    share = work.given("Share of the limit for braking", share, "")
    spare = work.at_least("Limit left by the drift, at least a tenth", limit - against, limit / 10, "ns/day²")
    brake = work.step("Braking", share * spare, "ns/day²")
    if abs(offset) <= work.step("Offset past which the braking curve applies", brake / (2 * slope**2), "ns"):
        closing, plan = slope * abs(offset), "the best trade of offset against effort"
    else:
        # The braking curve is lowered, so that it meets the straight part at a tangent.
        closing = sqrt(2 * brake * abs(offset)) - brake / (2 * slope)
        plan = "the fastest return that can still brake in time"

    # Steps that cancel a steady drift leave the rate at half an interval's drift just before each step.
    wanted = work.step("Wanted rate", (-closing if offset > 0 else closing) + own_drift * days / 2, "ns/day")
    step = rate_gain * (wanted - view.rate_ns_per_day) - own_drift * days
    seen = offset_in_words(view.offset_ns, view.rate_ns_per_day, names)
    return Demand(Steer(step), f"{seen}, so {action_in_words(step, names)} for {plan}")


LAW = Law(_demand, uses_means=False, steps=True)
