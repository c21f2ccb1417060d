"""Bounded queries on what has lately come in, for the alarms."""

from collections.abc import Sequence

from sqlalchemy import Connection, bindparam, select

from gpssteer.store.paging import AnyRow
from gpssteer.store.tables.reports import reports

_NEWEST_ARRIVALS = (
    select(reports.c.epoch, reports.c.received_at)
    .where(reports.c.source == bindparam("source"), reports.c.revision == 1)
    .order_by(reports.c.epoch.desc())
    .limit(bindparam("most"))
)


def newest_arrivals(db: Connection, source: str, most: int) -> Sequence[AnyRow]:
    """The newest epochs, newest first, each with when its first report came."""
    return db.execute(_NEWEST_ARRIVALS, {"source": source, "most": most}).all()
