"""Wrong or very dense reports, with the results checked against the simulated truth."""

import math
from dataclasses import replace

import numpy as np
import pytest
from pytest import approx

from gpssteer.steering.means import means_now
from gpssteer.steering.reports import Report
from tests.support.api import DAY
from tests.support.campaign import Run
from tests.support.truth import Loop, Served, clock, mirrored, moved, when

SIDES = pytest.mark.parametrize("side", [1, -1])
CHECKED = {"reason": "checked with the sender"}


def review(api, report, decision):
    return api.ok("operator", "POST", f"/v1/reports/{report['id']}/review", {"decision": decision} | CHECKED)


def statuses(loop):
    return [ruling.status for ruling in loop.station.rulings()]


def settled(api, name="composite", days=20, **start):
    """Return a served clock that has a history of reports, and no steering yet."""
    world = Served(api, clock(name, **start), days + 30, a1=False)
    world.load([world.measure(day) for day in range(days)])
    return world


@SIDES
def test_a_jump_of_rate_is_learnt_from_reports_accepted_by_hand(side):
    loop, days_out = Loop(clock("composite"), 90, a1=False), 0
    loop.jump(30, ns_per_day=100 * side)
    for day in range(1, 90):
        report = loop.measure(day - 1)
        loop.station.file([report])
        if statuses(loop)[-1] == "quarantined":
            loop.station.file([report], "accept")
        loop.obey(day)
        days_out += day > 30 and loop.broadcast(day)[0] > 100
    assert max(abs(loop.offset_ns(day)) for day in range(90)) < 1100
    assert days_out <= 3


@SIDES
@pytest.mark.parametrize(("flipped", "a1"), [(range(10, 14), True), (range(10, 35), False), ([0], False)])
def test_reports_of_the_wrong_sign_are_set_aside(side, flipped, a1):
    loop = Loop(clock("caesium", offset_ns=800 * side), 45, a1=a1)
    for day in range(40):
        report = loop.measure(day)
        loop.station.file([mirrored(report) if day in flipped else report])
        loop.obey(day + 1)
        error_ns, promised = loop.broadcast(day + 1)
        assert error_ns < 150 or not promised
    assert [day for day, it in enumerate(loop.station.rulings()) if it.suspicion == "sign"] == list(flipped)
    assert statuses(loop).count("quarantined") == len(flipped)


@pytest.mark.parametrize(("factor", "unit"), [(1e-3, "µs"), (1e-9, "seconds"), (1e3, "ps")])
def test_no_count_of_reports_in_the_wrong_unit_makes_a_step(factor, unit):
    loop = Loop(clock("composite", offset_ns=400), 40, a1=False)
    reports = [loop.measure(day) for day in range(30)]
    loop.station.file([*reports[:20], *(replace(it, a0_ns=it.a0_ns * factor) for it in reports[20:])])
    assert statuses(loop) == ["accepted"] * 20 + ["quarantined"] * 10
    assert f"if it were in {unit}" in loop.station.rulings()[-1].note


@SIDES
def test_hourly_reports_steer_no_worse_than_daily_ones_for_a_wave_and_a_glitch(side):
    def run(hours):
        loop, errors_ns = Loop(clock("composite"), 40, a1=False, law="optimal"), []
        for day in range(1, 36):
            for hour in hours:
                glitch_ns = {21: 40, 22: 55, 23: 70}.get(hour, 0) * (day == 28)
                wave_ns = 2 * math.sin(2 * math.pi * hour / 24)
                loop.station.file([moved(loop.measure(day - 1 + hour / 24), side * (wave_ns + glitch_ns))])
            loop.obey(day)
            errors_ns.append(loop.broadcast(day)[0])
        return loop.rms_ns(np.arange(15, 35, 0.25)), max(errors_ns[15:])

    (hourly_ns, on_air_ns), (daily_ns, _) = run(range(24)), run([0])
    assert hourly_ns <= min(daily_ns, 2.5)
    assert on_air_ns < 10


@pytest.mark.parametrize("every_days", [1 / 1440, 5, 30])
def test_the_rate_is_found_at_any_cadence(every_days):
    days = max(2, 12 * every_days)
    loop = Loop(clock("composite", rate_ns_per_day=20), int(days) + 1, a1=False)
    loop.station.file(loop.measure(day) for day in np.arange(0, days, every_days))
    estimate = loop.station.situation(when(days)).estimate.predict(when(days))
    assert set(statuses(loop)) == {"accepted"}
    assert estimate.rate_ns_per_day == approx(loop.unsteered(days)[1], abs=3)
    assert estimate.offset_ns == approx(loop.offset_ns(days), abs=3 * estimate.sigma_ns)


