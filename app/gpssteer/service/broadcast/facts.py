"""Each satellite's last facts. Every write judges them again, but few writes change them."""

from collections.abc import Iterable
from dataclasses import dataclass
from datetime import datetime
from types import SimpleNamespace
from typing import cast

from gpssteer.navmsg.heard import Heard
from gpssteer.navmsg.receiver import Signal
from gpssteer.service.broadcast.issued import signal_of
from gpssteer.service.caches import UntilNextWrite
from gpssteer.service.transaction import Tx
from gpssteer.store import broadcast, measurements
from gpssteer.store import on_air as stored
from gpssteer.store.paging import AnyRow
from gpssteer.timekeeping.instants import LATEST


@dataclass(frozen=True, slots=True)
class Facts:
    uploads: dict[str, AnyRow]
    retired: dict[str, AnyRow]
    measured: dict[str, AnyRow]
    hearings: list[tuple[AnyRow, Heard]]  # the last in each message, in order
    issued: dict[int, tuple[Signal, datetime]]  # the sets that these name, and when each was issued


_kept = UntilNextWrite[Facts]()


def last_facts(tx: Tx) -> Facts | None:
    seq = measurements.last_write_on_air(tx.db)
    return None if seq is None else _kept.since(tx, seq, _read)


def place_in_time(row: AnyRow) -> tuple[datetime, int, int]:
    """Facts of one instant, as are common in an exercise, count in the order of their writing."""
    return row.at, row.seq, row.id


def _read(tx: Tx) -> Facts:
    uploads = _plain(stored.last_uploads(tx.db, LATEST))
    hearings = sorted(_plain(stored.last_heard(tx.db, LATEST)), key=place_in_time)
    ids = {row.upload_id for row in (*uploads, *hearings)} - {None}
    return Facts(
        uploads={row.satellite: row for row in uploads},
        retired={row.satellite: row for row in stored.last_retirements(tx.db, LATEST) if row.retired},
        measured={row.satellite: row for row in _plain(measurements.last_of_each(tx.db))},
        hearings=[(row, stored.heard_from(row)) for row in hearings],
        issued={row.id: (signal_of(row), row.issued_at) for row in broadcast.uploads_in(tx.db, ids)},
    )


def _plain(rows: Iterable[AnyRow]) -> list[AnyRow]:
    """A row's attributes are slow to read."""
    return [cast(AnyRow, SimpleNamespace(**row._asdict())) for row in rows]
