"""The hold: while an alarm holds the steering, the open directive is `proposed`, and not `issued`.

A directive that an operator writes or approves during a hold also has `held_by`. It stays `issued`, unless a
different alarm begins to hold the steering.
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
from gpssteer.store import AnyRow, directives
from gpssteer.wire.alarms import Alarm


def action(tx: Tx, alarms: Sequence[Alarm]) -> Callable[[], None] | None:
    """Return the call that holds or releases the open directive, or None if neither is needed."""
    newest = tx.read(directives.newest)
    if newest is None or status_at(newest, tx.now) not in OPEN:
        return None
    if holders := [it.code for it in alarms if it.holds_steering]:
        return None if newest.held_by in holders else partial(_hold, tx, newest, holders[0])
    if newest.held_by and newest.status == "proposed" and are_all_known(alarms):
        return partial(_release, tx, newest)
    return None


def _hold(tx: Tx, directive: AnyRow, code: str) -> None:
    is_new = directive.seq == tx.seq  # made in this write, so nobody has fetched it
    if is_new and directive.law == MANUAL:
        directives.set_status(tx.db, directive.id, "issued", held_by=code)
        return
    # A directive that the MCS may already have fetched can still be acknowledged as advised.
    cleared = directive.cleared and not is_new
    directives.set_status(tx.db, directive.id, "proposed", held_by=code, cleared=cleared)
    tx.audit("directive.hold", by=CYCLE, id=directive.id, held_by=code)


def _release(tx: Tx, directive: AnyRow) -> None:
    """Replace the held directive with a new one, because it may have been entered or be out of date."""
    close(tx, directive.id, "superseded")
    present = tx.once(situation)
    issue_advice(tx, present, cycle.advise(present, explained=True))
