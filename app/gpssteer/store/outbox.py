"""Queries on the notifications about alarms, and on each address's progress through them."""

from collections.abc import Collection, Sequence
from datetime import datetime
from typing import Any

from sqlalchemy import Connection, bindparam, delete, exists, func, insert, or_, select, update

from gpssteer.store.paging import AnyRow, among
from gpssteer.store.tables.alarms import addresses, outbox

_RELEASED = outbox.c.hold_s.is_(None)
_FOR_ALL = outbox.c.only_for.is_(None)
_DELAYED = select(outbox).where(outbox.c.hold_s > 0)
_ADDRESS = select(addresses).where(addresses.c.digest == bindparam("digest"))
_later = outbox.alias("later")
_OVERTAKEN = exists().where(
    _later.c.code == outbox.c.code,
    _later.c.subject == outbox.c.subject,
    _later.c.id > outbox.c.id,
    _later.c.hold_s.is_(None),
    _later.c.only_for.is_(None),
)
_NEXT = (
    select(outbox)
    .where(outbox.c.id > bindparam("sent_id"), _RELEASED)
    .where(or_(_FOR_ALL, outbox.c.only_for == bindparam("digest")))
    .where(or_(outbox.c.host_at > bindparam("old_before"), ~_OVERTAKEN))
    .order_by(outbox.c.id)
)
_NEWEST_OF_EACH = select(func.max(outbox.c.id)).where(_FOR_ALL).group_by(outbox.c.code, outbox.c.subject)
_UNCLEARED = select(outbox).where(outbox.c.id.in_(_NEWEST_OF_EACH), outbox.c.state != "cleared")
_FAILING = select(addresses.c.name, addresses.c.fault).where(addresses.c.fault.is_not(None))


def add(db: Connection, row: dict[str, Any]) -> None:
    db.execute(insert(outbox), row)


def _copy(db: Connection, row: AnyRow, **changes: Any) -> None:
    add(db, {name: value for name, value in row._asdict().items() if name != "id"} | changes)


def drop(db: Connection, row: AnyRow) -> None:
    db.execute(delete(outbox).where(outbox.c.id == row.id))


def release(db: Connection, row: AnyRow) -> None:
    drop(db, row)
    _copy(db, row, hold_s=None)


def newest_about(db: Connection, code: str, subject: str, count: int) -> Sequence[AnyRow]:
    """Return the last `count` notifications about this alarm, newest first."""
    query = select(outbox).where(outbox.c.code == code, outbox.c.subject == subject, _FOR_ALL)
    return db.execute(query.order_by(outbox.c.id.desc()).limit(count)).all()


def delayed(db: Connection) -> Sequence[AnyRow]:
    return db.execute(_DELAYED).all()


def uncleared(db: Connection) -> Sequence[AnyRow]:
    """Return the newest notification about each alarm, unless that is a clearing."""
    return db.execute(_UNCLEARED.order_by(outbox.c.id)).all()


def unsent_to(db: Connection, address: AnyRow, old_before: datetime) -> list[AnyRow]:
    """Return the notifications to send, in order. An old one is not begun if its alarm has a later one."""
    values = {"sent_id": address.sent_id, "digest": address.digest, "old_before": old_before}
    begun = select(outbox).where(among(outbox.c.id, address.unsent or ())).order_by(outbox.c.id)
    return [*(db.execute(begun) if address.unsent else ()), *db.execute(_NEXT, values)]


def address(db: Connection, digest: str) -> AnyRow | None:
    return db.execute(_ADDRESS, {"digest": digest}).first()


def add_address(db: Connection, digest: str) -> None:
    """Register an address. It will be notified of the active alarms, but of no past ones."""
    last_id = db.execute(select(func.max(outbox.c.id)).where(_RELEASED)).scalar()
    progress = {"sent_id": last_id or 0, "failures": 0, "turn": 0, "rest_s": 0}
    db.execute(insert(addresses), {"digest": digest} | progress)
    for row in uncleared(db):
        _copy(db, row, only_for=digest)


def next_turn(db: Connection, address: AnyRow, **changes: Any) -> None:
    changed = changes | {"turn": address.turn + 1}
    db.execute(update(addresses).where(addresses.c.digest == address.digest), changed)


def failing_addresses(db: Connection) -> Sequence[AnyRow]:
    return db.execute(_FAILING).all()


def forget_faults(db: Connection, except_digests: Collection[str]) -> None:
    others = addresses.c.fault.is_not(None) & addresses.c.digest.not_in(except_digests)
    db.execute(update(addresses).where(others).values(fault=None))


def forget_addresses(db: Connection) -> None:
    """Delete every address's progress, so that a restore does not send the backup's unsent notifications."""
    db.execute(delete(addresses))
