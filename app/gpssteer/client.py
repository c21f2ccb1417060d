"""A typed client for USNO's and the MCS's programs. It loads httpx and the wire models, nothing more."""

import os
import time
from collections.abc import Iterator, Mapping
from datetime import datetime
from typing import Any, Literal, Self, TypeVar

import httpx
from pydantic import BaseModel, ValidationError
from pydantic_core import to_jsonable_python

from gpssteer.errors import GpssteerError, InvalidInput
from gpssteer.wire.base import Page, Problem
from gpssteer.wire.broadcast import IssuedSet
from gpssteer.wire.clocks import ClockOut, ClockReadingsIn, ClockReadingsOut
from gpssteer.wire.directives import AckIn, DirectiveOut, LedgerEntryOut, ManualIn, ReferenceOut
from gpssteer.wire.faults import validated
from gpssteer.wire.frames import CnavFrame, LnavFrame
from gpssteer.wire.history import EstimateOut
from gpssteer.wire.imports import ImportOut
from gpssteer.wire.policy import PolicyOut
from gpssteer.wire.reports import ReportIn, ReportOut
from gpssteer.wire.status import AuditOut, ExerciseTimeOut, Identity, StatusOut

__all__ = ["DEFAULT_URL", "Client", "GpssteerError", "ProblemError", "Unreachable"]

DEFAULT_URL = "http://127.0.0.1:8000"
_Reply = TypeVar("_Reply", bound=BaseModel)
_FIRST_PAUSE_S, _LONGEST_PAUSE_S = 0.25, 10.0
_IMPORT_TIMEOUT_S = 600.0


class ProblemError(GpssteerError):
    """The service refused, and its problem document says why."""

    def __init__(self, problem: Problem) -> None:
        super().__init__(problem.detail, field=problem.field)
        self.problem, self.status, self.line = problem, problem.status, problem.line


class Unreachable(GpssteerError):
    """No usable reply came. The message says whether a write may have been stored all the same."""


def _given(values: Mapping[str, Any]) -> dict[str, Any]:
    return {name: value for name, value in values.items() if value is not None}


def _problem_in(reply: httpx.Response) -> Problem:
    try:
        return Problem.model_validate_json(reply.content)
    except ValidationError:
        detail = f"the reply is {reply.status_code} {reply.reason_phrase}, and not gpssteer's; check the URL"
        return Problem(title=reply.reason_phrase, status=reply.status_code, detail=detail)


