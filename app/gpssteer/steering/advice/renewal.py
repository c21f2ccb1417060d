"""When the newest directive must give way to another."""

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
