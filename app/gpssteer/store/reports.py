"""Queries on reports, on their reviews, and on the satellite tracks from which some reports are made."""

from collections.abc import Iterable, Sequence
from datetime import datetime
from operator import itemgetter
from typing import Any

from sqlalchemy import Connection, bindparam, delete, func, insert, select, update

from gpssteer.formats.records import Track
from gpssteer.steering.reports import Report, UnambiguousReport
from gpssteer.store.paging import END, START, AnyRow, RowPage, Span, among, execute_for_each, page_of
from gpssteer.store.tables.control import audit
from gpssteer.store.tables.reports import estimates, report_messages, reports, reviews, tracks
from gpssteer.timekeeping.instants import LATEST

_BY_ID = select(reports).where(reports.c.id == bindparam("id"))
_OF_SOURCE = reports.c.source == bindparam("source")
_NEWEST_REVISIONS = select(reports).where(_OF_SOURCE, reports.c.newest)
_IN_RANGE = reports.c.epoch.between(START, END)
_BETWEEN = _NEWEST_REVISIONS.where(_IN_RANGE).order_by(reports.c.epoch)
_REVISIONS = select(reports).where(_OF_SOURCE, _IN_RANGE).order_by(reports.c.epoch, reports.c.revision)
_OF_SOURCES = reports.c.source.in_(bindparam("sources", expanding=True))
_RANKED_SINCE = select(reports).where(_OF_SOURCES, reports.c.newest, _IN_RANGE)
# Step from each source's name to the next through the index, since DISTINCT would read every report.
_FIRST_NAME = select(func.min(reports.c.source).label("source")).cte("names", recursive=True)
_NEXT_NAME = select(func.min(reports.c.source)).where(reports.c.source > _FIRST_NAME.c.source)
_NAMES = _FIRST_NAME.union_all(select(_NEXT_NAME.scalar_subquery()).where(_FIRST_NAME.c.source.is_not(None)))
_SOURCES = select(_NAMES.c.source).where(_NAMES.c.source.is_not(None))
_UNREVIEWED = reports.c.review.is_(None)
_REVIVED_OR_REVERTED = select(reports).where(
    reports.c.revived_at.between(START, LATEST) | reports.c.reverted_at.between(START, LATEST), _UNREVIEWED
)
_QUARANTINED = select(reports).where(
    reports.c.newest, _OF_SOURCE, reports.c.status == "quarantined", reports.c.epoch >= START
)
_LATEST_QUARANTINED = _QUARANTINED.order_by(reports.c.epoch.desc()).limit(1)
_SUSPICIONS = _QUARANTINED.with_only_columns(reports.c.id, reports.c.suspicion).order_by(reports.c.epoch)
_COUNT_QUARANTINED = _QUARANTINED.with_only_columns(func.count())
_ARRIVALS = select(reports.c.epoch, reports.c.received_at).where(_OF_SOURCE, reports.c.revision == 1)
_NEWEST_ARRIVALS = _ARRIVALS.order_by(reports.c.epoch.desc()).limit(bindparam("most"))
_BACKDATED = (
    select(reports, estimates.c.unexplained_ns)
    .outerjoin(estimates, (estimates.c.epoch == reports.c.epoch) & (estimates.c.report_id == reports.c.id))
    .where(reports.c.backdated_at.between(bindparam("since"), LATEST))
    .where(_UNREVIEWED, estimates.c.unexplained_ns.is_not(None) | reports.c.note.is_not(None))
    .order_by(reports.c.backdated_at.desc())
)
_CHANGE = update(reports).where(reports.c.id == bindparam("report_id"))
_DROP_TRACK = delete(tracks).where(*(column == bindparam(column.name) for column in tracks.primary_key))


def report_from(row: AnyRow) -> Report:
    # `verify` may be reading a schema from before the column.
    return (UnambiguousReport if getattr(row, "unambiguous", None) else Report)(
        row.epoch, row.a0_ns, row.a1_ns_per_day, row.sigma_ns, row.sigma_ns_per_day, row.leap_seconds
    )


