"""The client's methods for reports, known steps, imports, the estimate and the bulletin."""

from collections.abc import Iterator
from datetime import date, datetime
from typing import Any, Literal

import httpx

from gpssteer.calls.connection import Connection, given
from gpssteer.wire.bulletin import BulletinOut
from gpssteer.wire.faults import validated
from gpssteer.wire.history import EstimateOut
from gpssteer.wire.imports import ImportOut
from gpssteer.wire.reports import RangeDecision, RangeReviewOut, ReportIn, ReportOut, ReportStatus
from gpssteer.wire.steps import AnnouncedStep, StepIn, StepOut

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
    ) -> ReportOut:
        """Post a report. `a0_ns` is GPS − UTC − leap seconds, and is positive when GPS is ahead."""
        which = {"source": source, "epoch": epoch, "mjd": mjd}
        values = {"a0_ns": a0_ns, "a1_ns_per_day": a1_ns_per_day}
        more = {"sigma_ns": sigma_ns, "sigma_ns_per_day": sigma_ns_per_day, "leap_seconds": leap_seconds}
        body = validated(ReportIn, given(which | values | more)).model_dump(exclude_unset=True)
        return self.call(ReportOut, "POST", "/v1/reports", json=body, repeatable=True)

    def reports(self, **query: Any) -> Iterator[ReportOut]:
        """Yield each report's newest revision. The filters are `start`, `end`, `source` and `status`."""
        return self.items(ReportOut, "/v1/reports", **query)

    def report(self, report_id: int) -> ReportOut:
        return self.call(ReportOut, "GET", f"/v1/reports/{report_id}")

    def review_report(self, report_id: int, decision: Literal["accept", "reject"], reason: str) -> ReportOut:
        body = {"decision": decision, "reason": reason}
        return self.call(ReportOut, "POST", f"/v1/reports/{report_id}/review", json=body, repeatable=True)

    def review_reports(
        self,
        source: str,
        start: datetime | str,
        end: datetime | str,
        decision: RangeDecision,
        reason: str,
        *,
        status: ReportStatus | None = None,
        dry_run: bool = False,
    ) -> RangeReviewOut:
        """Apply one decision to a source's reports from `start` to `end`, both included."""
        which = {"source": source, "from": start, "to": end, "status": status}
        body = given(which) | {"decision": decision, "reason": reason, "dry_run": dry_run}
        return self.call(RangeReviewOut, "POST", "/v1/reports/review", json=body, repeatable=True)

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
    ) -> AnnouncedStep:
        """Announce a step (after − before) of the offset or of one source. With no size, it is estimated."""
        size = {"phase_ns": phase_ns, "rate_ns_per_day": rate_ns_per_day}
        more = {"sigma_ns": sigma_ns, "sigma_ns_per_day": sigma_ns_per_day, "source": source}
        body = validated(StepIn, given(size | more) | {"epoch": epoch, "reason": reason})
        return self.call(
            AnnouncedStep, "POST", "/v1/steps", json=body.model_dump(exclude_unset=True), repeatable=True
        )

    def steps(self, **query: Any) -> Iterator[StepOut]:
        """Yield the known steps. The filters are `start` and `end`."""
        return self.items(StepOut, "/v1/steps", **query)

    def withdraw_step(self, step_id: int, reason: str) -> StepOut:
        return self.call(
            StepOut, "POST", f"/v1/steps/{step_id}/withdraw", json={"reason": reason}, repeatable=True
        )

    def import_file(self, content: bytes, **options: Any) -> ImportOut:
        """Import a file. `options` are those of POST /v1/imports, such as `sign`, `unit` and `dry_run`."""
        timeout = httpx.Timeout(_IMPORT_TIMEOUT_S, connect=5.0)
        return self.call(ImportOut, "POST", "/v1/imports", content=content, params=options, timeout=timeout)

    def estimate(self, at: datetime | str | None = None) -> EstimateOut:
        return self.call(EstimateOut, "GET", "/v1/estimate", params={"at": at})


class BulletinCalls(Connection):
    def bulletin(
        self, start: date | str | None = None, end: date | str | None = None, *, goal_ns: float | None = None
    ) -> BulletinOut:
        """Return the bulletin for these UTC days, both included.

        The default is the 30 days that end with the newest accepted report.
        """
        return self.call(
            BulletinOut, "GET", "/v1/bulletin", params={"from": start, "to": end, "goal_ns": goal_ns}
        )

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
