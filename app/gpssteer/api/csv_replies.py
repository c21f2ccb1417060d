"""Replies as CSV. A route that returns a `Page` gets `format=csv` from here, with no code of its own."""

from collections.abc import AsyncIterator, Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import wraps
from inspect import Parameter, signature
from itertools import chain, islice
from types import UnionType
from typing import Annotated, Any, Literal, TypeVar, Union, get_args, get_origin
from urllib.parse import parse_qs, urlsplit

from anyio import to_thread
from fastapi import Query, Response
from fastapi.responses import StreamingResponse
from pydantic import BaseModel

from gpssteer.api.parameters import Paging
from gpssteer.api.threads import queue
from gpssteer.formats.export import table_csv
from gpssteer.wire.base import Page

_Endpoint = TypeVar("_Endpoint", bound=Callable[..., Any])
Row = Mapping[str, object]
Format = Annotated[
    Literal["json", "csv"],
    Query(alias="format", description="`csv` holds the whole range, unless `limit` or `points` is given."),
]
RESPONSES: dict[int | str, Any] = {200: {"content": {"text/csv": {"schema": {"type": "string"}}}}}
_LINES_A_CHUNK = 500


@dataclass(frozen=True, slots=True)
class Layout:
    columns: Sequence[str]
    row_of: Callable[[Any], Row]


def layout_of(model: type[BaseModel]) -> Layout:
    """Return a layout with a column for each field. Nested fields are named like `estimate.offset_ns`."""
    paths = dict(_paths(model))
    return Layout(list(paths), lambda item: {name: _at(item, path) for name, path in paths.items()})


def _paths(model: type[BaseModel]) -> Iterator[tuple[str, tuple[str, ...]]]:
    for name, field in model.model_fields.items():
        kind, column = field.annotation, field.alias or name
        kinds = set(get_args(kind)) - {type(None)} if get_origin(kind) in (Union, UnionType) else {kind}
        if len(kinds) == 1 and isinstance(inner := kinds.pop(), type) and issubclass(inner, BaseModel):
            yield from ((f"{column}.{deeper}", (name, *path)) for deeper, path in _paths(inner))
        else:
            yield column, (name,)
    yield from ((name, (name,)) for name in model.model_computed_fields)


def _at(value: object, path: Sequence[str]) -> object:
    for name in path:
        value = None if value is None else getattr(value, name)
    return value


def laid_out_by(layout: Callable[..., Layout]) -> Callable[[_Endpoint], _Endpoint]:
    """Give a listing other columns than its items' fields. `layout` is called with the route's arguments."""

    def mark(endpoint: _Endpoint) -> _Endpoint:
        vars(endpoint)["csv_layout"] = layout
        return endpoint

    return mark


def streamed(
    name: str, columns: Sequence[str], rows: Iterable[Row], next_path: str | None = None
) -> Response:
    lines = table_csv(columns, rows)
    headers = {"Content-Disposition": f'attachment; filename="{name}.csv"'}
    if next_path:
        headers["Link"] = f'<{next_path}>; rel="next"'
    return StreamingResponse(_chunks(lines), headers=headers, media_type="text/csv")


async def _chunks(lines: Iterator[str]) -> AsyncIterator[str]:
    heavy_reads = queue("heavy reads")
    while chunk := await to_thread.run_sync("".join, islice(lines, _LINES_A_CHUNK), limiter=heavy_reads):
        yield chunk


def is_a_listing(endpoint: Callable[..., Any]) -> bool:
    returned = signature(endpoint).return_annotation
    return isinstance(returned, type) and issubclass(returned, Page)


def with_csv(endpoint: Callable[..., Page[Any]], path: str) -> Callable[..., Any]:
    own = signature(endpoint)
    (item,) = get_args(own.return_annotation.model_fields["items"].annotation)
    layout_for = getattr(endpoint, "csv_layout", lambda **_: layout_of(item))

    @wraps(endpoint)
    def json_or_csv(*, reply_format: str, **arguments: Any) -> Any:
        first = endpoint(**arguments)  # before the reply begins, so that a refusal is a problem document
        if reply_format == "json":
            return first
        paging = arguments.get("paging")
        is_one_page = paging is None or "limit" in paging.request.query_params
        items = first.items if is_one_page else chain(first.items, _later_items(first, endpoint, arguments))
        layout, next_path = layout_for(**arguments), first.next if is_one_page else None
        return streamed(path.rpartition("/")[2], layout.columns, map(layout.row_of, items), next_path)

    added = Parameter("reply_format", Parameter.KEYWORD_ONLY, default="json", annotation=Format)
    vars(json_or_csv)["__signature__"] = own.replace(parameters=[*own.parameters.values(), added])
    return json_or_csv


def _later_items(
    page: Page[Any], endpoint: Callable[..., Page[Any]], arguments: dict[str, Any]
) -> Iterator[Any]:
    """Yield the later pages' items. Each page has its own transaction, so a slow client ties up little."""
    paging: Paging = arguments["paging"]
    while page.next:
        span = replace(paging.span, after=parse_qs(urlsplit(page.next).query)["after"][0])
        page = endpoint(**arguments | {"paging": replace(paging, span=span)})
        yield from page.items
