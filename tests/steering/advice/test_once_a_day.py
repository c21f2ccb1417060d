"""An MCS that comes once a day, some time after the directive's issue, and never polls."""

import random

import pytest
from hypothesis import given, settings, strategies as st

from gpssteer.steering.laws import law_names
from tests.support.control_room import MINUTE, ControlRoom, quiet
from tests.support.steering import rms


def played(room, days, hour, typing_minutes=0, reports_every=1):
    for day in range(1, days):
        if (day - 1) % reports_every == 0:
            room.report(day)
        room.visit(day + round(hour() * 60) * MINUTE, typing_minutes * MINUTE)
    return room.offsets_ns()


@pytest.mark.parametrize(("law", "side"), [("optimal", 1), ("optimal", -1), ("winkler", 1)])
@pytest.mark.parametrize(("jitter_hours", "typing_minutes"), [(0, 1), (1, 0)])
def test_a_runaway_is_stopped_at_the_full_limit(law, side, jitter_hours, typing_minutes):
    room, chance = ControlRoom(quiet(rate_ns_per_day=100 * side), 80, law=law), random.Random(1)
    offsets = played(room, 80, lambda: 2 + chance.uniform(-jitter_hours, jitter_hours), typing_minutes)
    # 108 ns pass before the first entry, and braking at 8.64 takes 579 more.
    assert abs(offsets).max() <= 760
    assert room.most_used() <= 8.6401
    assert law == "winkler" or rms(offsets[50:]) <= 2.5


def test_it_loses_no_day_when_a_day_has_no_report():
    room = ControlRoom(quiet(rate_ns_per_day=100), 20, law="optimal")
    assert played(room, 20, lambda: 2, typing_minutes=1, reports_every=3).max() <= 760
    assert len(room.station.ledger.entries) == 19


def test_a_directive_entered_late_in_its_day_is_planned_for_that_hour():
    room = ControlRoom(quiet(offset_ns=300), 70, law="optimal")
    offsets = played(room, 70, lambda: 22)
    assert offsets.min() > -10
    assert rms(offsets[30:]) <= 2.5
    room.report(70)
    assert "expected at 1983-03-12 22:00 UTC" in room.advice.reason


@pytest.mark.parametrize("law", ["optimal", "winkler"])
def test_a_punctual_mcs_keeps_its_full_steps(law):
    room = ControlRoom(quiet(rate_ns_per_day=21 if law == "optimal" else 35), 10, law=law)
    played(room, 10, lambda: 0)
    steers = [entry.steer for entry in room.station.ledger.entries]
    assert [it.frequency_step_ns_per_day for it in steers[:3]] == [-8.64] * 3
    assert not any(it.drift_ns_per_day2 for it in steers)


def test_steps_that_collide_still_come_in_without_overshoot():
    room = ControlRoom(quiet(offset_ns=3000), 80, law="optimal", steps_only=True)
    offsets = played(room, 80, lambda: 2, typing_minutes=1)
    assert offsets.min() > -60
    assert abs(offsets[-5:]).max() < 10


@settings(max_examples=25)
@given(
    st.sampled_from(law_names()),
    st.sampled_from([7, -30, 100]),
    st.booleans(),
    st.lists(st.tuples(st.booleans(), st.integers(0, 1300), st.integers(0, 120)), min_size=4, max_size=10),
)
def test_whatever_its_hours_it_is_never_led_past_the_limit(law, rate, steps_only, days):
    room = ControlRoom(quiet(450, rate), len(days) + 1, law=law, steps_only=steps_only, staleness_days=2)
    for day, (reported, fetch_minute, typing_minutes) in enumerate(days, start=1):
        if reported or day == 1:
            room.report(day)
        room.visit(day + fetch_minute * MINUTE, typing_minutes * MINUTE)
    assert room.most_used() <= 8.6401
