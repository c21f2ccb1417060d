"""Turn every failure into an RFC 9457 problem document."""

import logging
from collections.abc import Mapping
from http import HTTPStatus
from typing import Any

from fastapi import FastAPI, Request, Response
from fastapi.exceptions import RequestValidationError
from fastapi.security.utils import get_authorization_scheme_param
from starlette.exceptions import HTTPException
from starlette.requests import ClientDisconnect

from gpssteer import errors
from gpssteer.api.addressing import allowed_methods
from gpssteer.api.requests import body_model
from gpssteer.wire.base import Problem
from gpssteer.wire.faults import explained, one_line

MEDIA_TYPE = "application/problem+json"
_STATUSES: dict[type[errors.GpssteerError], int] = {
    errors.Unauthenticated: 401,
    errors.Forbidden: 403,
    errors.NotFound: 404,
    errors.Conflict: 409,
    errors.TooLarge: 413,
    errors.InvalidInput: 422,
    errors.TooFast: 429,
    errors.Unavailable: 503,
}
_CHALLENGE = 'Bearer realm="gpssteer"'
_TOKEN_ERRORS = {401: "invalid_token", 403: "insufficient_scope"}
_HEADERS = {401: {"WWW-Authenticate": _CHALLENGE}, 429: {"Retry-After": "1"}, 503: {"Retry-After": "2"}}
_log = logging.getLogger(__name__)


def problem(status: int, detail: str, headers: Mapping[str, str] | None = None, **more: Any) -> Response:
    text = detail.encode(errors="replace").decode()  # a message may quote half a surrogate pair
    document = Problem(title=HTTPStatus(status).phrase, status=status, detail=text, **more)
    all_headers = {**_HEADERS.get(status, {}), **(headers or {})}
    return Response(document.model_dump_json(), status, all_headers, MEDIA_TYPE)


def _challenge(request: Request, status: int) -> dict[str, str]:
    """Return the challenge of RFC 6750, section 3, which names an error only if a token was sent."""
    scheme, token = get_authorization_scheme_param(request.headers.get("authorization"))
    if status in _TOKEN_ERRORS and scheme.lower() == "bearer" and token:
        return {"WWW-Authenticate": f'{_CHALLENGE}, error="{_TOKEN_ERRORS[status]}"'}
    return {}


async def _on_gpssteer_error(request: Request, error: errors.GpssteerError) -> Response:
    status = next((status for kind, status in _STATUSES.items() if isinstance(error, kind)), 422)
    request.scope.get("log_fields", {}).update(getattr(error, "log_fields", {}))
    if status == 503:
        _log.error("%s", error)
    return problem(status, str(error), _challenge(request, status), field=error.field, line=error.line)


async def _on_invalid_request(request: Request, error: RequestValidationError) -> Response:
    faults = explained(error.errors(), body_model(request.scope.get("route")))
    return problem(422, one_line(faults), field=faults[0].field, errors=faults)


async def _on_routing_error(request: Request, error: HTTPException) -> Response:
    if error.status_code == 405:
        allowed = ", ".join(allowed_methods(request))
        return problem(
            405, f"this route does not take that method, only {allowed}; see /docs", {"Allow": allowed}
        )
    detail = "there is no such route; /docs lists them" if error.status_code == 404 else error.detail
    return problem(error.status_code, detail, error.headers)


async def _on_disconnect(_: Request, __: ClientDisconnect) -> Response:
    return problem(400, "the body was cut off; nothing was stored, so send it again")


async def _on_lack_of_memory(request: Request, _: MemoryError) -> Response:
    cure = "a write is stored whole or not at all, so send it again; split a large file"
    return await _on_gpssteer_error(request, errors.Unavailable(f"the server ran out of memory; {cure}"))


def install(app: FastAPI) -> None:
    app.exception_handler(errors.GpssteerError)(_on_gpssteer_error)
    app.exception_handler(RequestValidationError)(_on_invalid_request)
    app.exception_handler(HTTPException)(_on_routing_error)
    app.exception_handler(ClientDisconnect)(_on_disconnect)
    app.exception_handler(MemoryError)(_on_lack_of_memory)
