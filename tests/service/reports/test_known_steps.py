"""Tests of known steps, announced before or after they happen."""

import json
import re

import pytest
from pytest import approx

from gpssteer.errors import InvalidInput
from gpssteer.steering.known_steps.announced import KnownStep
from gpssteer.timekeeping.instants import stamp
from tests.support.command import run
from tests.support.truth import Loop, Served, clock, moved, when

WHY = {"reason": "a change of clock"}


def settled(api):
    world = Served(api, clock("composite"), 60, a1=False)
    world.load([world.measure(day) for day in range(20)])
    return world


def announce(api, day, **size):
    return api.ok("usno", "POST", "/v1/steps", {"epoch": stamp(when(day))} | size | WHY)


@pytest.mark.parametrize("a1", [True, False])
@pytest.mark.parametrize("sized", [True, False])
@pytest.mark.parametrize(("ns", "ns_per_day"), [(500, 0), (0, -120), (-300, 80)])
@pytest.mark.parametrize("day", [19.5, 20])
def test_an_announced_step_is_followed_with_nothing_quarantined(a1, sized, ns, ns_per_day, day):
    loop = Loop(clock("composite"), 40, a1=a1)
    loop.jump(day, ns, ns_per_day)
    loop.station.add_step(1, KnownStep(when(day), *((ns, ns_per_day) if sized else ())))
    for today in range(1, 30):
        loop.day(today)
        error_ns, promised = loop.broadcast(today)
        assert error_ns < 15 or not promised or today < 5
        assert promised or not 5 < today < 19
        assert promised or today < (22 if sized else 24)  # once a report has confirmed it
    assert {(it.status, it.unexplained_ns) for it in loop.station.rulings()} == {("accepted", None)}


@pytest.mark.parametrize("seen_ns", [0, 500])
def test_a_report_of_the_very_epoch_may_be_of_either_side(seen_ns):
    loop = Loop(clock("composite"), 40, a1=False)
    loop.station.add_step(1, KnownStep(when(20), 500))
    loop.station.file(moved(loop.measure(day), 500 * (day > 20) + seen_ns * (day == 20)) for day in range(23))
    assert {(it.status, it.step) for it in loop.station.rulings()} == {("accepted", False)}


def test_a_step_moves_the_estimate_the_directive_and_the_broadcast_at_once_until_withdrawn(api):
    settled(api)
    api.advance(when(20))

    def state():
        status = api.get("/v1/status")
        on_air_ns = api.get("/v1/nav/utc")["line"]["offset_ns"]
        return status["offset_ns"], status["rate_ns_per_day"], api.current()["drift_ns_per_day2"], on_air_ns

    before, then_ns = state(), api.get("/v1/estimate", at=stamp(when(19.4)))["offset_ns"]
    step = announce(api, 19.5, phase_ns=400.0, rate_ns_per_day=10.0)
    # The damped law asks for −x/400 − v/10.
    assert [now - was for now, was in zip(state(), before, strict=True)] == approx(
        [405, 10, -2.0125, 405], abs=1e-4
    )
    assert api.get("/v1/estimate", at=stamp(when(19.4)))["offset_ns"] == then_ns
    assert api.get("/v1/estimate")["offset_ns"] == approx(before[0] + 405)
    assert [it["id"] for it in api.get("/v1/history")["steps"]] == [step["id"]]

    for _ in range(2):
        assert api.ok("operator", "POST", f"/v1/steps/{step['id']}/withdraw", WHY)["withdrawn"]
    assert state() == before
    assert [it["action"] for it in api.items("/v1/audit") if "step" in it["action"]] == [
        "step.announce",
        "step.withdraw",
    ]


@pytest.mark.parametrize("size", [{"phase_ns": 200.0}, {}])
def test_a_step_of_a_source_is_not_steered_out(sqlite_api, size):
    api, world = sqlite_api, settled(sqlite_api)
    announce(api, 19.5, source="USNO", **size)
    for day in range(21, 25):
        assert world.day(day, spoil=lambda report: moved(report, 200))["status"] == "accepted"
    assert api.get("/v1/status")["offset_ns"] == approx(world.offset_ns(24), abs=10)
    assert (world.alarms(), abs(api.current()["drift_ns_per_day2"]) < 0.2) == ({}, True)
    assert api.items("/v1/steps")[0]["estimated_phase_ns"] == (None if size else approx(200, abs=5))


