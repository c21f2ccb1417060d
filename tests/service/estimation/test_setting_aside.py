"""An input that the others contradict is set aside by name, and taken back when it agrees again."""

import re
from dataclasses import replace

import pytest
from pytest import approx

from gpssteer.service.verification import verify
from gpssteer.steering.reports import UnambiguousReport
from gpssteer.store import estimates
from gpssteer.timekeeping.instants import stamp, to_mjd
from tests.support.formats import bipm_reply
from tests.support.truth import Loop, Served, clock, mirrored, moved, when

WHY = {"reason": "checked with the sender"}


def first_alarm(world):
    return next(iter(world.alarms().values()))


def served(api, days=25, **start):
    world = Served(api, clock("composite", **start), days + 20, a1=False)
    world.load([world.measure(day) for day in range(days)])
    return world


@pytest.mark.parametrize("law", ["damped", "castro"])
@pytest.mark.parametrize("spoil", [lambda a1: a1 + 40, lambda a1: 86.4 * a1, lambda a1: 12.5])
def test_a_wrong_a1_steers_no_law_costs_no_offset_and_is_taken_back(law, spoil):
    loop, aside = Loop(clock("caesium"), 100, law=law), []
    for day in range(1, 90):
        report = loop.measure(day - 1)
        wrong = replace(report, a1_ns_per_day=spoil(report.a1_ns_per_day))
        loop.station.file([wrong if 20 < day <= 55 else report])
        loop.obey(day)
        aside += [day] * bool(loop.findings(day).wrong_a1)
    assert set(range(32, 56)) <= set(aside) <= set(range(21, 80))
    assert {it.status for it in loop.station.rulings()} == {"accepted"}
    assert max(abs(loop.offset_ns(day)) for day in range(90)) < 400


def test_an_a1_that_is_wrong_from_the_first_report_costs_no_offset():
    loop = Loop(clock("composite"), 20)
    loop.station.file(replace(loop.measure(day), a1_ns_per_day=1500) for day in range(8))
    assert {(it.status, it.step) for it in loop.station.rulings()} == {("accepted", False)}
    assert loop.broadcast(7)[0] < 5


def test_an_a1_whose_sigma_is_in_the_same_wrong_unit_does_not_steer_the_means():
    loop = Loop(clock("caesium"), 70)
    for day in range(1, 60):
        it, factor = loop.measure(day - 1), 86.4 if day > 20 else 1
        loop.station.file(
            [replace(it, a1_ns_per_day=factor * it.a1_ns_per_day, sigma_ns_per_day=factor * 15)]
        )
        loop.obey(day)
    assert max(abs(loop.offset_ns(day)) for day in range(60)) < 200


def test_a_real_jump_of_rate_is_not_blamed_on_a1():
    loop = Loop(clock("composite"), 50)
    loop.jump(29.9, ns_per_day=100)
    for day in range(40):
        loop.station.file([loop.measure(day)])
        assert not loop.findings(day).wrong_a1
    assert [day for day, it in enumerate(loop.station.rulings()) if it.step] == [30]


def test_leaving_a1_out_cures_its_alarm(sqlite_api):
    world = Served(sqlite_api, clock("composite"), 20)
    for day in range(1, 12):
        world.day(day, spoil=lambda it, day=day: replace(it, a1_ns_per_day=90) if day > 8 else it)
    assert list(world.alarms()) == ["a1_contradicted"]
    world.day(12, spoil=lambda it: it.without_a1())
    assert (world.alarms(), verify(sqlite_api.service).differing) == ({}, [])


