"""When the offset will be home, when to steer next, and a policy that cannot hold its clock."""

import re
from dataclasses import replace

import pytest
from pytest import approx

from gpssteer.cli.arguments import chosen_settings
from gpssteer.service import replies
from gpssteer.service.alarms.conditions import offset, wording
from gpssteer.simulation.station import Station
from gpssteer.steering.laws import View, law_named, law_names
from gpssteer.steering.policy import PRESETS, Policy
from gpssteer.steering.reports import Report
from gpssteer.timekeeping.instants import stamp
from gpssteer.timekeeping.leaps import packaged_table
from tests.support.api import DAY, HOUR, START
from tests.support.databases import on_sqlite
from tests.support.truth import Loop, Served, clock, when

LAB = {"scale": "UTC(LAB)", **PRESETS["laboratory"]}
RUBIDIUM = clock("caesium", drift_ns_per_day2=28.8, random_walk_fm_ns_per_day=26, report_sigma_ns=3)


def taken_over(model, days, first=20, **settings):
    loop = Loop(model, first + days, a1=False, **settings)
    loop.station.file(map(loop.measure, range(first)))
    return loop


def steer(loop, days):
    for day in days:
        loop.station.file([loop.measure(day)])
        if (day - days.start) % loop.station.policy.steer_every_days == 0:
            loop.obey(day)


def warning(loop, day):
    return next(offset.of_course(loop.station.situation(when(day))), None)


def take_the_cure(loop, alarm):
    typed = re.search(r"`gpssteer policy ([^`]*)`", alarm.cure)[1].split()
    loop.station.set_policy(Policy(**loop.station.policy.model_dump() | chosen_settings(None, typed, None)))
    return [it.partition("=")[0] for it in typed]


@pytest.mark.parametrize(
    "settings",
    [
        *({"law": law} for law in law_names()),
        LAB | {"limit_ns_per_day": 100, "stepper_range_ns_per_day": 60},
        LAB | {"steer_every_days": 1, "stepper_step_ns_per_day": 2},
    ],
    ids=str,
)
def test_the_days_to_tolerance_are_those_that_it_then_takes(settings):
    far_ns = 1100 if settings["law"] == "winkler" else 2500
    loop = taken_over(clock("noiseless", offset_ns=far_ns, rate_ns_per_day=3), 130, **settings)
    foretold = replies.situation_fields(loop.station.situation(when(20)))["days_to_tolerance"]
    steer(loop, range(20, 150))
    out = [day for day in range(20, 150) if abs(loop.offset_ns(day)) > loop.station.policy.tolerance_ns]
    assert foretold == approx(out[-1] + 1 - 20, abs=2, rel=0.1)
    assert replies.situation_fields(loop.station.situation(when(149)))["days_to_tolerance"] == 0


@pytest.mark.parametrize("sign", [1, -1])
def test_a_limit_that_cannot_brake_in_time_is_told_and_the_cure_works(sign):
    loop = taken_over(clock("composite", offset_ns=sign * 900), 60, law="optimal")
    steer(loop, range(20, 28))
    assert warning(loop, 28) is None
    loop.station.set_policy(Policy(law="optimal", limit_ns_per_day=1))
    alarm = warning(loop, 28)
    assert ("behind" if sign > 0 else "ahead") in alarm.message
    assert take_the_cure(loop, alarm) == ["limit_ns_per_day"]
    assert warning(loop, 28) is None
    steer(loop, range(28, 80))
    assert max(abs(loop.offset_ns(day)) for day in range(28, 80)) < 1000


@pytest.mark.parametrize("rate_ns_per_day", [1728, -200])
def test_a_rubidium_under_a_caesiums_policy_is_told_what_to_change(rate_ns_per_day):
    loop = taken_over(replace(RUBIDIUM, rate_ns_per_day=rate_ns_per_day), 170, **LAB | {"tolerance_ns": 1000})
    assert replies.situation_fields(loop.station.situation(when(20)))["days_to_tolerance"] is None
    alarm = warning(loop, 20)
    assert "--preset rubidium" in alarm.cure
    assert "limit_ns_per_day" in take_the_cure(loop, alarm)
    steer(loop, range(20, 190))
    assert loop.rms_ns(range(160, 190)) < 1000


def test_a_range_that_is_less_than_the_clocks_rate_is_named_and_a_wider_one_cures_it():
    loop = taken_over(clock("composite", rate_ns_per_day=8), 90, **LAB, stepper_range_ns_per_day=2)
    assert "range is too small" in warning(loop, 20).cure
    assert take_the_cure(loop, warning(loop, 20)) == ["stepper_range_ns_per_day"]
    assert warning(loop, 20) is None
    steer(loop, range(20, 110))
    assert loop.rms_ns(range(90, 110)) < 100


