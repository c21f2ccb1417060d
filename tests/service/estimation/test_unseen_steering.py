"""The MCS acknowledges as ever, but enters the opposite, or nothing."""

import re
from functools import partial

import numpy as np
import pytest
from pytest import approx

from gpssteer.steering.estimator.clock_model import motion
from gpssteer.steering.integrity.onsets import Onsets
from gpssteer.steering.reports import Report
from tests.support.alarms import as_operator, first, follow_cure
from tests.support.needs import shared
from tests.support.truth import Loop, Served, clock, mirrored, rubidium_found, when


@pytest.mark.parametrize("seed", [1, 2, 3])
@pytest.mark.parametrize(
    ("law", "gain", "most_days", "most_ns"),
    [("damped", -1, 120, 700), ("optimal", -1, 12, 300), ("optimal", 0, 50, 300)],
)
def test_it_is_noticed_in_time(law, gain, most_days, most_ns, seed):
    loop = Loop(clock("caesium"), 160, seed, law=law)
    for day in range(1, 31 + most_days):
        loop.day(day, gain if day > 30 else 1)
        if unseen := loop.findings(day).unseen:
            break
    assert unseen
    assert day > 30
    assert abs(loop.offset_ns(day)) <= most_ns


@pytest.mark.parametrize("seed", [1, 2])
@pytest.mark.parametrize(("name", "law"), [("caesium", "damped"), ("composite", "optimal")])
def test_a_faultless_year_wakes_nobody(name, law, seed):
    loop = Loop(clock(name), 300, seed, law=law)
    for day in range(1, 300):
        loop.day(day)
        findings = loop.findings(day)
        assert day <= 10 or not (findings.unseen or findings.doubts)
    assert {(it.status, it.step) for it in loop.station.rulings()} == {("accepted", False)}


@pytest.mark.parametrize("name", ["caesium", "composite"])
@pytest.mark.parametrize(("ns", "ns_per_day", "drift"), [(0, 8, 0), (0, -100, 0), (25, 0, 0), (0, 0, 3)])
def test_a_change_of_the_clock_that_draws_steering_is_not_long_taken_for_it(name, ns, ns_per_day, drift):
    """For a day or two, a jump of rate can be just what a reversed entry would give."""
    loop, alarmed_days = Loop(clock(name, drift_ns_per_day2=drift), 70, law="optimal"), []
    loop.jump(30.4, ns, ns_per_day)
    for day in range(1, 70):
        loop.day(day)
        alarmed_days += [day] * bool(loop.findings(day).unseen)
    assert set(alarmed_days) <= ({32, 33} if ns_per_day else set())


def test_the_ratio_is_that_of_two_gaussian_likelihoods():
    """With a gain of zero the innovations are the reports, and the signature is the steering."""
    (transition,), _ = motion(np.array([1.0]))
    onsets, innovations_ns, missing_ns = (
        Onsets.none(),
        np.array([-4.0, -7.0, -13.0]),
        np.array([-2.0, -4.0, -6.0]),
    )
    for day, innovation_ns in enumerate(innovations_ns):
        entered = np.array([2.0, 2.0]) * (day == 0)
        onsets = onsets.carried(when(day), 1.0, transition, entered).measured(
            0, innovation_ns, 9.0, np.zeros(5), 0
        )
    expected = (np.sum(innovations_ns**2) - np.sum((innovations_ns - 2 * missing_ns) ** 2)) / (2 * 9)
    assert onsets.for_missing(2)[0] == approx(expected)


@pytest.mark.parametrize(("gain", "words"), [(-1, "entered reversed"), (0, "not been entered")])
def test_the_alarm_says_which_and_since_when_and_its_cure_works(sqlite_api, gain, words):
    api, world = sqlite_api, Served(sqlite_api, clock("composite", offset_ns=1400), 60, law="optimal")
    world.load([world.measure(day) for day in range(20)])
    for day in range(20, 35):
        world.day(day + 1, gain if day >= 22 else 1)
        if "steering_not_seen" in (alarms := world.alarms()):
            break
    alarm = alarms["steering_not_seen"]
    assert (words in alarm["message"], alarm["severity"]) == (True, "critical")
    assert alarms["offset_past_1_us"]["explained_by"] == "steering_not_seen"

    # Nothing more is offered, and the finding does not lapse for want of steering.
    entries = len(api.items("/v1/ledger"))
    for day in range(day + 1, day + 12):  # noqa: B020
        world.day(day + 1, gain)
    assert (api.current()["held_by"], len(api.items("/v1/ledger"))) == ("steering_not_seen", entries)
    alarm = world.alarms()["steering_not_seen"]

    action, start, end = re.search(r"amend-range (\w+) --from (\S+) --to (\S+)", alarm["cure"]).groups()
    assert start == "2020-01-24T00:00:00Z"
    assert "check it against the log" in alarm["cure"]
    cure = {"action": action, "from": start, "to": end, "reason": "as the alarm says"}
    api.ok("operator", "POST", "/v1/ledger/amendments", cure)
    assert api.current()["status"] == "issued"
    for later in range(day + 2, day + 5):
        assert not world.alarms().keys() & {"steering_not_seen", "report_quarantined", "step_accepted"}
        assert api.get("/v1/status")["offset_ns"] == approx(world.offset_ns(later - 1), abs=5)
        world.day(later)


def held_by_reversed_reports(api, source="usno"):
    """Return the world, the last day, and the true reports. Each was sent with the wrong sign."""
    world = Served(api, clock("composite", offset_ns=400), 60, law="optimal", source=source)
    world.post = partial(world.post, source=source)
    true = [world.measure(day) for day in range(20)]
    world.load([mirrored(report) for report in true], source)
    for day in range(21, 35):
        world.day(day, spoil=lambda report: (true.append(report), mirrored(report))[1])
        if api.current()["held_by"]:
            return world, day, true
    raise AssertionError("the steering was never held")


