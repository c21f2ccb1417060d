"""Everything that was ever told to the service, in the order of writing. No derived column is read."""

from collections.abc import Iterator
from heapq import merge
from typing import Any

from sqlalchemy import Connection, select

from gpssteer.store.paging import AnyRow
from gpssteer.store.tables.broadcast import leap_tables
from gpssteer.store.tables.control import audit, policies
from gpssteer.store.tables.reports import reports, reviews
from gpssteer.store.tables.steering import directives, ledger, reference_clocks

_REPORT = ("source", "epoch", "a0_ns", "a1_ns_per_day", "sigma_ns", "sigma_ns_per_day", "leap_seconds")
# Within one write, each kind may rest on those before it.
_KINDS = {
    "policy": (policies, ("settings",)),
    "leap_table": (leap_tables, ("leaps", "expires")),
    "reference": (reference_clocks, ("clock", "epoch", "base_bias_ns", "base_rate_ns_per_day")),
    "report": (reports, _REPORT),
    "review": (reviews, ("report_id", "decision")),
    "entry": (ledger, ("applied_at", "frequency_step_ns_per_day", "drift_ns_per_day2")),
    "directive": (directives, tuple(directives.columns.keys()[2:])),
}


def in_order(db: Connection) -> Iterator[tuple[str, AnyRow]]:
    """Each fact with its kind. All are read at once, so the transaction may end before they are used."""
    runs = []
    for kind, (table, columns) in _KINDS.items():
        query = select(table.c.id, table.c.seq, *(table.c[name] for name in columns)).order_by(
            table.c.seq, table.c.id
        )
        runs.append([(kind, row) for row in db.execute(query)])
    return merge(*runs, key=lambda fact: fact[1].seq)


def audited_directives(db: Connection) -> dict[int, dict[str, Any]]:
    """What the audit trail says of each directive's issue, with `manual`."""
    query = select(audit.c.action, audit.c.detail).where(
        audit.c.action.in_(["directive.issue", "directive.write"])
    )
    entries = db.execute(query)
    return {it.detail["id"]: it.detail | {"manual": it.action == "directive.write"} for it in entries}
