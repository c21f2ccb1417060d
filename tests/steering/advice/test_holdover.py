"""What is advised when the reports stop."""

import pytest

from gpssteer.simulation.station import Station
from gpssteer.steering.ledger import NO_STEER, Steer
from gpssteer.steering.policy import Policy
from gpssteer.steering.reports import Report
from gpssteer.timekeeping.instants import DAY
from gpssteer.timekeeping.leaps import packaged_table
from tests.support.control_room import MINUTE, ControlRoom, quiet
from tests.support.steering import START


def stale_advice(offset_now_ns, rate, sigma_ns_per_day=0.1, **settings):
    station = Station(Policy(**settings), packaged_table())
    station.file([Report(START, offset_now_ns - 6 * rate, rate, 1, sigma_ns_per_day)])
    return station.run(START + 6 * DAY).advice


@pytest.mark.parametrize("side", [1, -1])
@pytest.mark.parametrize(
    ("offset", "rate", "drift"),
    [
        (0, 16, 0),  # to 480 ns in 30 days
        (0, 18, -8.64),  # to 540
        (400, 5, -5),
        (900, 0, 0),  # out already, but nothing carries it further
        (900, -5, 0),  # on its way in
        (900, -45, 0),  # through zero, to −450
        (900, -50, 8.64),  # and out on the other side
    ],
)
def test_a_holdover_brakes_only_what_would_pass_half_the_tolerance(side, offset, rate, drift):
    advice = stale_advice(side * offset, side * rate)
    assert advice.hold
    assert advice.steer.frequency_step_ns_per_day == 0
    assert advice.steer.drift_ns_per_day2 == pytest.approx(side * drift, abs=0.05)
    assert ("so brake" in advice.reason) == bool(drift)


def test_a_rate_within_its_sigma_is_not_known():
    assert stale_advice(900, 5, sigma_ns_per_day=20).steer == NO_STEER


def test_our_own_slew_is_known_even_when_the_clocks_rate_is_not():
    station = Station(Policy(), packaged_table())
    station.file([Report(START, 0)])
    for day in range(3):
        station.record(START + day * DAY, Steer(8))
    assert station.run(START + 6 * DAY).advice.steer == Steer(0, -8.64)


def test_a_laboratory_brakes_by_its_own_tolerance_names_and_steps():
    advice = stale_advice(0, -10, scale="UTC(AUS)", tolerance_ns=100, steps_only=True)
    assert advice.steer == Steer(frequency_step_ns_per_day=8.64)
    assert "would carry UTC(AUS) 300 ns behind UTC within 30 days" in advice.reason


def silent_for_a_month(room, silent_from, hour=0, typing_minutes=0):
    reasons = []
    for day in range(1, silent_from + 60):
        if silent_from < day <= silent_from + 30:
            room.go(day)
        else:
            room.report(day)
        reasons.append(room.advice.reason)
        room.visit(day + hour / 24, typing_minutes * MINUTE)
    return abs(room.offsets_ns()[silent_from + 15 :]).max(), reasons


@pytest.mark.parametrize(("side", "hour", "typing_minutes"), [(1, 0, 0), (-1, 2, 1)])
def test_our_own_slew_is_not_left_running(side, hour, typing_minutes):
    room = ControlRoom(quiet(offset_ns=900 * side), 64, law="optimal")
    assert silent_for_a_month(room, 5, hour, typing_minutes)[0] <= 500
    assert room.most_used() <= 8.6401


@pytest.mark.parametrize(("side", "steps_only"), [(1, False), (-1, True)])
def test_a_known_drift_is_still_cancelled(side, steps_only):
    room = ControlRoom(quiet(drift_ns_per_day2=3 * side), 119, law="optimal", steps_only=steps_only)
    peak_ns, reasons = silent_for_a_month(room, 60)
    assert peak_ns <= 100  # left alone, 3·25²/2 = 938
    assert all(it.startswith("Holdover:") and "cancel the drift" in it for it in reasons[65:90])


def test_a_quiet_clock_at_rest_is_left_alone():
    room = ControlRoom(quiet(), 89, law="optimal")
    silent_for_a_month(room, 30)
    assert {entry.steer for entry in room.station.ledger.entries[35:60]} == {NO_STEER}
