"""While an alarm holds the steering, the open directive is `proposed`.

`held_by` is also set on a directive that an operator has written or approved under the hold. That one stays
`issued`, unless another alarm comes to hold it.
"""

from collections.abc import Callable, Sequence
from functools import partial

from gpssteer import cycle
from gpssteer.service.alarms.checking import are_all_known
from gpssteer.service.cycle import close, issue_advice
from gpssteer.service.directives import status_at
from gpssteer.service.estimation.present import situation
from gpssteer.service.transaction import CYCLE, Tx
from gpssteer.steering.directives import MANUAL, OPEN
from gpssteer.store import directives
from gpssteer.store.paging import AnyRow
from gpssteer.wire.alarms import Alarm


def action(tx: Tx, alarms: Sequence[Alarm]) -> Callable[[], None] | None:
    """What must be done, if anything."""
    newest = tx.read(directives.newest)
    if newest is None or status_at(newest, tx.now) not in OPEN:
        return None
    if holders := [it.code for it in alarms if it.holds_steering]:
        return None if newest.held_by in holders else partial(_hold, tx, newest, holders[0])
    if newest.held_by and newest.status == "proposed" and are_all_known(alarms):
        return partial(_release, tx, newest)
    return None


def _hold(tx: Tx, directive: AnyRow, code: str) -> None:
    unseen = directive.seq == tx.seq
    if unseen and directive.law == MANUAL:
        directives.set_status(tx.db, directive.id, "issued", held_by=code)
        return
    # One that the MCS may already have fetched can still be acknowledged as advised.
    cleared = directive.cleared and not unseen
    directives.set_status(tx.db, directive.id, "proposed", held_by=code, cleared=cleared)
    tx.audit("directive.hold", by=CYCLE, id=directive.id, held_by=code)


def _release(tx: Tx, directive: AnyRow) -> None:
    """With a new one, since the held one may have been entered, or have grown old."""
    close(tx, directive.id, "superseded")
    present = tx.once(situation)
    issue_advice(tx, present, cycle.advise(present))
