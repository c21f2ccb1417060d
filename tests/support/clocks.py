"""Simulated clocks whose truth is known, and a run of the composite over them."""

from dataclasses import dataclass
from datetime import UTC, datetime, timedelta

import numpy as np

from gpssteer.ensemble.composite import take_epoch
from gpssteer.ensemble.readings import Readings
from gpssteer.ensemble.state import State
from gpssteer.ensemble.status import clock_summary
from gpssteer.steering.policy import EnsemblePolicy

START = datetime(2020, 1, 1, tzinfo=UTC)
START_GPS_S = 2086 * 604_800 + 3 * 86_400 + 18
POLICY = EnsemblePolicy()


def name(column):
    return f"C{column:02}"


def true_phases(noises_ns, epochs, seed=1):
    """Clock − true time in ns, one row an epoch, with white frequency noise of so many ns an epoch."""
    random = np.random.default_rng(seed)
    count = len(noises_ns)
    steps = random.normal(0, 20, count) + random.normal(0, 1, (epochs, count)) * noises_ns
    return random.normal(0, 1e5, count) + steps.cumsum(axis=0)


def model_clocks(kinds, days, readings_a_day, seed=1):
    """The same for clocks of (white FM in ns/√day, random-walk FM in ns/day/√day, drift in ns/day²)."""
    random, span = np.random.default_rng(seed), 1 / readings_a_day
    white, walk, drift = np.transpose(kinds)
    shape = (round(days * readings_a_day), len(kinds))
    changes = drift * span + walk * np.sqrt(span) * random.normal(size=shape)
    rates = random.normal(0, 10, len(kinds)) + changes.cumsum(axis=0) - changes / 2
    steps = rates * span + white * np.sqrt(span) * random.normal(size=shape)
    return random.normal(0, 1000, len(kinds)) + steps.cumsum(axis=0)


def evenly(phases, readings_a_day):
    return as_readings(phases, np.arange(len(phases)) * 24 / readings_a_day)


def as_readings(phases, hours=None):
    """NaN is a clock that was not read."""
    return [
        Readings(
            START + timedelta(hours=float(hour)),
            START_GPS_S + 3600.0 * hour,
            {name(column): float(value) for column, value in enumerate(row) if not np.isnan(value)},
        )
        for hour, row in zip(range(len(phases)) if hours is None else hours, phases, strict=True)
    ]


@dataclass
class Run:
    state: State
    composite_ns: np.ndarray  # composite − the reference of the readings
    phases_ns: list  # clock − composite by name, one dict an epoch
    weights: list  # likewise
    events: list  # (epoch's index, event)
    lasting: list  # (epoch's index, jump)

    def weight(self, column):
        return np.array([weights.get(name(column), 0.0) for weights in self.weights])

    def kinds(self, *kinds):
        return [(index, event.clock, event.kind) for index, event in self.events if event.kind in kinds]

    def jumps(self):
        return self.kinds("phase_jump", "rate_jump")

    def standing(self, column):
        return clock_summary(self.state, self.state.id_of(name(column)))

    def jolts_ns(self):
        """The composite's second differences, each at the index of its last epoch."""
        return np.abs(np.diff(self.composite_ns, 2, prepend=[np.nan, np.nan]))


def run(epochs, policy=POLICY, between=lambda state, index: state, state=None):
    state, composite, phases, weights, events, lasting = state or State(), [], [], [], [], []
    for index, readings in enumerate(as_readings(epochs) if isinstance(epochs, np.ndarray) else epochs):
        with np.errstate(all="raise", under="ignore"):
            outcome = take_epoch(between(state, index), readings, policy)
        state, scale = outcome.state, outcome.scale
        names = [state.names[id] for id in scale.ids]
        composite.append(readings.clock_minus_reference_ns[names[0]] - scale.clock_minus_composite_ns[0])
        phases.append(dict(zip(names, scale.clock_minus_composite_ns, strict=True)))
        weights.append(dict(zip(names, scale.weights, strict=True)))
        events += [(index, event) for event in outcome.events]
        lasting += [(index, jump) for jump in outcome.lasting_jumps]
    return Run(state, np.array(composite), phases, weights, events, lasting)


def hadamard_within_days_ns(phases_ns, epochs_a_day):
    """The Hadamard deviation at one interval, times that interval, with no term that spans a midnight."""
    return np.sqrt(np.mean(np.diff(np.reshape(phases_ns, (-1, epochs_a_day)), 3) ** 2) / 6)


def rinex_clock(phases, start=START, interval_s=300, system="GPS"):
    """A version 3.00 file of one row of ns an epoch; `start` is read in the file's own time system."""
    lines = [
        f"{'3.00':>9}{'C':>12}{'':39}RINEX VERSION / TYPE",
        f"{system:>6}{'':54}TIME SYSTEM ID",
        f"{'':60}END OF HEADER",
    ]
    for index, row in enumerate(phases):
        when = f"{start + timedelta(seconds=index * interval_s):%Y %m %d %H %M %S.000000}"
        lines += [
            f"AR {name(column):4} {when}  1   {value * 1e-9:19.12E}"
            for column, value in enumerate(row)
            if not np.isnan(value)
        ]
    return "\n".join(lines) + "\n"


def feed(api, phases, first=0):
    """Post hourly rows of readings from the index `first` on, with the exercise's time at the last."""
    api.advance(max(api.now, START + timedelta(hours=len(phases) - 1)))
    for readings in as_readings(phases)[first:]:
        body = {"epoch": readings.epoch.isoformat(), "readings": readings.clock_minus_reference_ns}
        api.ok("mcs", "POST", "/v1/clock-readings", body)


def switch_reference_and_back(api):
    """Rows for `reference_switches`. It adds 30 epochs, a second apart, up to the exercise's new time."""
    api.advance(timedelta(seconds=30))
    for index, row in enumerate(true_phases([0.01] * 3, 30)):
        readings = {name(column): value for column, value in enumerate(row.tolist())}
        epoch = api.now - timedelta(seconds=29 - index)
        api.ok("mcs", "POST", "/v1/clock-readings", {"epoch": epoch.isoformat(), "readings": readings})
    for clock in ("C00", "composite"):
        api.ok("operator", "PUT", "/v1/reference", {"clock": clock})
