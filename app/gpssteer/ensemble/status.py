"""Each clock's status, and the operator's changes to it: exclude, restore, and name as an anchor."""

from dataclasses import dataclass
from typing import Literal

import numpy as np

from gpssteer.ensemble import long_term, models
from gpssteer.ensemble.state import State
from gpssteer.ensemble.vote import capped_weights
from gpssteer.errors import Conflict
from gpssteer.steering.policy import EnsemblePolicy
from gpssteer.timekeeping.instants import SECONDS_PER_DAY

Status = Literal["active", "monitored", "provisional", "probation", "missing", "excluded"]


@dataclass(frozen=True, slots=True)
class Polynomial:
    """The difference between two clocks in phase, rate and drift, at one instant."""

    phase_ns: float = 0.0
    rate_ns_per_day: float = 0.0
    drift_ns_per_day2: float = 0.0

    def after(self, days: float) -> "Polynomial":
        rate, drift = self.rate_ns_per_day, self.drift_ns_per_day2
        return Polynomial(self.phase_ns + (rate + drift * days / 2) * days, rate + drift * days, drift)

    def __add__(self, other: "Polynomial") -> "Polynomial":
        return Polynomial(
            self.phase_ns + other.phase_ns,
            self.rate_ns_per_day + other.rate_ns_per_day,
            self.drift_ns_per_day2 + other.drift_ns_per_day2,
        )

    def __sub__(self, other: "Polynomial") -> "Polynomial":
        return self + Polynomial(-other.phase_ns, -other.rate_ns_per_day, -other.drift_ns_per_day2)


@dataclass(frozen=True, slots=True)
class ClockSummary:
    name: str
    status: Status
    weight: float
    probation_readings_left: int
    readings: int
    first_gps_s: float
    last_gps_s: float
    noise_ns_per_sqrt_day: float | None
    clock_minus_composite: Polynomial  # at the last reading
    long_term_weight: float = 0.0
    long_term_noise_ns_per_sqrt_day: float | None = None
    named_anchor: bool = False
    anchoring: bool = False
    # Set only in doubt: what `clock_minus_composite` would be if the clock had kept to its last good model.
    course_minus_composite: Polynomial | None = None

    @property
    def in_doubt(self) -> bool:
        """True after a large prediction error, until it is known if the clock jumped or was misread."""
        return self.course_minus_composite is not None

    @property
    def ready(self) -> bool:
        """True if the clock's rate is known well enough for it to be the reference of GPS time."""
        return self.status in ("active", "monitored") and not self.in_doubt

    def minus_composite_at(self, gps_s: float) -> Polynomial:
        return self.clock_minus_composite.after((gps_s - self.last_gps_s) / SECONDS_PER_DAY)

    def trusted_minus_composite_at(self, gps_s: float) -> Polynomial:
        """Return clock − composite at this time, ignoring any readings that are in doubt."""
        trusted = self.course_minus_composite or self.clock_minus_composite
        return trusted.after((gps_s - self.last_gps_s) / SECONDS_PER_DAY)


def trusted_sigmas(state: State, id: int, gps_s: float) -> tuple[float, float]:
    """Return the sigmas of the phase (ns) and the rate (ns/day) that `trusted_minus_composite_at` gives."""
    row = state.clocks[id : id + 1]
    clock = row[0]
    if clock["doubt_readings"]:
        days = abs(gps_s - clock["course_gps_s"]) / SECONDS_PER_DAY
        white, rate_variance = clock["course_variance_ns2_per_day"], clock["course_rate_variance"]
    else:
        days = abs(gps_s - clock["last_gps_s"]) / SECONDS_PER_DAY
        white, rate_variance = clock["variance_ns2_per_day"], models.rate_variance(row, days)[0]
    return float(np.sqrt((white + rate_variance * days) * days)), float(np.sqrt(rate_variance))


def clock_summary(state: State, id: int) -> ClockSummary:
    row = state.clocks[id : id + 1]
    clock = row[0]
    rate, drift = models.steady_rate_and_drift(row)
    status: Status
    if clock["excluded"]:
        status = "excluded"
    elif clock["missing"]:
        status = "missing"
    elif clock["probation_left"] > 0:
        status = "provisional" if clock["weight"] > 0 else "probation"
    else:
        status = "active" if clock["weight"] > 0 else "monitored"
    long_term_noise = float(np.sqrt(long_term.variance(row)[0])) if clock["long_days"] else None
    course = None
    if clock["doubt_readings"]:
        course = Polynomial(
            float(clock["phase_ns"] - clock["departure_ns"]),
            float(clock["course_rate_ns_per_day"]),
            float(clock["course_drift_ns_per_day2"]),
        )
    return ClockSummary(
        name=state.names[id],
        status=status,
        weight=float(clock["weight"]),
        probation_readings_left=int(clock["probation_left"]),
        readings=int(clock["readings"]),
        first_gps_s=float(clock["first_gps_s"]),
        last_gps_s=float(clock["last_gps_s"]),
        noise_ns_per_sqrt_day=float(np.sqrt(clock["variance_ns2_per_day"])) if clock["samples"] else None,
        clock_minus_composite=Polynomial(float(clock["phase_ns"]), float(rate[0]), float(drift[0])),
        long_term_weight=float(clock["long_weight"]),
        long_term_noise_ns_per_sqrt_day=long_term_noise,
        named_anchor=bool(clock["named_anchor"]),
        anchoring=bool(clock["anchoring"]),
        course_minus_composite=course,
    )


def exclude(state: State, name: str, policy: EnsemblePolicy) -> State:
    """Return the state with this clock's weight shared among the others. The clock is still tracked."""
    id = state.id_of(name)
    state, _ = state.with_names(())
    clocks = state.clocks
    clocks["excluded"][id], clocks["anchoring"][id] = True, False
    if (clocks["excluded"] | clocks["missing"]).all() and not clocks["missing"][id]:
        raise Conflict(
            f"{name!r} is the composite's last clock; restore or add another before you exclude it"
        )
    for kind in ("weight", "long_weight"):
        clocks[kind][id] = 0
        if (members := clocks[kind] > 0).any():
            variance = 1 / np.where(members, clocks[kind], 1)
            clocks[kind] = capped_weights(variance, members, policy.clock_max_weight)
    return state


def name_anchor(state: State, name: str, anchor: bool) -> State:
    """Return the state with this clock named as a drift anchor, or no longer named, from the next epoch."""
    id = state.id_of(name)
    state, _ = state.with_names(())
    state.clocks["named_anchor"][id] = anchor
    return state


def restore(state: State, name: str, policy: EnsemblePolicy) -> State:
    id = state.id_of(name)
    state, _ = state.with_names(())
    state.clocks["excluded"][id] = False
    state.clocks["probation_left"][id] = policy.clock_probation_readings + 1
    return state
