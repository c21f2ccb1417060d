from urllib.parse import quote

import numpy as np
import pytest

from gpssteer.timekeeping.instants import stamp
from gpssteer.wire.imports import ImportOut
from tests.support.api import DAY, HOUR, START, in_process
from tests.support.clocks import feed, rinex_clock, run, true_phases
from tests.support.needs import shared

PATH = "/v1/clock-readings"
NOISES = [0.4, 0.5, 0.6, 1.0, 2.0]


def body(hour, **readings):
    return {"epoch": stamp(START + hour * HOUR), "readings": readings}


def imported(api, text):
    return ImportOut(
        **api.ok("mcs", "POST", "/v1/imports", text if isinstance(text, bytes) else text.encode())
    )


def refused(api, status, text):
    return api.refused(status, "mcs", "POST", "/v1/imports", text.encode())["detail"]


def test_readings_past_the_limit_of_distinct_clocks_are_refused_whole(api, monkeypatch):
    monkeypatch.setattr("gpssteer.ensemble.state.MAX_CLOCKS", 3)
    api.ok("mcs", "POST", PATH, body(-2, A=0, B=1, C=2))
    assert "up to 3 distinct clocks" in api.refused(413, "mcs", "POST", PATH, body(-1, A=0, D=1))["detail"]
    api.ok("mcs", "POST", PATH, body(-1, A=0, B=1))
    assert sorted(clock["name"] for clock in api.items("/v1/clocks")) == ["A", "B", "C"]


def test_the_service_publishes_what_the_pure_step_gives_whatever_the_page_size(api):
    phases = true_phases(NOISES, 40)
    phases[10:20, 1] = np.nan
    feed(api, phases)
    expected = run(phases)
    assert [
        (item["epoch"], item["clock_minus_composite_ns"], item["weight"])
        for item in api.items("/v1/timescale", clock="C01", limit=7)
    ] == [
        (stamp(START + hour * HOUR), expected.phases_ns[hour]["C01"], expected.weights[hour]["C01"])
        for hour in (*range(10), *range(20, 40))
    ]
    window = {"from": stamp(START + 9 * HOUR), "to": stamp(START + 10 * HOUR)}
    assert [item["clock"][-1] for item in api.items("/v1/timescale", limit=2, **window)] == [*"012340234"]
    assert [clock["name"][-1] for clock in api.items("/v1/clocks", limit=2)] == [*"01234"]
    assert [event["kind"] for event in api.items("/v1/clock-events", clock="C01", limit=2)] == [
        "joined",
        "dropout",
        "returned",
    ]


def test_a_resend_is_a_no_op_and_the_scale_is_never_rewritten(api):
    api.advance(DAY)
    first = api.send("mcs", "POST", PATH, body(1, A=0, B=10, C=50))
    api.ok("mcs", "POST", PATH, body(3, A=0, B=11, C=52))
    scale, audit = api.items("/v1/timescale"), api.items("/v1/audit")
    for same in (body(1, A=0, B=10, C=50), body(1, C=40, B=0, A=-10)):
        again = api.send("mcs", "POST", PATH, same)
        assert (first.status_code, again.status_code, again.json()) == (201, 200, first.json())
    for other, words in [
        (body(1, A=0, B=10.01, C=50), "'B' differs by 0.01 ns"),
        (body(1, A=0, B=10), "'C' is not among them"),
        (body(1, A=0, B=10, C=50, D=1), "'D' was not read then"),
        (body(2, A=0, B=10, C=50), "out of order"),
        (body(0, A=0), "out of order"),
    ]:
        detail = api.refused(409, "mcs", "POST", PATH, other)["detail"]
        assert words in detail
        assert "never rewritten" in detail
    assert (api.items("/v1/timescale"), api.items("/v1/audit")) == (scale, audit)


def test_bad_readings_are_refused_and_nothing_is_stored(api):
    for bad, words in [
        (body(0), "give 1 to 1000"),
        (body(0, **{str(number): 0 for number in range(1001)}), "1001 clocks"),
        (body(0, Composite=0), "composite clock's own name"),
        (body(0, **{"A\0": 0}), "printable"),
        (body(0, **{" A": 0}), "no space at either end"),
        (body(0, A=1e13), "readings"),
        (body(0, A="1"), "readings"),
        (body(1, A=0), "in the future"),
        ({"readings": {"A": 0}}, "epoch or as mjd"),
        ({"mjd": 0, "readings": {"A": 0}}, "outside GPS time"),
    ]:
        assert words in api.refused(422, "mcs", "POST", PATH, bad)["detail"]
    api.refused(403, "usno", "POST", PATH, body(0, A=0))
    assert api.items("/v1/clocks") == api.items("/v1/timescale") == api.items("/v1/clock-events") == []
    for path in ("/v1/clocks/A", "/v1/timescale?clock=A", "/v1/clock-events?clock=%00"):
        api.refused(404, "viewer", "GET", path)
    for path in ("/v1/clocks", "/v1/timescale"):
        api.refused(422, "viewer", "GET", path, after="x")


def test_any_printable_name_can_be_looked_up(api):
    names = ["</script>", "UTC(USNO) 2", "{row}%", "Мазер"]
    api.ok("mcs", "POST", PATH, {"mjd": 58849, "readings": dict.fromkeys(names, 0)})
    assert [api.get(f"/v1/clocks/{quote(name, safe='')}")["name"] for name in names] == names


