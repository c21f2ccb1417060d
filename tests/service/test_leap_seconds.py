"""The leap table and time conversion, through HTTP."""

from contextlib import contextmanager
from datetime import UTC, datetime, timedelta

import pytest

from gpssteer.errors import Conflict
from gpssteer.formats.leap_lists import LeapList
from gpssteer.service import leaps, startup
from gpssteer.service.startup import prepare
from gpssteer.service.transaction import COMMAND_LINE
from gpssteer.timekeeping.instants import stamp
from gpssteer.timekeeping.leaps import Leap, LeapTable, packaged_table
from tests.support import receiver
from tests.support.api import DAY, START, in_process

PACKAGED = packaged_table()
# Years are counted from tzdata's expiry, so that these tests outlast its editions.
SOON = datetime(PACKAGED.expires.year + 1, 1, 1, tzinfo=UTC)
NEXT = Leap(SOON, PACKAGED.leaps[-1].tai_minus_utc + 1)
LATER = LeapTable((*PACKAGED.leaps, NEXT), SOON + 178 * DAY)
OLD = LeapTable(PACKAGED.leaps[:28], datetime(2025, 12, 28, tzinfo=UTC))
N = PACKAGED.gps_minus_utc_s(SOON)
BODY = {"effective": stamp(SOON), "tai_minus_utc": NEXT.tai_minus_utc}
PATH = "/v1/leap-seconds"


@pytest.fixture
def api(database_url):
    with in_process(database_url, SOON - 20 * DAY) as api:
        yield api


def announced(api):
    issued = api.get("/v1/nav/utc")
    return issued["delta_t_ls"], issued["delta_t_lsf"]


def imported(api, table):
    with api.service.writing(COMMAND_LINE) as tx:
        return leaps.import_leap_list(tx, LeapList("leap-seconds.list", table))


def move_expiry(api, expires):
    return api.ok("operator", "PUT", f"{PATH}/expiry", {"expires": stamp(expires), "reason": "Bulletin C"})


def leap_alarms(api):
    return {code for code in api.alarms() if code.startswith("leap")}


@contextmanager
def old_tzdata(monkeypatch):
    with monkeypatch.context() as patch:
        for module in (leaps, startup):
            patch.setattr(module, "packaged_table", lambda: OLD)
        yield


def test_the_table_is_listed_in_pages(api):
    entries = api.items(PATH, limit=5, to="2017-01-01T00:00:00Z")
    assert [entry["tai_minus_utc"] for entry in entries] == list(range(10, 38))
    assert api.items(PATH, **{"from": "2016-01-01T00:00:00Z"})[0] == {
        "effective": "2017-01-01T00:00:00Z",
        "tai_minus_utc": 37,
        "gps_minus_utc_s": 18,
        "step_s": 1,
        "pending": False,
    }
    api.refused(422, "viewer", "GET", PATH, after="x")


def test_a_leap_is_announced_once_broadcast_at_once_and_withdrawn(api):
    api.report(10, 0)
    api.refused(403, "mcs", "POST", PATH, BODY)
    the_second = BODY | {"effective": f"{SOON.year - 1}-12-31T23:59:60Z"}
    assert "midnight that follows" in api.refused(422, "operator", "POST", PATH, the_second)["detail"]
    assert [api.send("operator", "POST", PATH, BODY).status_code for _ in range(2)] == [201, 200]
    assert announced(api) == (N, N + 1)
    assert api.get(PATH)["next_leap"]["effective"] == stamp(SOON)

    api.refused(403, "mcs", "DELETE", f"{PATH}/{SOON:%Y-%m-%d}")
    assert api.ok("operator", "DELETE", f"{PATH}/{SOON:%Y-%m-%d}", reason="a slip")["next_leap"] is None
    assert announced(api) == (N, N)
    api.refused(404, "operator", "DELETE", f"{PATH}/{stamp(SOON)}")
    changes = [entry["detail"] for entry in api.items("/v1/audit") if entry["action"] == "leap_table.change"]
    assert [(it["origin"], it["reason"]) for it in changes] == [
        ("announcement", None),
        ("withdrawal", "a slip"),
    ]


def test_a_wrong_leap_that_has_passed_is_undone_only_by_a_reset(api):
    api.ok("operator", "POST", PATH, BODY)
    api.advance(SOON + DAY)
    assert api.report(10, 0, leap_seconds=N)["status"] == "quarantined"
    api.refused(409, "operator", "DELETE", f"{PATH}/{SOON:%Y-%m-%d}")

    assert api.ok("operator", "POST", f"{PATH}/reset", {"reason": "there was none"})["gps_minus_utc_s"] == N
    assert [report["status"] for report in api.items("/v1/reports")] == ["accepted"]
    assert announced(api) == (N, N)


