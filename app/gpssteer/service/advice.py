"""The `advise` command's work: one cycle on a file of reports and a log of steers, with no database."""

from collections.abc import Iterator, Sequence
from dataclasses import asdict, replace
from datetime import datetime
from itertools import pairwise
from statistics import median
from typing import TYPE_CHECKING

from gpssteer import cycle
from gpssteer.alarms.catalogue.entries import STEERING_NOT_SEEN
from gpssteer.alarms.catalogue.reports import QUARANTINE_SHOWN, STEP_SHOWN
from gpssteer.errors import InvalidInput
from gpssteer.formats.records import Kind, ReportFile
from gpssteer.service import replies
from gpssteer.service.alarms.conditions import wording
from gpssteer.simulation.station import Station
from gpssteer.steering.advice.cadence import next_steer_at
from gpssteer.steering.advice.course import remedy
from gpssteer.steering.directives import Advice
from gpssteer.steering.forward_pass.rulings import Ruling
from gpssteer.steering.known_steps.announced import KnownStep
from gpssteer.steering.ledger import NO_STEER, NS_PER_DAY_IN_UNIT_RATE
from gpssteer.steering.policy import BATCH_DELAY_DAYS, Policy
from gpssteer.steering.situation import Situation
from gpssteer.timekeeping.instants import DAY, days_between, stamp
from gpssteer.timekeeping.leaps import packaged_table
from gpssteer.wire.directives import ExplainedReport, ExplainedStep, ExplanationOut
from gpssteer.wire.outlook import AdvicePage

if TYPE_CHECKING:
    from gpssteer.formats.steers import LoggedSteer

_RECENT_SPACINGS = 9
# Daily reports need not come at the same hour each day.
_SLACK_DAYS = 0.25


def advise_on(
    file: ReportFile,
    policy: Policy,
    at: datetime | None = None,
    steers: Sequence["LoggedSteer"] = (),
    stepper_total_ns_per_day: float | None = None,
    *,
    explained: bool = False,
) -> AdvicePage:
    """Return the advice for the time `at`, which defaults to a day after the last report.

    Reports after `at` are ignored, and so are steers from then to the last report. The stepper's total is its
    value at `at`, and defaults to the sum of the steers.
    """
    everything = file.latest()
    now = at or everything[-1].epoch + DAY
    reports = [report for report in everything if report.epoch <= now]
    if not reports:
        start = stamp(everything[0].epoch)
        raise InvalidInput(f"the file starts at {start}; give that or a later time in --at")
    if file.kind is Kind.LOCAL_CLOCK and not policy.names.is_gps and policy.reference == "UTC":
        policy = policy.model_copy(update={"reference": file.reference})
    station = Station(policy, packaged_table())
    _record_steers(steers, station, now, last_epoch=everything[-1].epoch)
    station.file(reports)
    situation, rulings = station.situation(now), station.rulings()
    if stepper_total_ns_per_day is not None:
        base = stepper_total_ns_per_day - station.ledger.added(now)[1]
        situation = replace(situation, base_rate_ns_per_day=base)
    outcome = cycle.run(situation, cycle.Memory(), None, explained=explained)
    if (advice := outcome.advice) is None or (present := advice.outlook) is None:
        last = rulings[-1]
        raise InvalidInput(f"no report can be used. The last, of {stamp(last.epoch)}: {last.note}")
    last_epoch = next(ruling.epoch for ruling in reversed(rulings) if ruling.status == "accepted")
    shared_fields = replies.situation_fields(situation)
    new_total = shared_fields["stepper_total_ns_per_day"] + advice.steer.frequency_step_ns_per_day
    is_of_a_local_clock = file.kind is Kind.LOCAL_CLOCK and policy.reference != file.reference
    return AdvicePage(
        **shared_fields,
        at=now,
        reports=len(reports),
        steers=sum(it.applied_at <= now for it in steers),
        quarantined=sum(ruling.status == "quarantined" for ruling in rulings),
        last_report_epoch=last_epoch,
        scale=policy.scale,
        reference=file.reference if policy.reference == "UTC" else policy.reference,
        rate_fractional=present.rate_ns_per_day / NS_PER_DAY_IN_UNIT_RATE,
        drift_ns_per_day2=present.clock_drift_ns_per_day2,
        drift_fractional_per_day=present.clock_drift_ns_per_day2 / NS_PER_DAY_IN_UNIT_RATE,
        directive=replies.advice_out(advice, now),
        new_total_ns_per_day=new_total,
        new_total_fractional=new_total / NS_PER_DAY_IN_UNIT_RATE,
        following_steer_at=next_steer_at(policy, now),
        utc=replies.utc_values(outcome.upload.parameters) if outcome.upload else None,
        held_by=STEERING_NOT_SEEN.code if situation.findings.unseen else None,
        explanation=_explanation(advice),
        warnings=[
            *_of_log(situation),
            *_of_offset(situation, present.offset_ns, present.rate_ns_per_day),
            *_of_age(situation, advice, last_epoch),
            *_of_spacing([report.epoch for report in reports[-_RECENT_SPACINGS - 1 :]], policy),
            *(it.message for it in wording.of_inputs(situation.findings, last_epoch, policy)),
            *_of_gate(rulings, last_epoch),
            *(_of_upload(outcome) if policy.names.is_gps else ()),
            *[f"The reference is {file.reference}: read that for UTC in this advice."] * is_of_a_local_clock,
            *file.warnings,
        ],
    )