class Client:
    """`url` and `token` default to GPSSTEER_URL and GPSSTEER_TOKEN. Every failure is a GpssteerError."""

    def __init__(
        self,
        url: str | None = None,
        token: str | None = None,
        *,
        timeout_s: float = 30.0,
        retries: int = 3,
        transport: httpx.BaseTransport | None = None,
    ) -> None:
        url = url or os.environ.get("GPSSTEER_URL") or DEFAULT_URL
        token = (token or os.environ.get("GPSSTEER_TOKEN", "")).strip()
        if not (token and token.isascii() and token.isprintable()):
            raise InvalidInput(
                "there is no usable token; set GPSSTEER_TOKEN to one from `gpssteer token create`"
            )
        try:
            base = httpx.URL(url)
        except httpx.InvalidURL:
            base = httpx.URL()
        if base.scheme not in ("http", "https") or not base.host or (base.port or 0) > 65535:
            raise InvalidInput(f"the service's URL cannot be used; write it like {DEFAULT_URL}")
        self._where = f"{base.scheme}://{base.netloc.decode()}"
        self._retries = retries
        self._http = httpx.Client(
            base_url=base,
            headers={"Authorization": f"Bearer {token}"},
            timeout=httpx.Timeout(timeout_s, connect=min(timeout_s, 5.0)),
            transport=transport,
        )

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def close(self) -> None:
        self._http.close()

    def request(self, method: str, path: str, *, repeatable: bool = False, **options: Any) -> httpx.Response:
        """Any route; `options` go to httpx.

        A request that may have been carried out is sent again only if it is a GET or `repeatable`.
        """
        repeatable = repeatable or method == "GET"
        options |= {
            key: to_jsonable_python(_given(options[key])) for key in ("params", "json") if key in options
        }
        attempt = 0
        while True:
            pause_s = _FIRST_PAUSE_S * 2**attempt
            failure: GpssteerError
            try:
                reply = self._http.request(method, path, **options)
            except (httpx.ConnectError, httpx.ConnectTimeout, httpx.PoolTimeout) as error:
                failure, again = Unreachable(f"cannot reach {self._where} ({error}); is it serving?"), True
            except httpx.RequestError as error:
                cure = (
                    "it is safe to try again"
                    if repeatable
                    else "see whether it was stored before you try again"
                )
                failure, again = Unreachable(f"no reply from {self._where} ({error}); {cure}"), repeatable
            else:
                if reply.is_success or reply.status_code == 304:
                    return reply
                failure = ProblemError(_problem_in(reply))
                again = reply.status_code == 429 or (repeatable and reply.status_code in (502, 503, 504))
                if (asked := reply.headers.get("Retry-After", "")).isdecimal():
                    pause_s = float(asked)
            if not again or attempt >= self._retries:
                raise failure
            time.sleep(min(pause_s, _LONGEST_PAUSE_S))
            attempt += 1

    def call(self, model: type[_Reply], method: str, path: str, **options: Any) -> _Reply:
        """Any route, with its reply read into a wire model."""
        try:
            return model.model_validate_json(self.request(method, path, **options).content)
        except ValidationError:
            raise Unreachable(f"the reply from {self._where} is not gpssteer's; check the URL") from None

    def items(self, model: type[_Reply], path: str, **query: Any) -> Iterator[_Reply]:
        """Every item of a listing, oldest first, fetched a page at a time. `start` and `end` bound it."""
        query |= {"from": query.pop("start", None), "to": query.pop("end", None)}
        kind = Page[model]  # type: ignore[valid-type]
        page = self.call(kind, "GET", path, params=query)
        yield from page.items
        while page.next:
            # Only its query is taken: the token must never follow a link to somewhere else.
            page = self.call(kind, "GET", path, params=dict(httpx.URL(page.next).params))
            yield from page.items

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
        body = validated(ReportIn, _given(values | more)).model_dump(exclude_unset=True)
        return self.call(ReportOut, "POST", "/v1/reports", json=body, repeatable=True)

    def reports(self, **query: Any) -> Iterator[ReportOut]:
        """Filters: `start`, `end`, `source`, `status`."""
        return self.items(ReportOut, "/v1/reports", **query)

    def review_report(self, report_id: int, decision: Literal["accept", "reject"], reason: str) -> ReportOut:
        body = {"decision": decision, "reason": reason}
        return self.call(ReportOut, "POST", f"/v1/reports/{report_id}/review", json=body, repeatable=True)

    def import_file(self, content: bytes, **options: Any) -> ImportOut:
        """`options` are the route's: `format`, `sign`, `unit`, `source`, `dry_run` and the rest."""
        timeout = httpx.Timeout(_IMPORT_TIMEOUT_S, connect=5.0)
        return self.call(ImportOut, "POST", "/v1/imports", content=content, params=options, timeout=timeout)

    def current_directive(self) -> DirectiveOut | None:
        """The newest, or None before the first. Enter it only while its status is "issued"."""
        try:
            return self.call(DirectiveOut, "GET", "/v1/directives/current")
        except ProblemError as error:
            if error.status == 404 and error.field == "directive":
                return None
            raise

    def directive(self, directive_id: int) -> DirectiveOut:
        return self.call(DirectiveOut, "GET", f"/v1/directives/{directive_id}")

    def directives(self, **query: Any) -> Iterator[DirectiveOut]:
        """Filters: `start`, `end`, `status`."""
        return self.items(DirectiveOut, "/v1/directives", **query)

    def acknowledge(
        self,
        directive_id: int,
        *,
        applied_at: datetime | str | None = None,
        frequency_step_ns_per_day: float | None = None,
        drift_ns_per_day2: float | None = None,
    ) -> DirectiveOut:
        """Record what was entered. What is left out means now, and as advised."""
        values = {
            "frequency_step_ns_per_day": frequency_step_ns_per_day,
            "drift_ns_per_day2": drift_ns_per_day2,
        }
        body = validated(AckIn, values | {"applied_at": applied_at}).model_dump()
        return self.call(
            DirectiveOut, "POST", f"/v1/directives/{directive_id}/ack", json=body, repeatable=True
        )

    def approve(self, directive_id: int, reason: str) -> DirectiveOut:
        path = f"/v1/directives/{directive_id}/approve"
        return self.call(DirectiveOut, "POST", path, json={"reason": reason}, repeatable=True)

    def reject(self, directive_id: int, reason: str) -> DirectiveOut:
        path = f"/v1/directives/{directive_id}/reject"
        return self.call(DirectiveOut, "POST", path, json={"reason": reason}, repeatable=True)

    def write_directive(
        self, reason: str, *, frequency_step_ns_per_day: float = 0.0, drift_ns_per_day2: float = 0.0
    ) -> DirectiveOut:
        """A manual directive. It is never sent twice, since that would make two."""
        values = {
            "frequency_step_ns_per_day": frequency_step_ns_per_day,
            "drift_ns_per_day2": drift_ns_per_day2,
        }
        body = validated(ManualIn, values | {"reason": reason}).model_dump()
        return self.call(DirectiveOut, "POST", "/v1/directives", json=body)

    def ledger(self, **query: Any) -> Iterator[LedgerEntryOut]:
        """Filters: `start`, `end`."""
        return self.items(LedgerEntryOut, "/v1/ledger", **query)

    def utc_parameters(self) -> IssuedSet:
        return self.call(IssuedSet, "GET", "/v1/nav/utc")

    def lnav_words(self, **query: Any) -> list[str]:
        """Subframe 4, page 18, as ten hex words. `upload_id` pins the set."""
        return self.call(LnavFrame, "GET", "/v1/nav/utc/lnav", params=query).lnav

    def cnav_message(self, **query: Any) -> str:
        """Message type 33, as 75 hex digits. `upload_id` pins the set."""
        return self.call(CnavFrame, "GET", "/v1/nav/utc/cnav", params=query).cnav

    def estimate(self, at: datetime | str | None = None) -> EstimateOut:
        return self.call(EstimateOut, "GET", "/v1/estimate", params={"at": at})

    def post_clock_readings(
        self, epoch: datetime | str, readings_ns: Mapping[str, float]
    ) -> ClockReadingsOut:
        """Each clock minus any one reference."""
        body = validated(ClockReadingsIn, {"epoch": epoch, "readings": dict(readings_ns)}).model_dump()
        return self.call(ClockReadingsOut, "POST", "/v1/clock-readings", json=body, repeatable=True)

    def clocks(self) -> Iterator[ClockOut]:
        return self.items(ClockOut, "/v1/clocks")

    def reference(self) -> ReferenceOut:
        return self.call(ReferenceOut, "GET", "/v1/reference")

    def policy(self) -> PolicyOut:
        return self.call(PolicyOut, "GET", "/v1/policy")

    def change_policy(self, **settings: Any) -> PolicyOut:
        return self.call(PolicyOut, "PATCH", "/v1/policy", json=settings, repeatable=True)

    def status(self) -> StatusOut:
        return self.call(StatusOut, "GET", "/v1/status")

    def identity(self) -> Identity:
        return self.call(Identity, "GET", "/v1/me")

    def audit(self, **query: Any) -> Iterator[AuditOut]:
        """Filters: `start`, `end`, `action`."""
        return self.items(AuditOut, "/v1/audit", **query)

    def set_exercise_time(self, now: datetime | str) -> datetime:
        return self.call(ExerciseTimeOut, "PUT", "/v1/exercise/time", json={"now": now}, repeatable=True).now