@pytest.mark.slow
@on_sqlite
def test_adjusting_the_clock_itself_cures_a_range_that_is_too_small(api):
    model = clock("composite", rate_ns_per_day=8)
    world = Served(api, model, 50, a1=False, **LAB, stepper_range_ns_per_day=2)
    world.load([world.measure(day) for day in range(10)])
    cure = world.alarms()["offset_will_pass_tolerance"]["cure"]
    rate_ns_per_day = float(re.search(r"--rate-ns-per-day=(\S+)", cure)[1])
    assert rate_ns_per_day == approx(-8, abs=1)
    world.jump(9, ns_per_day=rate_ns_per_day)
    step = {"epoch": stamp(when(9)), "rate_ns_per_day": rate_ns_per_day, "reason": "Adjusted the C-field"}
    api.ok("operator", "POST", "/v1/steps", step)
    for day in range(11, 45):
        assert "offset_will_pass_tolerance" not in world.alarms()
        world.day(day)
    assert abs(world.offset_ns(44)) < 50


def test_gps_is_never_told_to_raise_the_papers_limit(api):
    api.report(0, 200)  # it needs 200²/(2·8.64) = 2,315 ns to stop
    (alarm,) = (it for it in api.get("/v1/status")["alarms"] if it["code"] == "offset_will_pass_tolerance")
    assert alarm["cure"].startswith("No setting can prevent it")


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize(
    ("model", "settings"), [("caesium", {}), ("composite", {}), ("composite", LAB), ("maser", LAB)], ids=str
)
def test_a_clock_that_is_held_is_never_warned_of_even_in_its_first_days(model, settings, seed):
    loop = Loop(clock(model), 40, seed, a1=False, **settings)
    for day in range(40):
        loop.station.file([loop.measure(day)])
        if day % loop.station.policy.steer_every_days == 0:
            loop.obey(day)
        assert warning(loop, day) is None


def test_between_steers_none_is_due_and_a_hold_is_no_steer(api):
    def when_next():
        status = api.get("/v1/status")
        return status["next_steer_at"], status["steer_due"]

    api.set_policy(**LAB)
    assert when_next() == (None, True)
    api.report(20, 0)
    assert when_next() == (stamp(START), True)
    api.ack()
    api.advance(3 * DAY)
    api.ack(frequency_step_ns_per_day=0)
    api.advance(3 * DAY)
    api.report(5, 0)
    assert when_next() == (stamp(START + 7 * DAY), False)
    path = api.ok("viewer", "POST", "/v1/forecasts", {"days": 9, "laws": ["optimal"]})["runs"][0]["path"]
    assert [day for day, it in enumerate(path) if it["frequency_step_ns_per_day"]] == [1, 8]
    api.advance(18 * HOUR)
    assert when_next() == (stamp(START + 7 * DAY), True)


def test_a_laboratory_far_out_is_offered_the_phase_step_and_that_brings_it_home(api):
    api.set_policy(**LAB)
    for _ in range(4):
        api.advance(DAY)
        api.report(13_700, 0)
    status = api.get("/v1/status")
    assert status["days_to_tolerance"] > 200  # at most 8.64/7 ns/day²: 2·√(13,600/1.23) = 210 days
    phase_ns = float(re.search(r"--phase-ns=(\S+)", status["alarms"][0]["cure"])[1])
    api.ok("operator", "POST", "/v1/steps", {"epoch": stamp(api.now), "phase_ns": phase_ns, "reason": "Home"})
    assert (api.get("/v1/status")["days_to_tolerance"], api.alarms()) == (0, set())


def test_the_cure_during_a_slew_is_only_to_steer_and_that_brings_it_home():
    policy = Policy(**LAB | {"limit_ns_per_day": 100})
    station, cures = Station(policy, packaged_table()), []
    for now in (START + day * DAY for day in range(0, 98, 7)):
        steered_ns, rate = station.ledger.added(now)
        station.file([Report(now, 13_700 + steered_ns, rate)])
        cures.append("".join(it.cure for it in wording.of_offset(13_700 + steered_ns, policy, rate)))
        station.record(now, station.run(now).advice.steer)
    assert "--phase-ns=-13700.0" in cures[0] and "in place of the open directive" in cures[0]
    assert "steer on time" in cures[1] and "Do not step the phase now: at -100.0 ns/day" in cures[1]
    assert not any("directive write" in it for it in cures) and cures[-1] == ""


@pytest.mark.parametrize("sign", [1, -1])
def test_optimal_brakes_sooner_where_the_clocks_drift_opposes_the_brake(sign):
    """The drift carries it toward zero and on, and takes 5 of the limit's 8.64 from the brake."""
    offset, rate, drift, offsets = sign * 10_000.0, 0.0, -sign * 5.0, []
    for _ in range(150):
        demand = law_named("optimal").demand(View(START, offset, rate, drift), Policy())
        rate += max(-8.64, min(8.64, demand.steer.frequency_step_ns_per_day))
        offset, rate = offset + rate + drift / 2, rate + drift
        offsets.append(sign * offset)
    assert min(offsets) > -10
    assert offsets[-1] == approx(0, abs=1)
