"""What the MCS entered, or did not."""

from collections.abc import Iterator

from gpssteer.service.alarms.conditions.ledger import of_directives, of_entries
from gpssteer.service.transaction import Tx
from gpssteer.store import directives
from gpssteer.wire.alarms import Alarm


def raised(tx: Tx) -> Iterator[Alarm]:
    yield from of_directives(tx, tx.read(directives.newest))
    yield from of_entries(tx)
