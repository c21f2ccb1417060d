"""Queries on satellite tracks, which are kept so that a day's fit can use those of an earlier file."""

from collections.abc import Sequence
from datetime import datetime

from sqlalchemy import Connection, bindparam, delete, insert, select

from gpssteer.formats.records import Track
from gpssteer.store.tables.reports import tracks

_DROP_TRACK = delete(tracks).where(*(column == bindparam(column.name) for column in tracks.primary_key))


def tracks_between(
    db: Connection, source: str, first: datetime, last: datetime
) -> dict[str | None, list[Track]]:
    """Return the source's tracks in this range, grouped by signal."""
    query = select(tracks).where(tracks.c.source == source, tracks.c.epoch.between(first, last))
    found: dict[str | None, list[Track]] = {}
    for row in db.execute(query):
        track = Track(row.epoch, row.noon, row.prn, row.gps_minus_reference_ns)
        found.setdefault(row.signal, []).append(track)
    return found


def drop_tracks(db: Connection, source: str, old: Sequence[Track]) -> None:
    if old:
        db.execute(_DROP_TRACK, [{"source": source, "epoch": track.epoch, "prn": track.prn} for track in old])


def add_tracks(db: Connection, source: str, signal: str | None, new: Sequence[Track]) -> None:
    rows = [
        {
            "source": source,
            "epoch": track.epoch,
            "prn": track.prn,
            "noon": track.noon,
            "signal": signal,
            "gps_minus_reference_ns": track.gps_minus_reference_ns,
        }
        for track in new
    ]
    if rows:
        db.execute(insert(tracks), rows)
