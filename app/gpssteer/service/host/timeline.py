"""Work out which writes had a false time and by how much, and how much time has passed for the limit.

Between two jumps, the service's time runs with the monotonic clock, so all writes between them have the same
error. A confirmation is explained by the latest jumps that can account for it:

    it cancels the last confirmations   ─▶ they were mistakes, and all that they did is undone
    it goes back by an outage, or less  ─▶ the clock was ahead at that start
    it goes forward                     ─▶ the host was suspended when the dispute began
"""

from collections.abc import Iterable, Sequence
from datetime import datetime, timedelta

from sqlalchemy import Connection

from gpssteer.service.host.clock import CLOCK_SLACK
from gpssteer.steering.ledger import Entry, Ledger, Steer
from gpssteer.store import AnyRow, false_time
from gpssteer.timekeeping.instants import DAY

Shift = tuple[int, timedelta]  # the number of the first write that it corrects, and what to add to its time
# A false time makes the reports stale or refused within days, so no jump before this much running is blamed.
_LONGEST_UNNOTICED = timedelta(days=30)
# An older entry uses none of the limit: a drift runs for one day, and the window is one day.
LIMIT_REACH = 2 * DAY
# The id, which no entry has, of the limit's shift for steering that is recorded only after a confirmation.
LATER_ENTRIES = 0
_NOTHING = timedelta()


def _shifts_of(change: AnyRow) -> list[Shift]:
    return [(first_seq, timedelta(seconds=by_s)) for first_seq, by_s in change.shifts or ()]


def correction_of(seq: int, changes: Iterable[AnyRow]) -> timedelta:
    """Return what these changes, taken together, add to the time of a write."""
    shifts = (shift for change in changes if seq < change.seq for shift in _shifts_of(change))
    return sum((by for first_seq, by in shifts if first_seq <= seq), _NOTHING)


def explain(changes: Sequence[AnyRow], was: datetime, now: datetime, dispute_seq: int) -> list[Shift] | None:
    """Return the shifts for a move from `was` to `now`, or None for a move back that no jump explains."""
    # Go back through the jumps, supposing that each confirmation on the way was a mistake.
    move = rest = now - was  # `rest` is what is left of the move once those are undone
    undoing: list[Shift] = []
    partly: list[Shift] = []  # confirmations undone, with an outage besides; an exact match is preferred
    running, until = _NOTHING, was  # `running` is how long the service has run since the jump
    for change in reversed(changes):
        running, until = running + (until - change.now), change.was
        if running > _LONGEST_UNNOTICED:
            break
        jump, shifts = change.now - change.was, _shifts_of(change)
        undone = [*undoing, *((seq, -by) for seq, by in shifts)]
        if shifts and abs(rest + jump) <= CLOCK_SLACK:
            return undone
        first_seq = shifts[-1][0] if shifts else change.seq
        gap = _gap_before(first_seq, changes)
        # A negative gap is time that ran backward, so the confirmation that made it was a mistake.
        is_refuted = was < change.was <= now or gap < -CLOCK_SLACK
        if shifts and is_refuted and rest + jump > _NOTHING:
            partly = [*undone, (dispute_seq, rest + jump)]
        for others, back in (([], move), (undoing, rest)):
            if not partly and -gap - CLOCK_SLACK <= back < _NOTHING:
                return [*others, (first_seq, back)]
        undoing, rest = undone, rest + (jump if shifts else _NOTHING)
    return partly or ([(dispute_seq, move)] if move > _NOTHING else None)


def _gap_before(seq: int, changes: Sequence[AnyRow]) -> timedelta:
    """Return the time before this write that is taken to have passed, but that no monotonic clock counted."""
    outages = [it.now - it.was for it in changes if it.seq == seq and not it.shifts]
    return sum([*outages, *(by for it in changes for first, by in _shifts_of(it) if first == seq)], _NOTHING)


def first_write_after(db: Connection, changes: Sequence[AnyRow], now: datetime) -> int | None:
    """Return the first write whose time, as corrected so far, is later than `now`."""
    most_added = sum((max(by, _NOTHING) for it in changes for _, by in _shifts_of(it)), _NOTHING)
    times = false_time.write_times(db, after=now - most_added)
    return min((seq for seq, at in times.items() if at + correction_of(seq, changes) > now), default=None)


def counted_from(
    confirmation: AnyRow | None, entry_id: int, applied_at: datetime, recorded_at: datetime
) -> datetime:
    """Return the time from which the limit counts an entry, after the last confirmation."""
    if confirmation is None:
        return applied_at
    shifts_s = confirmation.limit_shifts
    shift = timedelta(seconds=shifts_s.get(str(entry_id), max(0, shifts_s.get(str(LATER_ENTRIES), 0))))
    # It cannot have been entered later than the confirmation or its own recording, whichever came last.
    return min(applied_at + shift, max(applied_at, confirmation.now, recorded_at))


def ledger_by_age(confirmation: AnyRow, entries: Iterable[tuple[int, datetime, datetime, Steer]]) -> Ledger:
    """Return the entries as the limit counts them. Each is given as id, applied, recorded and steer."""
    counted = sorted((counted_from(confirmation, id, *times), id, steer) for id, *times, steer in entries)
    return Ledger(Entry(at, steer) for at, _, steer in counted)
