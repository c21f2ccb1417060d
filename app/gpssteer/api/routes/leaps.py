import re
from dataclasses import asdict
from typing import Annotated

from fastapi import Path, Query, Response

from gpssteer.api.access import Operator, OperatorTx, ReadTx, TheService
from gpssteer.api.parameters import Paged
from gpssteer.api.requests import new_router, on_resend, with_status
from gpssteer.errors import InvalidInput
from gpssteer.service import leaps
from gpssteer.timekeeping.conversion import convert
from gpssteer.timekeeping.instants import parse_utc
from gpssteer.wire.base import Reason
from gpssteer.wire.leaps import ExpiryIn, InstantOut, InstantQuery, LeapIn, LeapOut, LeapTableOut, ResetIn

router = new_router("Leap seconds and time")

# A zone's + that was not escaped arrives as a space.
_ZONED = re.compile(r"(\d{4}-\d\d-\d\d[T ]\d\d:\d\d[\d:.]*)(Z|[ +-]\d\d:?\d\d)", re.IGNORECASE)


@router.get("/leap-seconds")
def list_leap_seconds(tx: ReadTx, paging: Paged) -> LeapTableOut:
    """Return the leap table, with its expiry and the next leap."""
    table, cursor = leaps.listing(tx, paging.span)
    return table.model_copy(update={"next": paging.page(table.items, cursor).next})


@router.post(
    "/leap-seconds", status_code=201, responses=on_resend(LeapOut, "The table has this leap already.")
)
def announce_leap_second(tx: OperatorTx, body: LeapIn, response: Response) -> LeapOut:
    """Add a leap second, to be broadcast from 183 days before. It is safe to resend. Role: operator."""
    return with_status(response, *leaps.announce(tx, body))


@router.post("/leap-seconds/reset")
def reset_leap_table(tx: OperatorTx, body: ResetIn) -> LeapTableOut:
    """Go back to the installed tzdata's table, dropping all announced or imported leaps. Role: operator."""
    return leaps.reset(tx, body.reason)


@router.put("/leap-seconds/expiry")
def move_leap_table_expiry(tx: OperatorTx, body: ExpiryIn) -> LeapTableOut:
    """Set the time until which the table is known to be complete. It is safe to resend. Role: operator."""
    return leaps.move_expiry(tx, body)


@router.delete("/leap-seconds/{effective}")
def withdraw_leap_second(
    service: TheService,
    actor: Operator,
    effective: Annotated[
        str, Path(description="The date on which it takes effect.", examples=["2030-01-01"])
    ],
    reason: Annotated[Reason | None, Query(description="Why, for the audit trail.")] = None,
) -> LeapTableOut:
    """Withdraw a leap second that is still in the future. Role: operator."""
    moment = parse_utc(effective)
    with service.writing(actor) as tx:
        return leaps.withdraw(tx, moment, reason)


@router.get("/time")
def convert_time(tx: ReadTx, query: Annotated[InstantQuery, Query()]) -> InstantOut:
    """Convert one instant, by default now, to UTC, GPS time, TAI and MJD with the service's leap table."""
    if query.utc is not None and query.at is not None:
        raise InvalidInput("utc and at each name a time; give only one", field="at")
    utc = query.at if query.utc is None else query.utc
    if utc is not None:
        if not (zoned := _ZONED.fullmatch(utc)):
            raise InvalidInput("give UTC in RFC 3339, with its zone, like 2016-12-31T23:59:60Z", field="utc")
        utc = zoned[1] + zoned[2].replace(" ", "+")
    instant = convert(tx.leaps, tx.now, utc=utc, **query.model_dump(exclude={"utc", "at"}))
    return InstantOut(**asdict(instant))
