"""The timing of steers: when the next is due, and at what time of day the MCS usually enters one."""

from datetime import datetime, timedelta

from gpssteer.steering.law_settings import LawPolicy
from gpssteer.steering.ledger import NO_STEER, Ledger
from gpssteer.timekeeping.instants import DAY

_ON_THE_HOUR = timedelta(hours=1)
_ABOUT_A_DAY = timedelta(hours=20)
_WORTH_PLANNING_FOR = timedelta(minutes=15)
# A steer may be early by this share of the interval (17 hours in a week, 3 days in a month), since an
# operator's hour varies, and so does the day on which Circular T comes.
_EARLY_SHARE = 0.1


def next_steer_at(policy: LawPolicy, last_entry_at: datetime) -> datetime:
    return last_entry_at + policy.steer_every_days * DAY


def due_at(policy: LawPolicy, ledger: Ledger, now: datetime) -> datetime:
    entries = [it for it in ledger.since(now - policy.steer_every_days * DAY) if it.applied_at <= now]
    # At a slow cadence an entry of zero does not count, so that steering resumes at once after a holdover.
    steers = [it for it in entries if it.steer != NO_STEER or policy.steer_every_days == 1]
    return next_steer_at(policy, steers[-1].applied_at) if steers else now


def is_time_to_steer(
    policy: LawPolicy, due_at: datetime, now: datetime, early: timedelta | None = None
) -> bool:
    """Return whether to steer now: on every day at a daily cadence, and else from `early` before `due_at`."""
    return policy.steer_every_days == 1 or now >= due_at - (leeway(policy) if early is None else early)


def leeway(policy: LawPolicy) -> timedelta:
    """Return how long before its time a steer counts as due."""
    return _EARLY_SHARE * policy.steer_every_days * DAY


def may_go_unanswered(policy: LawPolicy, since: datetime, now: datetime) -> bool:
    """Return whether the cadence allows that nothing has been entered since this time."""
    # A directive is always open, so at a weekly cadence most expire. The extra day is for a varying hour.
    return policy.steer_every_days > 1 and now < next_steer_at(policy, since) + DAY


def is_usual_entry_hour(ledger: Ledger, now: datetime) -> bool:
    """Return whether this is the MCS's usual hour, so that a step now leaves tomorrow its whole allowance."""
    entries = [entry for entry in ledger.since(now - DAY) if entry.applied_at <= now]
    # An entry of zero, made while waiting for yesterday's step to leave the window, sets no new hour.
    while len(entries) > 1 and entries[-1].steer == NO_STEER and now - entries[-1].applied_at <= _ON_THE_HOUR:
        entries.pop()
    age = now - entries[-1].applied_at if entries else timedelta()
    return age >= DAY and age % DAY < _ON_THE_HOUR


def expected_entry(policy: LawPolicy, ledger: Ledger, now: datetime) -> datetime:
    """Return yesterday's hour, if the MCS comes once a day and that hour is still ahead, or else now."""
    times = [entry.applied_at for entry in ledger.since(now - DAY) if entry.applied_at <= now]
    if policy.steer_every_days == 1 and len(times) > 1 and times[-1] - times[-2] >= _ABOUT_A_DAY:
        usual = times[-1] + DAY
        return usual if usual - now >= _WORTH_PLANNING_FOR else now
    return now
