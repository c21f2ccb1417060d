"""Run a record of readings through the composite, and rank its clocks."""

from collections import defaultdict
from collections.abc import Collection, Iterable
from dataclasses import dataclass

import numpy as np

from gpssteer.ensemble.composite import step
from gpssteer.ensemble.events import JUMPS
from gpssteer.ensemble.readings import Readings
from gpssteer.ensemble.stability import stability
from gpssteer.ensemble.state import State
from gpssteer.ensemble.status import Status, clock_summary, name_anchor
from gpssteer.steering.policy import EnsemblePolicy


@dataclass(frozen=True, slots=True)
class Ranked:
    name: str
    status: Status
    weight: float
    mean_weight: float
    readings: int
    rate_ns_per_day: float  # against the composite, as are the drift and the deviations
    drift_ns_per_day2: float
    tau_s: float | None
    allan_deviation: float | None
    hadamard_deviation: float | None
    jumps: int
    dropouts: int
    long_term_weight: float = 0.0
    anchoring: bool = False


Ranking = list[Ranked]


def rank(epochs: Iterable[Readings], policy: EnsemblePolicy, anchors: Collection[str] = ()) -> Ranking:
    """Return the clocks by weight at the last epoch, then by mean weight. `epochs` must not be empty."""
    state, scales, times_s = State(), [], []
    events_s: dict[tuple[str, str], list[float]] = defaultdict(list)  # their times, by clock and kind
    for readings in epochs:
        state, scale, events = step(state, readings, policy)
        scales.append(scale)
        times_s.append(readings.gps_s)
        for event in events:
            events_s[event.clock, event.kind].append(readings.gps_s)
            if event.kind == "joined" and event.clock in anchors:
                state = name_anchor(state, event.clock, True)
    ids = np.concatenate([scale.ids for scale in scales])
    gps_s = np.repeat(times_s, [len(scale.ids) for scale in scales])
    phases_ns = np.concatenate([scale.clock_minus_composite_ns for scale in scales])
    mean_weights = np.bincount(ids, np.concatenate([scale.weights for scale in scales])) / len(scales)
    ranking = []
    for id, name in enumerate(state.names):
        clock, own = clock_summary(state, id), ids == id
        jumps_s = [at for kind in JUMPS for at in events_s[name, kind]]
        point = next(iter(stability(gps_s[own], phases_ns[own], jumps_s, octaves=1)), None)
        ranking.append(
            Ranked(
                name=name,
                status=clock.status,
                weight=clock.weight,
                mean_weight=float(mean_weights[id]),
                readings=clock.readings,
                rate_ns_per_day=clock.clock_minus_composite.rate_ns_per_day,
                drift_ns_per_day2=clock.clock_minus_composite.drift_ns_per_day2,
                tau_s=point.tau_s if point else None,
                allan_deviation=point.allan_deviation if point else None,
                hadamard_deviation=point.hadamard_deviation if point else None,
                jumps=len(events_s[name, "phase_jump"]) + len(events_s[name, "rate_jump"]),
                dropouts=len(events_s[name, "dropout"]),
                long_term_weight=clock.long_term_weight,
                anchoring=clock.anchoring,
            )
        )
    return sorted(ranking, key=lambda clock: (-clock.weight, -clock.mean_weight, clock.name))
