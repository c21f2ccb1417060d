from typing import Annotated

from fastapi import Path, Query, Response

from gpssteer.api.access import Anyone, Mcs, Operator, TheService
from gpssteer.api.parameters import Paged
from gpssteer.api.requests import new_router
from gpssteer.ensemble.events import Kind
from gpssteer.service.clocks import events, members, readings, timescale
from gpssteer.wire.base import Page
from gpssteer.wire.clocks import (
    ClockDetailOut,
    ClockEventOut,
    ClockOut,
    ClockPatch,
    ClockReadingsIn,
    ClockReadingsOut,
    TimescaleItem,
)

router = new_router("Clocks")

_Name = Annotated[str, Path(description="The clock's name, as in its readings.")]
_OneClock = Annotated[str | None, Query(description="Only this clock.")]


@router.post(
    "/clock-readings",
    status_code=201,
    responses={200: {"model": ClockReadingsOut, "description": "A resend."}},
)
def post_clock_readings(
    service: TheService, actor: Mcs, body: ClockReadingsIn, response: Response
) -> ClockReadingsOut:
    """As mcs: all the readings of one epoch. The same again is a no-op; other or earlier ones get a 409."""
    with service.writing(actor) as tx:
        reply, is_new = readings.post(tx, body)
    response.status_code = 201 if is_new else 200
    return reply


@router.get("/clocks")
def list_clocks(service: TheService, _: Anyone, paging: Paged) -> Page[ClockOut]:
    """Every clock that has been read, in the order in which they joined."""
    with service.reading() as tx:
        return paging.page(*members.listing(tx, paging.span))


@router.get("/clocks/{name:path}")
def get_clock(service: TheService, _: Anyone, name: _Name) -> ClockDetailOut:
    """One clock, with its stability, its weight over time and its last events."""
    with service.reading() as tx:
        return members.get(tx, name)


@router.patch("/clocks/{name:path}")
def change_clock(service: TheService, actor: Operator, name: _Name, body: ClockPatch) -> ClockOut:
    """As operator: exclude a clock from the composite, restore it, or name it as a drift anchor."""
    with service.writing(actor) as tx:
        return members.change(tx, name, body)


@router.get("/clock-events")
def list_clock_events(
    service: TheService,
    _: Anyone,
    paging: Paged,
    clock: _OneClock = None,
    kind: Annotated[Kind | None, Query(description="Only this kind.")] = None,
    latest: Annotated[bool, Query(description="The last `limit` events, not the first.")] = False,
) -> Page[ClockEventOut]:
    """Jumps, dropouts, probations and exclusions, in the order in which they were recorded.

    404 for a clock that has never been read.
    """
    with service.reading() as tx:
        return paging.page(*events.listing(tx, paging.span, clock, kind, latest))


@router.get("/timescale")
def list_timescale(
    service: TheService, _: Anyone, paging: Paged, clock: _OneClock = None
) -> Page[TimescaleItem]:
    """The published scale: one item for each epoch at which a clock was read. 404 if it never was."""
    with service.reading() as tx:
        return paging.page(*timescale.listing(tx, paging.span, clock))
