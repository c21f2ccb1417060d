"""Build the OpenAPI description of the API."""

import json
import re
from collections.abc import Iterator
from typing import Any

from fastapi import FastAPI
from fastapi.openapi.utils import get_openapi
from fastapi.routing import APIRoute

from gpssteer import __version__
from gpssteer.alarms import kinds
from gpssteer.api.headers import IGNORED, MEANINGS
from gpssteer.api.problems import MEDIA_TYPE
from gpssteer.wire.base import Problem

_INTRODUCTION = """
USNO posts reports of GPS − UTC; the Master Control Station fetches steering directives and UTC parameters,
and acknowledges what it entered.

- The **offset** is GPS − UTC(USNO) − leap seconds, in ns. Positive: GPS is ahead.
- Rates are in ns/day and drifts in ns/day². 1e-13 = 8.64 ns/day.
- Times are RFC 3339 with a zone.
- Every role may read. The description of each write names the roles that may use it.
- Errors are RFC 9457 problem documents.
- A listing comes one page at a time, or complete with `format=csv`.
- In an exercise, every reply has the header `X-Gpssteer-Exercise: true`.

The report is our own schema. No conformance to ICD-GPS-202 is claimed.
"""
_ERRORS = {
    "401": "There is no token, or it is unknown, revoked or expired.",
    "403": "The token's role may not do this.",
    "404": "The resource does not exist, or does not exist yet.",
    "408": "The body came too slowly. Nothing was stored.",
    "409": "The request conflicts with what is stored. Nothing was stored.",
    "413": "The body is too large. Nothing was stored.",
    "422": "A value is not valid; `field` or `line` names it. Nothing was stored.",
    "429": "The token writes too fast; see Retry-After.",
    "4XX": "The request was refused; `detail` gives the cause and the cure. Nothing was stored.",
    "503": "The database cannot be used just now; see Retry-After.",
}
_STATUSES_WITH_HEADER = {"WWW-Authenticate": ("401", "403"), "Retry-After": ("429", "503")}
_IF_NONE_MATCH = {
    "name": "If-None-Match",
    "in": "header",
    "required": False,
    "description": "The ETag of a reply that you already have.",
    "schema": {"type": "string"},
}


def _errors(route: APIRoute, operation: dict[str, Any]) -> Iterator[str]:
    """Yield the error statuses that follow from the kind of route, and those that its docstring names."""
    yield from ("4XX", "503", *re.findall(rf"\b(?:{'|'.join(_ERRORS)})\b", route.description))
    if "security" in operation:
        yield "401"
    if any(hasattr(it.call, "roles") for it in route.dependant.dependencies):
        yield from ("403", "409", "429")
    # Only GPS has a navigation message.
    if route.param_convertors or route.path.startswith(("/v1/nav/", "/v1/satellites")):
        yield "404"
    if "requestBody" in operation:
        yield from ("408", "413")
    if "parameters" in operation or route.methods != {"GET"}:
        yield "422"


def _headers(route: APIRoute, status: str, response: dict[str, Any]) -> Iterator[str]:
    yield from ("X-Request-Id", "X-Gpssteer-Exercise")
    yield from (name for name, statuses in _STATUSES_WITH_HEADER.items() if status in statuses)
    if status in _ERRORS:
        return
    if route.methods == {"GET"}:
        yield IGNORED
    if 304 in route.responses:
        yield "ETag"
    if "text/csv" in response.get("content", ()):
        yield from ("Content-Disposition", "Link")
    if route.path in ("/v1/reports", "/v1/steps") and route.methods == {"POST"}:
        yield "Location"


def _complete(operation: dict[str, Any], route: APIRoute) -> None:
    responses = operation["responses"]
    responses.pop("422", None)
    for status in sorted(set(_errors(route, operation))):
        content = {MEDIA_TYPE: {"schema": {"$ref": "#/components/schemas/Problem"}}}
        responses[status] = {"description": _ERRORS[status], "content": content}
    for status, response in responses.items():
        names = _headers(route, status, response)
        response["headers"] = {name: {"$ref": f"#/components/headers/{name}"} for name in names}
    if 304 in route.responses:
        operation["parameters"] = [*operation.get("parameters", ()), _IF_NONE_MATCH]


def _declare_alarm_codes(schemas: dict[str, Any]) -> None:
    """Add the enum of codes. No reply refers to it, since a generated client must accept later codes."""
    codes = sorted(kinds())
    meanings = "\n".join(f"- `{code}`: {kinds()[code].meaning}" for code in codes)
    schemas["AlarmCode"] = {
        "title": "AlarmCode",
        "type": "string",
        "enum": codes,
        "description": f"The alarm codes of this release. A later release may add more.\n\n{meanings}",
    }
    for name in ("Alarm", "SpellOut"):
        code = schemas[name]["properties"]["code"]
        code |= {"description": f"{code['description']} See AlarmCode.", "x-extensible-enum": codes}


def describe(app: FastAPI, root_path: str = "") -> dict[str, Any]:
    """Return FastAPI's OpenAPI description, with problem documents in place of its own form of error."""
    generated = get_openapi(
        title="gpssteer", version=__version__, description=_INTRODUCTION, routes=app.routes
    )
    # Generated clients know this schema by the name under which it was released.
    document: dict[str, Any] = json.loads(json.dumps(generated).replace("OccurrenceOut", "SpellOut"))
    if root_path:
        document["servers"] = [{"url": root_path}]
    schemas = document["components"]["schemas"]
    problem = Problem.model_json_schema(ref_template="#/components/schemas/{model}", mode="serialization")
    schemas |= problem.pop("$defs") | {"Problem": problem}
    for name in ("HTTPValidationError", "ValidationError"):
        schemas.pop(name, None)
    _declare_alarm_codes(schemas)
    document["components"]["headers"] = {
        name: {"description": meaning, "schema": {"type": "string"}} for name, meaning in MEANINGS.items()
    }
    for route in app.routes:
        if isinstance(route, APIRoute) and route.include_in_schema:
            for operation in (document["paths"][route.path_format][it.lower()] for it in route.methods or ()):
                _complete(operation, route)
    return document
