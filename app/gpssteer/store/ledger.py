"""Queries on the ledger, its amendments and its openings, and on the reference clock in force.

Void entries are left out, unless a query says otherwise.
"""

from collections import defaultdict
from collections.abc import Collection, Sequence
from dataclasses import asdict
from datetime import datetime
from typing import Any

from sqlalchemy import Connection, bindparam, func, insert, or_, select, update

from gpssteer.steering.ledger import Entry, Ledger, Steer
from gpssteer.steering.reference import Reference
from gpssteer.store.paging import END, START, AnyRow, RowPage, Span, among, execute_for_each, page_of
from gpssteer.store.tables.control import policies
from gpssteer.store.tables.steering import amendments, directives, ledger, openings, reference_clocks
from gpssteer.timekeeping.instants import LATEST

_IN_ORDER = ledger.c.applied_at, ledger.c.id
_STEP, _DRIFT = ledger.c.frequency_step_ns_per_day, ledger.c.drift_ns_per_day2
_BEFORE = (ledger.c.applied_at < START) & ~ledger.c.void
_LAST_BEFORE = select(func.max(ledger.c.applied_at)).where(_BEFORE).correlate(None).scalar_subquery()
_COVERS = ledger.c.applied_at.between(func.coalesce(_LAST_BEFORE, START), END) & ~ledger.c.void
_COVERING_ROWS = select(ledger).where(_COVERS).order_by(*_IN_ORDER)
_COVERING = _COVERING_ROWS.with_only_columns(
    ledger.c.applied_at, _STEP, _DRIFT, ledger.c.phase_before_ns, ledger.c.rate_before_ns_per_day
)
_WITH_DIRECTIVE = select(
    ledger,
    directives.c.law,
    directives.c.issued_at,
    directives.c.true_issued_at,
    directives.c.expires_at,
    directives.c.cleared,
    directives.c.reason,
    directives.c.frequency_step_ns_per_day.label("advised_step_ns_per_day"),
    directives.c.drift_ns_per_day2.label("advised_drift_ns_per_day2"),
).join_from(ledger, directives)
_OF_DIRECTIVE = _WITH_DIRECTIVE.where(ledger.c.directive_id == bindparam("id"))
UNCONFIRMED = _WITH_DIRECTIVE.where(
    ledger.c.changed_at >= START, ~ledger.c.void, ~ledger.c.confirmed
).order_by(ledger.c.changed_at, ledger.c.id)
# The database does this first sifting, since a whole log can be recorded in one day.
_SUSPECT = UNCONFIRMED.where(
    or_(
        ledger.c.broke_limit,
        ~directives.c.cleared,
        ledger.c.acknowledged_again_by.is_not(None),
        ~ledger.c.applied_at.between(directives.c.issued_at, directives.c.expires_at),
        directives.c.frequency_step_ns_per_day != _STEP,
        directives.c.drift_ns_per_day2 != _DRIFT,
    )
)
_POLICIES_BEFORE = select(policies.c.settings).where(policies.c.seq <= ledger.c.seq)
_POLICY_AT = _POLICIES_BEFORE.order_by(policies.c.id.desc()).limit(1).scalar_subquery()
_VERSION = select(func.coalesce(func.max(ledger.c.version), 0))
_CHANGE = update(ledger).where(ledger.c.id == bindparam("entry_id"))
_OPENINGS = select(openings).order_by(openings.c.id)
_NEWEST_REFERENCE = select(reference_clocks).order_by(reference_clocks.c.id.desc()).limit(1)


def covering(db: Connection, start: datetime, end: datetime = LATEST) -> Ledger:
    """Return the part of the ledger that is needed to compute the steering from `start` to `end`."""
    rows = db.execute(_COVERING, {"start": start, "end": end})
    return Ledger(Entry(at, Steer(step, drift), phase, rate) for at, step, drift, phase, rate in rows)


def covering_rows(db: Connection, start: datetime, end: datetime = LATEST) -> Sequence[AnyRow]:
    """Return the entries that `covering` selects, as rows."""
    return db.execute(_COVERING_ROWS, {"start": start, "end": end}).all()


def steering_between(db: Connection, start: datetime, end: datetime) -> Sequence[AnyRow]:
    limit_use = ledger.c.peak_use_ns_per_day.label("limit_use_ns_per_day")
    query = select(ledger.c.applied_at, ledger.c.directive_id, _STEP, _DRIFT, limit_use, ledger.c.broke_limit)
    query = query.where(ledger.c.applied_at.between(start, end), ~ledger.c.void)
    return db.execute(query.order_by(*_IN_ORDER)).all()


def version(db: Connection) -> int:
    """Return the ledger's version, which grows with each new entry and with each change to one."""
    return int(db.execute(_VERSION).scalar_one())


