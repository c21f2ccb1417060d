"""Queries on issued UTC parameters and on the leap table."""

import json
from dataclasses import asdict
from datetime import datetime
from functools import lru_cache

from sqlalchemy import Connection, func, insert, select

from gpssteer.cycle import Upload
from gpssteer.store.paging import AnyRow
from gpssteer.store.tables.broadcast import leap_tables, uploads
from gpssteer.timekeeping.instants import stamp
from gpssteer.timekeeping.leaps import Leap, LeapTable

_NEWEST_LEAP_TABLE = select(leap_tables).order_by(leap_tables.c.id.desc()).limit(1)
_NEWEST_UPLOAD = select(uploads).order_by(uploads.c.id.desc()).limit(1)


@lru_cache(maxsize=8)
def leap_table_from(leaps_json: str, expires: datetime | None) -> LeapTable:
    leaps = (Leap(datetime.fromisoformat(effective), count) for effective, count in json.loads(leaps_json))
    return LeapTable(tuple(leaps), expires)


def newest_leap_table(db: Connection) -> LeapTable | None:
    row = db.execute(_NEWEST_LEAP_TABLE).first()
    return leap_table_from(row.leaps, row.expires) if row else None


def add_leap_table(db: Connection, seq: int, now: datetime, origin: str, table: LeapTable) -> None:
    leaps = json.dumps([[stamp(leap.effective), leap.tai_minus_utc] for leap in table.leaps])
    row = {"seq": seq, "changed_at": now, "origin": origin, "leaps": leaps, "expires": table.expires}
    db.execute(insert(leap_tables), row)


def newest_upload(db: Connection) -> AnyRow | None:
    return db.execute(_NEWEST_UPLOAD).first()


def add_upload(db: Connection, seq: int, upload: Upload) -> None:
    row = {
        "seq": seq,
        "issued_at": upload.line.start,
        "leap_table_id": db.scalar(select(func.max(leap_tables.c.id))),
        "offset_ns": upload.outlook.offset_ns,
        "rate_ns_per_day": upload.outlook.rate_ns_per_day,
        "sigma_ns": upload.outlook.sigma_ns,
        "line_offset_ns": upload.line.offset_ns,
        "line_rate_ns_per_day": upload.line.rate_ns_per_day,
        "line_sigma_ns": upload.line.sigma_ns,
        "parameters": asdict(upload.parameters),
    }
    db.execute(insert(uploads), row)
