"""Store, read and review reports. A report is never overwritten: a new value is stored as a revision."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, field
from datetime import datetime
from itertools import groupby
from typing import Any

from gpssteer.alarms.catalogue.reports import STEP_SHOWN
from gpssteer.errors import Conflict, InvalidInput, NotFound
from gpssteer.service.cycle import run_cycle
from gpssteer.service.estimation.updating import reassess_reports
from gpssteer.service.reports.sources import source_named
from gpssteer.service.transaction import Tx
from gpssteer.steering.reports import Report, UnambiguousReport
from gpssteer.store import estimates
from gpssteer.store import reports as stored
from gpssteer.store.paging import AnyRow, Span
from gpssteer.timekeeping.instants import from_mjd, stamp, to_mjd
from gpssteer.wire.reports import RangeDecision, RangeReviewIn, RangeReviewOut, ReportIn, ReportOut, ReviewIn


@dataclass
class Filing:
    """The result of storing reports. Each is counted once: as added, revised (old, new) or unchanged."""

    added: int = 0
    revisions: list[tuple[Report, Report]] = field(default_factory=list)
    unchanged: int = 0
    revived: list[datetime] = field(default_factory=list)  # the epochs of rejected reports that were revised

    @property
    def changed(self) -> bool:
        return bool(self.added or self.revisions)


def file_reports(tx: Tx, source: str, reports: Sequence[Report]) -> Filing:
    """Store and assess the reports that are new. The caller audits, and runs the cycle.

    If an epoch has several reports, each later one is a revision. Those up to the one that is already stored
    are skipped, so sending the same batch twice changes nothing.
    """
    by_epoch: dict[datetime, list[Report]] = defaultdict(list)
    for report in reports:
        tx.refuse_future(report.epoch, "epoch")
        by_epoch[report.epoch].append(report)
    if not by_epoch:
        return Filing()
    existing = {row.epoch: row for row in stored.newest_between(tx.db, source, min(by_epoch), max(by_epoch))}

    filing, replaced = Filing(), []
    new_rows: list[dict[str, Any]] = []
    for epoch in sorted(by_epoch):
        row = existing.get(epoch)
        previous, revision = (stored.report_from(row), row.revision) if row else (None, 0)
        values = [report for report, _ in groupby(by_epoch[epoch])]
        if previous in values:
            values = values[len(values) - values[::-1].index(previous) :]
        if row and values:
            replaced.append({"report_id": row.id, "newest": False})
        # A revision undoes a rejection. So does a further revision, if nobody has reviewed the first.
        revives = bool(row and values and (row.review == "reject" or (row.revived_at and not row.review)))
        if revives:
            filing.revived.append(epoch)
        for count, report in enumerate(values, start=1):
            new_row = _row(tx, source, report, revision + count, newest=count == len(values))
            if row:
                backdated = _is_large_revision(tx, row, report)
            else:
                backdated = len(reports) == 1 and _arrives_very_late(tx, epoch)
            new_row["revived_at"] = tx.now if revives else None
            new_row["backdated_at"] = tx.now if backdated else None
            new_rows.append(new_row)
            if previous:
                filing.revisions.append((previous, report))
            else:
                filing.added += 1
            previous = report
    filing.unchanged = len(reports) - len(new_rows)
    if new_rows:
        stored.change(tx.db, replaced)
        stored.add(tx.db, new_rows)
        reassess_reports(tx, source, new_rows[0]["epoch"], new_rows[-1]["epoch"])
    return filing


def _arrives_very_late(tx: Tx, epoch: datetime) -> bool:
    newest = estimates.newest(tx.db) if tx.now - epoch > STEP_SHOWN else None
    return newest is not None and newest.epoch - epoch > STEP_SHOWN


def _is_large_revision(tx: Tx, row: AnyRow, report: Report) -> bool:
    """Return whether a revision moves an accepted report far. Correcting a refused report does not count."""
    threshold_ns = max(tx.policy.gate_floor_ns, tx.policy.gate_sigmas * (row.sigma_ns or 0.0))
    return bool(row.status == "accepted" or row.backdated_at) and abs(report.a0_ns - row.a0_ns) > threshold_ns


def _row(tx: Tx, source: str, report: Report, revision: int, *, newest: bool) -> dict[str, Any]:
    return {
        "seq": tx.seq,
        "source": source,
        "epoch": report.epoch,
        "revision": revision,
        "a0_ns": report.a0_ns,
        "a1_ns_per_day": report.a1_ns_per_day,
        "sigma_ns": report.sigma_ns,
        "sigma_ns_per_day": report.sigma_ns_per_day,
        "leap_seconds": report.leap_seconds,
        "received_at": tx.now,
        "unambiguous": isinstance(report, UnambiguousReport) or None,
        "newest": newest,
        "status": "accepted",
    }


def _out(tx: Tx, row: AnyRow) -> ReportOut:
    values = dict(row._mapping, stands_in=bool(row.stands_in), revises_rejected=bool(row.revived_at))
    if row.revived_at and not row.review:
        note = "It revises a report that an operator had rejected"
        values["note"] = f"{note}. {row.note}" if row.note else note
    return ReportOut(**values, mjd=to_mjd(row.epoch), steers=row.source == tx.policy.source)


def post(tx: Tx, body: ReportIn) -> tuple[ReportOut, bool]:
    """Store one report. Return it, and whether it is new."""
    try:
        epoch = body.epoch or from_mjd(body.mjd or 0)
    except InvalidInput as error:
        raise InvalidInput(f"mjd: {error}", field="mjd") from None
    source, values = source_named(tx, body.source), body.model_dump(exclude={"epoch", "mjd", "source"})
    changed = file_reports(tx, source, [Report(epoch, **values)]).changed
    report = _out(tx, stored.newest_between(tx.db, source, epoch, epoch)[0])
    if changed:
        audited = {"id", "source", "epoch", "a0_ns", "revision", "status", "revises_rejected"}
        tx.audit("report.post", **report.model_dump(include=audited))
        run_cycle(tx)
    return report, changed


def get_row(tx: Tx, report_id: int) -> AnyRow:
    row = stored.by_id(tx.db, report_id)
    if row is None:
        raise NotFound(f"there is no report {report_id}; GET /v1/reports lists them")
    return row


def get(tx: Tx, report_id: int) -> ReportOut:
    return _out(tx, get_row(tx, report_id))


def revisions(tx: Tx, report_id: int) -> list[ReportOut]:
    row = get_row(tx, report_id)
    return [_out(tx, revision) for revision in stored.revisions_of(tx.db, row.source, row.epoch)]


def listing(tx: Tx, span: Span, source: str | None, status: str | None) -> tuple[list[ReportOut], str | None]:
    rows, cursor = stored.page(tx.db, span, source and source_named(tx, source), status)
    return [_out(tx, row) for row in rows], cursor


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
