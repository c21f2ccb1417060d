"""A backup source stands in for a silent one, with its bias subtracted."""

import random

import pytest
from pytest import approx

from gpssteer.timekeeping.instants import stamp
from tests.support.api import DAY, in_process
from tests.support.truth import Loop, Served, clock, moved, when

BIAS_NS = 37


def with_a_spare(api, days=15):
    world = Served(api, clock("composite"), 80, a1=False, backup_sources=["spare"])
    world.load([world.measure(day) for day in range(days)])
    world.load([moved(world.measure(day), BIAS_NS) for day in range(days)], "spare")
    return world


@pytest.mark.parametrize("side", [1, -1])
def test_a_backup_carries_the_steering_through_a_silence_and_its_break_is_noticed(side):
    loop, disagreeing = Loop(clock("composite"), 110, a1=False, law="optimal", backup_sources=["spare"]), []
    for day in range(1, 105):
        loop.station.file([moved(loop.measure(day - 1), side * (BIAS_NS + 400 * (day > 90)))], source="spare")
        if not 40 < day <= 80:
            loop.station.file([loop.measure(day - 1)])
        loop.obey(day)
        disagreeing += [day] * loop.findings(day).biases["spare"].disagrees
    assert loop.rms_ns(range(40, 105)) < 2.2
    assert disagreeing == list(range(92, 105))


def test_it_stands_in_and_says_so_until_a_late_report_takes_its_place_back(api):
    world = with_a_spare(api)
    assert api.get("/v1/status")["source_in_use"] == "usno"
    api.advance(when(16))
    assert world.post(moved(world.measure(15), BIAS_NS), "spare")["stands_in"]

    status, history = api.get("/v1/status"), api.get("/v1/history")
    (backup,) = status["backups"]
    assert (status["source_in_use"], backup["state"], backup["comparisons"]) == ("spare", "in_use", 15)
    assert backup["bias_ns"] == approx(BIAS_NS, abs=3 * backup["bias_sigma_ns"])
    assert backup["bias_sigma_ns"] == approx(0.5 * 2**0.5 / 15**0.5, rel=0.5)
    assert (status["offset_ns"], status["doubts"]) == (approx(world.offset_ns(16), abs=3), ["backup's bias"])
    assert f"spare stands in for usno, less its bias of {backup['bias_ns']:+.1f}" in api.current()["reason"]
    assert (history["backups"], [it["less_ns"] for it in history["stand_ins"]]) == (
        [backup],
        [backup["bias_ns"]],
    )

    world.post(world.measure(15))
    assert (api.get("/v1/status")["source_in_use"], api.get("/v1/history")["stand_ins"]) == ("usno", [])
    assert not any(report["stands_in"] for report in api.items("/v1/reports"))
    assert "spare" not in api.current()["reason"]


def test_history_shows_a_backup_less_its_bias_alone(sqlite_api):
    world = with_a_spare(sqlite_api)
    sqlite_api.ok(
        "usno", "POST", "/v1/steps", {"epoch": stamp(when(14.5)), "phase_ns": 300.0, "reason": "swap"}
    )
    world.load([moved(world.measure(15), BIAS_NS + 300)], "spare")
    (shown,) = sqlite_api.get("/v1/history")["stand_ins"]
    assert shown["less_ns"] == approx(BIAS_NS, abs=1)


def test_a_backup_with_no_overlap_does_not_steer(sqlite_api):
    api = sqlite_api
    api.set_policy(backup_sources=["spare"])
    for _ in range(3):
        assert not api.report(500.0, source="spare")["stands_in"]
        api.advance(DAY)
    status = api.get("/v1/status")
    assert (status["offset_ns"], status["backups"][0]["state"]) == (None, "no_overlap")


def test_the_best_backup_stands_in_and_the_next_learns_its_bias_through_it():
    loop = Loop(clock("composite"), 60, a1=False, backup_sources=["second", "third"])
    for source, days, bias_ns in (("usno", (0, 15), 0), ("second", (0, 35), 10), ("third", (20, 50), -80)):
        loop.station.file((moved(loop.measure(day), bias_ns) for day in range(*days)), source=source)
    steering = {it: [r.epoch for r in loop.station.rulings(it) if r.estimate] for it in ("second", "third")}
    assert steering == {"second": [*map(when, range(15, 35))], "third": [*map(when, range(35, 50))]}
    assert loop.findings(50).biases["third"].backup_minus_source_ns == approx(-80, abs=1)


