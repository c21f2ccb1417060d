"""Keep the reports' statuses and the stored estimates up to date.

The estimator is a forward pass over the reports in order of epoch. After a change, it resumes from the last
checkpoint before that epoch. So the result never depends on the order of arrival, and the cost depends on how
far back the change is, not on how long the history is.
"""

from collections.abc import Mapping, Sequence
from datetime import datetime, timedelta
from typing import Any

from gpssteer.service.estimation import present
from gpssteer.service.transaction import Tx
from gpssteer.steering.forward_pass.rulings import Ruling, screen
from gpssteer.steering.forward_pass.runner import ForwardPass, ReportContext, SourceReport, ranked_sources
from gpssteer.store import AnyRow, estimates, ledger, reports
from gpssteer.timekeeping.instants import GPS_EPOCH, LATEST

_REPORTS_PER_KEPT_CHECKPOINT = 128
JUST_AFTER = timedelta(microseconds=1)

_STATUS_COLUMNS = "status", "note", "suspicion", "stands_in"
_Rulings = Mapping[tuple[str | None, datetime], Ruling]  # by source and epoch


def reassess_reports(tx: Tx, source: str, first: datetime, last: datetime = LATEST) -> None:
    """Update the statuses and estimates after any change to a source's reports between these epochs."""
    if source in ranked_sources(tx.policy):
        update_estimates(tx, first)
        return
    # Other sources are only kept for comparison. They have no prediction, so there is no innovation to test.
    rows = reports.newest_between(tx.db, source, first, last)
    rulings = (screen(reports.report_from(row), row.review, tx.leaps) for row in rows)
    _save_statuses(tx, rows, {(source, ruling.epoch): ruling for ruling in rulings if ruling})


def rebuild_estimates(tx: Tx) -> None:
    """Recompute every estimate, and the status of every report."""
    update_estimates(tx, GPS_EPOCH)
    for source in set(reports.sources(tx.db)) - set(ranked_sources(tx.policy)):
        reassess_reports(tx, source, GPS_EPOCH)


def update_estimates(tx: Tx, changed_from: datetime) -> None:
    """Run the forward pass again from the last checkpoint before a change, and store its results."""
    resumed = estimates.checkpoint_before(tx.db, changed_from)
    forward_pass = ForwardPass(tx.policy, resumed.tracker if resumed else None)
    start, since_kept = GPS_EPOCH, 0
    if resumed:
        start, since_kept = resumed.epoch + JUST_AFTER, resumed.reports_since_kept
    rows = reports.ranked_since(tx.db, ranked_sources(tx.policy), start)
    context = ReportContext(ledger.covering(tx.db, start), tx.leaps, present.announced_steps(tx))

    rulings: dict[tuple[str | None, datetime], Ruling] = {}
    checkpoints: list[dict[str, Any]] = []
    # Another source often reports the newest epoch later, so the epoch before it gets a checkpoint too.
    ordered = reports.reports_from(rows)
    newest_epochs = sorted({report.epoch for report in ordered})[-2:]
    filed = reports.columns_of(rows, "source", "review")
    for (source, review), report, following in zip(filed, ordered, [*ordered[1:], None], strict=False):
        for ruling in forward_pass.add(SourceReport(source, report, review), context):
            rulings[ruling.source, ruling.epoch] = ruling
        since_kept += 1
        keep = since_kept >= _REPORTS_PER_KEPT_CHECKPOINT
        wanted = keep or report.epoch in newest_epochs
        if wanted and forward_pass.final and (following is None or following.epoch > report.epoch):
            since_kept = 0 if keep else since_kept
            checkpoints.append(
                {"epoch": report.epoch, "reports_since_kept": since_kept, "tracker": forward_pass.to_bytes()}
            )

    _save_statuses(tx, rows, rulings)
    keys = reports.columns_of(rows, "id", "source", "epoch")
    estimate_rows = (_estimate_row(report_id, rulings[source, epoch]) for report_id, source, epoch in keys)
    estimates.replace_from(tx.db, start, [row for row in estimate_rows if row])
    estimates.replace_checkpoints_from(tx.db, start, checkpoints)
    if resumed and checkpoints:
        estimates.drop_outgrown_checkpoints(tx.db, resumed.epoch)
    present.save_findings(tx, forward_pass.findings())


def _estimate_row(report_id: int, ruling: Ruling) -> dict[str, Any] | None:
    if ruling.estimate is None:
        return None
    return {
        "epoch": ruling.epoch,
        "report_id": report_id,
        "step": ruling.step,
        "estimate": ruling.estimate.to_bytes(),
        "less_ns": ruling.less[0],
        "less_ns_per_day": ruling.less[1],
        "unexplained_ns": ruling.unexplained_ns,
    }


def _save_statuses(tx: Tx, rows: Sequence[AnyRow], rulings: _Rulings) -> None:
    """Store the statuses that have changed. A report with no ruling is accepted."""
    changes = []
    for report_id, source, epoch, *old in reports.columns_of(rows, "id", "source", "epoch", *_STATUS_COLUMNS):
        ruling = rulings.get((source, epoch)) or Ruling(epoch, "accepted")
        stands_in = True if ruling.estimate and source != tx.policy.source else None
        if (new := [ruling.status, ruling.note, ruling.suspicion, stands_in]) != old:
            changes.append(dict(zip(_STATUS_COLUMNS, new, strict=True), report_id=report_id))
    reports.change(tx.db, changes)