def _explanation(advice: Advice) -> ExplanationOut | None:
    if advice.explanation is None:
        return None
    return ExplanationOut(
        reason=advice.reason,
        reports=[ExplainedReport(id=None, **asdict(it)) for it in advice.explanation.reports],
        steps=[ExplainedStep(**it._asdict()) for it in advice.explanation.steps],
    )


def _record_steers(
    steers: Sequence["LoggedSteer"], station: Station, now: datetime, last_epoch: datetime
) -> None:
    for number, logged in enumerate(steers):
        # If a steer that has been made were ignored, it would be advised again.
        if logged.applied_at > max(now, last_epoch):
            raise InvalidInput(
                f"the steer of {stamp(logged.applied_at)}, on line {logged.line} of the log, is in the "
                f"future: the advice is for {stamp(now)}; give --at now or a later time, or correct the row"
            )
        if logged.applied_at <= now and logged.steer:
            station.record(logged.applied_at, logged.steer)
        if logged.applied_at <= now and logged.phase_ns:
            station.add_step(number, KnownStep(logged.applied_at, logged.phase_ns))


def _of_log(situation: Situation) -> Iterator[str]:
    if unseen := situation.findings.unseen:
        yield (
            f"{wording.steering_not_seen(unseen, from_log=True)} Enter nothing until the log says what was "
            f"done: a positive step makes {situation.policy.names.time} gain."
        )


def _of_offset(situation: Situation, offset_ns: float, rate_ns_per_day: float) -> Iterator[str]:
    policy = situation.policy
    if why := wording.why_not_held(situation):
        changes = remedy(situation)
        flags = " ".join(f"--set {it}" for it in wording.as_typed(changes))
        cure = f"It would be held with {flags}." if flags else "No setting can prevent that now."
        too_low = "limit_ns_per_day" in changes and not policy.names.is_gps
        yield f"{why} {cure}{' For a rubidium, use --preset rubidium instead.' * too_low}"
    yield from (alarm.message for alarm in wording.of_offset(offset_ns, policy))
    if abs(offset_ns) <= policy.tolerance_ns or policy.names.is_gps or situation.findings.unseen:
        return
    if wording.would_run_out_again(rate_ns_per_day, policy):
        yield f"Do not step the phase now: at {rate_ns_per_day:+,.1f} ns/day it would soon be out again."
    else:
        yield (
            f"The advice above slews it back. A phase step of {-offset_ns:+.1f} ns would be quicker. If you "
            "make one in place of that advice, put it in the column phase_ns of your --steers log, and ask "
            "again."
        )


def _of_age(situation: Situation, advice: Advice, last_epoch: datetime) -> Iterator[str]:
    policy, age_days = situation.policy, days_between(last_epoch, situation.now)
    if advice.hold:
        braking = advice.steer != NO_STEER
        yield wording.of_stale_reports(policy.source, last_epoch, situation.now, braking=braking).message
    elif age_days > policy.steer_every_days + BATCH_DELAY_DAYS:
        yield (
            f"The last usable report is {age_days:.0f} days old, and steer_every_days is "
            f"{policy.steer_every_days:g}. Fetch newer results, or if they come no more often, steer less "
            "often: for Circular T, add --set steer_every_days=30."
        )


def _of_spacing(epochs: Sequence[datetime], policy: Policy) -> Iterator[str]:
    spacings = [days_between(*pair) for pair in pairwise(epochs)]
    if spacings and (days := median(spacings)) > policy.steer_every_days + _SLACK_DAYS:
        yield (
            f"The reports are {days:.3g} days apart, sparser than the steers: steer_every_days is "
            f"{policy.steer_every_days:g}. Give the days between your steers with --set "
            f"steer_every_days=DAYS."
        )


def _of_gate(rulings: Sequence[Ruling], last_epoch: datetime) -> Iterator[str]:
    recent = [it for it in rulings if it.epoch >= last_epoch - QUARANTINE_SHOWN]
    if quarantined := [it for it in recent if it.status == "quarantined"]:
        last = quarantined[-1]
        yield wording.quarantined(f"The report of {last.epoch:%Y-%m-%d}", len(quarantined), last.note or "")
    if steps := [it for it in recent if it.step and it.epoch >= last_epoch - STEP_SHOWN]:
        yield wording.of_step(steps[-1].epoch).message


def _of_upload(outcome: cycle.Outcome) -> Iterator[str]:
    if outcome.upload is None:
        yield wording.broadcast_refused(outcome.memory.upload_fault)
        return
    parameters = outcome.upload.parameters
    if not parameters.meets_100_ns:
        yield wording.broadcast_uncertain(parameters)
    if not (parameters.leap_verified or outcome.upload.line.leap_disputed):
        yield f"{wording.leap_table_expired(packaged_table(), is_gps=True)} Upgrade tzdata."
