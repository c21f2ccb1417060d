"""How far out the offset is, and will be."""

from collections.abc import Iterator

from gpssteer.alarms.catalogue import offset as kinds
from gpssteer.service.estimation.present import outlook_now, situation
from gpssteer.service.tolerance import as_typed, why_not_held, would_run_out_again
from gpssteer.service.transaction import Tx
from gpssteer.steering.advice.course import remedy
from gpssteer.steering.policy import Policy
from gpssteer.steering.situation import Situation
from gpssteer.steering.words import who_is_ahead
from gpssteer.wire.alarms import Alarm


def raised(tx: Tx) -> Iterator[Alarm]:
    if present := outlook_now(tx):
        yield from of_offset(present.offset_ns, tx.policy, present.rate_ns_per_day)
        yield from of_course(tx.once(situation))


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
