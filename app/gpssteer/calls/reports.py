"""Reports, known steps, imports and the estimate."""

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
        """`a0_ns` is GPS − UTC − leap seconds: positive when GPS is ahead."""
        values = {
            "epoch": epoch,
            "mjd": mjd,
            "a0_ns": a0_ns,
            "a1_ns_per_day": a1_ns_per_day,
            "source": source,
        }
        more = {"sigma_ns": sigma_ns, "sigma_ns_per_day": sigma_ns_per_day, "leap_seconds": leap_seconds}
        body = validated(ReportIn, given(values | more)).model_dump(exclude_unset=True)
        return self.call(ReportOut, "POST", "/v1/reports", json=body, repeatable=True)

    def reports(self, **query: Any) -> Iterator[ReportOut]:
        """Filters: `start`, `end`, `source`, `status`."""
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
        """One decision on a source's reports from `start` to `end`, both included."""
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
        """After − before, of the offset or of one source's reports. With no size, it is estimated."""
        size = {"phase_ns": phase_ns, "rate_ns_per_day": rate_ns_per_day}
        more = {"sigma_ns": sigma_ns, "sigma_ns_per_day": sigma_ns_per_day, "source": source}
        body = validated(StepIn, given(size | more) | {"epoch": epoch, "reason": reason})
        return self.call(
            AnnouncedStep, "POST", "/v1/steps", json=body.model_dump(exclude_unset=True), repeatable=True
        )

    def steps(self, **query: Any) -> Iterator[StepOut]:
        """Filters: `start`, `end`."""
        return self.items(StepOut, "/v1/steps", **query)

    def withdraw_step(self, step_id: int, reason: str) -> StepOut:
        return self.call(
            StepOut, "POST", f"/v1/steps/{step_id}/withdraw", json={"reason": reason}, repeatable=True
        )

    def import_file(self, content: bytes, **options: Any) -> ImportOut:
        """`options` are the route's: `format`, `sign`, `unit`, `source`, `dry_run` and the rest."""
        timeout = httpx.Timeout(_IMPORT_TIMEOUT_S, connect=5.0)
        return self.call(ImportOut, "POST", "/v1/imports", content=content, params=options, timeout=timeout)

    def estimate(self, at: datetime | str | None = None) -> EstimateOut:
        return self.call(EstimateOut, "GET", "/v1/estimate", params={"at": at})


# The after-the-fact bulletin.


class BulletinCalls(Connection):
    def bulletin(
        self, start: date | str | None = None, end: date | str | None = None, *, goal_ns: float | None = None
    ) -> BulletinOut:
        """Whole UTC days, both included. By default, the 30 that end with the newest accepted report."""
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
        """The same as a file's content, in UTF-8."""
        query = {"from": start, "to": end, "goal_ns": goal_ns, "format": format}
        return self.request("GET", "/v1/bulletin", params=query).content
