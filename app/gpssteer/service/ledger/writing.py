"""Write to the ledger. Every change passes through here, so that all derived values are updated."""

from collections.abc import Collection, Iterator
from contextlib import contextmanager
from datetime import datetime, timedelta

from gpssteer.service.estimation.updating import JUST_AFTER, update_estimates
from gpssteer.service.host.clock import CLOCK_SLACK
from gpssteer.service.ledger.openings import preserving_openings
from gpssteer.service.ledger.slips import REACH, use_of_limit
from gpssteer.service.transaction import Tx
from gpssteer.steering.forward_pass.runner import ranked_sources
from gpssteer.steering.ledger import Entry, Ledger, Steer
from gpssteer.store import AnyRow, Span, control, ledger as stored, reports
from gpssteer.store.directives import steer_from


def mcs_clock_slack(tx: Tx) -> timedelta:
    """Return how far the MCS's clock may differ from the service's time. An exercise has only one clock."""
    return timedelta() if tx.exercise else CLOCK_SLACK


def enter(tx: Tx, directive_id: int, applied_at: datetime, steer: Steer) -> None:
    """Add an entry to the ledger. The caller audits, and runs the cycle."""
    who = {"recorded_at": tx.now, "recorded_by": tx.actor.name, "token_id": tx.actor.token_id}
    columns = who | {"seq": tx.seq, "directive_id": directive_id}
    to_be_derived = {"peak_use_ns_per_day": 0.0, "broke_limit": False}
    with changing(tx, [applied_at]):
        stored.add(tx.db, Entry(applied_at, steer), (), columns | to_be_derived)


@contextmanager
def changing(tx: Tx, times: Collection[datetime]) -> Iterator[None]:
    """Wrap a change to the entries at these times, and update what depends on them afterwards."""
    first = min(times)  # the cost depends on how far back this is
    with preserving_openings(tx, first):
        yield
        _update_derived(tx, first, max(times))
    # Reports measured since then include the effect of this steering.
    later = Span(start=first + JUST_AFTER, limit=1)
    if any(reports.page(tx.db, later, source, None)[0] for source in ranked_sources(tx.policy)):
        update_estimates(tx, first + JUST_AFTER)


def entry_in(row: AnyRow) -> Entry:
    return Entry(row.applied_at, steer_from(row), row.phase_before_ns, row.rate_before_ns_per_day)


def limits_for(tx: Tx, entries: Collection[AnyRow]) -> dict[int, float]:
    """Return the limit for each entry, by id: the limit that was in force when it was recorded."""
    limits = {row.id: tx.policy.limit_for_entries_ns_per_day for row in entries}
    if older := [row.id for row in entries if row.seq != tx.seq]:
        for entry_id, settings in stored.policies_of(tx.db, older).items():
            limits[entry_id] = control.policy_from(settings).limit_for_entries_ns_per_day
    return limits


def _update_derived(tx: Tx, first: datetime, last: datetime) -> None:
    """Recompute the running sums from `first` on, and the use of the limit by the entries nearby."""
    rows = stored.covering_rows(tx.db, first - 2 * REACH)
    ledger, ids = Ledger(map(entry_in, rows)), [row.id for row in rows]
    ledger.replace_from(first, [entry for entry in ledger.entries if entry.applied_at >= first])
    # A new entry cannot change an earlier entry's use of the limit.
    start = first if any(row.seq == tx.seq for row in rows) else first - REACH
    limits = limits_for(tx, [row for row in rows if start <= row.applied_at <= last + REACH])
    changes = []
    for index, (row, entry) in enumerate(zip(rows, ledger.entries, strict=True)):
        use, broke = before = row.peak_use_ns_per_day, row.broke_limit
        if row.id in limits:
            use, broke = use_of_limit(ledger.entries, ids, index, limits[row.id])
        if entry != entry_in(row) or (use, broke) != before:
            newly_broke = broke and not row.broke_limit
            changes.append(
                {
                    "entry_id": row.id,
                    "phase_before_ns": entry.phase_before_ns,
                    "rate_before_ns_per_day": entry.rate_before_ns_per_day,
                    "peak_use_ns_per_day": use,
                    "broke_limit": broke,
                    "changed_at": tx.now if newly_broke else row.changed_at,
                    "confirmed": row.confirmed and not newly_broke,
                }
            )
    stored.change(tx.db, changes)