# The next four queries include void entries, and give each entry with what its directive advised.
def by_id(db: Connection, entry_id: int) -> AnyRow | None:
    return db.execute(_WITH_DIRECTIVE.where(ledger.c.id == entry_id)).first()


def of_directive(db: Connection, directive_id: int) -> AnyRow | None:
    return db.execute(_OF_DIRECTIVE, {"id": directive_id}).first()


def of_directives(db: Connection, directive_ids: Collection[int]) -> Sequence[AnyRow]:
    return db.execute(_WITH_DIRECTIVE.where(among(ledger.c.directive_id, directive_ids))).all()


def between(db: Connection, start: datetime, end: datetime) -> Sequence[AnyRow]:
    query = _WITH_DIRECTIVE.where(ledger.c.applied_at.between(start, end))
    return db.execute(query.order_by(*_IN_ORDER)).all()


def policies_of(db: Connection, entry_ids: Collection[int]) -> dict[int, str]:
    """Return, for each entry, the JSON of the policy that was in force when it was recorded."""
    query = select(ledger.c.id, _POLICY_AT).where(among(ledger.c.id, entry_ids))
    return {row[0]: row[1] for row in db.execute(query)}


def _sums(entry: Entry) -> dict[str, float]:
    return {"phase_before_ns": entry.phase_before_ns, "rate_before_ns_per_day": entry.rate_before_ns_per_day}


def add(db: Connection, entry: Entry, later: Sequence[Entry], facts: dict[str, Any]) -> None:
    """Store an entry, and update the cumulative phase and rate of the entries applied after it."""
    values = {"applied_at": entry.applied_at} | asdict(entry.steer)
    versioning = {"version": version(db) + 1, "changed_at": facts["recorded_at"]}
    db.execute(insert(ledger).inline(), facts | values | versioning | _sums(entry))
    if later:
        after = select(ledger.c.id).where(ledger.c.applied_at > entry.applied_at, ~ledger.c.void)
        ids = db.scalars(after.order_by(*_IN_ORDER)).all()
        change(db, [{"entry_id": entry_id} | _sums(it) for entry_id, it in zip(ids, later, strict=True)])


def change(db: Connection, changes: Sequence[dict[str, Any]]) -> None:
    """Update entries. Each change holds `entry_id` and new values, all for the same columns."""
    execute_for_each(db, _CHANGE, changes)


def suspect_since(db: Connection, start: datetime) -> Sequence[AnyRow]:
    """Return the unconfirmed entries changed since `start` that may be mistakes."""
    return db.execute(_SUSPECT, {"start": start}).all()


def page(db: Connection, span: Span, *, include_void: bool = False) -> RowPage:
    query = _WITH_DIRECTIVE if include_void else _WITH_DIRECTIVE.where(~ledger.c.void)
    return page_of(db, query, ledger.c.applied_at, ledger.c.id, span)


def add_amendment(db: Connection, rows: Sequence[dict[str, Any]]) -> None:
    db.execute(insert(amendments), rows)


def amendments_of(db: Connection, entry_ids: Collection[int]) -> dict[int, list[AnyRow]]:
    """Return each entry's amendments, oldest first. An entry that has none gives an empty list."""
    found = defaultdict(list)
    query = select(amendments).where(among(amendments.c.entry_id, entry_ids)).order_by(amendments.c.id)
    for row in db.execute(query):
        found[row.entry_id].append(row)
    return found


def amendments_between(db: Connection, start: datetime, end: datetime) -> Sequence[AnyRow]:
    """Return, oldest first, the amendments whose entry lay in this range before or after the change."""
    within = or_(amendments.c.applied_at.between(start, end), amendments.c.was_applied_at.between(start, end))
    return db.execute(select(amendments).where(within).order_by(amendments.c.id)).all()


def amendment_page(db: Connection, span: Span) -> RowPage:
    return page_of(db, select(amendments), amendments.c.amended_at, amendments.c.id, span)


def add_opening(db: Connection, row: dict[str, Any]) -> None:
    db.execute(insert(openings), row)


def all_openings(db: Connection) -> Sequence[AnyRow]:
    """Return the openings in the order of writing. There is one for each time that the service took over."""
    return db.execute(_OPENINGS).all()


def opening_page(db: Connection, span: Span) -> RowPage:
    return page_of(db, select(openings), openings.c.recorded_at, openings.c.id, span)


def reference(db: Connection) -> tuple[Reference, int]:
    """Return the reference in force, and its version."""
    row = db.execute(_NEWEST_REFERENCE).one()
    return Reference(row.clock, row.epoch, row.base_bias_ns, row.base_rate_ns_per_day), row.id


def add_reference(db: Connection, seq: int, new: Reference, *, switched: bool = True) -> None:
    db.execute(insert(reference_clocks), asdict(new) | {"seq": seq, "switched": switched})