@pytest.mark.parametrize("source", [None, "usno"])
def test_announcing_a_step_that_the_reports_showed_cures_its_alarm(sqlite_api, source):
    api, world = sqlite_api, settled(sqlite_api)
    world.load([moved(world.measure(day), 300) for day in range(20, 24)])
    epoch = re.search(r"--epoch (\S+)", world.alarms()["step_accepted"]["cure"])[1]
    api.ok("operator", "POST", "/v1/steps", {"epoch": epoch, "source": source} | WHY)
    assert "step_accepted" not in world.alarms()
    assert api.get("/v1/status")["offset_ns"] == approx(world.offset_ns(23) + 300 * (not source), abs=4)


def test_a_resend_applies_once_and_bad_input_stores_nothing(sqlite_api):
    api, body = sqlite_api, {"epoch": stamp(when(3)), "phase_ns": 5.0} | WHY
    assert [api.send("usno", "POST", "/v1/steps", body).status_code for _ in range(2)] == [201, 200]
    assert (
        "withdraw it first"
        in api.refused(409, "usno", "POST", "/v1/steps", body | {"phase_ns": 6.0})["detail"]
    )
    for wrong in (
        {"reason": " "},
        {"phase_ns": 1e9},
        {"epoch": "2020-01-01"},
        {"phase_ns": None, "sigma_ns": 1.0},
    ):
        api.refused(422, "usno", "POST", "/v1/steps", body | wrong)
    api.refused(404, "usno", "POST", "/v1/steps/7/withdraw", WHY)
    assert len(api.items("/v1/steps")) == 1
    assert "Step 1" in announce(api, 3.2, phase_ns=5.0)["warnings"][0]
    assert "changes nothing yet" in announce(api, 9, source="usn0")["warnings"][0]


def test_the_commands(server):
    def cli(*arguments):
        return run(*arguments, GPSSTEER_URL=server.url, GPSSTEER_TOKEN=server.token("operator"))

    report = server.report(10.0)
    assert "+42.00 ns" in cli("steps", "add", "--epoch", "2020-01-05", "--phase-ns", 42, "--reason", "cable")
    assert "withdrawn" in cli("steps", "withdraw", 1, "--reason", "not done")
    assert json.loads(cli("steps", "list", "--json"))[0]["withdrawn_because"] == "not done"
    assert "withdrawn" in cli("steps", "list")

    dates = "--source", "usno", "--from", "2019-12-01", "--to", "2020-01-01"
    assert "would be rejected" in cli("review", "reject", *dates, "--reason", "r", "--dry-run")
    assert server.get(f"/v1/reports/{report['id']}")["status"] == "accepted"
    assert "1 report from usno" in cli("review", "reject", report["id"], "--reason", "r")
    assert server.get(f"/v1/reports/{report['id']}")["status"] == "rejected"
    with pytest.raises(InvalidInput, match="either"):
        cli("review", "reject", "--source", "usno", "--reason", "r")


@pytest.mark.parametrize(("model", "a1"), [("composite", False), ("caesium", True)])
@pytest.mark.parametrize("wild_day", [20, 21])
def test_one_wild_report_does_not_fix_the_size_of_a_sources_step(model, a1, wild_day):
    loop = Loop(clock(model), 40, a1=a1)
    loop.station.add_step(1, KnownStep(when(19.5), source="usno"))
    for day in range(28):
        loop.station.file([moved(loop.measure(day), 300 * (day >= 20) + 5000 * (day == wild_day))])
        assert day < 19 or loop.broadcast(day)[0] < 100
    assert loop.findings(28).step_sizes_ns[1] == approx(300, abs=50)


@pytest.mark.parametrize("source", [None, "usno"])
def test_work_that_is_done_a_day_later_than_announced_is_followed(source):
    loop = Loop(clock("composite"), 40, a1=False)
    loop.station.add_step(1, KnownStep(when(19.5), source=source))
    loop.jump(20.5, 0 if source else 300)
    for day in range(28):
        loop.station.file([moved(loop.measure(day), 300 * bool(source and day > 20))])
        error_ns, promised = loop.broadcast(day)
        assert error_ns < 15 or day == 20 or (day < 22 and not promised)  # on day 20 nothing shows yet
        assert {ruling.status for ruling in loop.station.rulings()} == {"accepted"}