@pytest.mark.parametrize("database_kind", ["sqlite"])
def test_a_leap_second_is_no_jump(database_url):
    leap = START.replace(year=2017)
    with in_process(database_url, leap + DAY) as api:
        for hour in range(-30, 3):
            seconds = 3600 * hour + (hour >= 0)  # the crystal gains 100 ns in the leap second too
            readings = {"A": 0, "B": 0, "C": 0, "crystal": 100 * seconds}
            api.ok("mcs", "POST", PATH, {"epoch": stamp(leap + hour * HOUR), "readings": readings})
        assert {event["kind"] for event in api.items("/v1/clock-events")} == {"joined", "admitted"}


@pytest.mark.slow
def test_a_clocks_page_has_its_stability_weights_and_events(api):
    phases = true_phases(NOISES, 600)
    phases[300:, 4] += 1e6
    api.advance(3 * DAY)
    imported(api, rinex_clock(phases))
    clock = api.get("/v1/clocks/C04")
    assert (clock["status"], clock["readings"], clock["clock_minus_utc"]) == ("active", 600, None)
    assert clock["stability"][0]["tau_s"] == 300
    assert clock["stability"][0]["hadamard_deviation"] / (2e-9 / 300) == pytest.approx(1, rel=0.15)
    assert len(clock["weight_history"]) == 300
    assert min(point["weight"] for point in clock["weight_history"]) == 0
    assert [event["kind"] for event in clock["events"]] == ["joined", "admitted", "phase_jump", "admitted"]
    assert api.get("/v1/clock-events", latest=True, limit=2)["items"] == clock["events"][-2:]
    assert len(api.items("/v1/timescale", clock="C04", limit=550)) == 600


def test_an_operator_excludes_and_restores_a_clock(api):
    phases = true_phases(NOISES, 62)
    feed(api, phases[:30])
    path = "/v1/clocks/C00"
    api.refused(403, "mcs", "PATCH", path, {"excluded": True, "reason": "x"})
    api.refused(422, "operator", "PATCH", path, {"excluded": True})
    api.refused(422, "operator", "PATCH", path, {"reason": "x"})
    for wish in ({"excluded": True}, {"status": "excluded"}):
        clock = api.ok("operator", "PATCH", path, wish | {"reason": "A new {tube}"})
        assert (clock["status"], clock["weight"]) == ("excluded", 0)
    assert sum(clock["weight"] for clock in api.items("/v1/clocks")) == pytest.approx(1)
    feed(api, phases[:35], 30)
    assert api.ok("operator", "PATCH", path, {"excluded": False, "reason": "Done"})["status"] == "probation"
    feed(api, phases, 35)
    weights = [item["weight"] for item in api.items("/v1/timescale", clock="C00")]
    assert np.flatnonzero(np.equal(weights, 0)).tolist() == [*range(30, 35 + 24)]
    assert [event["message"] for event in api.items("/v1/clock-events", kind="excluded")] == [
        "test-operator excluded it: A new {tube}"
    ]


def test_files_import_once_and_in_order(api):
    api.advance(3 * DAY)
    phases = true_phases(NOISES, 20)
    start = START + HOUR
    assert imported(api, rinex_clock(phases[:10], start)).added == 50
    longer = imported(api, rinex_clock(phases, start))
    assert (longer.added, longer.unchanged) == (50, 50)
    scale = api.items("/v1/timescale")
    assert imported(api, rinex_clock(phases, start)).unchanged == 100
    changed = phases.copy()
    changed[0, 0] += 1
    assert "'C00' differs by 1 ns" in refused(api, 409, rinex_clock(changed, start))
    assert "out of order" in refused(api, 409, rinex_clock(phases, START))
    assert "in the future" in refused(api, 422, rinex_clock(phases, api.now - HOUR))
    assert api.items("/v1/timescale") == scale


def test_daily_files_may_share_a_midnight(api):
    api.advance(3 * DAY)
    phases = true_phases(NOISES, 49)
    imported(api, rinex_clock(phases[:25], START, 3600))
    second_day = rinex_clock(phases[24:] + np.array([0.1, 0, -0.1, 0, 0]), START + DAY, 3600)
    first, again = imported(api, second_day), imported(api, second_day)
    assert (first.added, first.skipped, again.added, again.unchanged) == (120, 5, 0, 120)
    assert "an earlier file ended there" in first.warnings[0]


@pytest.mark.parametrize("database_kind", ["sqlite"])
def test_a_download_that_was_cut_off_does_not_bar_the_whole_file(api):
    api.advance(DAY)
    lines = rinex_clock(true_phases(NOISES, 10)).splitlines(keepends=True)
    imported(api, "".join(lines[:-12]))
    whole = imported(api, "".join(lines))
    assert (whole.unchanged, whole.skipped, whole.added) == (35, 5, 10)


@pytest.mark.slow
@pytest.mark.parametrize("database_kind", ["sqlite"])
def test_real_files_years_apart_go_into_one_database(database_url):
    folder = shared("data/ensemble/formats")
    with in_process(database_url, START.replace(year=2022)) as api:
        for pattern, readings in [("igs*", 2416), ("COD2*", 740), ("COD0*", 15899)]:
            assert imported(api, next(folder.glob(pattern)).read_bytes()).added == readings
        assert sum(clock["weight"] for clock in api.items("/v1/clocks")) == pytest.approx(1)
        assert api.get("/v1/clocks/G01")["stability"][0]["tau_s"] == 30
