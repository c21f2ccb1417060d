"""Decide what messages do to a report, when they may arrive twice and out of order.

Among dated messages, the latest `issued_at` wins. An undated message counts when it arrives. A withdrawal is
of the values, so that no message brings them back.
"""

from collections.abc import Sequence
from dataclasses import dataclass, field
from datetime import datetime

from gpssteer.errors import Conflict
from gpssteer.formats.records import Row
from gpssteer.steering.reports import Report
from gpssteer.store.paging import AnyRow
from gpssteer.store.reports import report_from
from gpssteer.timekeeping.instants import GPS_EPOCH, stamp


@dataclass(slots=True)
class ReportHistory:
    """What is stored for one source and epoch, and what the messages given to `take` add to it."""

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
