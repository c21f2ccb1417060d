"""Queries on the versions of the leap table."""

import json
from collections.abc import Sequence
from datetime import datetime
from functools import lru_cache

from sqlalchemy import Connection, insert, select

from gpssteer.store.paging import AnyRow
from gpssteer.store.tables.broadcast import leap_tables
from gpssteer.timekeeping.instants import stamp
from gpssteer.timekeeping.leaps import Leap, LeapTable

_NEWEST_LEAP_TABLE = select(leap_tables).order_by(leap_tables.c.id.desc()).limit(1)


@lru_cache(maxsize=8)
def leap_table_from(leaps_json: str, expires: datetime | None) -> LeapTable:
    leaps = (Leap(datetime.fromisoformat(effective), count) for effective, count in json.loads(leaps_json))
    return LeapTable(tuple(leaps), expires)


def newest_leap_table(db: Connection) -> LeapTable | None:
    """Return the leap table in force, or None if the database has never been served."""
    row = db.execute(_NEWEST_LEAP_TABLE).first()
    return leap_table_from(row.leaps, row.expires) if row else None


def newest_leap_table_row(db: Connection) -> AnyRow:
    return db.execute(_NEWEST_LEAP_TABLE).one()


def leap_table(db: Connection, table_id: int) -> LeapTable:
    row = db.execute(select(leap_tables).where(leap_tables.c.id == table_id)).one()
    return leap_table_from(row.leaps, row.expires)


def expiries(db: Connection) -> Sequence[AnyRow]:
    """Return the origin and expiry of every version of the table, oldest first: about two a year."""
    return db.execute(select(leap_tables.c.origin, leap_tables.c.expires).order_by(leap_tables.c.id)).all()


def add_leap_table(db: Connection, seq: int, now: datetime, origin: str, table: LeapTable) -> None:
    leaps = json.dumps([[stamp(leap.effective), leap.tai_minus_utc] for leap in table.leaps])
    row = {"seq": seq, "changed_at": now, "origin": origin, "leaps": leaps, "expires": table.expires}
    db.execute(insert(leap_tables), row)
