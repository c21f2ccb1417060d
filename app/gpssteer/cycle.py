"""The daily cycle: state and news in, a directive and UTC parameters out.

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
from gpssteer.steering.directives import Advice, Standing
from gpssteer.steering.estimator.estimate import Estimate
from gpssteer.steering.outlook import Outlook, best_line_for_a_day, outlook
from gpssteer.steering.situation import Situation, is_stale
from gpssteer.timekeeping.instants import DAY

__all__ = [
    "UPLOAD_REFRESH",
    "Memory",
    "Outcome",
    "Situation",
    "Upload",
    "advise",
    "fit_upload",
    "is_stale",
    "run",
]

# With no news, UTC parameters are still refitted this often, so that they cover the day ahead.
UPLOAD_REFRESH = timedelta(hours=6)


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
    versions = f"{situation.policy_version} {situation.reference_version}"
    facts = f"{estimate and estimate.epoch} {versions} {situation.stale}"
    steering_basis = basis_after(memory.steering_basis, facts, _evidence(estimate))

    if newest is None:
        renew = estimate is not None
    else:
        renew = needs_successor(
            situation, newest, memory.ledger_version, steering_basis != memory.steering_basis
        )
    closing = newest.closing_status(now) if renew and newest else None

    upload, upload_at, fault = None, memory.upload_at, memory.upload_fault
    upload_basis = memory.upload_basis
    uploads = uploads and situation.policy.names.is_gps
    if uploads:
        upload_basis = _upload_basis(upload_basis, situation)
    due = upload_at is None or now >= upload_at + UPLOAD_REFRESH
    if uploads and (due or upload_basis != memory.upload_basis):
        upload_at, fault = now, None
        try:
            upload = fit_upload(situation)
        except ReleaseRefused as refusal:
            fault = str(refusal)

    remembered = Memory(steering_basis, situation.ledger_version, upload_basis, upload_at, fault)
    return Outcome(remembered, closing, advise(situation) if renew else None, upload)


def _evidence(it: Estimate | None) -> list[float]:
    if it is None:
        return []
    return [it.offset_ns, it.rate_ns_per_day, it.drift_ns_per_day2, it.sigma_ns, it.sigma_ns_per_day]


def _upload_basis(before: str, situation: Situation) -> str:
    now, estimate, findings = situation.now, situation.estimate, situation.findings
    leaps = leap_fields(now, situation.leaps), findings.leap_dispute is None
    facts, numbers = f"{estimate and estimate.epoch} {situation.ledger_version} {leaps}", _evidence(estimate)
    for doubt in situation.doubts:
        if doubt.epoch <= now + DAY:
            facts += f" {doubt.cause} {doubt.epoch}"
            numbers += [doubt.offset_ns, doubt.rate_ns_per_day]
    for separation in findings.separations:
        numbers += _evidence(separation.less_estimate)
    return basis_after(before, facts, numbers)


def advise(situation: Situation) -> Advice:
    """What to enter now. The reason says so when it rests on a backup source."""
    if unused_at := situation.findings.a1_unused_at:
        # Nor may the paper's means use that a1, or those that came before the fault showed.
        window = [it.without_a1() if it.epoch <= unused_at else it for it in situation.mean_window]
        situation = replace(situation, mean_window=window)
    advice, source = advising.advise(situation), situation.findings.stand_in
    if source is None:
        return advice
    bias = situation.findings.biases[source]
    return replace(
        advice,
        reason=f"{advice.reason.removesuffix('.')}; {source} stands in for {situation.policy.source}, "
        f"less its bias of {bias.backup_minus_source_ns:+,.1f} ± {bias.sigma_ns:,.1f} ns.",
    )


def fit_upload(situation: Situation) -> Upload | None:
    """The UTC parameters for the coming day. Always from the Kalman estimate: means lag too much."""
    if situation.estimate is None:
        return None
    present = outlook(situation.estimate, situation.ledger, situation.now)
    end = situation.now + DAY
    offset_ns, rate_ns_per_day = best_line_for_a_day(present, situation.ledger)
    unsure = uncertainty(situation, situation.estimate, end)
    bend_ns = (
        offset_ns + rate_ns_per_day - situation.estimate.line_at(end)[0] - situation.ledger.added(end)[0]
    )
    disputed = situation.findings.leap_dispute is not None
    line = Line(
        situation.now, offset_ns, rate_ns_per_day, unsure.sigma_ns, unsure.bound_ns + abs(bend_ns), disputed
    )
    return Upload(present, line, release(line, situation.leaps))
