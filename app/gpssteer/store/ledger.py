"""Queries on the ledger and on the reference clock."""

from collections.abc import Sequence
from datetime import datetime
from typing import Any

from sqlalchemy import Connection, bindparam, func, insert, select, update

from gpssteer.steering.ledger import Entry, Ledger, Steer
from gpssteer.steering.reference import Reference
from gpssteer.store.paging import AnyRow, Span, page_of
from gpssteer.store.tables import Instant
from gpssteer.store.tables.steering import directives, ledger, reference_clocks
from gpssteer.timekeeping.instants import LATEST

_START = bindparam("start", type_=Instant)
_LAST_BEFORE = select(func.max(ledger.c.applied_at)).where(ledger.c.applied_at < _START).scalar_subquery()
_COVERING = (
    select(
        ledger.c.applied_at,
        ledger.c.frequency_step_ns_per_day,
        ledger.c.drift_ns_per_day2,
        ledger.c.phase_before_ns,
        ledger.c.rate_before_ns_per_day,
    )
    .where(ledger.c.applied_at.between(func.coalesce(_LAST_BEFORE, _START), bindparam("end", type_=Instant)))
    .order_by(ledger.c.applied_at, ledger.c.id)
)
_ALARMING = (
    select(ledger, directives.c.cleared)
    .join_from(ledger, directives)
    .where(ledger.c.recorded_at >= _START, ledger.c.broke_limit | ~directives.c.cleared)
    .order_by(ledger.c.recorded_at, ledger.c.id)
)
_VERSION = select(func.coalesce(func.max(ledger.c.id), 0))
_NEWEST_REFERENCE = select(reference_clocks).order_by(reference_clocks.c.id.desc()).limit(1)


def covering(db: Connection, start: datetime, end: datetime = LATEST) -> Ledger:
    """The part of the ledger that answers for any time from `start` to `end`."""
    rows = db.execute(_COVERING, {"start": start, "end": end})
    return Ledger(Entry(at, Steer(step, drift), phase, rate) for at, step, drift, phase, rate in rows)


def version(db: Connection) -> int:
    """It grows with each entry."""
    newest_id: int = db.execute(_VERSION).scalar_one()
    return newest_id


def _sums(entry: Entry) -> dict[str, float]:
    return {"phase_before_ns": entry.phase_before_ns, "rate_before_ns_per_day": entry.rate_before_ns_per_day}


def add(db: Connection, entry: Entry, later: Sequence[Entry], facts: dict[str, Any]) -> None:
    """Store an entry, and the new sums of all those that were applied after it."""
    values = {
        "applied_at": entry.applied_at,
        "frequency_step_ns_per_day": entry.steer.frequency_step_ns_per_day,
        "drift_ns_per_day2": entry.steer.drift_ns_per_day2,
    }
    db.execute(insert(ledger), facts | values | _sums(entry))
    if later:
        after = select(ledger.c.id).where(ledger.c.applied_at > entry.applied_at)
        ids = db.scalars(after.order_by(ledger.c.applied_at, ledger.c.id)).all()
        changes = [{"entry_id": entry_id} | _sums(it) for entry_id, it in zip(ids, later, strict=True)]
        db.execute(update(ledger).where(ledger.c.id == bindparam("entry_id")), changes)


def alarming_since(db: Connection, start: datetime) -> Sequence[AnyRow]:
    """Entries recorded since then that broke the limit or whose directive was not `cleared`."""
    return db.execute(_ALARMING, {"start": start}).all()


def page(db: Connection, span: Span) -> tuple[Sequence[AnyRow], str | None]:
    return page_of(db, select(ledger), ledger.c.applied_at, ledger.c.id, span)


def reference(db: Connection) -> tuple[Reference, int]:
    """The reference in force, and its version."""
    row = db.execute(_NEWEST_REFERENCE).one()
    return Reference(row.clock, row.epoch, row.base_bias_ns, row.base_rate_ns_per_day), row.id


def add_reference(db: Connection, seq: int, new: Reference) -> None:
    row = {"seq": seq, "clock": new.clock, "epoch": new.epoch}
    bases = {"base_bias_ns": new.base_bias_ns, "base_rate_ns_per_day": new.base_rate_ns_per_day}
    db.execute(insert(reference_clocks), row | bases)
