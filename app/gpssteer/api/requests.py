"""Read a request strictly and within bounds, before FastAPI looks at it."""

import json
from collections import Counter
from collections.abc import Callable, Coroutine, Iterator
from functools import partial, wraps
from inspect import iscoroutinefunction
from typing import Any, get_args

from anyio import current_time, move_on_after, to_thread
from fastapi import APIRouter, HTTPException, Request, Response
from fastapi.dependencies.models import Dependant
from fastapi.routing import APIRoute
from pydantic import BaseModel

from gpssteer.api import access, csv_replies, headers, threads
from gpssteer.errors import InvalidInput, TooLarge, Unavailable
from gpssteer.wire.base import Item

MAX_JSON_BYTES = 2**20
MAX_JSON_DEPTH = 16
# TCP resends several times within this silence, and the slowest modem is faster than this rate.
_LONGEST_SILENCE_S, _LEAST_BYTES_PER_S = 30, 1000
_MOST_HELD_BYTES = 2**30  # by all of a process's requests: four of the largest files


async def bounded_body(request: Request, most_bytes: int, cure: str) -> bytes:
    """Return the body. Refuse it as soon as it is known to be too large or too slow."""
    refusal = TooLarge(f"the body is over {most_bytes / 2**20:g} MiB; {cure}")
    declared = request.headers.get("content-length", "")
    if declared.isdecimal() and int(declared) > most_bytes:
        raise refusal
    body, began_s, held_bytes = bytearray(), current_time(), request.app.state.body_bytes
    with move_on_after(_LONGEST_SILENCE_S) as timeout:
        async for chunk in request.stream():
            body += chunk
            if len(body) > most_bytes:
                raise refusal
            if len(body) > MAX_JSON_BYTES:
                held_bytes[id(request)] = len(body)
                if sum(held_bytes.values()) > _MOST_HELD_BYTES:
                    raise Unavailable("too many large files are being sent at once; try again shortly")
            earned_s = began_s + len(body) / _LEAST_BYTES_PER_S
            timeout.deadline = min(current_time(), earned_s) + _LONGEST_SILENCE_S
        return bytes(body)
    raise HTTPException(
        408,
        f"the body stopped for {_LONGEST_SILENCE_S} s, or came at under {_LEAST_BYTES_PER_S:,} bytes a "
        "second; nothing was stored, so check the link and Content-Length, and send it again",
        {"Connection": "close"},
    )


