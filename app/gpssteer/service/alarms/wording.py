"""The alarms on reports that `advise` gives too. No SQL is loaded here, so it starts quickly."""

from collections.abc import Iterator
from datetime import datetime

from gpssteer.alarms.catalogue import reports as kinds
from gpssteer.alarms.catalogue.leaps import LEAP_COUNT_DISPUTED
from gpssteer.alarms.catalogue.reports import STALE_REPORTS, STEP_ACCEPTED, WHILE_BRAKING
from gpssteer.navmsg.utc import MAX_BOUND_NS, MAX_SIGMA_NS, UtcParameters
from gpssteer.steering.forward_pass.findings import Findings
from gpssteer.steering.policy import Policy
from gpssteer.steering.words import minute
from gpssteer.timekeeping.instants import days_between, stamp
from gpssteer.wire.alarms import Alarm


def of_step(epoch: datetime, size_ns: float | None = None, grave_ns: float = 100.0) -> Alarm:
    size = "" if size_ns is None else f" of {size_ns:+,.0f} ns"
    return STEP_ACCEPTED.alarm(
        f"The reports show a real step{size} at {minute(epoch)}, and the estimate has followed it.",
        severity="critical" if abs(size_ns or 0.0) > grave_ns else "warning",
        time=stamp(epoch),
    )


def of_stale_reports(
    source: str, last_epoch: datetime | None, now: datetime, *, braking: bool = False
) -> Alarm:
    hold = "steering only brakes what is known of the rate and drift" if braking else "steering is on hold"
    return STALE_REPORTS.alarm(
        f"The last usable report is {days_between(last_epoch, now):.1f} days old, so {hold}."
        if last_epoch
        else f"There is no usable report from the source {source!r}, so nothing is being steered.",
        severity="critical" if last_epoch else "warning",
        case=WHILE_BRAKING if braking else None,
    )


def of_inputs(found: Findings, last_epoch: datetime | None, policy: Policy) -> Iterator[Alarm]:
    """Each input that the others contradict."""
    if count := found.leap_dispute:
        yield LEAP_COUNT_DISPUTED.alarm(
            f"Since {minute(count.since)}, the reports of {count.source} count {count.counted_s} leap "
            f"seconds, and the leap table has {count.in_table_s}. One of the two is whole seconds out.",
            severity="critical" if policy.names.is_gps else "warning",
        )
    for source, since in found.stuck.items():
        steers = source == (found.stand_in or policy.source)
        yield kinds.SOURCE_STUCK.alarm(
            f"Since {minute(since)}, {source} has sent the same value under new dates. That counts as "
            f"silence.",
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


def why_not_promised(parameters: UtcParameters) -> str:
    if parameters.sigma_ns > MAX_SIGMA_NS:
        return f"their 1σ is {parameters.sigma_ns:,.0f} ns, over {MAX_SIGMA_NS:.0f} ns"
    if (bound_ns := parameters.bound_ns or 0.0) > MAX_BOUND_NS:
        return f"with one input wrong they could be {bound_ns:,.0f} ns out, over {MAX_BOUND_NS:.0f} ns"
    return "the reports and the leap table count different leap seconds"
