"""Changes to the leap table. It is stored, so that every replica uses the same one."""

import logging

from gpssteer.errors import GpssteerError
from gpssteer.service.core import Tx
from gpssteer.service.cycle import run_cycle
from gpssteer.service.estimation import refold_all
from gpssteer.store import broadcast
from gpssteer.timekeeping.leaps import LeapTable, merged, packaged_table


def replace_table(tx: Tx, table: LeapTable, origin: str) -> bool:
    """Put a table in force, unless it is so already."""
    if table == tx.leaps:
        return False
    changed = set(table.leaps) ^ set(tx.leaps.leaps)
    broadcast.add_leap_table(tx.db, tx.seq, tx.now, origin, table)
    tx.leaps = table
    tx.audit("leap_table.change", origin=origin, expires=table.expires, leaps=sorted(map(str, changed)))
    if any(leap.effective <= tx.now for leap in changed):
        refold_all(tx)
    run_cycle(tx)
    return True


def adopt_packaged_table(tx: Tx) -> None:
    """Take what an upgrade of tzdata brings. A table that knows more is left alone."""
    try:
        table = merged(tx.leaps, packaged_table(), tx.now)
    except GpssteerError as refusal:
        logging.getLogger(__name__).info("tzdata's leap table was not taken: %s", refusal)
    else:
        replace_table(tx, table, "tzdata")
