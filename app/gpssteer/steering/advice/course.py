"""The course that the policy would steer, if the clock did just as predicted and every steer were entered.

`simulation.forecast` runs the whole cycle for that. This runs after every write, so it keeps only the law,
the stepper and the limit, and is some twenty times as quick.
"""

import math
from dataclasses import dataclass
from typing import Any

from gpssteer.steering import tuning
from gpssteer.steering.advice import stepper
from gpssteer.steering.advice.cadence import due_at
from gpssteer.steering.estimator.estimate import NOISE, Estimate
from gpssteer.steering.laws import View, law_named
from gpssteer.steering.limit import PAPER_LIMIT_NS_PER_DAY
from gpssteer.steering.outlook import Outlook, outlook
from gpssteer.steering.policy import Policy
from gpssteer.steering.situation import Situation
from gpssteer.timekeeping.instants import DAY, days_between

HORIZON_DAYS = 730
# An offset that has kept within the tolerance for this long is home, so it is also the most warning given.
_HOME_AFTER_DAYS = 90
# A day is ordinary if nothing need be done for this long. A month is the slowest cadence.
_AT_LEISURE_DAYS = 31
# Of the drift, and of the rate of an offset that is within the tolerance, only what exceeds this many σ is
# believed, so that a young estimate raises no alarm.
_BELIEVED_PAST_SIGMAS = 2


@dataclass(frozen=True, slots=True)
class Course:
    home_in_days: int | None = 0  # from then on it is within the tolerance; None if not within the horizon
    leaves_in_days: int | None = None  # when it next passes from inside the tolerance to outside
    farthest_ns: float = 0.0  # after that

    @property
    def holds(self) -> bool:
        """Whether it gets within the tolerance, and never leaves it."""
        return self.home_in_days is not None and self.leaves_in_days is None


def course(situation: Situation, policy: Policy | None = None) -> Course | None:
    """Under the policy in force, or another. None with no estimate."""
    if situation.estimate is None:
        return None
    policy = policy or situation.policy
    present = outlook(situation.estimate, situation.ledger, situation.now)
    rate = present.rate_ns_per_day
    if abs(present.offset_ns) <= policy.tolerance_ns:
        rate = _believed(rate, situation.estimate.sigma_ns_per_day)
    drift = _believed(present.clock_drift_ns_per_day2, situation.estimate.sigma_ns_per_day2)
    if _is_ordinary(present.offset_ns, rate, drift, policy):
        return Course()
    return _steered(situation, policy, present, rate, drift)


def _believed(value: float, sigma: float) -> float:
    return math.copysign(max(abs(value) - _BELIEVED_PAST_SIGMAS * sigma, 0.0), value)


def _is_ordinary(offset_ns: float, rate: float, drift: float, policy: Policy) -> bool:
    """Whether it could be left alone for a month, and then still be stopped within the tolerance."""
    days, brake = _AT_LEISURE_DAYS, policy.limit_ns_per_day / policy.steer_every_days - abs(drift)
    rate_then = abs(rate) + abs(drift) * days
    reach_ns = abs(offset_ns) + (abs(rate) + rate_then) / 2 * days
    return brake > 0 and reach_ns + rate_then**2 / (2 * brake) <= policy.tolerance_ns


def _steered(situation: Situation, policy: Policy, present: Outlook, rate: float, drift: float) -> Course:
    law, now, offset_ns = law_named(policy.law), situation.now, present.offset_ns
    total, _ = stepper.totals(situation)
    steer_day = days_between(now, max(due_at(policy, situation.ledger, now), now))
    last_day_out, leaves_in_days, farthest_ns = -1, None, 0.0
    for day in range(HORIZON_DAYS + _HOME_AFTER_DAYS):
        if abs(offset_ns) > policy.tolerance_ns:
            if leaves_in_days is None and last_day_out < day - 1:
                leaves_in_days = day
            if leaves_in_days is not None:
                farthest_ns = max(farthest_ns, offset_ns, key=abs)
            last_day_out = day
        elif day - last_day_out >= _HOME_AFTER_DAYS:
            return Course(last_day_out + 1, leaves_in_days, farthest_ns)
        change = step = 0.0
        if day + 0.5 >= steer_day:
            steer_day += policy.steer_every_days
            demand = law.demand(View(now + day * DAY, offset_ns, rate, drift), policy).steer
            change = _possible(demand.frequency_step_ns_per_day + demand.drift_ns_per_day2, policy, total)
            step = 0.0 if demand.drift_ns_per_day2 and policy.allows_drift else change
        offset_ns += rate + (step + change + drift) / 2
        rate, total = rate + change + drift, total + change
    return Course(None, leaves_in_days, farthest_ns)


def _possible(change: float, policy: Policy, total: float) -> float:
    limit = policy.limit_ns_per_day
    change = stepper.within_range(max(-limit, min(limit, change)), policy, total)
    return stepper.in_whole_steps(change, policy, total, limit)


# Whether the policy can hold this clock, and if not, which settings would.

# 1e-13 to 1e-9.
_LIMITS_NS_PER_DAY = (PAPER_LIMIT_NS_PER_DAY, 86.4, 864.0, 8640.0, 86_400.0)
# At first the estimator takes a rubidium's ageing for wander. One σ of room then lost the clock.
_ROOM_SIGMAS = 3
_RANDOM_WALK_OF_RATE = NOISE.start + 1


def wander_ns_per_day(estimate: Estimate, policy: Policy) -> float:
    """How far the clock's rate moves by itself between steers, as a σ. 0 if it may be a caesium's."""
    walk = estimate.numbers.item(_RANDOM_WALK_OF_RATE)
    return math.sqrt(walk * policy.steer_every_days) if walk > tuning.CAESIUM_LARGEST_WALK else 0.0


def remedy(situation: Situation) -> dict[str, Any]:
    """The fewest changes of the policy under which the offset is held. Empty if none would do."""
    policy, estimate = situation.policy, situation.estimate

    def would_hold(changes: dict[str, Any]) -> bool:
        changed = policy.model_copy(update=changes)
        ahead = course(situation, changed)
        if not (estimate and ahead and ahead.holds):
            return False
        if policy.names.is_gps:
            return True
        # The course has no noise, so the wander must be seen to fit the limit, and the tolerance.
        wander, days = _ROOM_SIGMAS * wander_ns_per_day(estimate, changed), changed.steer_every_days
        return wander <= changed.limit_ns_per_day and (days == 1 or wander * days <= changed.tolerance_ns)

    # The setting that is dearest to change comes first, so it is the first to be given up.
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
