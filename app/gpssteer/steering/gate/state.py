"""What the gate keeps between reports, and what it says of each."""

from dataclasses import dataclass
from datetime import datetime
from enum import Enum, auto

from gpssteer.steering.estimator.doubt import Miss
from gpssteer.steering.estimator.estimate import Estimate
from gpssteer.steering.gate.early_reports import Early
from gpssteer.steering.gate.filter_state import Belief
from gpssteer.steering.gate.misreading import Misreading, Suspicion
from gpssteer.steering.reports import Report


@dataclass(frozen=True, slots=True)
class Verdict:
    epoch: datetime
    estimate: Estimate | None  # None: quarantined
    note: str | None = None
    step: bool = False
    unexplained_ns: float | None = None  # the size of a step that nobody announced
    suspicion: Suspicion | None = None
    point: Report | None = None  # its day's reports as one, if it ended the day
    without_a1: bool = False


def accepted(belief: Belief) -> Verdict:
    return Verdict(belief.estimate.epoch, belief.estimate, point=None if belief.since_daily else belief.point)


@dataclass(frozen=True, slots=True)
class Leeway:
    """What announced steps since the last accepted report leave open."""

    variances: tuple[float, float] = (0.0, 0.0)  # of phase and of rate
    unsized: bool = False


@dataclass(frozen=True, slots=True)
class TrackerState:
    """All that a tracker with no report pending needs to go on."""

    belief: Belief | None = None
    opening: tuple[Early, ...] | None = ()  # None once the first reports have been borne out
    misses: tuple[Miss, ...] = ()  # the last two large ones in a row
    misreading: Misreading | None = None
    unproven: Miss | None = None  # a large miss of a belief that only a few reports support


class Status(Enum):
    """Of a report that later ones may yet show to be part of a step."""

    OUTLIER = auto()  # in quarantine
    MISREAD = auto()  # in quarantine, and it would fit with another sign or unit
    OFFSET_ONLY = auto()  # accepted, without its a1
    VOUCHED = auto()  # accepted, on an operator's word
    ANNOUNCED = auto()  # accepted, as it follows a step that was announced with no size
    CONTESTED = auto()  # the same, but it contradicts the one before, so the next decides between them
    TURNED = auto()  # contested, and meanwhile read with the one before as a step of rate

    @property
    def quarantined(self) -> bool:
        return self in (Status.OUTLIER, Status.MISREAD)

    @property
    def announced(self) -> bool:
        return self in (Status.ANNOUNCED, Status.CONTESTED, Status.TURNED)


@dataclass(frozen=True, slots=True)
class Pending:
    report: Report
    before: Belief
    status: Status


Run = tuple[Pending, ...]  # consecutive, oldest first


def taken_on_trust(run: Run) -> Run:
    return run and tuple(it for it in run if it.status is Status.VOUCHED or it.status.announced)
