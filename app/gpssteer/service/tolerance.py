"""When the offset will be within the tolerance, and when to steer next."""

from collections.abc import Iterator, Mapping
from typing import Any

from gpssteer.alarms.catalogue import offset as kinds
from gpssteer.steering.advice import stepper
from gpssteer.steering.advice.cadence import due_at as _due_at
from gpssteer.steering.advice.cadence import is_time_to_steer
from gpssteer.steering.advice.course import HORIZON_DAYS, Course, course, remedy, wander_ns_per_day
from gpssteer.steering.policy import Policy
from gpssteer.steering.situation import Situation
from gpssteer.steering.words import who_is_ahead
from gpssteer.timekeeping.instants import DAY
from gpssteer.wire.alarms import Alarm


def fields(situation: Situation) -> dict[str, Any]:
    """Those of `wire._way_home.WayHome`."""
    policy, ahead = situation.policy, course(situation)
    due_at = _due_at(policy, situation.ledger, situation.now)
    return {
        "days_to_tolerance": ahead.home_in_days
        if ahead and not _outruns_the_limit(situation, ahead)
        else None,
        "next_steer_at": due_at if ahead else None,
        "steer_due": is_time_to_steer(policy, due_at, situation.now),
        "stepper_total_ns_per_day": stepper.totals(situation)[0],
    }


def would_run_out_again(rate_ns_per_day: float, policy: Policy) -> bool:
    """After a step of phase to zero: a steer's interval at this rate, and then braking at the limit."""
    steers = 1 + abs(rate_ns_per_day) / policy.limit_ns_per_day / 2
    return abs(rate_ns_per_day) * policy.steer_every_days * steers > policy.tolerance_ns


def of_offset(offset_ns: float, policy: Policy, rate_ns_per_day: float = 0.0) -> Iterator[Alarm]:
    """The codes are named for the default tolerance, and stay the same under any other."""
    tolerance_ns, where = policy.tolerance_ns, who_is_ahead(offset_ns, policy.names)
    if abs(offset_ns) > tolerance_ns:
        size = "1 µs" if tolerance_ns == 1000 else f"{tolerance_ns:,g} ns"
        case = kinds.AT_A_SLOW_CADENCE if policy.steer_every_days > 1 else None
        if not policy.names.is_gps:
            fast = would_run_out_again(rate_ns_per_day, policy)
            case = kinds.WHILE_IT_MOVES_FAST if fast else kinds.IN_A_LABORATORY
        yield kinds.OFFSET_PAST_1_US.alarm(
            f"{where}, outside the {size} tolerance.",
            case=case,
            names=policy.names,
            phase=f"{-offset_ns:+.1f}",
            rate=f"{rate_ns_per_day:+.1f}",
        )
    elif abs(offset_ns) > tolerance_ns / 2:
        yield kinds.OFFSET_PAST_500_NS.alarm(
            f"{where}, past {tolerance_ns / 2:,g} ns: over half of the tolerance."
        )


def of_course(situation: Situation) -> Iterator[Alarm]:
    if not (why := why_not_held(situation)):
        return
    changes = remedy(situation)
    case: str | None
    if "stepper_range_ns_per_day" in changes:
        case = kinds.AT_THE_END_OF_THE_RANGE
    elif "limit_ns_per_day" in changes and not situation.policy.names.is_gps:
        case = kinds.WITH_TOO_LOW_A_LIMIT
    else:
        case = None if changes else kinds.TOO_LATE
    yield kinds.OFFSET_WILL_PASS_TOLERANCE.alarm(
        why,
        case=case,
        names=situation.policy.names,
        settings=" ".join(as_typed(changes)),
        rate=f"{-_own_rate_ns_per_day(situation):+.1f}",
    )


def _own_rate_ns_per_day(situation: Situation) -> float:
    """What the offset's rate would be with the stepper at zero."""
    free = situation.estimate
    return free.line_at(situation.now)[1] - situation.base_rate_ns_per_day if free else 0.0


def as_typed(settings: Mapping[str, object]) -> list[str]:
    return [
        f"{name}={value:g}" if isinstance(value, float) else f"{name}={value}".lower()
        for name, value in settings.items()
    ]


def _outruns_the_limit(situation: Situation, ahead: Course) -> bool:
    """A jump can pass for wander for a while, so it counts only for a laboratory that is not home."""
    estimate, policy = situation.estimate, situation.policy
    if estimate is None or ahead.home_in_days == 0 or policy.names.is_gps:
        return False
    return wander_ns_per_day(estimate, policy) > policy.limit_ns_per_day


def why_not_held(situation: Situation) -> str | None:
    # With stale reports the law does not steer, and `stale_reports` says so.
    if situation.stale or (ahead := course(situation)) is None:
        return None
    policy = situation.policy
    tolerance = f"the tolerance of {policy.tolerance_ns:,g} ns"
    start = f"Under this policy {policy.names.scale} will"
    if situation.estimate and _outruns_the_limit(situation, ahead):
        return (
            f"{start} not stay within {tolerance}: its rate wanders by "
            f"{wander_ns_per_day(situation.estimate, policy):,.3g} ns/day between steers, and a steer may "
            f"change it by {policy.limit_ns_per_day:g}."
        )
    if ahead.leaves_in_days is not None:
        leaves = f"{start} pass {tolerance} about {situation.now + ahead.leaves_in_days * DAY:%Y-%m-%d}"
        if ahead.home_in_days is None:
            return f"{leaves}, and not come back to stay."
        side = "ahead" if ahead.farthest_ns > 0 else "behind"
        return f"{leaves}, and be {abs(ahead.farthest_ns):,.0f} ns {side} before it comes back."
    if ahead.home_in_days is None:
        return f"{start} not come within {tolerance} in {HORIZON_DAYS} days."
    return None