def test_the_means_do_not_take_a_daily_wave_for_a_rate():
    hours = np.arange(1, 85) / 24
    window = [Report(when(day), 3 * day + 20 * math.sin(2 * math.pi * day)) for day in hours]
    empty = Loop(clock("composite"), 1).entered
    assert means_now(window, empty, when(4), 0) == approx((12, 3), abs=1e-6)


@pytest.mark.parametrize("seed", range(1, 9))
def test_random_faults_never_mislead_or_leave_the_tolerance(seed):
    result = Run(seed, "optimal").play()
    assert result.peak_ns < 1000, result
    assert (result.despite_two_reports, result.false_alarm) == ([], False)


def test_one_wild_report_moves_nothing_and_two_withdraw_the_promise(sqlite_api):
    api, world = sqlite_api, settled(sqlite_api)
    api.advance(when(21))
    before = api.get("/v1/nav/utc"), api.current(), api.get("/v1/status")["sigma_ns"]
    world.post(moved(world.measure(20), 300))
    assert (api.get("/v1/nav/utc"), api.current(), api.get("/v1/status")["sigma_ns"]) == before
    assert {it["severity"] for it in world.alarms().values()} == {"warning"}

    world.post(moved(world.measure(21), 450))
    on_air, status = api.get("/v1/nav/utc"), api.get("/v1/status")
    assert (on_air["meets_100_ns"], on_air["a0_s"]) == (False, before[0]["a0_s"])
    assert min(on_air["sigma_ns"], status["sigma_ns"], api.get("/v1/estimate")["sigma_ns"]) > 440
    assert world.alarms()["reports_disagree"]["severity"] == "critical"


@pytest.mark.parametrize(("decision", "offset_ns"), [("accept", 300), ("reject", 0)])
def test_either_cure_of_two_contrary_reports_works(sqlite_api, decision, offset_ns):
    api, world = sqlite_api, settled(sqlite_api)
    api.advance(when(21))
    for report in [world.post(moved(world.measure(day), 300)) for day in (20, 21)]:
        review(api, report, decision)
    assert not world.alarms().keys() & {"reports_disagree", "report_quarantined"}
    assert api.get("/v1/status")["offset_ns"] == approx(world.offset_ns(21) + offset_ns, abs=5)
    assert api.get("/v1/nav/utc")["meets_100_ns"]


def test_a_rate_that_only_two_offsets_support_promises_nothing(sqlite_api):
    promised = []
    for day in range(3):
        sqlite_api.report(10.0 + day, sigma_ns=0.5)
        promised.append(sqlite_api.get("/v1/nav/utc")["meets_100_ns"])
        sqlite_api.advance(DAY)
    assert promised == [False, False, True]


@pytest.mark.parametrize("cure", ["send again", "reject"])
def test_either_cure_of_a_suspect_sign_works(sqlite_api, cure):
    api, world = sqlite_api, settled(sqlite_api, offset_ns=400)
    api.advance(when(24))
    right = [world.measure(day) for day in range(20, 24)]
    wrong = [world.post(mirrored(report)) for report in right]
    assert {(it["status"], it["suspicion"]) for it in wrong} == {("quarantined", "sign")}
    assert world.alarms()["sign_suspect"]["severity"] == "critical"
    for report, stored in zip(right, wrong, strict=True):
        world.post(report) if cure == "send again" else review(api, stored, "reject")
    assert world.alarms().keys() == {"directive_expired"}
    assert api.get("/v1/status")["offset_ns"] == approx(world.offset_ns(24), abs=10)


def test_rejecting_earlier_reports_of_the_wrong_sign_lets_the_right_ones_in(sqlite_api):
    api, world = sqlite_api, Served(sqlite_api, clock("composite", offset_ns=400), 20, a1=False)
    world.load([mirrored(world.measure(day)) if day < 6 else world.measure(day) for day in range(10)])
    assert "reject the earlier ones" in world.alarms()["sign_suspect"]["cure"]
    for report in api.items("/v1/reports")[:6]:
        review(api, report, "reject")
    assert world.alarms() == {}
    assert api.get("/v1/status")["offset_ns"] == approx(world.offset_ns(9), abs=3)


@pytest.mark.parametrize(("size_ns", "severity"), [(60, "warning"), (-130, "critical")])
def test_a_step_is_critical_past_100_ns(sqlite_api, size_ns, severity):
    world = settled(sqlite_api)
    world.jump(19.5, size_ns)
    world.load([world.measure(day) for day in range(20, 23)])
    assert world.alarms()["step_accepted"]["severity"] == severity
