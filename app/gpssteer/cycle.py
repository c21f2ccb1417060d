"""The daily cycle, which turns the present situation into a directive and UTC parameters.

The service, `advise`, the simulator and `verify` all run this one function.
"""

from dataclasses import dataclass, replace
from datetime import datetime, timedelta
from typing import Literal

from gpssteer.navmsg.release import ReleaseRefused, release
from gpssteer.navmsg.utc import Line, UtcParameters, leap_fields
from gpssteer.steering.advice import advising
from gpssteer.steering.advice.renewal import basis_after, needs_successor
from gpssteer.steering.bound import uncertainty
from gpssteer.steering.directives import Advice, DirectiveState
from gpssteer.steering.estimator.estimate import Estimate
from gpssteer.steering.outlook import Outlook, best_line_for_a_day, outlook
from gpssteer.steering.situation import Situation as Situation, is_stale as is_stale
from gpssteer.timekeeping.instants import DAY

# UTC parameters are refitted this often even if no input changes, so that they cover the day ahead.
UPLOAD_REFRESH = timedelta(hours=6)


@dataclass(frozen=True, slots=True)
class Memory:
    """The inputs of the last cycle, kept so that the next cycle can tell what has changed."""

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


def run(
    situation: Situation,
    memory: Memory,
    newest: DirectiveState | None,
    *,
    uploads: bool = True,
    explained: bool = False,
) -> Outcome:
    """Run one cycle. If no input has changed and nothing is due, it changes nothing.

    `uploads=False` leaves the UTC parameters to the next cycle, for a caller that will run it at once.
    `explained=True` gives a new directive its explanation, which a simulation has no use for.
    """
    now, estimate = situation.now, situation.estimate
    versions = f"{situation.policy_version} {situation.reference_version}"
    facts = f"{estimate and estimate.epoch} {versions} {situation.stale}"
    steering_basis = basis_after(memory.steering_basis, facts, _values_of(estimate))

    news = steering_basis != memory.steering_basis
    renew = needs_successor(situation, newest, memory.ledger_version, news) if newest else bool(estimate)
    closing = newest.closing_status(now) if renew and newest else None

    upload, upload_at, fault = None, memory.upload_at, memory.upload_fault
    upload_basis = memory.upload_basis
    if uploads and situation.policy.names.is_gps:
        upload_basis = _upload_basis(upload_basis, situation)
        due = upload_at is None or now >= upload_at + UPLOAD_REFRESH
        if due or upload_basis != memory.upload_basis:
            upload_at, fault = now, None
            try:
                upload = fit_upload(situation)
            except ReleaseRefused as refusal:
                fault = str(refusal)

    remembered = Memory(steering_basis, situation.ledger_version, upload_basis, upload_at, fault)
    return Outcome(remembered, closing, advise(situation, explained=explained) if renew else None, upload)


def _values_of(estimate: Estimate | None) -> list[float]:
    if estimate is None:
        return []
    sigmas = estimate.sigma_ns, estimate.sigma_ns_per_day
    return [estimate.offset_ns, estimate.rate_ns_per_day, estimate.drift_ns_per_day2, *sigmas]


def _upload_basis(before: str, situation: Situation) -> str:
    now, estimate, findings = situation.now, situation.estimate, situation.findings
    leaps = leap_fields(now, situation.leaps), findings.leap_dispute is None
    facts, numbers = f"{estimate and estimate.epoch} {situation.ledger_version} {leaps}", _values_of(estimate)
    for doubt in situation.doubts:
        if doubt.epoch <= now + DAY:
            facts += f" {doubt.cause} {doubt.epoch}"
            numbers += [doubt.offset_ns, doubt.rate_ns_per_day]
    for separation in findings.separations:
        numbers += _values_of(separation.less_estimate)
    return basis_after(before, facts, numbers)


def advise(situation: Situation, *, explained: bool = False) -> Advice:
    """Return the steer to enter now. If it rests on a backup source, its reason says so."""
    if unused_at := situation.findings.a1_unused_at:
        # Keep the faulty a1 out of the paper's means too, with those from before the fault was found.
        window = [it.without_a1() if it.epoch <= unused_at else it for it in situation.mean_window]
        situation = replace(situation, mean_window=window)
    advice, source = advising.advise(situation, explained=explained), situation.findings.stand_in
    if source is None:
        return advice
    bias = situation.findings.biases[source]
    return replace(
        advice,
        reason=f"{advice.reason.removesuffix('.')}; {source} stands in for {situation.policy.source}, "
        f"less its bias of {bias.backup_minus_source_ns:+,.1f} ± {bias.sigma_ns:,.1f} ns.",
    )


def fit_upload(situation: Situation) -> Upload | None:
    """Return the UTC parameters for the coming day, from the Kalman estimate: the means lag too much."""
    now, estimate, ledger = situation.now, situation.estimate, situation.ledger
    if estimate is None:
        return None
    present, end = outlook(estimate, ledger, now), now + DAY
    offset_ns, rate_ns_per_day = best_line_for_a_day(present, ledger)
    unsure = uncertainty(situation, estimate, end)
    bend_ns = offset_ns + rate_ns_per_day - estimate.line_at(end)[0] - ledger.added(end)[0]
    bound_ns, disputed = unsure.bound_ns + abs(bend_ns), situation.findings.leap_dispute is not None
    line = Line(now, offset_ns, rate_ns_per_day, unsure.sigma_ns, bound_ns, disputed)
    return Upload(present, line, release(line, situation.leaps))
