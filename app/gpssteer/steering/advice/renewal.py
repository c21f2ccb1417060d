"""The rules for when the newest directive must be replaced, and for what counts as a change of input."""

from collections.abc import Sequence
from datetime import datetime

from gpssteer.steering.advice.fitting import is_cut_by_earlier_entries
from gpssteer.steering.directives import OPEN, DirectiveState
from gpssteer.steering.ledger import Ledger
from gpssteer.steering.limit import share_that_fits
from gpssteer.steering.situation import Situation
from gpssteer.timekeeping.instants import DAY

# In ns or ns/day: far above rounding, and far below what a stepper or a navigation message can resolve.
_LEAST_CHANGE = 1e-6
_ROUNDING_SHARE = 1e-11  # of the largest number, whose rounding affects all the others


def needs_successor(
    situation: Situation, newest: DirectiveState, seen_ledger_version: int, news: bool
) -> bool:
    now, ledger, limit = situation.now, situation.ledger_for_limit, situation.policy.limit_ns_per_day
    # An acknowledgement of some other directive is a change of input too.
    news = news or situation.ledger_version not in (seen_ledger_version, newest.ledger_version)
    if newest.status == "applied":
        last_applied = situation.ledger.in_force(now)
        if last_applied is None or now >= last_applied.drift_ends_at:
            return True
        # Even with no report today, an MCS that fetches a little earlier than yesterday needs a directive.
        if now >= newest.expires_at and not newest.manual:
            return True
    elif now >= newest.expires_at:
        return True
    elif newest.status not in OPEN:
        # A law whose directive was rejected would only ask for the same again.
        return news or newest.manual
    elif newest.manual:
        both = ledger, situation.ledger
        return any(share_that_fits(newest.steer, it, limit, now, newest.expires_at) < 1 for it in both)
    # Yesterday's step, entered minutes late, must delay today's by minutes and not by a day.
    least_step = situation.policy.stepper_step_ns_per_day
    was_trimmed = is_cut_by_earlier_entries(newest.steer, newest.limited, limit, least_step)
    freed_at = more_allowance_at(ledger, newest.issued_at) if was_trimmed else None
    return news or (freed_at is not None and freed_at <= now)


def more_allowance_at(ledger: Ledger, after: datetime) -> datetime | None:
    """Return when a step next leaves the limit's sliding window, or None if there is none in it."""
    steps = (entry for entry in ledger.since(after - DAY) if entry.steer.frequency_step_ns_per_day)
    return next((entry.applied_at + DAY for entry in steps if entry.applied_at + DAY > after), None)


def basis_after(before: str, facts: str, numbers: Sequence[float]) -> str:
    """Return the inputs of a decision as text to store. It is `before` itself if they have not changed.

    The last bits of a number depend on the processor and the order of sums, so numbers are compared with
    those last acted on, within a tolerance. A hash or a rounding would still have an edge that one bit could
    cross.
    """
    old_facts, _, listed = before.partition("|")
    if old_facts == facts and len(old := listed.split()) == len(numbers):
        least = _LEAST_CHANGE + _ROUNDING_SHARE * max(map(abs, numbers), default=0.0)
        if all(abs(float(was) - now) <= least for was, now in zip(old, numbers, strict=True)):
            return before
    return f"{facts}|{' '.join(repr(float(it)) for it in numbers)}"
