"""The conditions and messages that alarms share with `advise`. They load no SQL, so it starts quickly."""

from collections.abc import Iterator, Mapping
from datetime import datetime

from gpssteer.alarms.catalogue import offset as offset_kinds, reports as kinds
from gpssteer.alarms.catalogue.leaps import LEAP_COUNT_DISPUTED
from gpssteer.navmsg.utc import MAX_BOUND_NS, MAX_SIGMA_NS, UtcParameters
from gpssteer.steering.advice.course import HORIZON_DAYS, course, outruns_the_limit, wander_ns_per_day
from gpssteer.steering.forward_pass.findings import Findings
from gpssteer.steering.integrity.steering_detector import UnseenSteering
from gpssteer.steering.policy import Policy
from gpssteer.steering.situation import Situation
from gpssteer.steering.words import minute, who_is_ahead
from gpssteer.timekeeping.instants import DAY, days_between, stamp
from gpssteer.timekeeping.leaps import LeapTable
from gpssteer.wire.alarms import Alarm


def of_step(epoch: datetime, size_ns: float | None = None, grave_ns: float = 100.0) -> Alarm:
    """Return the alarm for a step that nobody announced. It is critical if larger than `grave_ns`."""
    size = "" if size_ns is None else f" of {size_ns:+,.0f} ns"
    return kinds.STEP_ACCEPTED.alarm(
        f"The reports show a real step{size} at {minute(epoch)}, and the estimate has followed it.",
        severity="critical" if abs(size_ns or 0.0) > grave_ns else "warning",
        time=stamp(epoch),
    )


def of_stale_reports(
    source: str, last_epoch: datetime | None, now: datetime, *, braking: bool = False
) -> Alarm:
    effect = (
        "steering only brakes what is known of the rate and drift" if braking else "steering is in holdover"
    )
    return kinds.STALE_REPORTS.alarm(
        f"The last usable report is {days_between(last_epoch, now):.1f} days old, so {effect}."
        if last_epoch
        else f"There is no usable report from the source {source!r}, so nothing is being steered.",
        severity="critical" if last_epoch else "warning",
        case=kinds.WHILE_BRAKING if braking else None,
        covers=[f"source {source}"],
    )


def of_inputs(found: Findings, last_epoch: datetime | None, policy: Policy) -> Iterator[Alarm]:
    """Yield an alarm for each input that the other inputs contradict."""
    if count := found.leap_dispute:
        yield LEAP_COUNT_DISPUTED.alarm(
            f"Since {minute(count.since)}, the reports of {count.source} count {count.counted_s} leap "
            f"seconds, and the leap table has {count.in_table_s} s. One of the two is whole seconds out.",
            severity="critical" if policy.names.is_gps else "warning",
            covers=[f"source {count.source}"],
        )
    for source, since in found.stuck.items():
        steers = source == (found.stand_in or policy.source)
        yield kinds.SOURCE_STUCK.alarm(
            f"Since {minute(since)}, {source} has sent the same value under new dates. That counts as "
            "silence.",
            severity="critical" if steers else "warning",
            subject=source,
        )
    wrong_a1 = dict(found.wrong_a1)
    if last_epoch and found.a1_unused_at == last_epoch:
        wrong_a1.setdefault(found.stand_in or policy.source, last_epoch)
    for source, since in wrong_a1.items():
        yield kinds.A1_CONTRADICTED.alarm(
            f"The a1 of {source} contradicts its offsets, as found on {since:%Y-%m-%d}, and is set aside. "
            "The offsets are still used.",
            subject=source,
            names=policy.names,
        )
    for step_id, factor in found.step_factors.items():
        shown = "its opposite, which is used" if factor else "no such step, so it is set aside"
        yield kinds.STEP_CONTRADICTED.alarm(
            f"Step {step_id} was announced, but the reports show {shown}.", subject=str(step_id), id=step_id
        )


def of_offset(offset_ns: float, policy: Policy, rate_ns_per_day: float = 0.0) -> Iterator[Alarm]:
    # The codes are named for the default tolerance, and stay the same under any other.
    tolerance_ns, where = policy.tolerance_ns, who_is_ahead(offset_ns, policy.names)
    if abs(offset_ns) > tolerance_ns:
        size = "1 µs" if tolerance_ns == 1000 else f"{tolerance_ns:,g} ns"
        case = offset_kinds.AT_A_SLOW_CADENCE if policy.steer_every_days > 1 else None
        if not policy.names.is_gps:
            fast = would_run_out_again(rate_ns_per_day, policy)
            case = offset_kinds.WHILE_IT_MOVES_FAST if fast else offset_kinds.IN_A_LABORATORY
        yield offset_kinds.OFFSET_PAST_1_US.alarm(
            f"{where}, outside the {size} tolerance.",
            case=case,
            names=policy.names,
            phase=f"{-offset_ns:+.1f}",
            rate=f"{rate_ns_per_day:+.1f}",
        )
    elif abs(offset_ns) > tolerance_ns / 2:
        message = f"{where}, past {tolerance_ns / 2:,g} ns: over half of the tolerance."
        yield offset_kinds.OFFSET_PAST_500_NS.alarm(message)


