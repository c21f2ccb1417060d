"""Accept or reject reports by an operator's decision: one report, or a source's in a range of epochs."""

from gpssteer.errors import NotFound
from gpssteer.service.cycle import run_cycle
from gpssteer.service.reports.filing import decide
from gpssteer.service.reports.sources import source_named
from gpssteer.service.transaction import Tx
from gpssteer.store import reports as stored
from gpssteer.timekeeping.instants import stamp
from gpssteer.wire.reports import RangeReviewIn, RangeReviewOut


def review(tx: Tx, body: RangeReviewIn) -> RangeReviewOut:
    source = source_named(tx, body.source)
    rows = stored.newest_between(tx.db, source, body.start, body.end)
    if not rows:
        raise NotFound(
            f"the source {source!r} has no report from {stamp(body.start)} to {stamp(body.end)}; "
            "check its name and the dates"
        )
    chosen = [row for row in rows if body.status in (None, row.status)]
    changed = decide(tx, chosen, body.decision, body.reason)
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
