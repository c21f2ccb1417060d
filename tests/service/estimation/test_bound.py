"""Whichever one input is wrong, and however, the bound covers the error."""

import random
from dataclasses import astuple
from pathlib import Path
from statistics import median

import pytest
from pytest import approx

from gpssteer import cycle
from gpssteer.formats.records import Kind, ReportFile, Row
from gpssteer.service.advice import advise_on
from gpssteer.steering.bound import what_the_bound_covers
from gpssteer.steering.known_steps.announced import KnownStep
from gpssteer.steering.ledger import Steer
from gpssteer.steering.policy import Policy
from gpssteer.steering.reports import UnambiguousReport
from tests.support.command import run
from tests.support.integrity import CORRUPTIONS, INPUTS, play
from tests.support.steering import rms
from tests.support.truth import Loop, Served, clock, mirrored, moved, when


@pytest.mark.parametrize("seed", range(12))
def test_no_corruption_of_any_one_input_misleads(seed):
    chance = random.Random(seed)
    name, way = list(INPUTS)[seed % len(INPUTS)], chance.choice(list(CORRUPTIONS))
    law, size, onset = (
        chance.choice(["damped", "optimal"]),
        3 ** chance.uniform(-1, 1),
        chance.randint(20, 45),
    )
    result = play(name, way, law, seed, size=size, onset=onset)
    # A wrong entry moves the clock itself, and no report shows that for some days.
    assert result.misled <= 3 * (name == "entry")
    assert result.unbounded <= 3 or name == "entry"
    assert result.peak_ns < 800 or name not in ("a1", "backup")


@pytest.mark.parametrize("law", ["damped", "optimal"])
def test_on_good_days_it_is_tight_and_sets_nothing_aside(law):
    result = play("a0", None, law, 1)
    assert (all(result.promised), result.set_aside) == (True, set())
    assert result.unbounded <= 1
    assert median(result.bounds_ns) < 6 * rms(result.errors_ns)


@pytest.mark.parametrize("seed", [6, 11])
def test_a_reversed_acknowledgement_does_not_mislead_while_the_ledger_is_only_suspect(seed):
    assert play("acknowledgement", "reversed", "optimal", seed).misled == 0


def until_steering_is_not_seen(loop, reports_of, gain=1):
    """Steer until the finding is certain, then hold. Yield each day that has a finding."""
    for day in range(1, 50):
        for source, report in reports_of(day - 1).items():
            loop.station.file([report], source=source)
        if unseen := loop.findings(day).unseen:
            yield day
        if not (unseen and unseen.certain):
            loop.obey(day, gain)


@pytest.mark.parametrize(("law", "side", "backups"), [("damped", 1, []), ("optimal", -1, ["silent"])])
def test_while_the_reports_may_be_what_is_reversed_the_bound_covers_that(law, side, backups):
    start = clock("caesium", offset_ns=400 * side, rate_ns_per_day=10 * side)
    loop, days = Loop(start, 50, law=law, backup_sources=backups), 0
    for day in until_steering_is_not_seen(loop, lambda day: {"usno": mirrored(loop.measure(day))}):
        (error_ns, promised), days = loop.broadcast(day), days + 1
        assert (promised, 800 < error_ns < parameters(loop, day).bound_ns) == (False, True)
        assert "the sign of the reports" in what_the_bound_covers(loop.station.situation(when(day)))
    assert days > 10


@pytest.mark.parametrize("witness", ["backup", "format"])
def test_reports_whose_sign_is_borne_out_keep_their_bound_under_reversed_steering(witness):
    loop = Loop(clock("composite", offset_ns=400), 50, law="optimal", backup_sources=["spare"])

    def reports_of(day):
        if witness == "format":
            return {"usno": UnambiguousReport(*astuple(loop.measure(day)))}
        return {"usno": loop.measure(day), "spare": loop.measure(day)}

    *_, day = until_steering_is_not_seen(loop, reports_of, gain=-1)
    assert loop.offset_ns(day) > 1000
    assert loop.broadcast(day) == (approx(0, abs=100), True)


LONE = " It does not cover wrong offsets: no second source checks the reports."


