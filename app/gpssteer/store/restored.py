"""What a restore changes in the database that it has loaded."""

from datetime import UTC, datetime

from sqlalchemy import Connection, func, select

from gpssteer.store import control, outbox
from gpssteer.store.tables import all_tables
from gpssteer.store.tables.ids import NEVER_REUSED

# The ids that were lost cannot be counted. This allows for a few large imports, and one more is added for
# each second of the backup's age, so that a second restore of one backup goes past the first.
_LOST_IDS = 1_000_000


def mark(db: Connection, made_at: datetime) -> None:
    state, tables = control.state(db), all_tables().tables
    if state.mode is None:  # it was never served, so nothing can have been steered
        return
    newest = max(db.scalar(select(func.max(tables[name].c.id))) or 0 for name in NEVER_REUSED)
    floor = max(newest, state.id_floor) + _LOST_IDS + round(abs(datetime.now(UTC) - made_at).total_seconds())
    as_of = state.restored_as_of or state.now
    control.save_state(db, {"id_floor": floor, "restored_as_of": as_of, "restore_held_at": None})
    if db.dialect.name == "postgresql":
        for name in NEVER_REUSED:
            db.execute(select(func.setval(func.pg_get_serial_sequence(name, "id"), floor, False)))
    outbox.forget_addresses(db)