def columns_of(rows: Sequence[AnyRow], *names: str) -> Iterable[tuple[Any, ...]]:
    """Pick the named columns from rows of one query. It goes by position, which is several times faster."""
    return map(itemgetter(*map(rows[0]._fields.index, names)), rows) if rows else ()


def reports_from(rows: Sequence[AnyRow]) -> list[Report]:
    columns = columns_of(rows, "unambiguous", *Report.__match_args__)
    return [(UnambiguousReport if unambiguous else Report)(*values) for unambiguous, *values in columns]


def by_id(db: Connection, report_id: int) -> AnyRow | None:
    return db.execute(_BY_ID, {"id": report_id}).first()


def with_ids(db: Connection, ids: Sequence[int]) -> Sequence[AnyRow]:
    return db.execute(select(reports).where(among(reports.c.id, ids)).order_by(reports.c.epoch)).all()


def newest_between(db: Connection, source: str, first: datetime, last: datetime) -> Sequence[AnyRow]:
    """Return the newest revision of each of the source's reports in this range, in order of epoch."""
    return db.execute(_BETWEEN, {"source": source, "start": first, "end": last}).all()


def reports_between(db: Connection, source: str, start: datetime, end: datetime) -> Sequence[AnyRow]:
    """Return the same reports as `newest_between`, with only the columns that a chart needs."""
    columns = reports.c.id, reports.c.epoch, reports.c.a0_ns, reports.c.status, reports.c.note
    query = _BETWEEN.with_only_columns(*columns)
    return db.execute(query, {"source": source, "start": start, "end": end}).all()


def newest_accepted_epoch(db: Connection, source: str) -> datetime | None:
    accepted = _NEWEST_REVISIONS.where(reports.c.status == "accepted").with_only_columns(reports.c.epoch)
    return db.execute(accepted.order_by(reports.c.epoch.desc()).limit(1), {"source": source}).scalar()


def epoch_range(db: Connection, source: str) -> tuple[datetime, datetime]:
    """Return the first and the last epoch of a source that has reports."""
    ends = (select(end(reports.c.epoch)).where(_OF_SOURCE, reports.c.newest) for end in (func.min, func.max))
    first, last = (db.execute(query, {"source": source}).scalar_one() for query in ends)
    return first, last


def ranked_since(db: Connection, ranked: Sequence[str], first: datetime) -> Sequence[AnyRow]:
    """Return the newest revisions from these sources, sorted by epoch and then by the source's rank."""
    if len(ranked) == 1:
        return newest_between(db, ranked[0], first, LATEST)
    rows = db.execute(_RANKED_SINCE, {"sources": list(ranked), "start": first, "end": LATEST})
    return sorted(rows, key=lambda row: (row.epoch, ranked.index(row.source)))


def reports_filed_by(
    db: Connection, seq: int, source: str, first: datetime, last: datetime, status: str | None = None
) -> Sequence[AnyRow]:
    """Return the newest revisions that the write numbered `seq` added, in order of epoch."""
    query = _BETWEEN.where(reports.c.seq == seq)
    if status is not None:
        query = query.where(reports.c.status == status)
    return db.execute(query, {"source": source, "start": first, "end": last}).all()


def revisions_of(db: Connection, source: str, epoch: datetime) -> Sequence[AnyRow]:
    return revisions_between(db, source, epoch, epoch)


def revisions_between(db: Connection, source: str, first: datetime, last: datetime) -> Sequence[AnyRow]:
    return db.execute(_REVISIONS, {"source": source, "start": first, "end": last}).all()


def messages_between(db: Connection, source: str, first: datetime, last: datetime) -> Sequence[AnyRow]:
    query = select(report_messages).where(report_messages.c.source == source)
    return db.execute(query.where(report_messages.c.epoch.between(first, last))).all()


def add_messages(db: Connection, rows: list[dict[str, Any]]) -> None:
    execute_for_each(db, insert(report_messages).inline(), rows)


def has_sent(db: Connection, token_name: str, source: str) -> bool:
    """Return whether a usno token of this name has posted or imported any report of the source."""
    writes = select(audit.c.seq).where(audit.c.actor == token_name, audit.c.role == "usno")
    query = select(reports.c.id).where(reports.c.source == source, reports.c.seq.in_(writes))
    return db.scalar(query.limit(1)) is not None


