"""Released code that gpssteer no longer uses. For the active alarms, read `service.status.get`."""

from collections.abc import Iterator, Sequence
from datetime import datetime

from sqlalchemy import Connection

from gpssteer.service.alarms.checking import as_symptom_of
from gpssteer.service.alarms.conditions import broadcast, leaps, on_air, wording
from gpssteer.service.transaction import Tx
from gpssteer.steering.policy import Policy
from gpssteer.store import AnyRow
from gpssteer.store.ledger import UNCONFIRMED
from gpssteer.store.tables.steering import directives, ledger
from gpssteer.wire.alarms import Alarm

TOLERANCE_NS = 1000.0


def of_offset(
    offset_ns: float, policy: Policy | None = None, *, steering_unseen: bool = False
) -> Iterator[Alarm]:
    for alarm in wording.of_offset(offset_ns, policy or Policy()):
        yield as_symptom_of("steering_not_seen", alarm) if steering_unseen else alarm


def unconfirmed_since(db: Connection, start: datetime) -> Sequence[AnyRow]:
    """Entries recorded or changed since then that nobody has confirmed, with what was advised."""
    return db.execute(UNCONFIRMED, {"start": start}).all()


def alarming_since(db: Connection, start: datetime) -> Sequence[AnyRow]:
    """Those of them that broke the limit or whose directive was not `cleared`."""
    return db.execute(_ALARMING, {"start": start}).all()


_ALARMING = UNCONFIRMED.where(ledger.c.broke_limit | ~directives.c.cleared)


def broadcast_alarms(tx: Tx) -> list[Alarm]:
    return [*on_air.raised(tx), *broadcast.raised(tx), *leaps.raised(tx)]
