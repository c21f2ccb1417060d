"""Read the published time scale: each clock's offset from the composite, its weight and its events."""

from datetime import datetime
from itertools import islice

from gpssteer.ensemble.events import Kind
from gpssteer.ensemble.state import State
from gpssteer.ensemble.status import clock_summary
from gpssteer.service.transaction import Tx
from gpssteer.store import AnyRow, Span, clocks
from gpssteer.store.clocks import Published, Saved
from gpssteer.store.paging import cursor_position
from gpssteer.timekeeping.gpstime import week_second_to_utc
from gpssteer.timekeeping.instants import DAY, GPS_EPOCH, LATEST
from gpssteer.wire.clocks import ClockEventOut, TimescaleItem

_MESSAGES: dict[Kind, str] = {
    "joined": "It was read for the first time, and began its probation.",
    "admitted": "It has served its probation.",
    "dropout": "It was not read when it was due.",
    "returned": "It was read again. After more than four missed readings, it serves probation.",
    "phase_jump": "Its phase jumped by {row.phase_step_ns:+,.3f} ns.",
    "outlier": "It is back on its old course: the jump before was one bad reading.",
    "rate_jump": "Its rate changed by about {row.rate_step_ns_per_day:+,.2f} ns/day.",
    "excluded": "{row.actor} excluded it: {row.reason}",
    "restored": "{row.actor} restored it, on probation: {row.reason}",
}


def saved_or_empty(tx: Tx) -> Saved:
    return clocks.load(tx.db) or Saved(State(), tx.now, tx.now)


def utc_of(tx: Tx, gps_s: float) -> datetime:
    return week_second_to_utc(0, gps_s, tx.leaps)


def items_of(state: State, published: Published) -> list[TimescaleItem]:
    return [item_at(state, published, place) for place in range(len(published.scale.ids))]


def item_at(state: State, published: Published, place: int) -> TimescaleItem:
    scale = published.scale
    return TimescaleItem(
        epoch=published.epoch,
        clock=state.names[scale.ids[place]],
        clock_minus_composite_ns=scale.clock_minus_composite_ns[place],
        weight=scale.weights[place],
        long_term_weight=scale.long_term_weight_at(place),
    )


def listing(tx: Tx, span: Span, clock: str | None) -> tuple[list[TimescaleItem], str | None]:
    state = saved_or_empty(tx).state
    start, end, id = span.start or GPS_EPOCH, span.end or LATEST, None
    if clock is not None:
        id = state.id_of(clock)
        member = clock_summary(state, id)
        # This only shortens the search. The margin allows for a leap table that has changed since.
        start = max(start, utc_of(tx, member.first_gps_s) - DAY)
        end = min(end, utc_of(tx, member.last_gps_s) + DAY)
    after = (GPS_EPOCH, -1) if span.after is None else cursor_position(span.after)
    places = (
        (published, place)
        for published in clocks.between(tx.db, max(start, after[0]), end)
        for place in (range(len(published.scale.ids)) if id is None else published.scale.places_of(id))
        if (published.epoch, place) > after
    )
    found = list(islice(places, span.limit + 1))
    items = [item_at(state, *place) for place in found[: span.limit]]
    if len(found) <= span.limit:
        return items, None
    last, place = found[span.limit - 1]
    return items, f"{(last.epoch - GPS_EPOCH) // datetime.resolution}_{place}"


def event_out(row: AnyRow) -> ClockEventOut:
    doubt = " Only two clocks could be compared, so it may have been the other." if row.ambiguous else ""
    return ClockEventOut(**row._asdict(), by=row.actor, message=_MESSAGES[row.kind].format(row=row) + doubt)


def event_listing(
    tx: Tx, span: Span, clock: str | None, kind: Kind | None, latest: bool
) -> tuple[list[ClockEventOut], str | None]:
    if clock is not None:
        saved_or_empty(tx).state.id_of(clock)  # a misspelt name is an error, not an empty list
    if latest:
        return [event_out(row) for row in clocks.latest_events(tx.db, span, clock, kind)], None
    rows, cursor = clocks.event_page(tx.db, span, clock, kind)
    return [event_out(row) for row in rows], cursor