@pytest.mark.parametrize(
    ("a1", "days", "expected"),
    [
        (False, {"usno": 9}, "the record of steering." + LONE),
        (True, {"usno": 9}, "a1 or the record of steering." + LONE),
        (
            True,
            {"usno": 9, "spare": 9},
            "the offsets from usno, the offsets from spare, a1 or the record of steering.",
        ),
        (False, {"usno": 15, "spare": 9}, "the record of steering." + LONE),
        (False, {"usno": 9, "spare": 15}, "the record of steering." + LONE),
    ],
)
def test_the_status_says_what_the_bound_covers_in_the_case_at_hand(sqlite_api, a1, days, expected):
    world = Served(sqlite_api, clock("composite"), 20, a1=a1, backup_sources=["spare"])
    sqlite_api.advance(when(max(days.values())))
    world.post(world.measure(0))
    assert "assumes that every input is right" in sqlite_api.get("/v1/status")["bound_covers"]
    for source, count in days.items():
        world.load([world.measure(day) for day in range(1, count)], source)
        world.post(world.measure(count), source)
    assert sqlite_api.get("/v1/status")["bound_covers"] == f"The bound allows for one fault, in {expected}"


def test_advise_says_that_nothing_checks_its_file():
    assert LONE in " ".join(run("advise", Path(__file__).parents[3] / "examples/gps2utc.clk").split())


def settled():
    loop = Loop(clock("composite"), 40, a1=False)
    loop.station.file(loop.measure(day) for day in range(25))
    return loop


def parameters(loop, day):
    return cycle.fit_upload(loop.station.situation(when(day))).parameters


@pytest.mark.parametrize("side", [1, -1])
def test_a_mistyped_acknowledgement_is_covered_before_any_report_shows_it(side):
    loop = settled()
    loop.station.record(when(25), Steer(400 * side))
    assert (parameters(loop, 25).bound_ns, loop.broadcast(25)[1]) == (approx(400, abs=10), False)
    assert loop.broadcast(25)[0] < parameters(loop, 25).bound_ns


@pytest.mark.parametrize(("real_ns", "promised"), [(420, True), (0, False), (-420, False)])
def test_an_announced_step_is_in_the_bound_until_a_report_bears_it_out(real_ns, promised):
    loop = settled()
    loop.jump(24.4, real_ns)
    loop.station.add_step(1, KnownStep(when(24.4), 420))
    assert parameters(loop, 24.5).bound_ns == approx(420, abs=10)
    loop.station.file([loop.measure(25)])
    assert loop.broadcast(25) == (approx(0, abs=5), promised)


@pytest.mark.parametrize("seed", range(12))
def test_no_wrong_announcement_misleads(seed):
    chance = random.Random(seed)
    loop = Loop(clock(chance.choice(["caesium", "composite"])), 50, seed, a1=chance.random() < 0.5)
    source, real = chance.choice([None, "usno"]), chance.choice([0, -1, 0.5, 2])
    ns, ns_per_day = (chance.uniform(-600, 600), 0) if source or seed % 2 else (0, chance.uniform(-120, 120))
    loop.jump(24.4, *((0, 0) if source else (real * ns, real * ns_per_day)))
    misled = []
    for day in range(1, 45):
        if day == 25:
            loop.station.add_step(1, KnownStep(when(24.4), ns, ns_per_day, source=source))
        loop.station.file([moved(loop.measure(day - 1), real * ns * bool(source and day > 25))])
        loop.obey(day)
        error_ns, promised = loop.broadcast(day)
        misled += [day] * (day >= 25 and promised and error_ns > 150)
    # What really happened beyond the announcement is a jump, which takes two reports to show.
    assert set(misled) <= ({25, 26} if real in (-1, 2) and not source else set())


def test_a_step_that_came_later_than_announced_is_taken_back():
    loop = settled()
    loop.jump(26.5, 420)
    loop.station.add_step(1, KnownStep(when(24.4), 420))
    factors = []
    for day in range(25, 29):
        loop.station.file([loop.measure(day)])
        factors.append(loop.findings(day).step_factors)
        assert loop.broadcast(day)[0] < 5 or day == 26
    assert factors == [{1: 0}, {1: 0}, {}, {}]


def test_the_status_the_forecast_and_advise_show_the_same_uncertainty(sqlite_api):
    world = Served(sqlite_api, clock("composite"), 30, a1=False)
    reports = [moved(world.measure(day), 2000 * (day > 19)) for day in range(22)]
    world.load(reports)
    status = sqlite_api.get("/v1/status")
    today, tomorrow = sqlite_api.ok("viewer", "POST", "/v1/forecasts", {"days": 1, "laws": []})[
        "without_directive"
    ]
    file = ReportFile("table", "GPS − UTC", "gps-utc", "ns", "UTC", Kind.UTC, list(map(Row, reports)))
    page = advise_on(file, Policy(), when(21)).model_dump()
    for name in ("sigma_ns", "bound_ns"):
        assert today[name] == approx(status[name]) == page[name] == approx(2000, rel=0.02)
        assert tomorrow[name] == approx(status["broadcast"][name], abs=1)
