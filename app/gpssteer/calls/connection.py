"""The client's HTTP connection, which handles the token, retries, problem documents and paging."""

import os
import time
from collections.abc import Iterator, Mapping
from typing import Any, Self, TypeVar

import httpx
from pydantic import BaseModel, ValidationError
from pydantic_core import to_jsonable_python

from gpssteer.calls.environment import http_client, proxy_hint
from gpssteer.errors import GpssteerError, InvalidInput
from gpssteer.wire.base import Page, Problem
from gpssteer.wire.faults import validated

DEFAULT_URL = "http://127.0.0.1:8000"
_Reply = TypeVar("_Reply", bound=BaseModel)
_FIRST_PAUSE_S, _LONGEST_PAUSE_S = 0.25, 10.0


class ProblemError(GpssteerError):
    """The service refused the request. `problem` is the problem document that says why."""

    def __init__(self, problem: Problem) -> None:
        super().__init__(problem.detail, field=problem.field)
        self.problem, self.status, self.line = problem, problem.status, problem.line


class Unreachable(GpssteerError):
    """No usable reply came. The message says whether a write may have been stored all the same."""


def given(values: Mapping[str, Any]) -> dict[str, Any]:
    """Return the values that are not None."""
    return {name: value for name, value in values.items() if value is not None}


def checked_body(model: type[BaseModel], **values: Any) -> dict[str, Any]:
    return validated(model, values).model_dump(by_alias=True)


def _problem_in(reply: httpx.Response) -> Problem:
    try:
        return Problem.model_validate_json(reply.content)
    except ValidationError:
        detail = f"the reply is {reply.status_code} {reply.reason_phrase}, and not gpssteer's; check the URL"
        return Problem(title=reply.reason_phrase, status=reply.status_code, detail=detail)


class Connection:
    """A connection to a service. `url` and `token` default to GPSSTEER_URL and GPSSTEER_TOKEN."""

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
        self._retries, self._timeout_s = retries, timeout_s
        self._last_polls: dict[str, httpx.Response] = {}
        self._http = http_client(
            base,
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
        """Send a request to any route, and raise a GpssteerError if it fails. `options` go to httpx.

        A request that may have been carried out is sent again only if it is a GET or `repeatable`.
        """
        repeatable = repeatable or method == "GET"
        options |= {
            key: to_jsonable_python(given(options[key])) for key in ("params", "json") if key in options
        }
        attempt = 0
        while True:
            pause_s = _FIRST_PAUSE_S * 2**attempt
            failure: GpssteerError
            try:
                reply = self._http.request(method, path, **options)
            except (httpx.ConnectError, httpx.ConnectTimeout, httpx.PoolTimeout) as error:
                cure = f"is it serving?{proxy_hint(self._http.base_url)}"
                failure, again = Unreachable(f"cannot reach {self._where} ({error}); {cure}"), True
            except httpx.RequestError as error:
                check_first = "see whether it was stored before you try again"
                cure = "it is safe to try again" if repeatable else check_first
                failure, again = Unreachable(f"no reply from {self._where} ({error}); {cure}"), repeatable
            else:
                if reply.is_success or reply.status_code == 304:
                    return reply
                failure = ProblemError(_problem_in(reply))
                again = reply.status_code == 429 or (repeatable and reply.status_code in (502, 503, 504))
                if (retry_after := reply.headers.get("Retry-After", "")).isdecimal():
                    pause_s = float(retry_after)
            if not again or attempt >= self._retries:
                raise failure
            time.sleep(min(pause_s, _LONGEST_PAUSE_S))
            attempt += 1

    def call(self, model: type[_Reply], method: str, path: str, **options: Any) -> _Reply:
        """Send a request to any route, and parse the reply into this wire model."""
        return self._parsed(model, self.request(method, path, **options))

    def _poll(self, model: type[_Reply], path: str, wait_s: float) -> _Reply:
        """Return a route's reply, after waiting up to `wait_s` for it to differ from the last one."""
        last, options = self._last_polls.pop(path, None), dict[str, Any]()
        if wait_s:
            timeout = httpx.Timeout(self._timeout_s + wait_s, connect=self._http.timeout.connect)
            headers = {"If-None-Match": last.headers.get("ETag", "")} if last else {}
            options = {"params": {"wait": wait_s}, "headers": headers, "timeout": timeout}
        reply = self.request("GET", path, **options)
        self._last_polls[path] = reply = last if last and reply.status_code == 304 else reply
        return self._parsed(model, reply)

    def _parsed(self, model: type[_Reply], reply: httpx.Response) -> _Reply:
        try:
            return model.model_validate_json(reply.content)
        except ValidationError:
            raise Unreachable(f"the reply from {self._where} is not gpssteer's; check the URL") from None

    def _post_repeatable(self, model: type[_Reply], path: str, body: Mapping[str, Any]) -> _Reply:
        return self.call(model, "POST", path, json=body, repeatable=True)

    def items(self, model: type[_Reply], path: str, **query: Any) -> Iterator[_Reply]:
        """Yield a listing's items from `start` to `end`, oldest first, fetching one page at a time."""
        query |= {"from": query.pop("start", None), "to": query.pop("end", None)}
        kind = Page[model]  # type: ignore[valid-type]
        page = self.call(kind, "GET", path, params=query)
        yield from page.items
        while page.next:
            # Use only the link's query, so that the token is never sent anywhere else.
            page = self.call(kind, "GET", path, params=dict(httpx.URL(page.next).params))
            yield from page.items