def test_the_cure_can_be_typed_for_a_source_whose_name_has_a_space(sqlite_api, monkeypatch):
    held_by_reversed_reports(sqlite_api, "time lab")
    follow_cure(sqlite_api, monkeypatch, first(sqlite_api), "review reject")
    assert {it["status"] for it in sqlite_api.items("/v1/reports")} == {"rejected"}


@pytest.mark.parametrize("cure", ["send again", "reject"])
def test_the_cure_works_when_the_reports_have_always_been_reversed(sqlite_api, monkeypatch, cure):
    api, (world, day, true) = sqlite_api, held_by_reversed_reports(sqlite_api)
    alarm = first(api)
    assert alarm["code"] == "steering_not_seen"
    assert "sign of the reports, back to the first" in alarm["cure"]
    if cure == "reject":
        follow_cure(api, monkeypatch, alarm, "review reject")
        assert {it["status"] for it in api.items("/v1/reports")} == {"rejected"}
    else:
        world.load(true)
    for later in range(day + 1, day + 7):
        world.day(later)
    status = api.get("/v1/status")
    assert not world.alarms().keys() & {"steering_not_seen", "sign_suspect", "report_quarantined"}
    assert (status["directive"]["status"], status["broadcast"]["meets_100_ns"]) == ("applied", True)
    assert status["offset_ns"] == approx(world.offset_ns(later), abs=10)


def test_a_manual_directive_under_a_hold_gets_the_warning_of_an_approval(sqlite_api, monkeypatch):
    api, why = sqlite_api, {"reason": "By hand"}
    assert api.ok("operator", "POST", "/v1/directives", why)["warning"] is None
    held_by_reversed_reports(api)
    assert api.current()["warning"] is None
    warning = api.ok("operator", "POST", f"/v1/directives/{api.current()['id']}/approve", why)["warning"]
    assert "overrides the alarm steering_not_seen" in warning
    written = api.ok("operator", "POST", "/v1/directives", why)
    assert (written["status"], written["held_by"], written["warning"]) == ("issued", None, warning)
    printed = as_operator(api, monkeypatch, "directive", "write", "--reason", "By hand")
    assert warning in " ".join(printed.split())
    assert api.ack()["warning"] is None


def test_days_after_one_mistyped_size_no_cure_offers_to_void_the_right_entries(sqlite_api, monkeypatch):
    api, world = sqlite_api, Served(sqlite_api, clock("composite", offset_ns=25), 60)
    for day in range(1, 25):
        world.day(day)
    entry = api.items("/v1/ledger")[-1]
    true = entry["drift_ns_per_day2"]
    typed = {"drift_ns_per_day2": np.copysign(7.0041, true), "reason": "Mistyped"}
    api.ok("mcs", "POST", f"/v1/ledger/{entry['id']}/amend", typed)
    for day in range(25, 31):
        world.day(day)
        assert first(api)["code"] == "entry_wrong_size"
        assert not any("amend-range" in alarm["cure"] for alarm in world.alarms().values())
    assert world.alarms()["steering_not_seen"]["explained_by"] == "entry_wrong_size"
    follow_cure(api, monkeypatch, first(api), f"ledger amend {entry['id']} ", STEP=0, DRIFT=true)
    assert world.alarms() == {}


@pytest.mark.slow
def test_if_the_entries_were_right_approving_directives_ends_the_hold(sqlite_api):
    api, world = sqlite_api, Served(sqlite_api, clock("composite", offset_ns=1400), 60, law="optimal")
    world.load([world.measure(day) for day in range(20)])
    for day in range(21, 45):
        if day in range(23, 28):  # the clock does just the opposite, twice over
            world.jump(day, ns_per_day=2 * 8.64)
        api.advance(when(day))
        world.post(world.measure(day - 1))
        if (directive := api.current())["held_by"]:
            api.ok("operator", "POST", f"/v1/directives/{directive['id']}/approve", {"reason": "The cure"})
        world.obey(day)
    (occurrence,) = api.items("/v1/alarms", code="steering_not_seen")
    assert occurrence["critical_at"] and occurrence["cleared_at"]


def test_a_real_maser_that_mimics_the_damped_law_gives_no_certain_finding():
    text = shared("data/clocks/vla2gps.clk").read_text()
    lines = (line.split("#")[0].split() for line in text.splitlines())
    record_ns = {round(float(row[0]) - 59054.5): -1e9 * float(row[1]) for row in lines if len(row) > 1}
    loop = Loop(clock("caesium"), 1)
    for day in range(1, 450):
        if day - 1 in record_ns:
            a0_ns = record_ns[day - 1] - record_ns[0] + loop.entered.added(when(day - 1))[0]
            loop.station.file([Report(when(day - 1), a0_ns)])
        loop.obey(day)
        unseen = loop.findings(day).unseen
        assert not (unseen and unseen.certain), day


@pytest.mark.parametrize(("seed", "days"), [(85, 10), (49, 25), (63, 25), (39, 120), (86, 120)])
def test_a_rubidiums_ageing_is_not_taken_for_missing_steering(seed, days):
    """On these seeds its rate runs on, early or late, just as the steering turns against it."""
    assert rubidium_found(seed, days) is None


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize(("gain", "onset"), [(-1, 0), (0, 0), (-1, 50), (0, 50)])
def test_a_rubidium_whose_driver_is_wrong_is_found_even_from_the_first_steer(seed, gain, onset):
    assert rubidium_found(seed, onset + 20, gain, onset) > onset
