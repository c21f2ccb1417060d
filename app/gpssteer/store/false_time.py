"""Queries on the jumps in the service's time, and on the facts that were written while it was false."""

from collections.abc import Collection, Mapping, Sequence
from datetime import datetime
from typing import Any

from sqlalchemy import Connection, bindparam, func, insert, select, union, update

from gpssteer.store.directives import RECORDED
from gpssteer.store.paging import AnyRow, among, execute_for_each
from gpssteer.store.tables import all_tables
from gpssteer.store.tables.broadcast import uploads
from gpssteer.store.tables.control import audit
from gpssteer.store.tables.reports import reports, reviews
from gpssteer.store.tables.steering import directives
from gpssteer.store.tables.time import corrections, time_changes

# The timestamps that the service sets itself, and from which the lifetimes of alarms are counted.
_STAMPS = {
    "alarms": ("raised_at", "critical_at", "cleared_at", "acknowledged_at"),
    "alarm_events": ("at",),
    "clock_events": ("recorded_at",),
    "ensemble_state": ("received_at",),
    "ledger": ("recorded_at", "changed_at"),
    "measurements": ("received_at",),
    "observations": ("received_at",),
    "reports": ("received_at", "backdated_at", "revived_at", "reverted_at"),
}
_CONFIRMATIONS = select(time_changes).where(time_changes.c.shifts.is_not(None))


def changes(db: Connection) -> Sequence[AnyRow]:
    return db.execute(select(time_changes).order_by(time_changes.c.id)).all()


def last_confirmation(db: Connection) -> AnyRow | None:
    return db.execute(_CONFIRMATIONS.order_by(time_changes.c.id.desc()).limit(1)).first()


def add_change(db: Connection, **row: Any) -> None:
    db.execute(insert(time_changes), row)


def set_limit_shifts(db: Connection, seq: int, shifts_s: dict[int, float]) -> None:
    db.execute(update(time_changes).where(time_changes.c.seq == seq), {"limit_shifts": shifts_s})


def write_times(db: Connection, *, first_seq: int = 0, after: datetime | None = None) -> dict[int, datetime]:
    """Return the time that each write had, by its number. The timer's UTC parameters are not audited."""
    queries = [
        select(seq, at).where(at > after if after else seq >= first_seq)
        for seq, at in ((audit.c.seq, audit.c.at), (uploads.c.seq, uploads.c.issued_at))
    ]
    return {row[0]: row[1] for row in db.execute(union(*queries))}


def dated_facts(db: Connection, kind: str, column: str, first_seq: int) -> Sequence[AnyRow]:
    """Return `id`, `seq` and `date` of the facts from this write on, and of any in the ledger."""
    table = all_tables().tables[kind]
    date = func.coalesce(table.c[column], table.c.issued_at) if table is directives else table.c[column]
    query = select(table.c.id, table.c.seq, date.label("date")).order_by(table.c.id)
    if table is directives:
        query = query.where(directives.c.law != RECORDED)
    # An old entry may have been amended to a false date.
    return db.execute(query if kind == "ledger" else query.where(table.c.seq >= first_seq)).all()


def corrections_of(db: Connection, kind: str) -> dict[int, AnyRow]:
    query = select(corrections).where(corrections.c.kind == kind).order_by(corrections.c.id)
    return {row.fact_id: row for row in db.execute(query)}


def add_corrections(db: Connection, rows: Sequence[dict[str, Any]]) -> None:
    execute_for_each(db, insert(corrections), rows)


def set_dates(db: Connection, kind: str, column: str, by_id: Mapping[int, datetime | None]) -> None:
    table = all_tables().tables[kind]
    rows = [{"fact_id": fact_id, column: date} for fact_id, date in by_id.items()]
    execute_for_each(db, update(table).where(table.c.id == bindparam("fact_id")), rows)


def move_stamps(db: Connection, moves: Mapping[datetime, datetime], now: datetime) -> None:
    """Move timestamps. Each equals the time of the write that set it, which may not have added its row."""
    earliest = min([now, *moves])
    for kind, columns in _STAMPS.items():
        table = all_tables().tables[kind]
        for column in columns:
            rows = db.execute(select(table.c.id, table.c[column]).where(table.c[column] >= earliest))
            moved = {id: new for id, at in rows if (new := min(moves.get(at, at), now)) != at}
            set_dates(db, kind, column, moved)


def supersede_directives(db: Connection, first_seq: int, now: datetime) -> None:
    """Supersede the open directive, and one from before this write that only a false time made expire."""
    too_early = (directives.c.status == "expired") & (directives.c.expires_at > now)
    stale = directives.c.open.is_not(None) | (too_early & (directives.c.seq < first_seq))
    db.execute(update(directives).where(stale).values(status="superseded", open=None))


def unentered_among(db: Connection, directive_ids: Collection[int]) -> list[int]:
    query = select(directives.c.id).where(among(directives.c.id, directive_ids)).order_by(directives.c.id)
    return list(db.scalars(query.where(directives.c.status.not_in(["applied", "rejected"]))))


def newest_reports_among(db: Connection, report_ids: Collection[int]) -> Sequence[AnyRow]:
    query = select(reports).where(among(reports.c.id, report_ids), reports.c.newest)
    return db.execute(query.order_by(reports.c.epoch)).all()


def decisions_of_people(
    db: Connection, report_ids: Collection[int], not_seqs: Collection[int]
) -> dict[int, Any]:
    """Return the last review of each report, apart from those made in these writes."""
    query = select(reviews).where(among(reviews.c.report_id, report_ids), ~among(reviews.c.seq, not_seqs))
    return {row.report_id: row.decision for row in db.execute(query.order_by(reviews.c.id))}


def writes_by_tokens(db: Connection, first_seq: int, most: int) -> Sequence[AnyRow]:
    query = select(audit).where(audit.c.seq >= first_seq, audit.c.token_id.is_not(None))
    return db.execute(query.order_by(audit.c.id).limit(most)).all()
