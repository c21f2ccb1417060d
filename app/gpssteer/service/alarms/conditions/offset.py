"""Conditions of the alarms about the offset, now and as predicted."""

from collections.abc import Iterator

from gpssteer.alarms.catalogue import offset as kinds
from gpssteer.service.alarms.conditions.wording import as_typed, of_offset, why_not_held
from gpssteer.service.estimation.present import situation
from gpssteer.service.transaction import Tx
from gpssteer.steering.advice.course import remedy
from gpssteer.steering.situation import Situation
from gpssteer.wire.alarms import Alarm


def raised(tx: Tx) -> Iterator[Alarm]:
    if present := tx.once(situation).outlook:
        yield from of_offset(present.offset_ns, tx.policy, present.rate_ns_per_day)
        yield from of_course(tx.once(situation))


def of_course(situation: Situation) -> Iterator[Alarm]:
    """Yield an alarm if the policy will not keep the offset within the tolerance, or bring it back."""
    if not (why := why_not_held(situation)):
        return
    changes = remedy(situation)
    if "stepper_range_ns_per_day" in changes:
        case: str | None = kinds.AT_THE_END_OF_THE_RANGE
    elif "limit_ns_per_day" in changes and not situation.policy.names.is_gps:
        case = kinds.WITH_TOO_LOW_A_LIMIT
    else:
        case = None if changes else kinds.TOO_LATE
    free = situation.estimate
    # This is the rate that the offset would have with the stepper at zero.
    own_rate_ns_per_day = free.line_at(situation.now)[1] - situation.base_rate_ns_per_day if free else 0.0
    yield kinds.OFFSET_WILL_PASS_TOLERANCE.alarm(
        why,
        case=case,
        names=situation.policy.names,
        settings=" ".join(as_typed(changes)),
        rate=f"{-own_rate_ns_per_day:+.1f}",
    )
