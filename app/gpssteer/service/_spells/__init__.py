"""What follows from the alarms, at the end of every write and at each turn of the timer.

conditions ─▶ brake: the open directive is held, or released
           └▶ memory: spells are raised, made critical and cleared ─▶ the audit trail, the log, messages
"""

from gpssteer.service import _conditions
from gpssteer.service._host import notes
from gpssteer.service._spells import brake, memory
from gpssteer.service.core import Tx


def are_due(tx: Tx) -> bool:
    """Whether `keep` would change anything that matters. It only reads."""
    alarms = _conditions.standing(tx)
    return bool(notes.due(tx) or brake.action(tx, alarms) or memory.events(tx, alarms))


def keep(tx: Tx) -> None:
    tx.state_changes |= notes.due(tx)
    tx._settle()
    alarms = _conditions.standing(tx)
    if act := brake.action(tx, alarms):
        act()
        tx._settle(afresh=True)
        alarms = _conditions.standing(tx)
    memory.store(tx, alarms)
