"""What the status and several alarms all need, worked out once."""

from gpssteer.service.core import Tx
from gpssteer.service.evidence import present as evidence
from gpssteer.steering.ledger import Ledger
from gpssteer.steering.outlook import Outlook, outlook
from gpssteer.store import ledger
from gpssteer.timekeeping.instants import DAY


def last_day_of_ledger(tx: Tx) -> Ledger:
    return tx.once(_last_day_of_ledger)


def outlook_now(tx: Tx) -> Outlook | None:
    return tx.once(_outlook_now)


def _last_day_of_ledger(tx: Tx) -> Ledger:
    return ledger.covering(tx.db, tx.now - DAY)


def _outlook_now(tx: Tx) -> Outlook | None:
    estimate = evidence.estimate(tx)
    return outlook(estimate, last_day_of_ledger(tx), tx.now) if estimate else None
