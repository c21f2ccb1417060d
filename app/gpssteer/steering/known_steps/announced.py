"""Announced steps. Like the ledger, they are subtracted from reports and added back to the estimate."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from datetime import datetime

from gpssteer.timekeeping.instants import days_between


@dataclass(frozen=True, slots=True)
class KnownStep:
    """An announced step, as after − before. With no phase and no rate, the next report gives its size."""

    epoch: datetime
    phase_ns: float | None = None
    rate_ns_per_day: float | None = None
    sigma_ns: float = 0.0
    sigma_ns_per_day: float = 0.0
    source: str | None = None  # the source whose reports stepped, or None if the offset itself did

    @property
    def sized(self) -> bool:
        return self.phase_ns is not None or self.rate_ns_per_day is not None

    def carried_to(self, at: datetime) -> tuple[float, float]:
        """Return the step's phase (ns) and rate (ns/day) at this time. Its line is extended backward too."""
        rate = self.rate_ns_per_day or 0.0
        return (self.phase_ns or 0.0) + rate * days_between(self.epoch, at), rate


Steps = Mapping[int, KnownStep]  # by id


def total(steps: Iterable[KnownStep], at: datetime) -> tuple[float, float]:
    phase_ns = rate_ns_per_day = 0.0
    for step in steps:
        more_ns, more_ns_per_day = step.carried_to(at)
        phase_ns, rate_ns_per_day = phase_ns + more_ns, rate_ns_per_day + more_ns_per_day
    return phase_ns, rate_ns_per_day


def offset_steps(steps: Steps, until: datetime) -> list[KnownStep]:
    """Return the steps up to this time that moved the offset itself, and not only one source's reports."""
    return [step for step in steps.values() if step.source is None and step.epoch <= until]
