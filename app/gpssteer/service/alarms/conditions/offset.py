"""How far out the offset is, and will be."""

from collections.abc import Iterator

from gpssteer.service.estimation.present import outlook_now, situation
from gpssteer.service.tolerance import of_course, of_offset
from gpssteer.service.transaction import Tx
from gpssteer.wire.alarms import Alarm


def raised(tx: Tx) -> Iterator[Alarm]:
    if present := outlook_now(tx):
        yield from of_offset(present.offset_ns, tx.policy, present.rate_ns_per_day)
        yield from of_course(tx.once(situation))
