"""Read every input that the service ever stored, in the order of writing. No derived column is read.

The schema may be that of an earlier release. A table or a column that it lacks is left out.
"""

from collections.abc import Iterator
from heapq import merge
from typing import Any

from sqlalchemy import Connection, func, inspect, select

from gpssteer.store.paging import AnyRow
from gpssteer.store.revisions import known_revisions, stored_revision
from gpssteer.store.seals import SEALED
from gpssteer.store.tables.broadcast import leap_tables
from gpssteer.store.tables.control import audit, policies
from gpssteer.store.tables.reports import reports, reviews, step_withdrawals, steps
from gpssteer.store.tables.steering import amendments, directives, ledger, reference_clocks
from gpssteer.store.tables.time import time_changes

_REPORT = ("source", "epoch", "a0_ns", "a1_ns_per_day", "sigma_ns", "sigma_ns_per_day", "leap_seconds")
_VALUES = ("applied_at", "frequency_step_ns_per_day", "drift_ns_per_day2", "void")
# Within one write, each kind may depend on the kinds before it.
_KINDS = {
    "policy": (policies, ("settings",)),
    "leap_table": (leap_tables, ("leaps", "expires")),
    "reference": (reference_clocks, ("clock", "epoch", "base_bias_ns", "base_rate_ns_per_day")),
    "report": (reports, (*_REPORT, "unambiguous")),
    "review": (reviews, ("report_id", "decision")),
    "step": (steps, ("epoch", "phase_ns", "rate_ns_per_day", "sigma_ns", "sigma_ns_per_day", "source")),
    "step_withdrawal": (step_withdrawals, ("step_id",)),
    "entry": (ledger, ("directive_id", *_VALUES)),  # present values; amendments hold the earlier ones
    "amendment": (amendments, ("entry_id", *_VALUES, *(f"was_{name}" for name in _VALUES))),
    "time_change": (time_changes, ("now", "limit_shifts")),
    "directive": (directives, (*SEALED[1:], "seal", "explanation")),
}
# The time of each write, which no confirmation changes, unlike an entry's `recorded_at`.
_WRITES = select(audit.c.seq, func.min(audit.c.at).label("written_at")).group_by(audit.c.seq).subquery()
_ISSUES = ("directive.issue", "directive.write", "ledger.record")


def in_order(db: Connection) -> Iterator[tuple[str, AnyRow]]:
    """Return each fact with its kind. All are read at once, so the transaction may end before their use."""
    runs, schema = [], inspect(db)
    is_older = stored_revision(db) != known_revisions()[0]
    for kind, (table, columns) in _KINDS.items():
        if is_older and not schema.has_table(table.name):
            continue
        present = {it["name"] for it in schema.get_columns(table.name)} if is_older else set(columns)
        query = select(table.c.id, table.c.seq, *(table.c[name] for name in columns if name in present))
        if table is ledger:
            query = query.add_columns(_WRITES.c.written_at).outerjoin(_WRITES, _WRITES.c.seq == ledger.c.seq)
        runs.append([(kind, row) for row in db.execute(query.order_by(table.c.seq, table.c.id))])
    return merge(*runs, key=lambda fact: fact[1].seq)


def audited_directives(db: Connection) -> dict[int, dict[str, Any]]:
    """Return the audit trail's details of each directive's issue, plus `at`, `manual` and `recorded`."""
    query = select(audit.c.at, audit.c.action, audit.c.detail).where(audit.c.action.in_(_ISSUES))
    return {
        detail["id"]: detail
        | {"at": at, "manual": action == "directive.write", "recorded": action == "ledger.record"}
        for at, action, detail in db.execute(query)
    }