def _without_repeats(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    fields = dict(pairs)
    if len(fields) < len(pairs):
        name = Counter(name for name, _ in pairs).most_common(1)[0][0]
        raise InvalidInput(f"the field {name[:80]!r} is given twice; give it once")
    return fields


def _too_deep(value: Any) -> bool:
    level = [value]
    for _ in range(MAX_JSON_DEPTH + 1):
        inner = [it.values() if isinstance(it, dict) else it for it in level if isinstance(it, dict | list)]
        if not inner:
            return False
        level = [item for items in inner for item in items]
    return True


def _parsed(body: bytes) -> Any:
    try:
        value = json.loads(body, object_pairs_hook=_without_repeats)
        if not _too_deep(value):
            return value
    except RecursionError:
        pass
    except json.JSONDecodeError as error:
        raise InvalidInput(
            f"the body is not JSON: {error.msg} at column {error.colno}", line=error.lineno
        ) from None
    except ValueError:
        raise InvalidInput(
            "the body is not JSON in UTF-8, or holds a number of thousands of digits"
        ) from None
    raise InvalidInput(f"the JSON is nested over {MAX_JSON_DEPTH} deep; send the fields that /docs shows")


class _JsonRequest(Request):
    """A request that is read as JSON whatever its Content-Type, so that a bare `curl -d` works.

    This allows no cross-site forgery, since no cookie is ever trusted.
    """

    def __init__(self, request: Request, body: bytes) -> None:
        headers = [header for header in request.scope["headers"] if header[0] != b"content-type"]
        request.scope["headers"] = [*headers, (b"content-type", b"application/json")]
        super().__init__(request.scope, request.receive)
        self._bytes, self._value = body, _parsed(body) if body else None

    async def body(self) -> bytes:
        return self._bytes

    async def json(self) -> Any:
        return self._value


def _model_in(annotation: Any) -> type[BaseModel] | None:
    kinds = (annotation, *get_args(annotation))
    return next((kind for kind in kinds if isinstance(kind, type) and issubclass(kind, BaseModel)), None)


def body_model(route: object) -> type[BaseModel] | None:
    field = route.body_field if isinstance(route, APIRoute) else None
    return _model_in(field.field_info.annotation) if field else None


def _query_names(dependant: Dependant) -> Iterator[str]:
    for parameter in dependant.query_params:
        model = _model_in(parameter.field_info.annotation)
        yield from model.model_fields if model else [parameter.alias]
    for inner in dependant.dependencies:
        yield from _query_names(inner)


def _in_one_thread(endpoint: Callable[..., Any], path: str) -> Callable[..., Any]:
    """Run a plain function in one thread. FastAPI would wake a second, only to check the reply's type."""

    @wraps(endpoint)
    async def run(**arguments: Any) -> Any:
        queue = threads.queue_for(path, arguments.get("paging"))
        return await to_thread.run_sync(partial(endpoint, **arguments), limiter=queue)

    return endpoint if iscoroutinefunction(endpoint) else run


class _StrictRoute(APIRoute):
    def __init__(self, path: str, endpoint: Callable[..., Any], **options: Any) -> None:
        endpoint = access.in_transaction(endpoint)
        if csv_replies.is_a_listing(endpoint) and "GET" in options["methods"]:
            endpoint = csv_replies.with_csv(endpoint, path)
            options["responses"] = csv_replies.RESPONSES | options["responses"]
        super().__init__(path, _in_one_thread(endpoint, path), **options)

    def get_route_handler(self) -> Callable[[Request], Coroutine[Any, Any, Response]]:
        handle = super().get_route_handler()
        described = (it["name"] for it in (self.openapi_extra or {}).get("parameters", ()))
        options, is_conditional = sorted({*_query_names(self.dependant), *described}), 304 in self.responses

        async def leniently(request: Request) -> Response:
            response = await handle(request)
            if is_conditional:
                response = headers.or_not_modified(request, response)
            headers.list_ignored_parameters(request, options, response)
            return response

        async def strictly(request: Request) -> Response:
            # A misspelt `dry_run` or `sign` must not be silently ignored.
            for name in request.query_params:
                if name not in options:
                    known = f"the options are {', '.join(options)}" if options else "this route takes none"
                    raise InvalidInput(f"there is no option {name[:80]!r}; {known}", field=name[:80])
            if self.body_field:
                body = await bounded_body(request, MAX_JSON_BYTES, "send a file to POST /v1/imports instead")
                request = _JsonRequest(request, body)
            try:
                return await handle(request)
            finally:
                request.app.state.body_bytes.pop(id(request), None)

        return leniently if self.methods == {"GET"} else strictly


def on_resend(model: type[BaseModel], description: str = "A resend.") -> dict[int | str, Any]:
    """Declare the reply 200, which a POST gives in place of 201 if it had been stored already."""
    return {200: {"model": model, "description": description}}


def with_status(response: Response, reply: Item, is_new: bool) -> Item:
    """Return the reply, after setting the status to 201 if it is new, or to 200 for a resend."""
    response.status_code = 201 if is_new else 200
    return reply


def new_router(tag: str, prefix: str = "/v1") -> APIRouter:
    return APIRouter(
        prefix=prefix,
        tags=[tag],
        route_class=_StrictRoute,
        generate_unique_id_function=lambda route: route.name,
    )
