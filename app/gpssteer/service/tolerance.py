"""When the offset will be within the tolerance, and when to steer next."""

from typing import Any

from gpssteer.steering.advice import stepper
from gpssteer.steering.advice.cadence import due_at as _due_at
from gpssteer.steering.advice.cadence import is_time_to_steer
from gpssteer.steering.advice.course import Course, course, wander_ns_per_day
from gpssteer.steering.policy import Policy
from gpssteer.steering.situation import Situation


def fields(situation: Situation) -> dict[str, Any]:
    """Those of `wire._way_home.WayHome`."""
    policy, ahead = situation.policy, course(situation)
    due_at = _due_at(policy, situation.ledger, situation.now)
    return {
        "days_to_tolerance": ahead.home_in_days
        if ahead and not outruns_the_limit(situation, ahead)
        else None,
        "next_steer_at": due_at if ahead else None,
        "steer_due": is_time_to_steer(policy, due_at, situation.now),
        "stepper_total_ns_per_day": stepper.totals(situation)[0],
    }


def would_run_out_again(rate_ns_per_day: float, policy: Policy) -> bool:
    """After a step of phase to zero: a steer's interval at this rate, and then braking at the limit."""
    steers = 1 + abs(rate_ns_per_day) / policy.limit_ns_per_day / 2
    return abs(rate_ns_per_day) * policy.steer_every_days * steers > policy.tolerance_ns


def outruns_the_limit(situation: Situation, ahead: Course) -> bool:
    """A jump can pass for wander for a while, so it counts only for a laboratory that is not home."""
    estimate, policy = situation.estimate, situation.policy
    if estimate is None or ahead.home_in_days == 0 or policy.names.is_gps:
        return False
    return wander_ns_per_day(estimate, policy) > policy.limit_ns_per_day
