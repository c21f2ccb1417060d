"""How far out the offset is."""

from collections.abc import Iterator

from gpssteer._alarms.catalogue import offset as kinds
from gpssteer.service._present import outlook_now
from gpssteer.service.core import Tx
from gpssteer.steering.policy import Policy
from gpssteer.steering.words import who_is_ahead
from gpssteer.wire.alarms import Alarm


def raised(tx: Tx) -> Iterator[Alarm]:
    if present := outlook_now(tx):
        yield from of_offset(present.offset_ns, tx.policy)


def of_offset(offset_ns: float, policy: Policy) -> Iterator[Alarm]:
    """The codes are named for the default tolerance, and stay the same under any other."""
    tolerance_ns, where = policy.tolerance_ns, who_is_ahead(offset_ns, policy.names)
    if abs(offset_ns) > tolerance_ns:
        size = "1 µs" if tolerance_ns == 1000 else f"{tolerance_ns:,g} ns"
        yield kinds.OFFSET_PAST_1_US.alarm(
            f"{where}, outside the {size} tolerance.",
            case=kinds.AT_A_SLOW_CADENCE if policy.steer_every_days > 1 else None,
            names=policy.names,
        )
    elif abs(offset_ns) > tolerance_ns / 2:
        yield kinds.OFFSET_PAST_500_NS.alarm(
            f"{where}, past {tolerance_ns / 2:,g} ns: over half of the tolerance."
        )
