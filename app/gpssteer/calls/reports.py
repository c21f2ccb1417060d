"""The client's methods for reports, known steps, imports, the estimate and the bulletin."""

from collections.abc import Iterator
from datetime import date, datetime
from typing import Any, Literal

import httpx

from gpssteer.calls.connection import Connection, given
from gpssteer.wire import reports as wire
from gpssteer.wire.bulletin import BulletinOut
from gpssteer.wire.faults import validated
from gpssteer.wire.history import EstimateOut, HistoryOut, SourceOut
from gpssteer.wire.imports import ImportOut

_IMPORT_TIMEOUT_S = 600.0


class ReportCalls(Connection):
    def post_report(
        self,
        *,
        a0_ns: float,
        epoch: datetime | str | None = None,
        mjd: float | None = None,
        a1_ns_per_day: float | None = None,
        sigma_ns: float | None = None,
        sigma_ns_per_day: float | None = None,
        leap_seconds: int | None = None,
        source: str | None = None,
        issued_at: datetime | str | None = None,
        reason: str | None = None,
    ) -> wire.ReportOut:
        """Post a report. `a0_ns` is GPS − UTC − leap seconds, and is positive when GPS is ahead."""
        which = {"source": source, "epoch": epoch, "mjd": mjd, "issued_at": issued_at, "reason": reason}
        values = {"a0_ns": a0_ns, "a1_ns_per_day": a1_ns_per_day}
        more = {"sigma_ns": sigma_ns, "sigma_ns_per_day": sigma_ns_per_day, "leap_seconds": leap_seconds}
        body = validated(wire.ReportIn, given(which | values | more)).model_dump(exclude_unset=True)
        return self._post_repeatable(wire.ReportOut, "/v1/reports", body)

    def reports(self, **query: Any) -> Iterator[wire.ReportOut]:
        """Yield each report's newest revision. The filters are `start`, `end`, `source` and `status`."""
        return self.items(wire.ReportOut, "/v1/reports", **query)

    def report(self, report_id: int) -> wire.ReportOut:
        return self.call(wire.ReportOut, "GET", f"/v1/reports/{report_id}")

    def review_report(
        self, report_id: int, decision: Literal["accept", "reject"], reason: str
    ) -> wire.ReportOut:
        body = {"decision": decision, "reason": reason}
        return self._post_repeatable(wire.ReportOut, f"/v1/reports/{report_id}/review", body)

    def withdraw_report(self, report_id: int, reason: str) -> wire.ReportOut:
        return self._post_repeatable(wire.ReportOut, f"/v1/reports/{report_id}/withdraw", {"reason": reason})

    def review_reports(
        self,
        source: str,
        start: datetime | str,
        end: datetime | str,
        decision: wire.RangeDecision,
        reason: str,
        *,
        status: wire.ReportStatus | None = None,
        dry_run: bool = False,
    ) -> wire.RangeReviewOut:
        """Apply one decision to a source's reports from `start` to `end`, both included."""
        which = {"source": source, "from": start, "to": end, "status": status}
        body = given(which) | {"decision": decision, "reason": reason, "dry_run": dry_run}
        return self._post_repeatable(wire.RangeReviewOut, "/v1/reports/review", body)

    def announce_step(
        self,
        epoch: datetime | str,
        reason: str,
        *,
        phase_ns: float | None = None,
        rate_ns_per_day: float | None = None,
        sigma_ns: float | None = None,
        sigma_ns_per_day: float | None = None,
        source: str | None = None,
        dry_run: bool = False,
    ) -> wire.AnnouncedStep:
        """Announce a step (after − before) of the offset or of one source. With no size, it is estimated."""
        size = {"phase_ns": phase_ns, "rate_ns_per_day": rate_ns_per_day}
        more = {"sigma_ns": sigma_ns, "sigma_ns_per_day": sigma_ns_per_day, "source": source}
        body = validated(wire.StepIn, given(size | more) | {"epoch": epoch, "reason": reason})
        path = "/v1/steps?dry_run=true" if dry_run else "/v1/steps"
        return self._post_repeatable(wire.AnnouncedStep, path, body.model_dump(exclude_unset=True))

    def steps(self, **query: Any) -> Iterator[wire.StepOut]:
        """Yield the known steps. The filters are `start` and `end`."""
        return self.items(wire.StepOut, "/v1/steps", **query)

    def withdraw_step(self, step_id: int, reason: str) -> wire.StepOut:
        return self._post_repeatable(wire.StepOut, f"/v1/steps/{step_id}/withdraw", {"reason": reason})

    def import_file(self, content: bytes, **options: Any) -> ImportOut:
        """Import a file. `options` are those of POST /v1/imports, such as `sign`, `unit` and `dry_run`."""
        timeout = httpx.Timeout(_IMPORT_TIMEOUT_S, connect=5.0)
        return self.call(ImportOut, "POST", "/v1/imports", content=content, params=options, timeout=timeout)

    def estimate(self, at: datetime | str | None = None) -> EstimateOut:
        return self.call(EstimateOut, "GET", "/v1/estimate", params={"at": at})

    def history(self, **query: Any) -> HistoryOut:
        """Return the series of a chart. The filters are `start`, `end`, `source` and `points`."""
        query |= {"from": query.pop("start", None), "to": query.pop("end", None)}
        return self.call(HistoryOut, "GET", "/v1/history", params=query)

    def sources(self) -> Iterator[SourceOut]:
        return self.items(SourceOut, "/v1/sources")


class BulletinCalls(Connection):
    def bulletin(
        self, start: date | str | None = None, end: date | str | None = None, *, goal_ns: float | None = None
    ) -> BulletinOut:
        """Return the bulletin for these UTC days, both included.

        The default is the 30 days that end with the newest accepted report.
        """
        query = {"from": start, "to": end, "goal_ns": goal_ns}
        return self.call(BulletinOut, "GET", "/v1/bulletin", params=query)

    def bulletin_file(
        self,
        format: Literal["csv", "tempo2", "html"],
        start: date | str | None = None,
        end: date | str | None = None,
        *,
        goal_ns: float | None = None,
    ) -> bytes:
        """Return the bulletin as the content of a file, in UTF-8."""
        query = {"from": start, "to": end, "goal_ns": goal_ns, "format": format}
        return self.request("GET", "/v1/bulletin", params=query).content
