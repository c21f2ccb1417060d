"""Steps that somebody announced. Like the ledger, they are taken out of reports and put back in answers."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from datetime import datetime

from gpssteer.timekeeping.instants import days_between


@dataclass(frozen=True, slots=True)
class KnownStep:
    """After − before. With neither phase nor rate, the first report after it gives its size."""

    epoch: datetime
    phase_ns: float | None = None
    rate_ns_per_day: float | None = None
    sigma_ns: float = 0.0
    sigma_ns_per_day: float = 0.0
    source: str | None = None  # None: the offset itself stepped

    @property
    def sized(self) -> bool:
        return self.phase_ns is not None or self.rate_ns_per_day is not None

    def carried_to(self, at: datetime) -> tuple[float, float]:
        """Its phase (ns) and rate (ns/day), along its own line, so at an earlier time too."""
        rate = self.rate_ns_per_day or 0.0
        return (self.phase_ns or 0.0) + rate * days_between(self.epoch, at), rate


Steps = Mapping[int, KnownStep]  # by id


def total(steps: Iterable[KnownStep], at: datetime) -> tuple[float, float]:
    phase_ns = rate_ns_per_day = 0.0
    for step in steps:
        more_ns, more_ns_per_day = step.carried_to(at)
        phase_ns, rate_ns_per_day = phase_ns + more_ns, rate_ns_per_day + more_ns_per_day
    return phase_ns, rate_ns_per_day


def of_the_offset(steps: Steps, until: datetime) -> list[KnownStep]:
    """Those that have moved the steered scale itself by then."""
    return [step for step in steps.values() if step.source is None and step.epoch <= until]
