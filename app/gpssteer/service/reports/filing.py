"""Store, read, review and withdraw reports. Values are never overwritten: new ones are a revision."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, field, fields
from datetime import datetime
from typing import Any

from gpssteer.alarms.catalogue.reports import STEP_SHOWN
from gpssteer.errors import Conflict, Forbidden, InvalidInput, NotFound
from gpssteer.formats.records import Row
from gpssteer.service.cycle import run_cycle
from gpssteer.service.estimation.updating import reassess_reports
from gpssteer.service.host.clock import CLOCK_SLACK
from gpssteer.service.reports.sources import source_named
from gpssteer.service.transaction import Tx
from gpssteer.steering.reports import Report, UnambiguousReport
from gpssteer.store import AnyRow, Span, estimates, reports as stored
from gpssteer.store.reports import report_from
from gpssteer.timekeeping.instants import GPS_EPOCH, from_mjd, stamp, to_mjd
from gpssteer.wire.reports import RangeDecision, RangeReviewIn, RangeReviewOut, ReportIn, ReportOut, ReviewIn

_REPORT_FIELDS = [it.name for it in fields(Report)]


@dataclass
class Filing:
    """The result of storing reports. Each is counted once: as added, revised (old, new) or unchanged."""

    added: int = 0
    revisions: list[tuple[Report, Report]] = field(default_factory=list)
    unchanged: int = 0
    revived: list[datetime] = field(default_factory=list)  # the epochs of rejected reports that were revised
    outdated: int = 0  # these are among the unchanged

    @property
    def changed(self) -> bool:
        return bool(self.added or self.revisions)


@dataclass(slots=True)
class _ReportHistory:
    """What is stored for one source and epoch, and what the messages given to `take` add to it.

    Messages may arrive twice and out of order. Among dated ones, the latest `issued_at` wins. An undated one
    counts when it arrives. A withdrawal is of the values, so that no message brings them back.
    """

    stored: list[AnyRow] = field(default_factory=list)  # the revisions, oldest first
    issued: dict[datetime, Report] = field(default_factory=dict)  # the values under each `issued_at`
    revisions: list[Row] = field(default_factory=list)
    newly_dated: list[Row] = field(default_factory=list)
    outdated: list[Row] = field(default_factory=list)
    confirmation: Row | None = None  # a later message with the values of the newest stored revision

    def take(self, messages: Sequence[Row], until: datetime) -> None:
        """Take messages in turn. A stored date after `until` is from a false time, and outdates nothing."""
        in_force = report_from(self.stored[-1]) if self.stored else None
        latest = max((it for it in self.issued if it <= until), default=GPS_EPOCH)
        # A batch that is sent again must not go through its earlier values again.
        start = max((n for n, it in enumerate(messages) if it.report == in_force), default=0)
        for n, message in enumerate(messages):
            is_new, differs = self._record_date(message), message.report != in_force
            if n < start and not is_new:
                continue
            if message.issued_at:
                latest = max(latest, message.issued_at)
                is_outdated = message.issued_at < latest or (differs and not is_new)
            else:
                is_outdated = differs and self.withdrawal_of(message.report) is not None
            if is_outdated:
                self.outdated.append(message)
            elif differs:
                self.revisions.append(message)
                in_force = message.report
            elif is_new and self.revisions:
                self.revisions[-1] = message
            elif is_new:
                self.confirmation = message

    def _record_date(self, message: Row) -> bool:
        """Return whether the message has a new `issued_at`. Refuse other values under a known one."""
        if message.issued_at is None:
            return False
        if (known := self.issued.get(message.issued_at)) is None:
            self.issued[message.issued_at] = message.report
            self.newly_dated.append(message)
        elif known != message.report:
            raise Conflict(
                f"another message for {stamp(known.epoch)} was issued at {stamp(message.issued_at)}, with "
                f"other values (its a0_ns is {known.a0_ns:.15g}); give a correction a later issued_at",
                field="issued_at",
                line=message.line,
            )
        return known is None

    def withdrawal_of(self, report: Report) -> AnyRow | None:
        """Return the last stored revision with these values, if it is withdrawn."""
        last = next((row for row in reversed(self.stored) if report_from(row) == report), None)
        return last if last and last.withdrawn_by else None

    def reverts(self, message: Row) -> bool:
        """Return whether an undated message brings back corrected values. Restoring a correction does not."""
        if message.issued_at or message.report not in map(report_from, self.stored):
            return False
        trusted = [row for row in self.stored if not row.reverted_at and row.review != "reject"]
        return bool(trusted) and message.report != report_from(trusted[-1])


def file_reports(tx: Tx, source: str, reports: Sequence[Report | Row]) -> Filing:
    """Store and assess the reports that are new. The caller audits those, and runs the cycle.

    If an epoch has several reports, they are taken in turn. Sending the same batch twice changes nothing.
    """
    histories = _histories(tx, source, [it if isinstance(it, Row) else Row(it) for it in reports])
    filing, replaced = Filing(), []
    new_rows: list[dict[str, Any]] = []
    for history in histories:
        row = history.stored[-1] if history.stored else None
        previous, revision = (report_from(row), row.revision) if row else (None, 0)
        # A revision undoes a rejection. So does a further revision, if nobody has reviewed the first.
        revives = (
            row and not row.withdrawn_by and (row.review == "reject" or (row.revived_at and not row.review))
        )
        if row and history.revisions:
            replaced.append({"report_id": row.id, "newest": False})
            filing.revived += [row.epoch] if revives else []
        for count, message in enumerate(history.revisions, start=1):
            report = message.report
            if row:
                backdated = _is_large_revision(tx, row, report)
            else:
                backdated = len(reports) == 1 and _arrives_very_late(tx, report.epoch)
            new_row = _message_row(tx, source, message) | {
                "revision": revision + count,
                "newest": count == len(history.revisions),
                "status": "accepted",
                "unambiguous": isinstance(report, UnambiguousReport) or None,
                "received_at": tx.now,
                "reverted_at": tx.now if row and history.reverts(message) else None,
                "revived_at": tx.now if revives else None,
                "backdated_at": tx.now if backdated else None,
            }
            new_rows.append(new_row)
            if previous:
                filing.revisions.append((previous, report))
            else:
                filing.added += 1
            previous = report
    filing.unchanged = len(reports) - len(new_rows)
    filing.outdated = _store_messages(tx, source, histories)
    if new_rows:
        stored.change(tx.db, replaced)
        stored.add(tx.db, new_rows)
        reassess_reports(tx, source, new_rows[0]["epoch"], new_rows[-1]["epoch"])
    for history in histories:
        if history.revisions and (old := history.withdrawal_of(history.revisions[-1].report)):
            again = stored.newest_between(tx.db, source, old.epoch, old.epoch)
            apply_decision(tx, again, "reject", old.withdrawn_because, withdrawn_by=old.withdrawn_by)
    return filing


def _histories(tx: Tx, source: str, messages: Sequence[Row]) -> list[_ReportHistory]:
    """Return the history of each epoch that the messages name, in order of epoch, with the messages taken."""
    by_epoch: dict[datetime, list[Row]] = defaultdict(list)
    for message in messages:
        tx.refuse_future(message.report.epoch, "epoch")
        if message.issued_at:  # one in the future would make every correction outdated until then
            tx.refuse_future(message.issued_at, "issued_at", CLOCK_SLACK)
        by_epoch[message.report.epoch].append(message)
    if not by_epoch:
        return []
    histories: dict[datetime, _ReportHistory] = defaultdict(_ReportHistory)
    which = source, min(by_epoch), max(by_epoch)
    for row in stored.revisions_between(tx.db, *which):
        histories[row.epoch].stored.append(row)
    for row in stored.messages_between(tx.db, *which) if any(it.issued_at for it in messages) else ():
        histories[row.epoch].issued[row.issued_at] = report_from(row)
    for epoch, of_epoch in by_epoch.items():
        histories[epoch].take(of_epoch, tx.now + CLOCK_SLACK)
    return [histories[epoch] for epoch in sorted(by_epoch)]


def _store_messages(tx: Tx, source: str, histories: Sequence[_ReportHistory]) -> int:
    """Store the dated messages, and audit those that made no revision. Return how many were outdated."""
    stored.add_messages(tx.db, [_message_row(tx, source, it) for own in histories for it in own.newly_dated])
    confirmed = {own.stored[-1].id: own.confirmation for own in histories if own.confirmation}
    changes = (
        {"report_id": report_id, "issued_at": it.issued_at, "reason": it.reason, "reverted_at": None}
        for report_id, it in confirmed.items()
    )
    stored.change(tx.db, changes)
    outdated = [it for own in histories for it in own.outdated]
    for action, messages in ("report.confirm", list(confirmed.values())), ("report.outdated", outdated):
        if messages:  # an import may have thousands, so only the last is shown
            tx.audit(action, messages=len(messages), **_message_row(tx, source, messages[-1]))
    return len(outdated)


def _arrives_very_late(tx: Tx, epoch: datetime) -> bool:
    newest = estimates.newest(tx.db) if tx.now - epoch > STEP_SHOWN else None
    return newest is not None and newest.epoch - epoch > STEP_SHOWN


def _is_large_revision(tx: Tx, row: AnyRow, report: Report) -> bool:
    """Return whether a revision moves an accepted report far. Correcting a refused report does not count."""
    threshold_ns = max(tx.policy.gate_floor_ns, tx.policy.gate_sigmas * (row.sigma_ns or 0.0))
    return bool(row.status == "accepted" or row.backdated_at) and abs(report.a0_ns - row.a0_ns) > threshold_ns


def _message_row(tx: Tx, source: str, message: Row) -> dict[str, Any]:
    values = {name: getattr(message.report, name) for name in _REPORT_FIELDS}  # `asdict` is slow
    envelope = {"issued_at": message.issued_at, "reason": message.reason}
    return {"seq": tx.seq, "source": source} | values | envelope


def _out(tx: Tx, row: AnyRow) -> ReportOut:
    values = dict(row._mapping, revises_rejected=bool(row.revived_at), withdrawn=bool(row.withdrawn_by))
    values["steers"] = row.newest and row.source == tx.policy.source
    values["stands_in"] = row.newest and bool(row.stands_in)
    if row.withdrawn_by:
        values["note"] = f"Withdrawn by {row.withdrawn_by}: {row.withdrawn_because}"
    elif row.revived_at and not row.review:
        note = "It revises a report that an operator had rejected"
        values["note"] = f"{note}. {row.note}" if row.note else note
    return ReportOut(**values, exercise=tx.exercise, mjd=to_mjd(row.epoch))


def post(tx: Tx, body: ReportIn) -> tuple[ReportOut, bool]:
    """Take one message. Return the revision in force, and whether it is new."""
    try:
        epoch = body.epoch or from_mjd(body.mjd or 0)
    except InvalidInput as error:
        raise InvalidInput(f"mjd: {error}", field="mjd") from None
    source = source_named(tx, body.source)
    values = body.model_dump(exclude={"epoch", "mjd", "source", "issued_at", "reason"})
    message = Row(Report(epoch, **values), issued_at=body.issued_at, reason=body.reason)
    filing = file_reports(tx, source, [message])
    report = _out(tx, stored.newest_between(tx.db, source, epoch, epoch)[0])
    report.outdated = bool(filing.outdated)
    if filing.changed:
        audited = {"id", "source", "epoch", "a0_ns", "revision", "status", "revises_rejected"}
        given = body.model_dump(include={"issued_at", "reason"}, exclude_none=True)
        tx.audit("report.post", **report.model_dump(include=audited), **given)
        run_cycle(tx)
    return report, filing.changed


def get_row(tx: Tx, report_id: int) -> AnyRow:
    if row := stored.by_id(tx.db, report_id):
        return row
    raise NotFound(f"there is no report {report_id}; GET /v1/reports lists them")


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
    if body.start < body.end:  # only a review of that one report overrules its sender's withdrawal
        chosen = [row for row in chosen if not row.withdrawn_by]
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


def _require_newest(tx: Tx, row: AnyRow, verb: str) -> None:
    if not row.newest:
        newest = stored.newest_between(tx.db, row.source, row.epoch, row.epoch)[0]
        raise Conflict(f"report {row.id} has been revised; {verb} its newest revision, report {newest.id}")


def withdraw(tx: Tx, report_id: int, reason: str) -> ReportOut:
    row = get_row(tx, report_id)
    # This goes by name and source, so that a sender keeps its reports when its token is renewed.
    if tx.actor.role == "usno" and not stored.has_sent(tx.db, tx.actor.name, row.source):
        raise Forbidden(
            f"report {report_id} is from {row.source!r}, for which the token {tx.actor.name!r} has sent "
            "nothing; check the id, or ask an operator to withdraw it"
        )
    if not row.withdrawn_by:
        _require_newest(tx, row, "if you mean to, withdraw")
        apply_decision(tx, [row], "reject", reason, withdrawn_by=tx.actor.name)
        tx.audit("report.withdraw", id=row.id, source=row.source, epoch=row.epoch, reason=reason)
        run_cycle(tx)
    return get(tx, report_id)


def review_one(tx: Tx, report_id: int, body: ReviewIn) -> ReportOut:
    row = get_row(tx, report_id)
    _require_newest(tx, row, "review")
    if apply_decision(tx, [row], body.decision, body.reason):
        tx.audit("report.review", id=row.id, **body.model_dump())
        run_cycle(tx)
    return get(tx, report_id)


def apply_decision(
    tx: Tx, rows: Sequence[AnyRow], decision: RangeDecision, reason: str, withdrawn_by: str | None = None
) -> list[AnyRow]:
    """Review one source's newest revisions, sorted by epoch. Return those changed; the caller audits."""
    if decision == "reset":
        columns: dict[str, Any] = {"review": None, "revived_at": None}
        changed = [row for row in rows if row.review or row.revived_at or row.reverted_at]
    else:
        columns = {"review": decision}
        changed = [row for row in rows if row.review != decision or withdrawn_by]
    if changed:
        withdrawal = {"withdrawn_by": withdrawn_by, "withdrawn_because": withdrawn_by and reason}
        columns |= withdrawal | {"reverted_at": None}
        record = {"seq": tx.seq, "reviewed_at": tx.now, "reviewed_by": tx.actor.name}
        record |= {"decision": decision, "reason": reason}
        stored.add_reviews(tx.db, [record | {"report_id": row.id} for row in changed])
        stored.change(tx.db, [columns | {"report_id": row.id} for row in changed])
        reassess_reports(tx, changed[0].source, changed[0].epoch, changed[-1].epoch)
    return changed
