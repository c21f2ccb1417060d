from typing import Any

from gpssteer.steering.advice import stepper
from gpssteer.steering.advice.cadence import due_at, is_time_to_steer
from gpssteer.steering.advice.course import Course, course, wander_ns_per_day
from gpssteer.steering.bound import uncertainty
from gpssteer.steering.situation import Situation


def fields(situation: Situation) -> dict[str, Any]:
    """Return the bound, the return to tolerance and the next steer, for the status and for `advise`."""
    free = situation.estimate
    bound = {"bound_ns": uncertainty(situation, free, situation.now).bound_ns} if free else {}
    policy, ahead = situation.policy, course(situation)
    steer_at = due_at(policy, situation.ledger, situation.now)
    days = ahead.returns_in_days if ahead and not outruns_the_limit(situation, ahead) else None
    return bound | {
        "days_to_tolerance": days,
        "next_steer_at": steer_at if ahead else None,
        "steer_due": is_time_to_steer(policy, steer_at, situation.now),
        "stepper_total_ns_per_day": stepper.totals(situation)[0],
    }


def outruns_the_limit(situation: Situation, ahead: Course) -> bool:
    """Return whether the clock's rate wanders between steers by more than a steer may change it.

    A jump can look like wander for a while. So this is false for GPS, and for an offset that stays within the
    tolerance.
    """
    estimate, policy = situation.estimate, situation.policy
    if estimate is None or ahead.returns_in_days == 0 or policy.names.is_gps:
        return False
    return wander_ns_per_day(estimate, policy) > policy.limit_ns_per_day
