"""When the newest directive must give way to another."""

from collections.abc import Sequence
from datetime import datetime

from gpssteer.steering.advice.fitting import leaves_room
from gpssteer.steering.directives import OPEN, Standing
from gpssteer.steering.ledger import Ledger
from gpssteer.steering.limit import share_that_fits
from gpssteer.steering.situation import Situation
from gpssteer.timekeeping.instants import DAY


def needs_successor(situation: Situation, newest: Standing, seen_ledger_version: int, news: bool) -> bool:
    now, ledger, limit = situation.now, situation.ledger, situation.policy.limit_ns_per_day
    # An acknowledgement of some other directive is news too.
    news = news or situation.ledger_version not in (seen_ledger_version, newest.ledger_version)
    if newest.status == "applied":
        last_applied = ledger.in_force(now)
        if last_applied is None or now >= last_applied.drift_ends_at:
            return True
        # With no report today, an MCS that fetches a little before yesterday's entry must still find one.
        if now >= newest.expires_at and not newest.manual:
            return True
    elif now >= newest.expires_at:
        return True
    elif newest.status not in OPEN:
        # A law whose directive was rejected would only ask for the same again.
        return news or newest.manual
    elif newest.manual:
        return share_that_fits(newest.steer, ledger, limit, now, newest.expires_at) < 1
    # Yesterday's step, entered minutes late, must delay today's by minutes and not by a day.
    cramped = leaves_room(newest.steer, newest.limited, limit, situation.policy.stepper_step_ns_per_day)
    freed_at = more_room_at(ledger, newest.issued_at) if cramped else None
    return news or (freed_at is not None and freed_at <= now)


def more_room_at(ledger: Ledger, after: datetime) -> datetime | None:
    """When a step next leaves the sliding window."""
    steps = (entry for entry in ledger.since(after - DAY) if entry.steer.frequency_step_ns_per_day)
    return next((entry.applied_at + DAY for entry in steps if entry.applied_at + DAY > after), None)


# What counts as news from one cycle to the next.
# JOINED:
# compared with those last acted on. To hash or round them would only move the edge.

# In ns or ns/day: far above rounding, and far below what a stepper or a navigation message can hold.
_LEAST_NEWS = 1e-6
_ROUNDING_SHARE = 1e-11  # of the largest number, whose rounding reaches all the others


def basis_after(before: str, facts: str, numbers: Sequence[float]) -> str:
    """What a decision rests on, as text to store. It is `before` itself unless there is news."""
    old_facts, _, listed = before.partition("|")
    if old_facts == facts and len(old := listed.split()) == len(numbers):
        least = _LEAST_NEWS + _ROUNDING_SHARE * max(map(abs, numbers), default=0.0)
        if all(abs(float(was) - now) <= least for was, now in zip(old, numbers, strict=True)):
            return before
    return f"{facts}|{' '.join(repr(float(it)) for it in numbers)}"
