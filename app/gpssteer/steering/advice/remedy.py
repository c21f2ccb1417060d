"""Whether the policy can hold this clock, and if not, which settings would."""

import math
from typing import Any

from gpssteer.steering import tuning
from gpssteer.steering.advice.course import course
from gpssteer.steering.estimator.estimate import NOISE, Estimate
from gpssteer.steering.limit import PAPER_LIMIT_NS_PER_DAY
from gpssteer.steering.policy import Policy
from gpssteer.steering.situation import Situation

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
