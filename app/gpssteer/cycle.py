"""The daily cycle: state and news in, a directive and UTC parameters out.

The service, `advise`, the simulator and `verify` all run this one function.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import datetime, timedelta
from hashlib import blake2b
from typing import Literal

from gpssteer.navmsg.release import ReleaseRefused, release
from gpssteer.navmsg.utc import Line, UtcParameters, leap_fields
from gpssteer.steering.directives import OPEN, Advice, Standing
from gpssteer.steering.estimate import Estimate
from gpssteer.steering.laws import View, law_named
from gpssteer.steering.ledger import HOLD, Ledger
from gpssteer.steering.limit import share_that_fits, trimmed
from gpssteer.steering.means import means_now
from gpssteer.steering.outlook import Outlook, best_line_for_a_day, outlook
from gpssteer.steering.policy import Policy
from gpssteer.steering.reports import Report
from gpssteer.steering.words import minute
from gpssteer.timekeeping.instants import DAY, days_between
from gpssteer.timekeeping.leaps import LeapTable

# With no news, UTC parameters are still refitted this often, so that they cover the day ahead.
UPLOAD_REFRESH = timedelta(hours=6)


@dataclass(frozen=True, slots=True)
class Situation:
    """All that one cycle needs. None of it grows with the length of the history."""

    now: datetime
    policy: Policy
    leaps: LeapTable
    estimate: Estimate | None  # free-running, at the newest accepted report
    mean_window: Sequence[Report]
    ledger: Ledger  # reaching back to the mean window, and at least two days
    ledger_version: int = 0  # these change whenever the thing does
    policy_version: int = 0
    reference_version: int = 0

    @property
    def stale(self) -> bool:
        return is_stale(self.estimate, self.policy, self.now)


def is_stale(estimate: Estimate | None, policy: Policy, now: datetime) -> bool:
    return estimate is None or days_between(estimate.epoch, now) > policy.staleness_days


@dataclass(frozen=True, slots=True)
class Memory:
    """What the last cycle saw, so that the next can tell what is news."""

    steering_basis: str = ""
    ledger_version: int = 0
    upload_basis: str = ""
    upload_at: datetime | None = None
    upload_fault: str | None = None  # why no UTC parameters could be released


@dataclass(frozen=True, slots=True)
class Upload:
    outlook: Outlook
    line: Line
    parameters: UtcParameters


@dataclass(frozen=True, slots=True)
class Outcome:
    memory: Memory
    closing: Literal["expired", "superseded"] | None  # what becomes of the open directive
    advice: Advice | None  # a new directive, open for a day
    upload: Upload | None  # new UTC parameters


def run(situation: Situation, memory: Memory, newest: Standing | None, *, uploads: bool = True) -> Outcome:
    """One cycle. With no news and nothing due it changes nothing, however often it runs.

    `uploads=False` leaves the UTC parameters to the next cycle, for a caller that will run it at once.
    """
    now, estimate = situation.now, situation.estimate
    evidence = (
        blake2b(estimate.to_bytes(), digest_size=12).hexdigest() + str(estimate.epoch) if estimate else ""
    )
    steering_basis = f"{evidence} {situation.policy_version} {situation.reference_version} {situation.stale}"

    if newest is None:
        renew = estimate is not None
    else:
        renew = _needs_successor(situation, newest, memory, steering_basis != memory.steering_basis)
    closing = newest.closing_status(now) if renew and newest else None

    upload, upload_at, fault = None, memory.upload_at, memory.upload_fault
    upload_basis = memory.upload_basis
    if uploads:
        upload_basis = f"{evidence} {situation.ledger_version} {leap_fields(now, situation.leaps)}"
    due = upload_at is None or now >= upload_at + UPLOAD_REFRESH
    if uploads and (due or upload_basis != memory.upload_basis):
        upload_at, fault = now, None
        try:
            upload = fit_upload(situation)
        except ReleaseRefused as refusal:
            fault = str(refusal)

    remembered = Memory(steering_basis, situation.ledger_version, upload_basis, upload_at, fault)
    return Outcome(remembered, closing, advise(situation) if renew else None, upload)


def _needs_successor(situation: Situation, newest: Standing, memory: Memory, news: bool) -> bool:
    now, ledger = situation.now, situation.ledger
    # An acknowledgement of some other directive is news too.
    news = news or situation.ledger_version not in (memory.ledger_version, newest.ledger_version)
    if newest.status == "applied":
        last_applied = ledger.in_force(now)
        if last_applied is None or now >= last_applied.drift_ends_at:
            return True
    elif now >= newest.expires_at:
        return True
    elif newest.status not in OPEN:
        # A law whose directive was rejected would only ask for the same again.
        return news or newest.manual
    elif newest.manual:
        limit = situation.policy.limit_ns_per_day
        return share_that_fits(newest.steer, ledger, limit, now, newest.expires_at) < 1
    # Yesterday's step, entered minutes late, must delay today's by minutes and not by a day.
    more_room_at = _more_room_at(ledger, newest.issued_at) if newest.limited else None
    return news or (more_room_at is not None and more_room_at <= now)


def _more_room_at(ledger: Ledger, after: datetime) -> datetime | None:
    """When a step next leaves the sliding window."""
    steps = (entry for entry in ledger.since(after - DAY) if entry.steer.frequency_step_ns_per_day)
    return next((entry.applied_at + DAY for entry in steps if entry.applied_at + DAY > after), None)


def advise(situation: Situation) -> Advice:
    """What the policy's law asks for now, trimmed to the limit; a hold if the reports are stale."""
    now, policy, ledger, estimate = situation.now, situation.policy, situation.ledger, situation.estimate
    if estimate is None:
        return Advice(policy.law, HOLD, "Hold: the steering source has no usable report.", hold=True)
    present = outlook(estimate, ledger, now)
    if situation.stale:
        reason = (
            f"Hold: the last usable report is {days_between(estimate.epoch, now):.1f} days old, "
            f"past the limit of {policy.staleness_days:g} days."
        )
        return Advice(policy.law, HOLD, reason, hold=True, outlook=present)

    law = law_named(policy.law)
    seen = present.offset_ns, present.rate_ns_per_day
    if law.uses_means:
        seen = means_now(situation.mean_window, ledger, now, estimate.rate_ns_per_day)
    view = View(now, *seen, present.clock_drift_ns_per_day2)
    demand = law.demand(view, policy)
    steer, limited = trimmed(demand.steer, ledger, policy.limit_ns_per_day, now)
    cut = f"; trimmed to keep within {policy.limit_ns_per_day:g} ns/day in any 24 hours" if limited else ""
    if limited and (more_room_at := _more_room_at(ledger, now)):
        cut += f", and another follows when there is more room, at {minute(more_room_at)}"
    return Advice(
        policy.law,
        steer,
        f"{demand.reason}{cut}.",
        limited=limited,
        outlook=present,
        law_offset_ns=view.offset_ns,
        law_rate_ns_per_day=view.rate_ns_per_day,
        parabola_starts_at=demand.parabola_starts_at,
        parabola_ends_at=demand.parabola_ends_at,
    )


def fit_upload(situation: Situation) -> Upload | None:
    """The UTC parameters for the coming day. Always from the Kalman estimate: means lag too much."""
    if situation.estimate is None:
        return None
    present = outlook(situation.estimate, situation.ledger, situation.now)
    sigma_ns = situation.estimate.predict(situation.now + DAY).sigma_ns
    line = Line(situation.now, *best_line_for_a_day(present, situation.ledger), sigma_ns)
    return Upload(present, line, release(line, situation.leaps))
