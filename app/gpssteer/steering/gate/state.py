"""The state that the gate keeps between reports, and its verdict on each."""

from dataclasses import dataclass
from datetime import datetime
from enum import Enum, auto

from gpssteer.steering.estimator.doubt import Innovation
from gpssteer.steering.estimator.estimate import Estimate
from gpssteer.steering.gate.early_reports import EarlyReport
from gpssteer.steering.gate.filter_state import FilterState
from gpssteer.steering.gate.misreading import Misreading, Suspicion
from gpssteer.steering.reports import Report


@dataclass(frozen=True, slots=True)
class Verdict:
    epoch: datetime
    estimate: Estimate | None  # None if the report is quarantined
    note: str | None = None
    step: bool = False
    unexplained_ns: float | None = None  # the size of a step that nobody announced
    suspicion: Suspicion | None = None
    point: Report | None = None  # the day's reports combined into one, if this report ended the day
    without_a1: bool = False


def accepted(state: FilterState) -> Verdict:
    return Verdict(state.estimate.epoch, state.estimate, point=None if state.since_daily else state.point)


@dataclass(frozen=True, slots=True)
class Leeway:
    """The extra uncertainty from steps that were announced since the last accepted report."""

    variances: tuple[float, float] = (0.0, 0.0)  # of phase and of rate
    unsized: bool = False  # a step was announced with no size


@dataclass(frozen=True, slots=True)
class TrackerState:
    """The whole state of a tracker that has no report pending."""

    belief: FilterState | None = None
    opening: tuple[EarlyReport, ...] | None = ()  # the first reports; None once later ones confirm them
    misses: tuple[Innovation, ...] = ()  # the last two large innovations in a row
    misreading: Misreading | None = None
    unproven: Innovation | None = None  # a large innovation while only a few reports support the filter state

    def innovation_ns(self, report: Report) -> float:
        """Return the report's offset less the prediction from the newest estimate, or 0 if there is none."""
        return report.a0_ns - self.belief.estimate.line_at(report.epoch)[0] if self.belief else 0.0


class Status(Enum):
    """The status of a pending report, which later reports may yet show to be part of a step."""

    OUTLIER = auto()  # in quarantine
    MISREAD = auto()  # in quarantine, and it would fit with another sign or unit
    OFFSET_ONLY = auto()  # accepted, without its a1
    VOUCHED = auto()  # accepted by an operator
    ANNOUNCED = auto()  # accepted, as it follows a step that was announced with no size
    CONTESTED = auto()  # as ANNOUNCED, but it contradicts the one before, so the next decides between them
    TURNED = auto()  # contested, and meanwhile read with the one before as a step of rate

    @property
    def announced(self) -> bool:
        return self in (Status.ANNOUNCED, Status.CONTESTED, Status.TURNED)


@dataclass(frozen=True, slots=True)
class Pending:
    report: Report
    before: FilterState
    status: Status


Run = tuple[Pending, ...]  # consecutive, oldest first


def taken_on_trust(run: Run) -> Run:
    return run and tuple(it for it in run if it.status is Status.VOUCHED or it.status.announced)