@pytest.mark.parametrize("ns_per_day", [60, -300])
def test_accepting_the_report_after_a_real_step_of_rate_cures_its_a1s_alarm(sqlite_api, ns_per_day):
    world = Served(sqlite_api, clock("composite"), 30)
    world.jump(14.99, ns_per_day=ns_per_day)
    for day in range(16):
        sqlite_api.advance(when(day))
        report = world.post(world.measure(day))
    assert "a1_contradicted" in world.alarms()
    sqlite_api.ok("operator", "POST", f"/v1/reports/{report['id']}/review", {"decision": "accept"} | WHY)
    assert sqlite_api.get("/v1/status")["rate_ns_per_day"] == approx(world.unsteered(15)[1], abs=10)
    for day in range(16, 20):
        assert "a1_contradicted" not in world.alarms()
        sqlite_api.advance(when(day))
        assert world.post(world.measure(day))["status"] == "accepted"


@pytest.mark.parametrize("rate", [10, 60, 200])
def test_a_stuck_feed_is_the_same_as_silence(rate):
    stuck, silent = (Loop(clock("caesium", rate_ns_per_day=rate), 50, a1=False) for _ in range(2))
    reports = [stuck.measure(day) for day in range(20)]
    for loop in (stuck, silent):
        loop.station.file(reports)
    for day in range(20, 30):
        stuck.station.file([replace(reports[-1], epoch=when(day))])
        error_ns, promised = stuck.broadcast(day)
        assert error_ns < 150 or not promised or day == 20
    assert stuck.findings(30).stuck == {"usno": when(19)}
    assert stuck.station.situation(when(30)).estimate == silent.station.situation(when(30)).estimate
    stuck.station.file([stuck.measure(30)])
    assert (stuck.findings(30).stuck, stuck.station.rulings()[-1].status) == ({}, "accepted")


@pytest.mark.parametrize(("model", "step_ns"), [("composite", 1), ("composite", 10), ("caesium", 50)])
def test_a_coarse_record_is_not_stuck(model, step_ns):
    loop, repeats, last = Loop(clock(model), 300, a1=False), 0, None
    for day in range(300):
        report = loop.measure(day)
        a0_ns = step_ns * round(report.a0_ns / step_ns)
        repeats, last = repeats + (a0_ns == last), a0_ns
        loop.station.file([replace(report, a0_ns=a0_ns)])
        assert not loop.findings(day).stuck
    assert repeats > 30


def test_a_stuck_feed_is_the_first_alarm_and_the_cost_of_a_report_stays_flat(api):
    world = served(api)
    last = world.measure(24)
    for day in range(25, 33):
        api.advance(when(day))
        world.post(replace(last, epoch=when(day)))
    assert (first_alarm(world)["code"], first_alarm(world)["severity"]) == ("source_stuck", "critical")
    with api.service.reading() as tx:
        assert estimates.checkpoint_before(tx.db, when(33)).epoch == when(32)
    assert verify(api.service).differing == []


@pytest.mark.parametrize("cure", ["reject", "revise"])
def test_mending_a_stuck_feed_cures_its_alarm(sqlite_api, cure):
    api, world = sqlite_api, served(sqlite_api, rate_ns_per_day=5)
    last, repeats = world.measure(24), []
    for day in range(25, 33):
        api.advance(when(day))
        repeats.append(world.post(replace(last, epoch=when(day))))
    assert first_alarm(world)["code"] == "source_stuck"
    for day, report in enumerate(repeats, start=25):
        if cure == "revise":
            world.post(world.measure(day))
        else:
            api.ok("operator", "POST", f"/v1/reports/{report['id']}/review", {"decision": "reject"} | WHY)
    world.load([world.measure(33)])
    assert world.alarms().keys() <= {"directive_expired", "directives_unanswered"}
    assert api.get("/v1/status")["offset_ns"] == approx(world.offset_ns(33), abs=3)
    assert api.get("/v1/nav/utc")["meets_100_ns"]


def with_usno_ramping(ramp, sources, *, a1=False, days=60, mended=99):
    """Yield each day and the loop after it, while usno's reports ramp away from day 30."""
    loop = Loop(clock("composite"), 100, a1=a1, law="optimal", backup_sources=sources)
    for day in range(1, days):
        loop.station.file([moved(loop.measure(day), ramp * (day - 30) * (30 < day < mended))])
        for bias_ns, source in enumerate(sources):
            loop.station.file([moved(loop.measure(day), 37 * (bias_ns + 1))], source=source)
        loop.obey(day)
        yield day, loop


