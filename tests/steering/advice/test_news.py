"""No decision of the cycle hangs on rounding."""

from dataclasses import replace

import numpy as np
import pytest

from gpssteer import cycle
from gpssteer.steering.directives import DirectiveState
from gpssteer.steering.estimator.estimate import Estimate
from tests.support.truth import Loop, clock, moved, when


def after_a_cycle(offset_ns):
    loop = Loop(clock("caesium", offset_ns=offset_ns), 30)
    loop.station.file(moved(loop.measure(day), 500 * (day > 17)) for day in range(20))
    situation = loop.station.situation(when(20))
    outcome = cycle.run(situation, cycle.Memory(), None)
    return situation, outcome.memory, DirectiveState("issued", outcome.advice.steer, when(20), when(21))


@pytest.mark.parametrize("offset_ns", [0, 300, -4e8])
def test_disturbed_last_bits_supersede_nothing(offset_ns):
    situation, memory, newest = after_a_cycle(offset_ns)
    assert situation.doubts
    chance, estimate = np.random.default_rng(1), situation.estimate
    for _ in range(20):
        share = 1 + 2**-52 * chance.integers(-500, 500, estimate.numbers.shape)
        disturbed = replace(
            situation,
            estimate=Estimate(estimate.epoch, estimate.numbers * share),
            doubts=[replace(it, offset_ns=it.offset_ns * share[0]) for it in situation.doubts],
        )
        assert cycle.run(disturbed, memory, newest) == cycle.Outcome(memory, None, None, None)


@pytest.mark.parametrize("state", [0, 1, 2])
def test_a_picosecond_is_news(state):
    situation, memory, newest = after_a_cycle(300)
    numbers = situation.estimate.numbers.copy()
    numbers[state] += 0.001
    outcome = cycle.run(replace(situation, estimate=Estimate(when(19), numbers)), memory, newest)
    assert (outcome.closing, bool(outcome.advice), bool(outcome.upload)) == ("superseded", True, True)
