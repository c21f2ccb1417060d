"""List the events of the ensemble's clocks, each with a message for the operator."""

from gpssteer.ensemble.events import Kind
from gpssteer.ensemble.state import State
from gpssteer.service.transaction import Tx
from gpssteer.store import AnyRow, Span, clocks
from gpssteer.wire.clocks import ClockEventOut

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


def event_out(row: AnyRow) -> ClockEventOut:
    doubt = " Only two clocks could be compared, so it may have been the other." if row.ambiguous else ""
    return ClockEventOut(**row._asdict(), by=row.actor, message=_MESSAGES[row.kind].format(row=row) + doubt)


def listing(
    tx: Tx, span: Span, clock: str | None, kind: Kind | None, latest: bool
) -> tuple[list[ClockEventOut], str | None]:
    if clock is not None:
        saved = clocks.load(tx.db)
        (saved.state if saved else State()).id_of(clock)  # a misspelt name is an error, not an empty list
    if latest:
        return [event_out(row) for row in clocks.latest_events(tx.db, span, clock, kind)], None
    rows, cursor = clocks.event_page(tx.db, span, clock, kind)
    return [event_out(row) for row in rows], cursor
