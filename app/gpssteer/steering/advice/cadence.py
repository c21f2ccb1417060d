"""When the MCS comes for a directive, as the policy and the ledger tell it."""

from datetime import datetime, timedelta

from gpssteer.steering.ledger import HOLD, Ledger
from gpssteer.steering.settings.laws import LawPolicy
from gpssteer.timekeeping.instants import DAY

_ON_THE_HOUR = timedelta(hours=1)
_ABOUT_A_DAY = timedelta(hours=20)
_WORTH_PLANNING_FOR = timedelta(minutes=15)
# A person's hour varies, and so does the day that Circular T comes: 17 hours in a week, 3 days in a month.
_EARLY_SHARE = 0.1


def next_steer_at(policy: LawPolicy, last_entry_at: datetime) -> datetime:
    return last_entry_at + policy.steer_every_days * DAY


def due_at(policy: LawPolicy, ledger: Ledger, now: datetime) -> datetime:
    """When the next steer is due. At a slow cadence a hold is no steer: results after one should not wait."""
    entries = [it for it in ledger.since(now - policy.steer_every_days * DAY) if it.applied_at <= now]
    steers = [it for it in entries if it.steer != HOLD or policy.steer_every_days == 1]
    return next_steer_at(policy, steers[-1].applied_at) if steers else now


def is_time_to_steer(policy: LawPolicy, due_at: datetime, now: datetime) -> bool:
    return policy.steer_every_days == 1 or now >= due_at - _EARLY_SHARE * policy.steer_every_days * DAY


def may_go_unanswered(policy: LawPolicy, since: datetime, now: datetime) -> bool:
    """Whether it is no fault that nothing has been entered since this time.

    A directive is open at all times, whatever the cadence, so a weekly steer lets most of them lapse. Its day
    has a day's grace, since the hour may vary.
    """
    return policy.steer_every_days > 1 and now < next_steer_at(policy, since) + DAY


def is_due(ledger: Ledger, now: datetime) -> bool:
    """Whether this is the MCS's hour, so that a step entered now will not cramp tomorrow's directive."""
    entries = [entry for entry in ledger.since(now - DAY) if entry.applied_at <= now]
    # An entry of nothing, made while waiting for yesterday's step to leave the window, sets no new hour.
    while len(entries) > 1 and entries[-1].steer == HOLD and now - entries[-1].applied_at <= _ON_THE_HOUR:
        entries.pop()
    age = now - entries[-1].applied_at if entries else timedelta()
    return age >= DAY and age % DAY < _ON_THE_HOUR


def expected_entry(policy: LawPolicy, ledger: Ledger, now: datetime) -> datetime:
    """Yesterday's hour, if the MCS has been coming once a day and that hour is still ahead; otherwise now."""
    times = [entry.applied_at for entry in ledger.since(now - DAY) if entry.applied_at <= now]
    if policy.steer_every_days == 1 and len(times) > 1 and times[-1] - times[-2] >= _ABOUT_A_DAY:
        usual = times[-1] + DAY
        return usual if usual - now >= _WORTH_PLANNING_FOR else now
    return now
