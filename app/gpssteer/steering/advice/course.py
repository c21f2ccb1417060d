"""The predicted return to tolerance, and the changes of policy that would keep the offset within it.

The prediction assumes that the clock does just as estimated and that every steer is entered.
`simulation.forecast` runs the whole cycle for that. This module runs after every write, so it models only the
law, the stepper and the limit, and is about twenty times as fast.
"""

import math
from dataclasses import dataclass
from typing import Any

from gpssteer.steering import tuning
from gpssteer.steering.advice import stepper
from gpssteer.steering.advice.cadence import due_at
from gpssteer.steering.estimator.estimate import WALK, Estimate
from gpssteer.steering.laws import View, law_named
from gpssteer.steering.limit import PAPER_LIMIT_NS_PER_DAY
from gpssteer.steering.policy import Policy
from gpssteer.steering.situation import Situation
from gpssteer.timekeeping.instants import DAY, days_between

HORIZON_DAYS = 730
# An offset has returned once it stays within the tolerance this long. No warning comes earlier than this.
_SETTLED_AFTER_DAYS = 90
# The simulation is skipped if nothing need be done for this long. A month is the slowest cadence.
_UNATTENDED_DAYS = 31
# Only the part of the drift beyond this many σ counts, so that a new estimate raises no alarm. The same goes
# for the rate of an offset that is within the tolerance.
_SIGNIFICANT_SIGMAS = 2
# The limits that `remedy` may propose: 1e-13 to 1e-9.
_LIMITS_NS_PER_DAY = (PAPER_LIMIT_NS_PER_DAY, 86.4, 864.0, 8640.0, 86_400.0)
# At first the estimator takes a rubidium's ageing for wander, and a margin of one σ then loses the clock.
_MARGIN_SIGMAS = 3


@dataclass(frozen=True, slots=True)
class Course:
    returns_in_days: int | None = 0  # the days until it stays within the tolerance; None if past the horizon
    leaves_in_days: int | None = None  # when it next passes from inside the tolerance to outside
    farthest_ns: float = 0.0  # the largest offset after it leaves

    @property
    def holds(self) -> bool:
        """Whether the offset comes within the tolerance and never leaves it."""
        return self.returns_in_days is not None and self.leaves_in_days is None


def course(situation: Situation, policy: Policy | None = None) -> Course | None:
    """Return the offset's course under the policy in force or the given one, or None with no estimate."""
    policy, estimate, present = policy or situation.policy, situation.estimate, situation.outlook
    if estimate is None or present is None:
        return None
    rate = present.rate_ns_per_day
    if abs(present.offset_ns) <= policy.tolerance_ns:
        rate = _significant_part(rate, estimate.sigma_ns_per_day)
    drift = _significant_part(present.clock_drift_ns_per_day2, estimate.sigma_ns_per_day2)
    if _is_safe_unattended(present.offset_ns, rate, drift, policy):
        return Course()
    return _simulated_course(situation, policy, present.offset_ns, rate, drift)


def _significant_part(value: float, sigma: float) -> float:
    return math.copysign(max(abs(value) - _SIGNIFICANT_SIGMAS * sigma, 0.0), value)


def _is_safe_unattended(offset_ns: float, rate: float, drift: float, policy: Policy) -> bool:
    """Return whether the offset could be left for a month, and still be stopped within the tolerance."""
    days, brake = _UNATTENDED_DAYS, policy.limit_ns_per_day / policy.steer_every_days - abs(drift)
    rate_then = abs(rate) + abs(drift) * days
    reach_ns = abs(offset_ns) + (abs(rate) + rate_then) / 2 * days
    return brake > 0 and reach_ns + rate_then**2 / (2 * brake) <= policy.tolerance_ns


def _simulated_course(
    situation: Situation, policy: Policy, offset_ns: float, rate: float, drift: float
) -> Course:
    law, now, limit = law_named(policy.law), situation.now, policy.limit_ns_per_day
    total, _ = stepper.totals(situation)
    steer_day = days_between(now, max(due_at(policy, situation.ledger, now), now))
    last_day_out, leaves_in_days, farthest_ns = -1, None, 0.0
    for day in range(HORIZON_DAYS + _SETTLED_AFTER_DAYS):
        if abs(offset_ns) > policy.tolerance_ns:
            if leaves_in_days is None and last_day_out < day - 1:
                leaves_in_days = day
            if leaves_in_days is not None:
                farthest_ns = max(farthest_ns, offset_ns, key=abs)
            last_day_out = day
        elif day - last_day_out >= _SETTLED_AFTER_DAYS:
            return Course(last_day_out + 1, leaves_in_days, farthest_ns)
        change = step = 0.0
        if day + 0.5 >= steer_day:
            steer_day += policy.steer_every_days
            demand = law.demand(View(now + day * DAY, offset_ns, rate, drift), policy).steer
            change = stepper.within_range(max(-limit, min(limit, demand.change_ns_per_day)), policy, total)
            change = stepper.in_whole_steps(change, policy, total, limit)
            step = 0.0 if demand.drift_ns_per_day2 and policy.allows_drift else change
        offset_ns += rate + (step + change + drift) / 2
        rate, total = rate + change + drift, total + change
    return Course(None, leaves_in_days, farthest_ns)


def wander_ns_per_day(estimate: Estimate, policy: Policy) -> float:
    """Return the σ of the rate's random walk between steers, or 0 if a caesium could have that much."""
    walk = estimate.numbers.item(WALK)
    return math.sqrt(walk * policy.steer_every_days) if walk > tuning.CAESIUM_LARGEST_WALK else 0.0


def remedy(situation: Situation) -> dict[str, Any]:
    """Return the fewest changes of policy that keep the offset within the tolerance; empty if none do."""
    policy, estimate = situation.policy, situation.estimate

    def would_hold(changes: dict[str, Any]) -> bool:
        changed = policy.model_copy(update=changes)
        ahead = course(situation, changed)
        if not (estimate and ahead and ahead.holds):
            return False
        if policy.names.is_gps:
            return True
        # The course has no noise, so check separately that the wander fits the limit and the tolerance.
        wander, days = _MARGIN_SIGMAS * wander_ns_per_day(estimate, changed), changed.steer_every_days
        return wander <= changed.limit_ns_per_day and (days == 1 or wander * days <= changed.tolerance_ns)

    # The change that costs the user most comes first, so that it is the first to be dropped.
    freest = {"stepper_range_ns_per_day": None, "steer_every_days": 1, "law": "optimal"}
    freest = {name: value for name, value in freest.items() if value != getattr(policy, name)}
    limits = _LIMITS_NS_PER_DAY[: 1 if policy.names.is_gps else None]
    for raised in ({}, *({"limit_ns_per_day": it} for it in limits if it > policy.limit_ns_per_day)):
        if would_hold(changes := freest | raised):
            for name in freest:
                fewer = {other: value for other, value in changes.items() if other != name}
                changes = fewer if would_hold(fewer) else changes
            return changes
    return {}


def outruns_the_limit(situation: Situation, ahead: Course) -> bool:
    """Return whether the clock's rate wanders between steers by more than a steer may change it.

    A jump can look like wander for a while. So this is false for GPS, and for an offset that stays within the
    tolerance.
    """
    estimate, policy = situation.estimate, situation.policy
    if estimate is None or ahead.returns_in_days == 0 or policy.names.is_gps:
        return False
    return wander_ns_per_day(estimate, policy) > policy.limit_ns_per_day
