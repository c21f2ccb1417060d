from typing import Annotated

from fastapi import Path, Query, Response

from gpssteer.api.access import McsTx, Operator, OperatorTx, ReadTx, TheService
from gpssteer.api.parameters import DryRun, Paged
from gpssteer.api.requests import new_router, on_resend, with_status
from gpssteer.ensemble.events import Kind
from gpssteer.service.clocks import members, readings, reference, timescale
from gpssteer.wire import clocks as wire
from gpssteer.wire.base import Page

router = new_router("Clocks")

_Name = Annotated[str, Path(description="The clock's name, as in its readings.", examples=["CS2"])]
_OneClock = Annotated[str | None, Query(description="Only this clock.")]


@router.post("/clock-readings", status_code=201, responses=on_resend(wire.ClockReadingsOut))
def post_clock_readings(tx: McsTx, body: wire.ClockReadingsIn, response: Response) -> wire.ClockReadingsOut:
    """Store all the readings of one epoch. Role: mcs.

    Sending the same readings again changes nothing. Other readings for that epoch, or earlier ones, get 409.
    """
    return with_status(response, *readings.post(tx, body))


@router.get("/clocks")
def list_clocks(tx: ReadTx, paging: Paged) -> Page[wire.ClockOut]:
    """List every clock that has been read, in the order in which they joined."""
    return paging.page(*members.listing(tx, paging.span))


@router.get("/clocks/{name:path}")
def get_clock(tx: ReadTx, name: _Name) -> wire.ClockDetailOut:
    """Return one clock, with its stability, its weight over time and its last events."""
    return members.get(tx, name)


@router.patch("/clocks/{name:path}")
def change_clock(
    tx: OperatorTx, name: _Name, body: wire.ClockPatch, dry_run: DryRun = False
) -> wire.ChangedClock:
    """Exclude a clock from the composite, restore it, or make it a drift anchor. Role: operator."""
    return members.change(tx, name, body)


@router.get("/clock-events")
def list_clock_events(
    tx: ReadTx,
    paging: Paged,
    clock: _OneClock = None,
    kind: Annotated[Kind | None, Query(description="Only this kind.")] = None,
    latest: Annotated[bool, Query(description="The last `limit` events, not the first.")] = False,
) -> Page[wire.ClockEventOut]:
    """List jumps, dropouts, probations and exclusions as recorded. A clock that was never read gives 404."""
    return paging.page(*timescale.event_listing(tx, paging.span, clock, kind, latest))


@router.get("/timescale")
def list_timescale(tx: ReadTx, paging: Paged, clock: _OneClock = None) -> Page[wire.TimescaleItem]:
    """List each clock against the composite, at each epoch of reading. A clock never read gives 404."""
    return paging.page(*timescale.listing(tx, paging.span, clock))


@router.get("/reference")
def get_reference(tx: ReadTx) -> wire.ReferenceDetailOut:
    """Return the clock that GPS time is computed from, with its adopted bias and rate."""
    return reference.get(tx)


@router.put("/reference")
def put_reference(
    service: TheService, actor: Operator, body: wire.ReferenceIn, dry_run: DryRun = False
) -> wire.ReferenceDetailOut:
    """Make another clock, or `composite`, the reference. Role: operator.

    GPS time stays continuous in phase and rate. A clock that has never been read gives 404.
    """
    body = body.model_copy(update={"dry_run": dry_run or body.dry_run})
    with service.reading() if body.dry_run else service.writing(actor) as tx:
        return reference.switch(tx, body)
