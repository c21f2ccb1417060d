"""The clocks to simulate (the plants): how each runs unsteered, and what USNO would report of it."""

import math
import random
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from datetime import datetime

from gpssteer.steering.gate.tracker import Tracker
from gpssteer.steering.ledger import Ledger
from gpssteer.steering.policy import Policy
from gpssteer.steering.reports import Report, subtracted
from gpssteer.timekeeping.instants import DAY, days_between


@dataclass(frozen=True, slots=True)
class ClockModel:
    offset_ns: float
    rate_ns_per_day: float
    white_fm_ns: float  # the offset's random walk, after one day
    random_walk_fm_ns_per_day: float  # the rate's random walk, after one day
    report_sigma_ns: float
    report_sigma_ns_per_day: float
    drift_ns_per_day2: float = 0.0


MODELS = {
    "caesium": ClockModel(800, 40, 8.64, 1.5, 10, 15),  # one reference clock and the receivers of 1983
    "composite": ClockModel(5, 0.5, 0.7, 0.1, 0.5, 1.2),  # a modern ensemble
    "maser": ClockModel(50, 2, 0.1, 0.03, 0.5, 1.2, drift_ns_per_day2=0.02),  # quiet, but it ages
    "rubidium": ClockModel(0, 1728, 9.5, 26, 3, 30, drift_ns_per_day2=28.8),  # 2e-11 off, +1e-11 a month
    "noiseless": ClockModel(5000, 0, 0, 0, 0, 0),  # shows a law's own shape
}


@dataclass(frozen=True, slots=True)
class Sample:
    """The unsteered clock at one epoch. `truth_ns` is NaN where a recorded value is an outlier."""

    report: Report
    truth_ns: float

    def moved(self, by_ns: float, by_ns_per_day: float) -> "Sample":
        return Sample(subtracted(self.report, -by_ns, -by_ns_per_day), self.truth_ns + by_ns)


def as_steered(report: Report, ledger: Ledger) -> Report:
    """Return an unsteered clock's report as USNO would measure it after the ledger's steering."""
    phase_ns, rate_ns_per_day = ledger.added_before(report.epoch)
    return subtracted(report, -phase_ns, -rate_ns_per_day)


def modelled(model: ClockModel, seed: int, start: datetime) -> Iterator[Sample]:
    """Yield one sample a day from `start`, without end. The same seed always gives the same samples."""
    normal = random.Random(seed).gauss
    epoch, offset, rate = start, model.offset_ns, model.rate_ns_per_day
    sigmas = model.report_sigma_ns, model.report_sigma_ns_per_day
    # The σ of a day's change of phase, given that day's change of rate.
    phase_sigma = math.sqrt(model.white_fm_ns**2 + model.random_walk_fm_ns_per_day**2 / 12)
    while True:
        yield Sample(Report(epoch, normal(offset, sigmas[0]), normal(rate, sigmas[1]), *sigmas), offset)
        change = normal(model.drift_ns_per_day2, model.random_walk_fm_ns_per_day)
        offset += normal(rate + change / 2, phase_sigma)
        rate += change
        epoch += DAY


def recorded(reports: Sequence[Report], policy: Policy) -> list[Sample]:
    """Return a record as samples of an unsteered clock. Its outliers are reported, but have no true value."""
    tracker = Tracker(policy.gate_sigmas, policy.gate_floor_ns)
    accepted = {verdict.epoch for report in reports for verdict in tracker.add(report) if verdict.estimate}
    return [Sample(report, report.a0_ns if report.epoch in accepted else math.nan) for report in reports]


def with_rate_jump(samples: Iterable[Sample], at: datetime, by_ns_per_day: float) -> Iterator[Sample]:
    """Yield the samples with an unannounced jump of rate, as at the paper's switch of reference clock."""
    for sample in samples:
        days = days_between(at, sample.report.epoch)
        yield sample.moved(by_ns_per_day * days, by_ns_per_day) if days > 0 else sample