def would_run_out_again(rate_ns_per_day: float, policy: Policy) -> bool:
    """Return whether the offset would leave the tolerance again after a phase step to zero."""
    # It moves at this rate until the next steer, and is then slowed as fast as the limit allows.
    steers = 1 + abs(rate_ns_per_day) / policy.limit_ns_per_day / 2
    return abs(rate_ns_per_day) * policy.steer_every_days * steers > policy.tolerance_ns


def why_not_held(situation: Situation) -> str | None:
    """Return how the policy will fail to keep the offset within the tolerance, or None if it will not."""
    # With stale reports the law does not steer, and `stale_reports` says so.
    if situation.stale or (ahead := course(situation)) is None:
        return None
    policy = situation.policy
    tolerance = f"the tolerance of {policy.tolerance_ns:,g} ns"
    start = f"Under this policy {policy.names.scale} will"
    if situation.estimate and outruns_the_limit(situation, ahead):
        return (
            f"{start} not stay within {tolerance}: its rate wanders by "
            f"{wander_ns_per_day(situation.estimate, policy):,.3g} ns/day between steers, and a steer may "
            f"change it by {policy.limit_ns_per_day:g} ns/day."
        )
    if ahead.leaves_in_days is not None:
        leaves = f"{start} pass {tolerance} about {situation.now + ahead.leaves_in_days * DAY:%Y-%m-%d}"
        if ahead.returns_in_days is None:
            return f"{leaves}, and not come back to stay."
        side = "ahead" if ahead.farthest_ns > 0 else "behind"
        return f"{leaves}, and be {abs(ahead.farthest_ns):,.0f} ns {side} before it comes back."
    if ahead.returns_in_days is None:
        return f"{start} not come within {tolerance} in {HORIZON_DAYS} days."
    return None


def as_typed(settings: Mapping[str, object]) -> list[str]:
    """Return each setting as `name=value`, as it is typed on the command line."""
    return [
        f"{name}={value:g}" if isinstance(value, float) else f"{name}={value}".lower()
        for name, value in settings.items()
    ]


def quarantined(report: str, count: int, note: str) -> str:
    """Return the message for `count` quarantined reports. `report` and `note` describe the newest."""
    more = f", with {count - 1} more" if count > 1 else ""
    return f"{report} is quarantined{more}. {note.rstrip('.')}."


def steering_not_seen(unseen: UnseenSteering, *, from_log: bool = False) -> str:
    """Return the message for steering that the reports contradict. `advise` has a log, and no ledger."""
    steering = "the steers in the log" if from_log else "the steering that the ledger holds"
    if unseen.fault == "reversed":
        what = f"show the opposite of {steering}, as if entered reversed"
    else:
        what = f"do not show {steering}, as if {'they' if from_log else 'it'} had not been entered"
    caveat = "" if unseen.certain else " A change in the clock's own drift could look the same."
    if unseen.fault == "reversed":
        caveat = f" Or their own sign is wrong.{caveat}"
    return f"The reports {what}, since about {minute(unseen.since)}.{caveat}"


def broadcast_refused(fault: str | None) -> str:
    return f"No UTC parameters can be released: {fault}."


def broadcast_uncertain(parameters: UtcParameters) -> str:
    if parameters.sigma_ns > MAX_SIGMA_NS:
        why = f"their 1σ is {parameters.sigma_ns:,.0f} ns, over {MAX_SIGMA_NS:.0f} ns"
    elif (bound_ns := parameters.bound_ns or 0.0) > MAX_BOUND_NS:
        why = f"with one input wrong they could be {bound_ns:,.0f} ns out, over {MAX_BOUND_NS:.0f} ns"
    else:
        why = "the reports and the leap table count different leap seconds"
    return f"The UTC parameters may miss 100 ns: {why}."


def leap_table_expired(table: LeapTable, *, is_gps: bool) -> str:
    unverified = "the leap fields that go out" if is_gps else "time conversions"
    return f"The leap table expired{on_expiry_date(table)}: {unverified} are unverified."


def on_expiry_date(table: LeapTable) -> str:
    return f" on {table.expires:%Y-%m-%d}" if table.expires else ""
