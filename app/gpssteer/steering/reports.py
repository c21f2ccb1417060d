"""A report, which is one measurement of GPS time against UTC."""

from dataclasses import dataclass, replace
from datetime import datetime
from operator import attrgetter

from gpssteer.steering.ledger import Ledger

# Half a second or more can only be leap seconds that were left in.
MAX_OFFSET_NS = 5e8
# Bounds far past any clock, which keep the estimator's squares finite.
MAX_RATE_NS_PER_DAY = 1e9
MAX_SIGMA = 1e9


@dataclass(frozen=True, slots=True)
class Report:
    """GPS − UTC − leap seconds = a0 + a1·(t − epoch). Positive: GPS is ahead."""

    epoch: datetime
    a0_ns: float
    a1_ns_per_day: float | None = None
    sigma_ns: float | None = None
    sigma_ns_per_day: float | None = None
    leap_seconds: int | None = None

    def without_a1(self) -> "Report":
        return (
            self if self.a1_ns_per_day is None else replace(self, a1_ns_per_day=None, sigma_ns_per_day=None)
        )


_values = attrgetter(*Report.__match_args__)


class UnambiguousReport(Report):
    """A report from a format that fixes its own sign and unit, so that the gate suspects neither."""

    __slots__ = ()

    # The same values in another format are not a revision, so it equals a plain report of them.
    def __eq__(self, other: object) -> bool:
        return isinstance(other, Report) and _values(self) == _values(other)

    __hash__ = Report.__hash__


def subtracted(report: Report, phase_ns: float, rate_ns_per_day: float) -> Report:
    if not (phase_ns or rate_ns_per_day):
        return report
    a1 = None if report.a1_ns_per_day is None else report.a1_ns_per_day - rate_ns_per_day
    a0 = report.a0_ns - phase_ns
    return type(report)(report.epoch, a0, a1, report.sigma_ns, report.sigma_ns_per_day, report.leap_seconds)


def free_running(report: Report, ledger: Ledger) -> Report:
    """Return the report as it would have been measured with no steering."""
    return subtracted(report, *ledger.added_before(report.epoch))