@pytest.mark.parametrize("hours", [-1, 1, 12])
def test_a_backup_at_another_hour_is_compared_across_the_rate(hours):
    loop = Loop(clock("composite", rate_ns_per_day=200), 40, a1=False, backup_sources=["spare"])
    loop.station.file(loop.measure(day) for day in range(1, 30))
    loop.station.file(
        (moved(loop.measure(day + hours / 24), BIAS_NS) for day in range(3, 29)), source="spare"
    )
    assert loop.findings(30).biases["spare"].backup_minus_source_ns == approx(BIAS_NS, abs=1)
    assert not any(ruling.estimate for ruling in loop.station.rulings("spare"))


@pytest.mark.parametrize("broken", ["spare", "usno"])
def test_announcing_the_step_of_the_source_that_changed_cures_a_disagreement(sqlite_api, broken):
    api, world = sqlite_api, with_a_spare(sqlite_api)
    for source, bias_ns in (("spare", BIAS_NS), ("usno", 0)):
        world.load(
            [moved(world.measure(day), bias_ns + 400 * (source == broken)) for day in range(15, 20)], source
        )
    alarm = world.alarms()["sources_disagree"]
    assert alarm["severity"] == {"spare": "warning", "usno": "critical"}[broken]
    assert api.get("/v1/status")["offset_ns"] == approx(world.offset_ns(19), abs=3)
    assert api.get("/v1/nav/utc")["meets_100_ns"] == (broken == "spare")

    assert f"--epoch {stamp(when(15))}" in alarm["cure"]
    api.ok(
        "operator", "POST", "/v1/steps", {"epoch": stamp(when(15)), "source": broken, "reason": "new cable"}
    )
    status = api.get("/v1/status")
    assert (world.alarms().keys(), status["source_in_use"]) == ({"directive_expired"}, "usno")
    assert status["offset_ns"] == approx(world.offset_ns(19), abs=3)


def test_a_backup_that_strayed_while_alone_does_not_keep_the_steering_source_out():
    loop = Loop(clock("composite"), 80, a1=False, backup_sources=["spare"])
    loop.station.file(loop.measure(day) for day in [*range(20), *range(50, 60)])
    strayed = (moved(loop.measure(day), BIAS_NS + 3 * min(max(day - 20, 0), 25)) for day in range(60))
    loop.station.file(strayed, source="spare")
    assert loop.station.situation(when(59)).estimate.offset_ns == approx(loop.offset_ns(59), abs=3)
    assert (loop.findings(59).stand_in, loop.findings(59).biases["spare"].distrusted) == (None, True)


@pytest.mark.slow
def test_the_order_of_arrival_does_not_matter(tmp_path):
    truth = Loop(clock("composite"), 30, a1=False)
    facts = [("usno", moved(truth.measure(day), 300 * (day == 6))) for day in [*range(9), 13, 14]]
    facts += [("spare", moved(truth.measure(day), BIAS_NS)) for day in range(2, 16)]
    facts += [("step", {"epoch": stamp(when(10.5)), "phase_ns": 4.0, "sigma_ns": 1.0, "reason": "a cable"})]

    def outcome(order):
        with in_process(f"sqlite:///{tmp_path}/{order}.sqlite") as api:
            world = Served(api, truth.model, 1, backup_sources=["spare"])
            api.advance(when(16))
            for source, fact in random.Random(order).sample(facts, len(facts)):
                api.ok("usno", "POST", "/v1/steps", fact) if source == "step" else world.post(fact, source)
            status = api.get("/v1/status")
            judged = sorted(
                (it["epoch"], it["source"], it["status"], it["stands_in"]) for it in api.items("/v1/reports")
            )
            return judged, [status[name] for name in ("offset_ns", "sigma_ns", "backups", "source_in_use")]

    assert outcome(1) == outcome(2) == outcome(3)


@pytest.mark.parametrize("broken", ["spare", "usno"])
def test_rejecting_the_reports_of_the_source_that_broke_cures_a_disagreement(sqlite_api, broken):
    api, world = sqlite_api, with_a_spare(sqlite_api)
    for source, bias_ns in (("spare", BIAS_NS), ("usno", 0)):
        world.load(
            [moved(world.measure(day), bias_ns + 400 * (source == broken)) for day in range(15, 19)], source
        )
    assert "sources_disagree" in world.alarms()
    span = {"source": broken, "from": stamp(when(15)), "to": stamp(when(18))}
    api.ok("operator", "POST", "/v1/reports/review", span | {"decision": "reject", "reason": "a fault"})
    assert world.alarms().keys() == {"directive_expired"}
    assert api.get("/v1/status")["offset_ns"] == approx(world.offset_ns(18), abs=3)
    assert api.get("/v1/nav/utc")["meets_100_ns"]
