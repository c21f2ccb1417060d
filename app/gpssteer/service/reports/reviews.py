"""Accept or reject reports by an operator's decision: one report, or a source's in a range of epochs."""

from collections.abc import Sequence
from typing import Any

from gpssteer.errors import Conflict, NotFound
from gpssteer.service.cycle import run_cycle
from gpssteer.service.estimation.updating import reassess_reports
from gpssteer.service.reports.filing import get, get_row
from gpssteer.service.reports.sources import source_named
from gpssteer.service.transaction import Tx
from gpssteer.store import reports as stored
from gpssteer.store.paging import AnyRow
from gpssteer.timekeeping.instants import stamp
from gpssteer.wire.reports import RangeDecision, RangeReviewIn, RangeReviewOut, ReportOut, ReviewIn


def review_range(tx: Tx, body: RangeReviewIn) -> RangeReviewOut:
    source = source_named(tx, body.source)
    rows = stored.newest_between(tx.db, source, body.start, body.end)
    if not rows:
        raise NotFound(
            f"the source {source!r} has no report from {stamp(body.start)} to {stamp(body.end)}; "
            "check its name and the dates"
        )
    chosen = [row for row in rows if body.status in (None, row.status)]
    changed = apply_decision(tx, chosen, body.decision, body.reason)
    result = RangeReviewOut(
        source=source,
        decision=body.decision,
        reviewed=len(changed),
        unchanged=len(rows) - len(changed),
        first_epoch=changed[0].epoch if changed else None,
        last_epoch=changed[-1].epoch if changed else None,
        dry_run=body.dry_run,
    )
    if changed:
        tx.audit("report.review_range", **result.model_dump(exclude={"dry_run"}), reason=body.reason)
        run_cycle(tx)
    return result


def review_one(tx: Tx, report_id: int, body: ReviewIn) -> ReportOut:
    row = get_row(tx, report_id)
    if not row.newest:
        newest = stored.newest_between(tx.db, row.source, row.epoch, row.epoch)[0]
        raise Conflict(f"report {report_id} has been revised; review its newest revision, report {newest.id}")
    if apply_decision(tx, [row], body.decision, body.reason):
        tx.audit("report.review", id=row.id, **body.model_dump())
        run_cycle(tx)
    return get(tx, report_id)


def apply_decision(tx: Tx, rows: Sequence[AnyRow], decision: RangeDecision, reason: str) -> list[AnyRow]:
    """Review one source's newest revisions, sorted by epoch. Return those changed; the caller audits."""
    if decision == "reset":
        columns: dict[str, Any] = {"review": None, "revived_at": None}
        changed = [row for row in rows if row.review or row.revived_at]
    else:
        columns, changed = {"review": decision}, [row for row in rows if row.review != decision]
    if changed:
        record = {"seq": tx.seq, "reviewed_at": tx.now, "reviewed_by": tx.actor.name}
        record |= {"decision": decision, "reason": reason}
        stored.add_reviews(tx.db, [record | {"report_id": row.id} for row in changed])
        stored.change(tx.db, [columns | {"report_id": row.id} for row in changed])
        reassess_reports(tx, changed[0].source, changed[0].epoch, changed[-1].epoch)
    return changed