def test_a_missed_leap_added_late_frees_the_reports_that_knew_of_it(api):
    api.advance(SOON + DAY)
    assert api.report(10, 0, leap_seconds=N + 1)["status"] == "quarantined"
    api.ok("operator", "POST", PATH, BODY)
    assert [report["status"] for report in api.items("/v1/reports")] == ["accepted"]
    assert announced(api) == (N + 1, N + 1)


def test_a_list_is_taken_once_and_an_older_one_never(api):
    api.report(10, 0)
    move_expiry(api, OLD.expires)
    assert not api.get("/v1/nav/utc")["leap_verified"]
    first, again = imported(api, LATER), imported(api, LATER)
    assert (first.added, first.revised, first.unchanged) == (1, 1, len(PACKAGED.leaps))
    assert (again.added, again.revised, again.unchanged) == (0, 0, len(LATER.leaps))
    with pytest.raises(Conflict, match="older"):
        imported(api, PACKAGED)
    assert (announced(api), api.get("/v1/nav/utc")["leap_verified"]) == ((N, N + 1), True)
    assert api.get(PATH)["expires"] == stamp(LATER.expires)


def test_a_posted_file_changes_the_table_only_if_it_is_sound_and_newer(api):
    def ntp(moment):
        return int(moment.timestamp()) + 2_208_988_800

    rows = [
        f"#@ {ntp(LATER.expires)}\n",
        *(f"{ntp(it.effective)} {it.tai_minus_utc}\n" for it in LATER.leaps),
    ]
    whole, before = "".join(rows).encode(), api.get(PATH)
    for status, role, content in (
        (403, "usno", whole),
        (409, "operator", "".join(rows[:-3]).encode()),
        (422, "operator", whole[:-7]),
        (422, "operator", b"<!DOCTYPE html><html><body>404: leap-seconds.list not found</body></html>"),
    ):
        api.refused(status, role, "POST", "/v1/imports", content)
    assert api.ok("operator", "POST", "/v1/imports", whole, dry_run=True)["added"] == 1
    assert api.get(PATH) == before

    assert [api.ok("operator", "POST", "/v1/imports", whole)["added"] for _ in range(2)] == [1, 0]
    assert api.get(PATH)["next_leap"]["effective"] == stamp(SOON)


def test_a_restart_takes_a_new_tzdata_but_does_not_bring_back_a_withdrawn_leap(api, monkeypatch):
    monkeypatch.setattr(leaps, "packaged_table", lambda: LATER)
    prepare(api.service, api.now)
    assert api.get(PATH)["next_leap"]["effective"] == stamp(SOON)
    api.ok("operator", "DELETE", f"{PATH}/{SOON:%Y-%m-%d}")
    prepare(api.service, api.now)
    assert api.get(PATH)["next_leap"] is None


def test_expiry_raises_an_alarm_from_30_days_before_and_each_cure_clears_it(database_url, monkeypatch):
    with (
        old_tzdata(monkeypatch),
        in_process(database_url, OLD.expires - 30 * DAY - timedelta(seconds=1)) as api,
    ):
        api.report(10, 0)
        assert api.alarms() == set()
        api.advance(timedelta(seconds=1))
        assert api.alarms() == {"leap_table_expiring"}
        assert api.get("/v1/nav/utc")["leap_verified"]
        api.advance(OLD.expires)
        assert leap_alarms(api) == {"leap_table_expired"}
        assert not api.get("/v1/nav/utc")["leap_verified"]

        assert not move_expiry(api, OLD.expires + 60 * DAY)["final"]
        assert (leap_alarms(api), api.get("/v1/nav/utc")["leap_verified"]) == (set(), True)
        api.advance(60 * DAY)
        assert leap_alarms(api) == {"leap_table_expired"}
        assert "final" in imported(api, PACKAGED).warnings[-1]
        assert (leap_alarms(api), api.get("/v1/nav/utc")["leap_verified"]) == (set(), True)