@pytest.mark.parametrize("ramp", [0.7, -2, 20])
def test_a_ramp_is_not_learnt_as_bias_and_nothing_says_which_source_is_right(ramp):
    for day, loop in with_usno_ramping(ramp, ["spare"], days=90):
        found, (error_ns, promised) = loop.findings(day), loop.broadcast(day)
        assert found.biases["spare"].disagrees or abs(ramp) * (day - 31) < 40
        assert (error_ns < 100 or not promised, found.outvoted) == (True, {})


@pytest.mark.parametrize(("sources", "a1"), [(["spare", "third"], False), (["spare"], True)])
def test_a_third_source_or_its_own_a1_outvotes_the_steering_source_until_it_is_mended(sources, a1):
    for day, loop in with_usno_ramping(12, sources, a1=a1, mended=50):
        found = loop.findings(day)
        if 40 <= day < 50:
            assert (list(found.outvoted), found.stand_in) == (["usno"], "spare")
            assert loop.broadcast(day)[0] < 10
    assert (found.outvoted, found.stand_in, loop.broadcast(day)) == ({}, None, (approx(0, abs=10), True))


def test_reports_in_another_unit_are_named_first_and_sending_them_again_cures_it(sqlite_api):
    world = served(sqlite_api, offset_ns=400)
    right = [world.measure(day) for day in range(25, 33)]
    world.load([replace(it, a0_ns=1000 * it.a0_ns) for it in right])
    assert (first_alarm(world)["code"], "in ps" in first_alarm(world)["message"]) == ("unit_suspect", True)
    world.load(right)
    assert world.alarms().keys() <= {"directive_expired", "directives_unanswered"}


@pytest.mark.parametrize("spoil", [mirrored, lambda it: replace(it, a0_ns=1000 * it.a0_ns)])
def test_a_format_that_fixes_its_sign_and_unit_is_suspected_of_neither(spoil):
    loop = Loop(clock("composite", offset_ns=400), 40, a1=False)
    reports = [loop.measure(day) for day in range(20)] + [spoil(loop.measure(day)) for day in range(20, 24)]
    loop.station.file(UnambiguousReport(it.epoch, it.a0_ns) for it in reports)
    rulings = loop.station.rulings()
    assert ({it.suspicion for it in rulings}, rulings[20].step) == ({None}, True)


def test_announcing_the_step_cures_a_suspected_sign(sqlite_api):
    world = served(sqlite_api, offset_ns=400)
    world.jump(24.5, -800)
    world.load([world.measure(day) for day in range(25, 29)])
    assert f"steps add --epoch {stamp(when(25))}" in first_alarm(world)["cure"]
    sqlite_api.ok("operator", "POST", "/v1/steps", {"epoch": stamp(when(25))} | WHY)
    assert "sign_suspect" not in world.alarms()
    assert sqlite_api.get("/v1/status")["offset_ns"] == approx(world.offset_ns(28), abs=3)


@pytest.mark.parametrize("silent", ["usno", "spare"])
def test_a_silent_source_is_named_while_the_other_goes_on(sqlite_api, silent):
    world = Served(sqlite_api, clock("composite"), 20, a1=False, backup_sources=["spare"])
    subjects = []
    for day in range(1, 11):
        sqlite_api.advance(when(day))
        for source in ["usno", "spare"] if day < 6 or day == 10 else {"usno", "spare"} - {silent}:
            world.post(world.measure(day), source)
        subjects.append(world.alarms().get("source_silent", {}).get("subject"))
    assert subjects == [None] * 8 + [silent, None]


