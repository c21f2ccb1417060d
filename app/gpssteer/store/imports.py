"""Queries that only imports need."""

from collections.abc import Sequence
from datetime import datetime
from typing import Any

from sqlalchemy import Connection, bindparam, delete, insert, select

from gpssteer.formats.records import Track
from gpssteer.store.paging import AnyRow
from gpssteer.store.tables.control import audit
from gpssteer.store.tables.reports import reports, tracks

_DROP_TRACK = delete(tracks).where(*(column == bindparam(column.name) for column in tracks.primary_key))


def tracks_between(
    db: Connection, source: str, first: datetime, last: datetime
) -> dict[str | None, list[Track]]:
    """By signal."""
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


def reports_filed_by(
    db: Connection, seq: int, source: str, first: datetime, last: datetime, status: str | None = None
) -> Sequence[AnyRow]:
    """The newest revisions that one transaction added, in order."""
    query = select(reports).where(
        reports.c.source == source,
        reports.c.epoch.between(first, last),
        reports.c.seq == seq,
        reports.c.newest,
    )
    if status is not None:
        query = query.where(reports.c.status == status)
    return db.execute(query.order_by(reports.c.epoch)).all()


def imports_into(db: Connection, source: str, among_latest: int | None = None) -> list[dict[str, Any]]:
    """What the audit holds of each import of reports into a source, newest first."""
    query = select(audit.c.detail).where(audit.c.action == "report.import").order_by(audit.c.id.desc())
    return [detail for detail in db.scalars(query.limit(among_latest)) if source in detail["sources"]]


def other_quantity_in(db: Connection, source: str) -> str | None:
    """What was imported under this source that is not the steered scale against a clock, if anything."""
    return next((it["quantity"] for it in imports_into(db, source) if not it["may_steer"]), None)