def test_a_small_step_of_a_source_at_the_epoch_of_its_report_is_not_steered_out():
    loop = Loop(clock("composite"), 40, a1=False)
    loop.station.add_step(1, KnownStep(when(20), source="usno"))
    loop.station.file([moved(loop.measure(day), 25 * (day >= 20)) for day in range(28)])
    assert loop.findings(28).step_sizes_ns[1] == approx(25, abs=4)


@pytest.mark.parametrize(("model", "a1"), [("composite", False), ("caesium", True)])
@pytest.mark.parametrize(("a_day", "nth"), [(1, 1), (8, 1), (8, 4)])
def test_a_wild_report_just_after_a_step_with_no_size_promises_nothing_and_is_set_aside(
    model, a1, a_day, nth
):
    loop = Loop(clock(model), 40, a1=a1)
    loop.station.add_step(1, KnownStep(when(9.99)))
    loop.jump(9.99, -300)
    wild = 10 * a_day + nth
    for count in range(14 * a_day):
        loop.station.file([moved(loop.measure(count / a_day), 5000 * (count == wild))])
        if count >= wild:
            error_ns, promised = loop.broadcast(count / a_day)
            assert not promised if count == wild else error_ns < 100
    rulings = loop.station.rulings()
    assert [it.epoch for it in rulings if it.status == "quarantined"] == [when(wild / a_day)]
    assert not any(it.unexplained_ns for it in rulings)


@pytest.mark.parametrize("real_ns", [0, -250])
def test_a_report_that_belies_an_announced_step_names_it_and_ends_the_promise(api, real_ns):
    world = settled(api)
    step = announce(api, 19.5, phase_ns=250)
    world.jump(19.5, real_ns)
    assert world.day(21)["status"] == "accepted"
    code, alarm = next(iter(world.alarms().items()))
    assert (code, f"steps withdraw {step['id']}" in alarm["cure"]) == ("step_contradicted", True)
    assert api.get("/v1/status")["offset_ns"] == approx(world.offset_ns(21), abs=5)
    assert not api.get("/v1/nav/utc")["meets_100_ns"]

    api.ok("usno", "POST", f"/v1/steps/{step['id']}/withdraw", WHY)
    announce(api, 19.5, phase_ns=real_ns)
    assert api.get("/v1/nav/utc")["meets_100_ns"]
    assert api.items("/v1/reports", status="quarantined") == []


def test_the_size_of_a_sources_step_stays_in_doubt_if_it_was_taken_after_a_long_gap(api):
    world = Served(api, clock("caesium"), 60, seed=2, a1=False)
    world.load([world.measure(day) for day in range(20)])
    step = announce(api, 40, source="usno")
    world.load([moved(world.measure(day), 300) for day in range(49, 55)])
    assert not api.get("/v1/nav/utc")["meets_100_ns"]
    assert "withdraw it, and announce it again" in world.alarms()["broadcast_uncertain"]["cure"]

    api.ok("usno", "POST", f"/v1/steps/{step['id']}/withdraw", WHY)
    announce(api, 40, source="usno", phase_ns=300)
    assert api.get("/v1/nav/utc")["meets_100_ns"]
    assert api.get("/v1/status")["offset_ns"] == approx(world.offset_ns(54), abs=30)


def test_the_same_cure_works_for_a_step_of_rate(sqlite_api):
    api, world = sqlite_api, settled(sqlite_api)
    world.jump(19.4, ns_per_day=80)
    world.load([world.measure(day) for day in range(20, 24)])
    epoch = re.search(r"--epoch (\S+)", world.alarms()["step_accepted"]["cure"])[1]
    api.ok("operator", "POST", "/v1/steps", {"epoch": epoch} | WHY)
    assert "step_accepted" not in world.alarms()
    assert api.get("/v1/status")["rate_ns_per_day"] == approx(world.unsteered(23)[1], abs=3)
