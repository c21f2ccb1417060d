"""Read the ledger's entries and their amendments, and preview the slips of an entry before it is written."""

from bisect import bisect_right
from collections.abc import Sequence
from dataclasses import asdict, dataclass
from datetime import datetime
from typing import Any

from gpssteer.errors import NotFound
from gpssteer.service import directives
from gpssteer.service.ledger.slips import REACH, slips_in, slips_of, use_of_limit
from gpssteer.service.ledger.writing import entry_in, limits_for
from gpssteer.service.transaction import Tx
from gpssteer.steering.ledger import NO_STEER, Entry, Steer
from gpssteer.store import AnyRow, Span, ledger as stored
from gpssteer.store.directives import RECORDED, steer_from
from gpssteer.wire.directives import LedgerEntryOut
from gpssteer.wire.ledger import AmendmentOut, EntryHistoryOut, EntryValues, SlipsOut


@dataclass(frozen=True, slots=True)
class Values:
    """The values of an entry that an amendment can change."""

    applied_at: datetime
    frequency_step_ns_per_day: float
    drift_ns_per_day2: float
    void: bool = False

    @property
    def steer(self) -> Steer:
        return Steer(self.frequency_step_ns_per_day, self.drift_ns_per_day2)

    def columns(self, prefix: str = "") -> dict[str, Any]:
        return {prefix + name: value for name, value in asdict(self).items()}


def values_of(row: AnyRow) -> Values:
    """Return an entry's current values, or the values that an amendment set."""
    return Values(row.applied_at, row.frequency_step_ns_per_day, row.drift_ns_per_day2, bool(row.void))


def values_before(amendment: AnyRow) -> Values:
    step, drift = amendment.was_frequency_step_ns_per_day, amendment.was_drift_ns_per_day2
    return Values(amendment.was_applied_at, step, drift, amendment.was_void)


def all_values(entry: AnyRow, amendments: Sequence[AnyRow]) -> list[Values]:
    """Return all the values that an entry has had, oldest first."""
    return [*map(values_before, amendments), values_of(entry)]


def get_row(tx: Tx, entry_id: int) -> AnyRow:
    if row := stored.by_id(tx.db, entry_id):
        return row
    raise NotFound(f"there is no entry {entry_id}; GET /v1/ledger lists them, each with its directive_id")


def amendment_out(row: AnyRow) -> AmendmentOut:
    before, after = (EntryValues(**it.columns()) for it in (values_before(row), values_of(row)))
    return AmendmentOut(**row._mapping, before=before, after=after)


def histories(tx: Tx, rows: Sequence[AnyRow]) -> list[EntryHistoryOut]:
    changes = stored.amendments_of(tx.db, [row.id for row in rows])
    return [
        EntryHistoryOut(
            **dict(row._mapping) | {"reason": row.reason if row.law == RECORDED else None},
            slips=slips_in(row, tx.policy.stepper_step_ns_per_day),
            amended=any(it.action != "confirm" for it in changes[row.id]),
            amendments=[amendment_out(it) for it in changes[row.id]],
        )
        for row in rows
    ]


def entries_out(tx: Tx, rows: Sequence[AnyRow]) -> list[LedgerEntryOut]:
    return [LedgerEntryOut(**dict(it)) for it in histories(tx, rows)]


def get(tx: Tx, entry_id: int) -> EntryHistoryOut:
    return histories(tx, [get_row(tx, entry_id)])[0]


def amendment_listing(tx: Tx, span: Span) -> tuple[list[AmendmentOut], str | None]:
    rows, cursor = stored.amendment_page(tx.db, span)
    return [amendment_out(row) for row in rows], cursor


def slips_if_entered(
    tx: Tx, directive_id: int | None, applied_at: datetime | None, given: dict[str, float]
) -> SlipsOut:
    """Return the slips that an entry would have."""
    directive = None if directive_id is None else directives.get_row(tx, directive_id)
    own = directive and stored.of_directive(tx.db, directive.id)
    # Missing values come from the directive's entry, or else from the advice and the current time.
    advised = steer_from(directive) if directive else NO_STEER
    steer = Steer(**asdict(steer_from(own) if own else advised) | given)
    at = applied_at or (own.applied_at if own else tx.now)

    near = stored.covering_rows(tx.db, at - REACH, at + REACH)
    others = [row for row in near if row.directive_id != directive_id]
    entries, ids = [entry_in(row) for row in others], [row.id for row in others]
    own_id = own.id if own else max(ids, default=0) + 1
    index = bisect_right([(row.applied_at, row.id) for row in others], (at, own_id))
    entries.insert(index, Entry(at, steer))
    # Treat it as recorded last, so that it is blamed if it breaks the limit together with any other entry.
    ids.insert(index, max(ids, default=0) + 1)
    limit = limits_for(tx, [own])[own.id] if own else tx.policy.limit_for_entries_ns_per_day
    use, broke = use_of_limit(entries, ids, index, limit)
    excess_use, least_step = use if broke else None, tx.policy.stepper_step_ns_per_day
    return SlipsOut(slips=slips_of(directive, advised, at, steer, excess_use, None, least_step))


def listing(tx: Tx, span: Span, *, include_void: bool = False) -> tuple[list[LedgerEntryOut], str | None]:
    rows, cursor = stored.page(tx.db, span, include_void=include_void)
    return entries_out(tx, rows), cursor