@pytest.mark.parametrize("cure", ["announce", "reject"])
def test_a_leap_that_the_table_lacks_ends_the_promise_until_it_is_settled(sqlite_api, cure):
    api, world = sqlite_api, served(sqlite_api, days=182)  # to the end of June
    api.advance(when(182))
    report = world.post(replace(world.measure(182), leap_seconds=19))
    review = f"/v1/reports/{report['id']}/review"
    api.ok("operator", "POST", review, {"decision": "accept"} | WHY)
    on_air = api.get("/v1/nav/utc")
    assert (on_air["meets_100_ns"], on_air["leap_verified"]) == (False, False)
    assert (first_alarm(world)["code"], first_alarm(world)["severity"]) == ("leap_count_disputed", "critical")

    if cure == "announce":
        api.ok("operator", "POST", "/v1/leap-seconds", {"effective": stamp(when(182)), "tai_minus_utc": 38})
    else:
        api.ok("operator", "POST", review, {"decision": "reject"} | WHY)
    on_air = api.get("/v1/nav/utc")
    assert (on_air["meets_100_ns"], on_air["delta_t_ls"]) == (True, 18 + (cure == "announce"))
    assert "leap_count_disputed" not in world.alarms()


def test_the_steering_source_and_the_table_outvote_a_backups_count():
    loop = Loop(clock("composite"), 20, a1=False, backup_sources=["spare"])
    for day in range(10):
        loop.station.file([replace(loop.measure(day), leap_seconds=18)])
        loop.station.file([replace(loop.measure(day), leap_seconds=37)], source="spare")
    assert loop.findings(9).leap_dispute is None
    loop.station.file([replace(loop.measure(12), leap_seconds=37)], source="spare")
    assert loop.findings(12).leap_dispute.source == "spare"


@pytest.mark.parametrize("days", [[10], [10, 11, 12, 13], [10.5]])
def test_a_report_that_rewrites_the_distant_past_is_todays_news(api, days):
    world = served(api, days=60)
    wrong = [world.post(moved(world.measure(day), 300)) for day in days]
    assert first_alarm(world)["code"] == "past_rewritten"
    for day, report in zip(days, wrong, strict=True):
        if day % 1:
            api.ok("operator", "POST", f"/v1/reports/{report['id']}/review", {"decision": "reject"} | WHY)
        else:
            world.post(world.measure(day))
    assert world.alarms() == {}


@pytest.mark.parametrize("days", [[10], [10, 11, 12, 13], [10.5]])
def test_accepting_a_right_revision_of_the_distant_past_cures_its_alarm(sqlite_api, days):
    world = served(sqlite_api, days=60)
    for day in days:
        world.post(moved(world.measure(day), 300))
    for _ in days:
        if alarm := world.alarms().get("past_rewritten"):
            named = re.match(r"Report (\d+)", alarm["message"])[1]
            sqlite_api.ok("operator", "POST", f"/v1/reports/{named}/review", {"decision": "accept"} | WHY)
    assert world.alarms() == {}
    assert sqlite_api.get("/v1/status")["offset_ns"] == approx(world.offset_ns(59), abs=3)


def test_a_history_that_is_posted_late_but_in_order_rewrites_nothing(sqlite_api):
    world = served(sqlite_api, days=10)
    sqlite_api.advance(when(40))
    world.post(moved(world.measure(10), 300))
    world.post(world.measure(20))
    assert "past_rewritten" not in world.alarms()


def test_a_step_in_the_bipms_values_is_a_step_to_the_service_and_to_verify(api):
    api.set_policy(scale="UTC(AUS)", source="bipm")
    api.advance(when(24))
    values = {int(to_mjd(when(day))): (400 if day < 20 else -400) + day % 3 / 10 for day in range(24)}
    api.ok("operator", "POST", "/v1/imports", bipm_reply("UTCr-UTC(AUS)", values).encode(), source="bipm")
    assert {(it["status"], it["suspicion"]) for it in api.items("/v1/reports")} == {("accepted", None)}
    assert api.get("/v1/status")["offset_ns"] == approx(400, abs=3)
    assert verify(api.service).differing == []
