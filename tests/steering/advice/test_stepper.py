"""The stepper's range and least step, which every directive keeps."""

import math
from itertools import accumulate

import pytest
from pytest import approx

from gpssteer.service.verification import verify
from gpssteer.steering.laws import law_names
from gpssteer.steering.policy import PRESETS
from tests.support.api import DAY
from tests.support.databases import on_sqlite
from tests.support.truth import Loop, clock

LAB = {"scale": "UTC(LAB)", "law": "optimal", "steps_only": True}


def totals(loop):
    return list(accumulate(entry.steer.effort_ns_per_day * side(entry) for entry in loop.entered.entries))


def side(entry):
    return math.copysign(1, entry.steer.frequency_step_ns_per_day + entry.steer.drift_ns_per_day2)


@pytest.mark.parametrize("law", law_names())
@pytest.mark.parametrize("sign", [1, -1])
def test_every_law_keeps_within_the_range_and_on_whole_steps(law, sign):
    stepper = {"stepper_range_ns_per_day": 4.2, "stepper_step_ns_per_day": 0.547}  # a 5071A's step
    loop = Loop(clock("composite", offset_ns=sign * 3000), 30, **LAB | stepper | {"law": law})
    for day in range(1, 30):
        loop.day(day)
    assert max(totals(loop), key=abs) == approx(-sign * 7 * 0.547)
    assert [math.remainder(total, 0.547) for total in totals(loop)] == approx([0] * 29, abs=1e-5)


@pytest.mark.parametrize("sign", [1, -1])
def test_the_preset_holds_a_rubidium(sign):
    noises = {"white_fm_ns": 9.5, "random_walk_fm_ns_per_day": 26, "report_sigma_ns": 3}
    rubidium = clock("caesium", rate_ns_per_day=sign * 1728, drift_ns_per_day2=sign * 28.8, **noises)
    loop = Loop(rubidium, 120, a1=False, scale="UTC(LAB)", **PRESETS["rubidium"])
    for day in range(120):
        loop.station.file([loop.measure(day)])
        loop.obey(day)
    # Rounding alone leaves 86.4/√12 = 25 ns a day, and the clock's own noise about as much again.
    assert loop.rms_ns(range(40, 120)) < 60


def test_the_opening_rate_counts_toward_the_total_and_verify_agrees(api):
    api.set_policy(**LAB, stepper_range_ns_per_day=100, stepper_step_ns_per_day=2)
    api.report(5000, 0)
    assert api.current()["frequency_step_ns_per_day"] == -8
    api.ok("operator", "POST", "/v1/ledger/openings", {"rate_ns_per_day": -96.5, "reason": "Taking over"})
    assert api.current()["frequency_step_ns_per_day"] == -3.5
    assert "stepper's range" in api.current()["reason"]
    api.ack()
    assert api.get("/v1/status")["stepper_total_ns_per_day"] == -100
    found = verify(api.service)
    assert (found.directives, found.differing) == (2, [])


@pytest.mark.parametrize(
    ("steer", "cure"),
    [
        ({"frequency_step_ns_per_day": 6}, "no more than +5.000000"),
        ({"frequency_step_ns_per_day": 2.5}, "it can make is +2"),
        ({"drift_ns_per_day2": 2}, "as a step"),
    ],
)
def test_a_manual_directive_that_the_stepper_cannot_do_is_refused(api, steer, cure):
    api.set_policy(scale="UTC(LAB)", stepper_range_ns_per_day=5, stepper_step_ns_per_day=2)
    assert (
        cure in api.refused(422, "operator", "POST", "/v1/directives", steer | {"reason": "Test"})["detail"]
    )


@pytest.mark.parametrize(
    ("settings", "entered", "broken"),
    [(LAB, -8.640009, False), (LAB, -8.66, True), ({"law": "winkler"}, -8.640009, True)],
)
@on_sqlite
def test_a_steppers_rounding_of_a_full_step_does_not_break_the_limit(api, settings, entered, broken):
    api.set_policy(**settings)
    api.report(300, 20)
    api.ack(frequency_step_ns_per_day=entered, drift_ns_per_day2=0)
    api.advance(DAY)
    assert ("limit_broken" in api.alarms()) == broken
