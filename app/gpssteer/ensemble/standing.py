"""Where each clock stands, and the operator's say in it."""

from dataclasses import dataclass
from typing import Literal

import numpy as np

from gpssteer.ensemble import models
from gpssteer.ensemble.state import State
from gpssteer.ensemble.weights import capped_weights
from gpssteer.errors import Conflict
from gpssteer.steering.ensemble_policy import EnsemblePolicy
from gpssteer.timekeeping.instants import SECONDS_PER_DAY

Status = Literal["active", "monitored", "provisional", "probation", "missing", "excluded"]


@dataclass(frozen=True, slots=True)
class Polynomial:
    """A difference between two clocks at one instant."""

    phase_ns: float = 0.0
    rate_ns_per_day: float = 0.0
    drift_ns_per_day2: float = 0.0

    def after(self, days: float) -> "Polynomial":
        return Polynomial(
            self.phase_ns + (self.rate_ns_per_day + self.drift_ns_per_day2 * days / 2) * days,
            self.rate_ns_per_day + self.drift_ns_per_day2 * days,
            self.drift_ns_per_day2,
        )

    def __add__(self, other: "Polynomial") -> "Polynomial":
        return Polynomial(
            self.phase_ns + other.phase_ns,
            self.rate_ns_per_day + other.rate_ns_per_day,
            self.drift_ns_per_day2 + other.drift_ns_per_day2,
        )

    def __sub__(self, other: "Polynomial") -> "Polynomial":
        return self + Polynomial(-other.phase_ns, -other.rate_ns_per_day, -other.drift_ns_per_day2)


@dataclass(frozen=True, slots=True)
class Standing:
    name: str
    status: Status
    weight: float
    probation_readings_left: int
    readings: int
    first_gps_s: float
    last_gps_s: float
    noise_ns_per_sqrt_day: float | None
    clock_minus_composite: Polynomial  # at the last reading

    @property
    def ready(self) -> bool:
        """Whether its rate is known well enough for GPS time to rest on it."""
        return self.status in ("active", "monitored")

    def minus_composite_at(self, gps_s: float) -> Polynomial:
        return self.clock_minus_composite.after((gps_s - self.last_gps_s) / SECONDS_PER_DAY)


def standing(state: State, id: int) -> Standing:
    row = state.clocks[id : id + 1]
    clock = row[0]
    status: Status
    if clock["excluded"]:
        status = "excluded"
    elif clock["missing"]:
        status = "missing"
    elif clock["probation_left"] > 0:
        status = "provisional" if clock["weight"] > 0 else "probation"
    else:
        status = "active" if clock["weight"] > 0 else "monitored"
    return Standing(
        name=state.names[id],
        status=status,
        weight=float(clock["weight"]),
        probation_readings_left=int(clock["probation_left"]),
        readings=int(clock["readings"]),
        first_gps_s=float(clock["first_gps_s"]),
        last_gps_s=float(clock["last_gps_s"]),
        noise_ns_per_sqrt_day=float(np.sqrt(clock["variance_ns2_per_day"])) if clock["samples"] else None,
        clock_minus_composite=Polynomial(
            float(clock["phase_ns"]),
            float(models.rate_ns_per_day(row)[0]),
            float(models.drift_ns_per_day2(row)[0]),
        ),
    )


def exclude(state: State, name: str, policy: EnsemblePolicy) -> State:
    """The clock is still tracked, at zero weight. The others share what it had."""
    id = state.id_of(name)
    state, _ = state.with_names(())
    clocks = state.clocks
    clocks["excluded"][id], clocks["weight"][id] = True, 0
    if (clocks["excluded"] | clocks["missing"]).all() and not clocks["missing"][id]:
        raise Conflict(
            f"{name!r} is the composite's last clock; restore or add another before you exclude it"
        )
    if (members := clocks["weight"] > 0).any():
        variance = 1 / np.where(members, clocks["weight"], 1)
        clocks["weight"] = capped_weights(variance, members, policy.clock_max_weight)
    return state


def restore(state: State, name: str, policy: EnsemblePolicy) -> State:
    id = state.id_of(name)
    state, _ = state.with_names(())
    state.clocks["excluded"][id] = False
    state.clocks["probation_left"][id] = policy.clock_probation_readings + 1
    return state
