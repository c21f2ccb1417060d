"""Query and path parameters that many routes share."""

from dataclasses import dataclass
from datetime import datetime
from typing import Annotated
from urllib.parse import quote, urlencode

from fastapi import Depends, Path, Query, Request
from pydantic import BeforeValidator

from gpssteer.errors import InvalidInput
from gpssteer.store import Span
from gpssteer.timekeeping.instants import from_mjd
from gpssteer.wire import base
from gpssteer.wire.base import RANGE_FORMS, Item, Page, zoned

USUAL_PAGE, MAX_PAGE = 500, 10_000


def _with_plus(value: object) -> str:
    """Put back a zone's +, which arrives as a space if it was not escaped."""
    return str(value)[:16] + str(value)[16:].replace(" ", "+")


def _time_or_mjd(value: object) -> datetime:
    try:
        return from_mjd(float(str(value)))
    except InvalidInput as error:
        raise ValueError(str(error)) from None
    except ValueError:
        return zoned(_with_plus(value))


QueryTime = Annotated[datetime, BeforeValidator(_time_or_mjd)]
RangeStart = Annotated[base.RangeStart, BeforeValidator(_with_plus)]
RangeEnd = Annotated[base.RangeEnd, BeforeValidator(_with_plus)]
RowId = Annotated[
    int, Path(alias="id", ge=0, lt=2**63, description="The `id` from a reply or a listing.", examples=[1])
]
DryRun = Annotated[bool, Query(description="Give the reply, with its `warnings`, but store nothing.")]
From = Annotated[RangeStart | None, Query(alias="from", description=f"The start, included. {RANGE_FORMS}")]
To = Annotated[RangeEnd | None, Query(alias="to", description=f"The end, included. {RANGE_FORMS}")]


@dataclass(frozen=True, slots=True)
class Paging:
    span: Span
    request: Request

    def page(self, items: list[Item], cursor: str | None) -> Page[Item]:
        if cursor is None:
            return Page(items=items)
        query = urlencode({**self.request.query_params, "after": cursor})
        return Page(items=items, next=f"{quote(self.request.scope['path'])}?{query}")


async def _paging(
    request: Request,
    start: From = None,
    end: To = None,
    limit: Annotated[int, Query(ge=1, le=MAX_PAGE, description="The most items on a page.")] = USUAL_PAGE,
    after: Annotated[str | None, Query(max_length=60, description="The cursor from a `next` link.")] = None,
) -> Paging:
    if start and end and start > end:
        raise InvalidInput("`from` is later than `to`; swap them", field="from")
    return Paging(Span(start, end, limit, after), request)


Paged = Annotated[Paging, Depends(_paging)]
