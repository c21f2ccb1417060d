"""Queries on directives. Each row comes with its ledger entry, if it has one that is not void."""

import json
import zlib
from collections.abc import Collection, Mapping, Sequence
from datetime import datetime
from itertools import accumulate, pairwise
from typing import Any, get_args

from sqlalchemy import Connection, bindparam, func, insert, select, update

from gpssteer.steering.directives import MANUAL, OPEN, DirectiveState, DirectiveStatus
from gpssteer.steering.ledger import Steer
from gpssteer.steering.working import Step
from gpssteer.store.paging import AnyRow, RowPage, Span, among, execute_for_each, page_of
from gpssteer.store.seals import seal_of
from gpssteer.store.tables.steering import directives, ledger

# The `law` of a stand-in directive. Clients expect every ledger entry to have a directive, so steering that
# had none gets a stand-in. A stand-in advises nothing, and never counts as the newest directive.
RECORDED = "recorded"

_ALL = select(
    directives,
    ledger.c.id.label("entry_id"),
    ledger.c.applied_at,
    ledger.c.frequency_step_ns_per_day.label("applied_step_ns_per_day"),
    ledger.c.drift_ns_per_day2.label("applied_drift_ns_per_day2"),
    ledger.c.recorded_by,
    ledger.c.broke_limit,
    ledger.c.peak_use_ns_per_day,
    ledger.c.confirmed,
    ledger.c.acknowledged_again_by,
    ledger.c.version.label("ledger_version"),
).outerjoin_from(directives, ledger, (ledger.c.directive_id == directives.c.id) & ~ledger.c.void)
_ADVISED = directives.c.law != RECORDED
_BY_ID = _ALL.where(directives.c.id == bindparam("id"))
_ADVISED_AFTER = select(directives).where(directives.c.id > bindparam("id"), _ADVISED)
_FIRST_AFTER = _ADVISED_AFTER.order_by(directives.c.id).limit(1)
_NEWEST_ID = select(func.coalesce(func.max(directives.c.id), 0)).where(_ADVISED)
_NEWEST_ID_WITH = {it: _NEWEST_ID.where(directives.c.status == it) for it in get_args(DirectiveStatus)}
_NEWEST_CLOSED = select(*(_NEWEST_ID_WITH[it].label(it) for it in ("applied", "expired", "rejected")))
_NEWEST = _ALL.where(_ADVISED).order_by(directives.c.id.desc()).limit(1)
# Compression starts from the commonest names, which saves a quarter. Stored rows need this very text.
_PHRASES = (
    "Estimated offset at the time of the steer|Rate toward zero offset|A rate is sensible above|"
    "Limit in any 24 hours|Trimmed to the limit|Variance of the ages|Age of the report of |"
    "Slope of the offsets, for lack of a good a1|Mean age of the reports|Mean of the reported rates|"
    "Mean of the reported offsets|Mean offset, with that taken out|Time constant|Damping rate λ|"
    "Steering since the first report, in that mean|Offset added by steering since the first report|"
    "Offset, carried to the time of the steer|Change of rate by the damped law, −λ²·offset − 2λ·rate|"
    "The directive's frequency step|The directive's drift for one day"
).encode()


def packed_explanation(report_ids: Sequence[int], steps: Sequence[Step]) -> bytes:
    """Return an explanation as compressed JSON. A report never changes, so its id stands for it."""
    gaps = [after - before for before, after in pairwise([0, *report_ids])]  # they compress, and ids do not
    text = json.dumps([gaps, steps], ensure_ascii=False, separators=(",", ":"))
    packer = zlib.compressobj(zdict=_PHRASES)
    return packer.compress(text.encode()) + packer.flush()


def explanation_from(row: AnyRow) -> tuple[list[int], list[Step]]:
    """Return the ids of the reports and the steps. Both are empty if the directive has no explanation."""
    if not getattr(row, "explanation", None):  # `verify` may be reading a schema from before the column
        return [], []
    try:
        gaps, steps = json.loads(zlib.decompressobj(zdict=_PHRASES).decompress(row.explanation))
    except zlib.error as error:
        raise ValueError(f"the explanation of directive {row.id} is damaged") from error
    return list(accumulate(gaps)), [Step(*it) for it in steps]


def steer_from(row: AnyRow) -> Steer:
    return Steer(row.frequency_step_ns_per_day, row.drift_ns_per_day2)


def state_from(row: AnyRow) -> DirectiveState:
    steer, manual = steer_from(row), row.law == MANUAL
    return DirectiveState(
        row.status, steer, row.issued_at, row.expires_at, row.limited, manual, row.ledger_version
    )


def by_id(db: Connection, directive_id: int) -> AnyRow | None:
    return db.execute(_BY_ID, {"id": directive_id}).first()


def with_ids(db: Connection, ids: Collection[int]) -> Sequence[AnyRow]:
    return db.execute(_ALL.where(among(directives.c.id, ids))).all()


def with_successors(db: Connection, ids: Collection[int]) -> Sequence[AnyRow]:
    """Return these directives, each with `followed_at`: when the next was issued, or None if none was."""
    later = directives.alias()
    following = select(later.c.issued_at).where(later.c.id > directives.c.id, later.c.law != RECORDED)
    followed_at = following.order_by(later.c.id).limit(1).scalar_subquery().label("followed_at")
    return db.execute(select(directives, followed_at).where(among(directives.c.id, ids))).all()


def stand_ins_at(db: Connection, issued_at: datetime) -> Sequence[AnyRow]:
    """Return the stand-ins of this time. Each keeps the time, values and reason as first recorded."""
    return db.execute(select(directives).where(directives.c.issued_at == issued_at, ~_ADVISED)).all()


def newest(db: Connection) -> AnyRow | None:
    return db.execute(_NEWEST).first()


def newest_id_with(db: Connection, status: DirectiveStatus) -> int:
    """Return the id of the newest directive with this status, or 0 if there is none."""
    return int(db.execute(_NEWEST_ID_WITH[status]).scalar_one())


def newest_closed(db: Connection) -> AnyRow:
    """Return one row with the newest `applied`, `expired` and `rejected` ids; each is 0 if there is none."""
    return db.execute(_NEWEST_CLOSED).one()


def first_after(db: Connection, directive_id: int) -> AnyRow | None:
    return db.execute(_FIRST_AFTER, {"id": directive_id}).first()


def page(db: Connection, span: Span, status: str | None) -> RowPage:
    return page_of(db, _ALL, directives.c.issued_at, directives.c.id, span, by_id=bool(status), status=status)


def add(db: Connection, row: dict[str, Any]) -> int:
    row = row | {"open": row["status"] in OPEN or None, "seal": seal_of(row)}
    return int(db.execute(insert(directives).returning(directives.c.id), row).scalar_one())


def set_status(db: Connection, directive_id: int, status: DirectiveStatus, **changes: Any) -> None:
    changes |= {"status": status, "open": status in OPEN or None}
    db.execute(update(directives).where(directives.c.id == directive_id), changes)


def set_closed_statuses(db: Connection, statuses: Mapping[int, DirectiveStatus]) -> None:
    """Change the statuses of these directives. Neither the old status nor the new may be an open one."""
    changes = [{"directive_id": directive_id, "status": it} for directive_id, it in statuses.items()]
    execute_for_each(db, update(directives).where(directives.c.id == bindparam("directive_id")), changes)
