"""Short ways to feed the estimator and to run the simulator."""

from datetime import UTC, datetime
from itertools import islice

import numpy as np

from gpssteer.simulation.plants import MODELS, modelled
from gpssteer.simulation.replay import Scenario, replay
from gpssteer.steering.estimator.smoother import Smoother
from gpssteer.steering.gate.tracker import Tracker
from gpssteer.steering.policy import Policy
from gpssteer.steering.reports import Report
from gpssteer.timekeeping.instants import DAY
from gpssteer.timekeeping.leaps import packaged_table

START = datetime(1983, 1, 1, tzinfo=UTC)
GATE = Policy().gate_sigmas, Policy().gate_floor_ns


def daily(offsets_ns, first_day=0):
    return [Report(START + day * DAY, value) for day, value in enumerate(offsets_ns, start=first_day)]


def samples(model, count, seed=1):
    return list(islice(modelled(MODELS.get(model, model), seed, START), count))


def tracked(reports):
    """The tracker after these reports, and the last verdict on each."""
    tracker = Tracker(*GATE)
    verdicts = {verdict.epoch: verdict for report in reports for verdict in tracker.add(report)}
    return tracker, list(verdicts.values())


def smoother_of(verdicts):
    estimates = [verdict.estimate for verdict in verdicts if verdict.estimate]
    return Smoother(
        np.array([(it.epoch - START) / DAY for it in estimates]), np.array([it.numbers for it in estimates])
    )


def run(model, days, law, settings=None, seed=1, **trouble):
    policy = Policy(law=law, **settings or {})
    return replay(
        samples(model, days + 1, seed), Scenario(START, days, seed, **trouble), policy, packaged_table()
    )


def rms(values):
    return float(np.sqrt(np.mean(np.square(values))))


def steady_gain(model):
    """python-control's Kalman gain for the next day's offset and rate, from the model's true noise."""
    import control  # slow to load

    white, walk = model.white_fm_ns**2, model.random_walk_fm_ns_per_day**2
    noise = [[white + walk / 3, walk / 2], [walk / 2, walk]]
    reported = np.diag([model.report_sigma_ns**2, model.report_sigma_ns_per_day**2])
    return control.dlqe([[1, 1], [0, 1]], np.eye(2), np.eye(2), noise, reported)[0]


def told_predictions_ns(model, clock, days_ahead):
    """After each sample, the offset that a filter with that gain predicts."""
    gain, state, predictions = steady_gain(model), np.array([model.offset_ns, model.rate_ns_per_day]), []
    for sample in clock:
        miss = np.array([sample.report.a0_ns, sample.report.a1_ns_per_day]) - state
        state = np.array([state.sum(), state[1]]) + gain @ miss
        predictions.append(state[0] + (days_ahead - 1) * state[1])
    return np.array(predictions)
