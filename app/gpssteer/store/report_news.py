"""Bounded queries on what has lately come in, for the alarms."""

from collections.abc import Sequence
from datetime import datetime

from sqlalchemy import Connection, bindparam, select

from gpssteer.store.paging import AnyRow
from gpssteer.store.tables.reports import estimates, reports
from gpssteer.timekeeping.instants import LATEST

_NEWEST_ARRIVALS = (
    select(reports.c.epoch, reports.c.received_at)
    .where(reports.c.source == bindparam("source"), reports.c.revision == 1)
    .order_by(reports.c.epoch.desc())
    .limit(bindparam("most"))
)
_BACKDATED = (
    select(reports, estimates.c.unexplained_ns)
    .outerjoin(estimates, (estimates.c.epoch == reports.c.epoch) & (estimates.c.report_id == reports.c.id))
    .where(reports.c.backdated_at.between(bindparam("since"), LATEST))
    .where(reports.c.review.is_(None), estimates.c.unexplained_ns.is_not(None) | reports.c.note.is_not(None))
    .order_by(reports.c.backdated_at.desc())
)


def newest_arrivals(db: Connection, source: str, most: int) -> Sequence[AnyRow]:
    """The newest epochs, newest first, each with when its first report came."""
    return db.execute(_NEWEST_ARRIVALS, {"source": source, "most": most}).all()


def backdated(db: Connection, since: datetime, dated_before: datetime) -> list[AnyRow]:
    """Those that came since then, await review, and are quarantined or begin a step. The latest first."""
    return [
        row
        for row in db.execute(_BACKDATED, {"since": since})
        if row.newest and row.epoch < dated_before
        if row.status == "quarantined" or row.unexplained_ns is not None
    ]
