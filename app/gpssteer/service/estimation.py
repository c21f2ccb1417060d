"""Keep the reports' statuses and the stored estimates in step with the facts.

The estimator is a fold over the reports in order of epoch. After a change it resumes from the last
checkpoint before that epoch, so the result never depends on the order of arrival, and the cost depends on
how late the change is, not on how long the history is.
"""

from collections.abc import Mapping, Sequence
from datetime import datetime, timedelta
from typing import Any

from gpssteer.service.core import Tx
from gpssteer.steering.history import Ruling, judge, screen
from gpssteer.steering.tracker import Tracker
from gpssteer.store import estimates, ledger, reports
from gpssteer.store.paging import AnyRow
from gpssteer.timekeeping.instants import GPS_EPOCH, LATEST

_REPORTS_A_KEPT_CHECKPOINT = 128
JUST_AFTER = timedelta(microseconds=1)


def rejudge(tx: Tx, source: str, first: datetime, last: datetime = LATEST) -> None:
    """Call it after any change to a source's reports between these epochs."""
    if source == tx.policy.source:
        refold(tx, first)
        return
    # Other sources are kept for comparison: no prediction is made for them, so none can be missed.
    rows = reports.newest_between(tx.db, source, first, last)
    rulings = (screen(reports.report_from(row), row.review, tx.leaps) for row in rows)
    _save_statuses(tx, rows, {ruling.epoch: ruling for ruling in rulings if ruling})


def refold_all(tx: Tx) -> None:
    for source in {tx.policy.source, *reports.sources(tx.db)}:
        rejudge(tx, source, GPS_EPOCH)


def refold(tx: Tx, changed_from: datetime) -> None:
    gate = tx.policy.gate_sigmas, tx.policy.gate_floor_ns
    tracker, start, since_kept = Tracker(*gate), GPS_EPOCH, 0
    if resumed := estimates.checkpoint_before(tx.db, changed_from):
        tracker = Tracker.from_bytes(resumed.tracker, *gate)
        start, since_kept = resumed.epoch + JUST_AFTER, resumed.reports_since_kept
    rows = reports.newest_between(tx.db, tx.policy.source, start, LATEST)
    applied = ledger.covering(tx.db, start)

    rulings: dict[datetime, Ruling] = {}
    checkpoints: list[dict[str, Any]] = []
    for row in rows:
        for ruling in judge(tracker, reports.report_from(row), row.review, applied, tx.leaps):
            rulings[ruling.epoch] = ruling
        since_kept += 1
        keep = since_kept >= _REPORTS_A_KEPT_CHECKPOINT
        if tracker.settled and (keep or row is rows[-1]):
            since_kept = 0 if keep else since_kept
            checkpoints.append(
                {"epoch": row.epoch, "reports_since_kept": since_kept, "tracker": tracker.to_bytes()}
            )

    _save_statuses(tx, rows, rulings)
    accepted = [
        {"epoch": row.epoch, "report_id": row.id, "step": ruling.step, "estimate": ruling.estimate.to_bytes()}
        for row in rows
        if (ruling := rulings[row.epoch]).estimate
    ]
    estimates.replace_from(tx.db, start, accepted)
    outgrown = resumed and resumed.reports_since_kept and checkpoints
    estimates.replace_checkpoints_from(tx.db, start - JUST_AFTER if outgrown else start, checkpoints)


def _save_statuses(tx: Tx, rows: Sequence[AnyRow], rulings: Mapping[datetime, Ruling]) -> None:
    """A report with no ruling is accepted."""
    changes = []
    for row in rows:
        ruling = rulings.get(row.epoch)
        status, note = (ruling.status, ruling.note) if ruling else ("accepted", None)
        if (status, note) != (row.status, row.note):
            changes.append({"report_id": row.id, "status": status, "note": note})
    reports.change(tx.db, changes)
