"""The steering laws. Each public module here is one law, named after its file, and defines `LAW`."""

from collections.abc import Callable
from dataclasses import dataclass
from datetime import datetime
from functools import cache
from importlib import import_module
from pkgutil import iter_modules

from gpssteer.steering.law_settings import LawPolicy
from gpssteer.steering.ledger import Steer
from gpssteer.steering.working import UNRECORDED, Working

INTERVAL = "Time between steers"  # its name in the working


@dataclass(frozen=True, slots=True)
class View:
    """A law's input: the offset and rate when the directive is to be entered, with all steering so far."""

    now: datetime
    offset_ns: float
    rate_ns_per_day: float
    clock_drift_ns_per_day2: float = 0.0  # the clock's own; a new directive ends any steering drift
    working: Working = UNRECORDED  # where the law states its settings and names its results

    def interval_days(self, policy: LawPolicy) -> float:
        return self.working.given(INTERVAL, policy.steer_every_days, "days", 1)


@dataclass(frozen=True, slots=True)
class Demand:
    """The steer that a law wants, before the limit. `reason` is one sentence, with no full stop."""

    steer: Steer
    reason: str
    parabola_starts_at: datetime | None = None
    parabola_ends_at: datetime | None = None
    rule: str = "Change of rate that the law asks for"  # the name of the steer's line in the working


@dataclass(frozen=True, slots=True)
class Law:
    demand: Callable[[View, LawPolicy], Demand]
    uses_means: bool  # the paper's five-day means, rather than the Kalman estimate
    steps: bool = False  # it asks for steps, which are planned for the MCS's hour and may be given as drifts


@cache
def law_names() -> list[str]:
    return sorted(module.name for module in iter_modules(__path__) if not module.name.startswith("_"))


@cache
def law_named(name: str) -> Law:
    law: Law = import_module(f"{__name__}.{name}").LAW
    return law
