"""Queries that undo what was written while the service's time was ahead of the true time."""

from collections.abc import Sequence
from datetime import datetime

from sqlalchemy import Connection, select, update

from gpssteer.store.paging import AnyRow
from gpssteer.store.tables import all_tables
from gpssteer.store.tables.broadcast import uploads
from gpssteer.store.tables.control import audit
from gpssteer.store.tables.steering import directives

# The timestamps that the service sets itself, and from which the lifetimes of alarms are counted.
_STAMPS = {
    "alarms": ("raised_at", "critical_at", "cleared_at", "acknowledged_at"),
    "alarm_events": ("at",),
    "clock_events": ("recorded_at",),
    "ledger": ("changed_at",),
    "reports": ("revived_at",),
}


def withdraw_directives(db: Connection, now: datetime) -> list[int]:
    """Supersede the directives issued after `now`, unless applied or rejected, and return their ids."""
    closed = update(directives).values(status="superseded", open=None)
    # One that expired too early is superseded too.
    db.execute(closed.where(directives.c.status == "expired", directives.c.expires_at > now))
    future = closed.where(directives.c.issued_at > now, directives.c.status.not_in(["applied", "rejected"]))
    return sorted(db.scalars(future.values(cleared=False).returning(directives.c.id)))


def withdraw_uploads(db: Connection, now: datetime) -> list[int]:
    future = update(uploads).where(uploads.c.issued_at > now, uploads.c.withdrawn_at.is_(None))
    return sorted(db.scalars(future.values(withdrawn_at=now).returning(uploads.c.id)))


def cap_timestamps(db: Connection, now: datetime) -> None:
    for name, columns in _STAMPS.items():
        table = all_tables().tables[name]
        for column in columns:
            db.execute(update(table).where(table.c[column] > now).values({column: now}))


def writes_by_tokens(db: Connection, after: datetime, most: int) -> Sequence[AnyRow]:
    """Return the audit rows of tokens' writes dated later than `after`, since the last `time.confirm`."""
    confirmed = select(audit.c.id).where(audit.c.action == "time.confirm").order_by(audit.c.id.desc())
    query = select(audit).where(audit.c.at > after, audit.c.token_id.is_not(None))
    since = query.where(audit.c.id > (db.scalar(confirmed.limit(1)) or 0))
    return db.execute(since.order_by(audit.c.id).limit(most)).all()
