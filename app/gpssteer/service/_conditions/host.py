"""Whether the host's clock can be believed."""

from collections.abc import Iterator

from gpssteer._alarms.catalogue.host import HOST_CLOCK_BEHIND
from gpssteer.service.core import CLOCK_SLACK, Tx
from gpssteer.steering.words import minute
from gpssteer.wire.alarms import Alarm


def raised(tx: Tx) -> Iterator[Alarm]:
    if not tx.exercise and tx.now - tx.host_now > CLOCK_SLACK:
        yield HOST_CLOCK_BEHIND.alarm(
            f"The host's clock reads {minute(tx.host_now)}; the last write was at {minute(tx.now)}."
        )
