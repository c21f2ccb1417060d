"""What the status and several alarms all need, worked out once."""

from gpssteer.service.cycle import situation
from gpssteer.service.transaction import Tx
from gpssteer.steering.ledger import Ledger
from gpssteer.steering.outlook import Outlook, outlook


def last_day_of_ledger(tx: Tx) -> Ledger:
    """And a little more."""
    return tx.once(situation).ledger


def outlook_now(tx: Tx) -> Outlook | None:
    return tx.once(_outlook_now)


def _outlook_now(tx: Tx) -> Outlook | None:
    estimate = tx.once(situation).estimate
    return outlook(estimate, last_day_of_ledger(tx), tx.now) if estimate else None