def has_source(db: Connection, source: str) -> bool:
    return db.scalar(select(reports.c.id).where(reports.c.source == source).limit(1)) is not None


def sources(db: Connection) -> Sequence[str]:
    return db.scalars(_SOURCES).all()


def add(db: Connection, rows: list[dict[str, Any]]) -> None:
    execute_for_each(db, insert(reports).inline(), rows)


def change(db: Connection, changes: Iterable[dict[str, Any]]) -> None:
    """Update reports. Each change holds `report_id` and new values, all for the same columns."""
    execute_for_each(db, _CHANGE, list(changes))


def add_review(db: Connection, row: dict[str, Any]) -> None:
    add_reviews(db, [row])


def add_reviews(db: Connection, rows: list[dict[str, Any]]) -> None:
    execute_for_each(db, insert(reviews), rows)


def page(db: Connection, span: Span, source: str | None, status: str | None) -> RowPage:
    query = select(reports).where(reports.c.newest)
    return page_of(db, query, reports.c.epoch, reports.c.id, span, source=source, status=status)


def quarantined_since(db: Connection, source: str, start: datetime) -> tuple[AnyRow | None, int]:
    """Return the latest report that is still quarantined, and the number of such reports."""
    which = {"source": source, "start": start}
    latest = db.execute(_LATEST_QUARANTINED, which).first()
    return latest, db.execute(_COUNT_QUARANTINED, which).scalar_one() if latest else 0


def suspicions_since(db: Connection, source: str, start: datetime) -> Sequence[AnyRow]:
    """Return the id and the suspicion of each report that is still quarantined, in order of epoch."""
    return db.execute(_SUSPICIONS, {"source": source, "start": start}).all()


def suspects(
    db: Connection, source: str, start: datetime, suspicion: str
) -> tuple[AnyRow | None, AnyRow | None]:
    """Return the earliest and the latest report that is still quarantined under this suspicion."""
    query = _QUARANTINED.where(reports.c.suspicion == suspicion).params(source=source, start=start)
    latest = db.execute(query.order_by(reports.c.epoch.desc()).limit(1)).first()
    return latest and db.execute(query.order_by(reports.c.epoch).limit(1)).first(), latest


def revived_since(db: Connection, start: datetime, *, or_reverted: bool = False) -> list[AnyRow]:
    """Return the unreviewed revisions since `start` that undid a rejection, or if asked, a correction."""
    rows = sorted(db.execute(_REVIVED_OR_REVERTED, {"start": start}), key=lambda row: row.id)
    return [row for row in rows if row.newest and (or_reverted or row.revived_at)]


def any_not_rejected(db: Connection) -> bool:
    query = select(reports.c.id).where(reports.c.status.in_(["accepted", "quarantined"]), reports.c.newest)
    return db.scalar(query.limit(1)) is not None


def newest_arrivals(db: Connection, source: str, most: int) -> Sequence[AnyRow]:
    """Return the source's last epochs, newest first, each with the time at which its first revision came."""
    return db.execute(_NEWEST_ARRIVALS, {"source": source, "most": most}).all()


def backdated(db: Connection, since: datetime, dated_before: datetime) -> list[AnyRow]:
    """Return the unreviewed backdated reports that are quarantined or begin a step, last arrival first."""
    return [
        row
        for row in db.execute(_BACKDATED, {"since": since})
        if row.newest and row.epoch < dated_before
        if row.status == "quarantined" or row.unexplained_ns is not None
    ]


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
    execute_for_each(
        db, _DROP_TRACK, [{"source": source, "epoch": track.epoch, "prn": track.prn} for track in old]
    )


def add_tracks(db: Connection, source: str, signal: str | None, new: Sequence[Track]) -> None:
    rows = [
        {"source": source, "signal": signal, "epoch": track.epoch, "prn": track.prn, "noon": track.noon}
        | {"gps_minus_reference_ns": track.gps_minus_reference_ns}
        for track in new
    ]
    execute_for_each(db, insert(tracks), rows)
