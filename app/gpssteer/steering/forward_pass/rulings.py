"""Pass reports through the gate and the estimator, in order of epoch."""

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
    """What became of the report of one epoch. One that steers has the free-running estimate after it."""

    epoch: datetime
    status: ReportStatus
    note: str | None = None
    estimate: Estimate | None = None
    step: bool = False
    source: str | None = None
    less: tuple[float, float] = (0.0, 0.0)  # the phase and rate of known steps and bias, taken out of it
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
    """The ruling on a report that is turned away whatever its value, from any source; else None."""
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
    """Rule on a lone source's next report, last in the list, and again on earlier ones that it explains."""
    if turned_away := screen(report, review, leaps):
        return [turned_away]
    removed = ledger.added_before(report.epoch)
    verdicts = tracker.add(subtracted(report, *removed), vouched=review == "accept", removed=removed)
    return [ruling_from(verdict) for verdict in verdicts]
