"""Tests of frames received from satellites, and of the alarm `on_air_wrong`."""

import random
from datetime import UTC, datetime

import pytest
from pytest import approx

from gpssteer.navmsg import cnav, lnav
from gpssteer.timekeeping.instants import GPS_EPOCH, stamp
from tests.support.api import DAY, HOUR, in_process
from tests.support.on_air import FIELDS_OF_2016, hear, lnav_frame, retire, upload

THE_DAY = datetime(2016, 1, 26, 12, tzinfo=UTC)


@pytest.fixture
def api(database_url):
    with in_process(database_url, THE_DAY) as api:
        api.report(-2, 0, epoch=THE_DAY - 10 * DAY)
        api.report(-2, 0)
        yield api


def wrong(api):
    return next((it["message"] for it in api.get("/v1/status")["alarms"] if it["code"] == "on_air_wrong"), "")


def changed(api, **fields):
    return lnav_frame(api, api.get("/v1/nav/utc")["raw"] | fields)


def test_the_frame_of_2016_raises_the_alarm_for_its_satellite_alone_until_it_is_heard_right(api):
    upload(api, "G05", "G09", "G23")
    hear(api, "G05")
    steering = api.current(), api.get("/v1/nav/utc"), api.get("/v1/estimate")

    receipt = hear(api, "G09", lnav_frame(api, FIELDS_OF_2016))
    (alarm,) = receipt["alarms"]
    assert api.get("/v1/status")["alarms"] == [alarm]
    assert (alarm["code"], alarm["severity"]) == ("on_air_wrong", "critical")
    assert [name for name in ("G05", "G09", "G23") if name in alarm["message"]] == ["G09"]
    assert "-13.7 µs" in alarm["message"]
    assert "89 weeks old" in alarm["message"]
    assert (receipt["foreign"], receipt["wrong"], receipt["wnt_full"]) == (True, True, 1792)
    assert receipt["error_ns"] == approx(-14706e9 / 2**30 + 2, abs=0.1)
    assert [it["status"] for it in api.items("/v1/satellites")] == ["good", "wrong", "good"]
    assert (api.current(), api.get("/v1/nav/utc"), api.get("/v1/estimate")) == steering

    upload(api, "G09")
    assert "An upload since then to G09 has yet to be heard" in wrong(api)
    hear(api, "G09", api.get("/v1/nav/utc/cnav", prn=9))
    assert wrong(api)  # its LNAV may still be wrong
    assert hear(api, "G09")["alarms"] == []
    assert api.alarms() == set()


def test_the_alarm_outlasts_silence_and_late_frames_but_not_retirement(api):
    bad = lnav_frame(api, FIELDS_OF_2016)
    hear(api, "G09", bad)
    hear(api, "G09", at=api.now - HOUR)
    api.advance(10 * DAY)
    assert "G09" in wrong(api)
    hear(api, "G09", bad, at=THE_DAY + DAY)
    assert "G09" in wrong(api)
    retire(api, "G09")
    assert not wrong(api)


def test_an_old_frame_is_judged_but_raises_no_alarm(api):
    upload(api, "G05")
    assert hear(api, "G09", lnav_frame(api, FIELDS_OF_2016), at=api.now - 8 * DAY)["wrong"]
    assert api.alarms() == set()
    assert api.get("/v1/satellites/G09")["status"] == "unheard"


def test_our_sets_are_known_in_both_messages_and_others_are_foreign(api):
    ours = api.get("/v1/nav/utc")
    frames = [api.get(f"/v1/nav/utc/{form}") for form in ("lnav", "cnav")]
    near = [changed(api, A0=ours["raw"]["A0"] + 1), changed(api, A1=1), changed(api, WNLSF=58)]
    api.advance(DAY)
    api.report(4, 3)
    assert [hear(api, "G05", frame)["upload_id"] for frame in frames] == [ours["id"]] * 2
    for frame in near:
        found = hear(api, "G07", frame)
        assert (found["upload_id"], found["foreign"], found["wrong"]) == (None, True, False)
    assert [it["message"] for it in api.items("/v1/nav/observations", satellite="G05", limit=1)] == [
        "LNAV",
        "CNAV",
    ]


def test_a_plausible_set_is_wrong_by_the_estimate_and_follows_a_revision_of_it(api):
    assert not hear(api, "G05", changed(api, A0=95))["wrong"]
    found = hear(api, "G07", changed(api, A0=300))
    assert found["warnings"] == ["far from the estimate: it gives +279 ns, which is +281 ns out"]
    assert "G07" in wrong(api)
    api.set_policy(satellite_tolerance_ns=400)
    assert not wrong(api)
    api.set_policy(satellite_tolerance_ns=100)
    api.report(279, 0, epoch=THE_DAY - 10 * DAY)
    api.report(279, 0)
    assert "G05" in wrong(api)
    assert "G07" not in wrong(api)


def test_a_wrong_leap_count_is_wrong(api):
    assert (
        "gives GPS − UTC = 18 s" in hear(api, "G05", changed(api, dtLS=18, dtLSF=18))["alarms"][0]["message"]
    )


def test_a_true_offset_past_1_us_is_not_the_satellites_fault(tmp_path):
    with in_process(f"sqlite:///{tmp_path}/db") as api:
        api.report(1500, 0)
        for frame in (None, changed(api, A1=1)):
            found = hear(api, "G05", frame)
            assert "implausible" in found["warnings"][0]
            assert not found["wrong"]


def test_a_frame_sent_again_counts_once_and_a_bad_one_is_refused(api):
    body = {"satellite": "G05", "at": stamp(api.now)} | api.get("/v1/nav/utc/lnav")
    replies = [api.send("usno", "POST", "/v1/nav/observations", body) for _ in range(2)]
    assert [(it.status_code, it.json()["id"]) for it in replies] == [(201, 1), (200, 1)]
    flipped = [*body["lnav"][:6], f"{int(body['lnav'][6], 16) ^ 256:08X}", *body["lnav"][7:]]
    for change, cause in (({"lnav": flipped}, "word 7"), ({"at": stamp(api.now + HOUR)}, "future")):
        assert cause in api.refused(422, "usno", "POST", "/v1/nav/observations", body | change)["detail"]
    assert len(api.items("/v1/nav/observations")) == 1


def test_any_frame_with_good_parity_at_any_time_gets_a_verdict(api):
    chance = random.Random(1)
    upload(api, "G01")
    for number in range(1, 21):
        form, layout = chance.choice([("lnav", lnav.LAYOUT), ("cnav", cnav.LAYOUT)])
        fields = {name: chance.choice(it.span) for name, it in layout.fields.items() if it.default is None}
        frame = api.ok("viewer", "POST", "/v1/nav/encode", {"format": form, "fields": fields})
        assert hear(api, f"G{number}", frame, chance.choice([GPS_EPOCH, api.now]))["wrong"]
    assert len(api.items("/v1/satellites")) == len(api.items("/v1/nav/observations")) == 20


def test_the_cure_works_while_the_time_of_an_exercise_stands_still(api):
    bad = lnav_frame(api, FIELDS_OF_2016)
    for _ in range(2):
        assert upload(api, "G05", at=stamp(api.now))["satellites"] == ["G05"]
        assert upload(api, "G05", at=stamp(api.now))["unchanged"] == ["G05"]
        right = hear(api, "G05")
        assert (wrong(api), hear(api, "G05")["id"]) == ("", right["id"])
        hear(api, "G05", bad)
        assert "G05" in wrong(api)
    api.advance(HOUR)
    assert hear(api, "G05", at=THE_DAY)["id"] == right["id"]  # a late resend
    assert "G05" in wrong(api)
