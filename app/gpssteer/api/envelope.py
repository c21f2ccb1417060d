"""Middleware that gives each request an id and safe headers, logs and times it, and hides tracebacks."""

import logging
import re
import secrets
import time
from http import HTTPMethod

from starlette.types import ASGIApp, Message, Receive, Scope, Send

from gpssteer.api import logs, metrics
from gpssteer.api.problems import problem

# A caller's id is logged, so it must be harmless text, and too short to be a token.
_CALLERS_ID = re.compile(rb"[A-Za-z0-9._-]{1,40}")
_DEFAULT_HEADERS = {
    b"cache-control": b"no-store",
    b"content-security-policy": b"default-src 'none'; frame-ancestors 'none'",
    b"referrer-policy": b"no-referrer",
    b"x-content-type-options": b"nosniff",
}
_log = logging.getLogger(__name__)


class Envelope:
    def __init__(self, app: ASGIApp, exercise: bool, demo: bool = False) -> None:
        self._app = app
        # The second tells the dashboard to show the demo's buttons.
        flags = {b"x-gpssteer-exercise": exercise, b"x-gpssteer-demo": demo}
        self._headers = _DEFAULT_HEADERS | {name: b"true" for name, is_set in flags.items() if is_set}

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        if scope["type"] != "http":
            return await self._app(scope, receive, send)
        started_s, status = time.perf_counter(), 0
        given = dict(scope["headers"]).get(b"x-request-id", b"")
        request_id = given.decode() if _CALLERS_ID.fullmatch(given) else secrets.token_hex(8)
        logs.request_id.set(request_id)
        scope["log_fields"] = {}  # shared with every copy of the scope

        async def send_with_headers(message: Message) -> None:
            nonlocal status
            if message["type"] == "http.response.start":
                status = message["status"]
                headers = self._headers | dict(message["headers"]) | {b"x-request-id": request_id.encode()}
                message["headers"] = list(headers.items())
            await send(message)

        try:
            await self._app(scope, receive, send_with_headers)
        except Exception:
            _log.exception("unexpected failure")
            if status:
                status = 500  # the client has had 200, but its reply is cut off
                raise
            detail = f"gpssteer failed; report it with the log lines of request {request_id}"
            await problem(500, detail)(scope, receive, send_with_headers)
        finally:
            _observe(scope, status, time.perf_counter() - started_s)


def _observe(scope: Scope, status: int, duration_s: float) -> None:
    # The route's pattern, not the URL, which is the caller's text and might hold a token.
    route = getattr(scope.get("route"), "path", "other")
    method = scope["method"] if scope["method"] in HTTPMethod.__members__ else "OTHER"
    metrics.LATENCY.labels(method, route, status).observe(duration_s)
    if status >= 500:
        metrics.SERVER_ERRORS.inc()
    # Successful polls are so many that they would hide everything else in the log.
    level = logging.DEBUG if method in ("GET", "HEAD") and status < 400 else logging.INFO
    if _log.isEnabledFor(level):
        duration_ms = round(duration_s * 1e3, 2)
        fields = {"method": method, "route": route, "status": status, "duration_ms": duration_ms}
        _log.log(level, "request", extra={"fields": fields | scope["log_fields"]})
