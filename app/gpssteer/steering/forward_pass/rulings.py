"""The forward pass's ruling on each report: accepted, quarantined or rejected."""

from dataclasses import dataclass
from datetime import datetime
from typing import Literal

from gpssteer.steering.estimator.estimate import Estimate
from gpssteer.steering.gate.misreading import Suspicion
from gpssteer.steering.gate.tracker import Tracker, Verdict
from gpssteer.steering.ledger import Ledger
from gpssteer.steering.reports import Report, subtracted
from gpssteer.timekeeping.leaps import LeapTable

Decision = Literal["accept", "reject"]
ReportStatus = Literal["accepted", "quarantined", "rejected"]


@dataclass(frozen=True, slots=True)
class Ruling:
    """The outcome for one report. If the filter used it, `estimate` is the free-running estimate after it."""

    epoch: datetime
    status: ReportStatus
    note: str | None = None
    estimate: Estimate | None = None
    step: bool = False  # the report is the first after a step
    source: str | None = None
    less: tuple[float, float] = (0.0, 0.0)  # the phase and rate subtracted for known steps and bias
    unexplained_ns: float | None = None  # the size of a step that nobody announced
    suspicion: Suspicion | None = None


def ruling_from(
    verdict: Verdict, source: str | None = None, less: tuple[float, float] = (0.0, 0.0)
) -> Ruling:
    return Ruling(
        verdict.epoch,
        "accepted" if verdict.estimate else "quarantined",
        verdict.note,
        verdict.estimate,
        verdict.step,
        source,
        less,
        verdict.unexplained_ns,
        verdict.suspicion,
    )


def screen(report: Report, review: Decision | None, leaps: LeapTable) -> Ruling | None:
    """Return the ruling on a report that is rejected or has the wrong leap seconds, and otherwise None."""
    if review == "reject":
        return Ruling(report.epoch, "rejected")
    if report.leap_seconds is not None and review is None:
        leap_seconds = leaps.gps_minus_utc_s(report.epoch)
        if report.leap_seconds != leap_seconds:
            note = f"It counts {report.leap_seconds} leap seconds, but the leap table has {leap_seconds} then"
            return Ruling(report.epoch, "quarantined", note)
    return None


def judge(
    tracker: Tracker, report: Report, review: Decision | None, ledger: Ledger, leaps: LeapTable
) -> list[Ruling]:
    """Take in a lone source's report. Return new rulings on earlier ones that it explains, then its own."""
    if ruling := screen(report, review, leaps):
        return [ruling]
    removed = ledger.added_before(report.epoch)
    verdicts = tracker.add(subtracted(report, *removed), vouched=review == "accept", removed=removed)
    return [ruling_from(verdict) for verdict in verdicts]