def test_in_2029_there_is_no_leap_alarm_and_a_receiver_shows_the_right_utc(database_url):
    with in_process(database_url, datetime(2029, 1, 1, tzinfo=UTC)) as api:
        api.report(10, 0, leap_seconds=18)
        assert api.alarms() == set()
        assert api.get(PATH).items() >= {"final": True, "verified": True, "next_leap": None}.items()
        assert api.get("/v1/nav/utc")["leap_verified"] and api.get("/v1/time")["leap_verified"]
        gps_s = 2556 * receiver.WEEK_S + receiver.DAY_S + 18  # a Monday
        for kind in ("lnav", "cnav"):
            frame = {kind: api.get(f"/v1/nav/utc/{kind}")[kind]}
            decoded = api.ok("viewer", "POST", "/v1/nav/decode", frame)
            assert decoded["warnings"] == []
            assert receiver.utc_label(decoded["fields"], gps_s) == "2029-01-01T00:00:00Z"
            assert receiver.offset_ns(decoded["fields"], gps_s) == pytest.approx(10, abs=1)


def test_for_a_laboratory_an_expired_table_is_only_a_warning(api):
    api.set_policy(scale="UTC(AUS)")
    move_expiry(api, OLD.expires)
    (alarm,) = (it for it in api.get("/v1/status")["alarms"] if it["code"] == "leap_table_expired")
    assert alarm["severity"] == "warning" and "go out" not in alarm["message"]


def test_an_older_database_becomes_final_at_its_next_start(database_url, monkeypatch):
    with old_tzdata(monkeypatch), in_process(database_url, SOON) as api:
        assert leap_alarms(api) == {"leap_table_expired"}
    with in_process(database_url, SOON) as api:
        assert (leap_alarms(api), api.get(PATH)["final"]) == (set(), True)


def test_a_moved_expiry_needs_a_reason_and_outlasts_a_restart(api):
    path, expires = f"{PATH}/expiry", stamp(OLD.expires)
    api.refused(403, "mcs", "PUT", path, {"expires": expires, "reason": "why not"})
    assert api.refused(422, "operator", "PUT", path, {"expires": expires})["field"] == "reason"
    too_early = {"expires": "2016-06-28T00:00:00Z", "reason": "a slip"}
    assert "2017-01-01" in api.refused(422, "operator", "PUT", path, too_early)["detail"]
    for _ in range(2):
        move_expiry(api, OLD.expires)
    prepare(api.service, api.now)
    assert api.get(PATH)["expires"] == expires
    changes = [entry["detail"] for entry in api.items("/v1/audit") if entry["action"] == "leap_table.change"]
    assert [(it["expires"], it["reason"]) for it in changes] == [(expires, "Bulletin C")]
    assert imported(api, PACKAGED).revised == 1


@pytest.mark.parametrize("by_list", [False, True])
def test_an_expiry_moved_too_far_shuts_out_no_true_leap(api, by_list):
    far = SOON + 3000 * DAY
    move_expiry(api, far)
    api.advance(SOON + DAY)
    imported(api, LATER) if by_list else api.ok("operator", "POST", PATH, BODY)
    assert api.get(PATH).items() >= {"gps_minus_utc_s": N + 1, "expires": stamp(far)}.items()


def test_a_live_service_alarms_on_a_leap_that_tzdata_rules_out(database_url):
    last = PACKAGED.leaps[-1]
    effective = (last.effective + 100 * DAY).replace(day=1)
    with in_process(database_url, None, lambda: effective - 10 * DAY) as api:
        assert "leap_table_disputed" not in api.alarms()
        api.ok("operator", "POST", PATH, BODY | {"effective": stamp(effective)})
        assert "leap_table_disputed" in api.alarms()


@pytest.mark.parametrize("database_kind", ["sqlite"])
def test_time_is_converted_by_the_services_own_table(api):
    assert api.get("/v1/time")["utc"] == stamp(api.now)
    assert api.get("/v1/time", at=stamp(START))["mjd"] == 58849
    assert api.get("/v1/time?utc=2017-01-01T00:59:60+01:00")["gps_second"] == 17
    assert api.get("/v1/time", gps_week=2048, gps_second=0)["utc"] == "2019-04-06T23:59:42Z"
    leap_second = f"{SOON.year - 1}-12-31T23:59:60Z"
    for query in ({"utc": leap_second}, {"utc": "2020-01-01T00:00:00"}, {"mjd": "nan"}):
        api.refused(422, "viewer", "GET", "/v1/time", **query)
    assert "gps_week" in api.refused(422, "viewer", "GET", "/v1/time", week=2048)["detail"]
    api.ok("operator", "POST", PATH, BODY)
    assert api.get("/v1/time", utc=leap_second)["in_leap_second"]
