"""What follows from the alarms, at the end of every write and at each turn of the timer.

conditions ─▶ brake: the open directive is held, or released
           └▶ memory: spells are raised, made critical and cleared ─▶ the audit trail, the log, messages
"""

from gpssteer.service.alarms import conditions, hold, occurrences
from gpssteer.service.host import notes
from gpssteer.service.transaction import Tx


def are_due(tx: Tx) -> bool:
    """Whether `keep` would change anything that matters. It only reads."""
    alarms = conditions.standing(tx)
    return bool(notes.due(tx) or hold.action(tx, alarms) or occurrences.events(tx, alarms))


def keep(tx: Tx) -> None:
    tx.state_changes |= notes.due(tx)
    tx._settle()
    alarms = conditions.standing(tx)
    if act := hold.action(tx, alarms):
        act()
        tx._settle(afresh=True)
        alarms = conditions.standing(tx)
    occurrences.store(tx, alarms)
