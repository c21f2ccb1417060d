"""Tests that a composite stored by version 1.0 continues without a step.

`released/layout-1.npz` was written by that version's code, from three masers, two caesiums and eight drifting
rubidiums, read every 4 hours against true time. It holds the state after 180 epochs, at the last of which C03
was misread by 500 ns; and from the 171st epoch on, the readings and the composite that that version made.
"""

from pathlib import Path

import numpy as np
import pytest

from gpssteer.ensemble.state import State
from gpssteer.ensemble.status import clock_summary
from tests.support.clocks import as_readings, run

with np.load(Path(__file__).parent / "released/layout-1.npz") as file:
    STATE, PHASES_NS, OLD_NS = file["state"].tobytes(), file["phases_ns"], file["composite_ns"]


@pytest.fixture(scope="module")
def carried_on():
    return run(as_readings(PHASES_NS[10:], 4 * np.arange(180, 300)), state=State.from_bytes(STATE))


def test_there_is_no_step_in_phase_or_rate(carried_on):
    assert carried_on.composite_ns[0] == pytest.approx(OLD_NS[10], abs=1e-9)
    second_differences_ns = np.abs(np.diff(np.r_[OLD_NS[:10], carried_on.composite_ns], 2))
    assert second_differences_ns.max() < np.abs(np.diff(OLD_NS, 2)).max() + 0.1
    assert carried_on.jumps() == carried_on.lasting == []


def test_the_false_drift_that_it_had_is_taken_out(carried_on):
    def drift(phases_ns):
        return abs(2 * np.polyfit(np.arange(60) / 6, phases_ns[-60:], 2)[0])

    assert drift(OLD_NS) > 1
    assert drift(carried_on.composite_ns) < 0.05


def test_a_clock_that_had_just_been_misread_is_in_doubt():
    clock = clock_summary(State.from_bytes(STATE), 3)
    doubted = clock.clock_minus_composite - clock.course_minus_composite
    assert doubted.phase_ns == pytest.approx(500, abs=5)
