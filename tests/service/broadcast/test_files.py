"""Tests of navigation files: `nav check`, imports, and the records that we write."""

import gzip
import json
from datetime import UTC, datetime

import pytest
from pytest import approx

from tests.support.api import DAY, START, in_process
from tests.support.command import refusal, run
from tests.support.needs import shared
from tests.support.on_air import ephemeris, nav_file, sto, upload

DLR = "data/nav/BRD400DLR_S_20230710000_01D_MN.rnx.gz"
DAY_OF_2016 = datetime(2016, 1, 26, 12, tzinfo=UTC)
FILE_OF_2016 = nav_file(
    4,
    body=sto("G05 LNAV", "2016 01 28 16 44 48", 215_000, -2 * 2**-30)
    + sto("G09 LNAV", "2014 05 11 00 00 00", 215_000, -14706 * 2**-30)
    + sto("E11 IFNV", "2016 01 26 00 00 00", 215_000, 0, offset="GAUT")
    + ephemeris(4, DAY_OF_2016),
)


def check(*arguments):
    return json.loads(run("nav", "check", *arguments, "--json"))


def send(api, text, **query):
    return api.ok("usno", "POST", "/v1/imports", text.encode(), **query)


def test_the_real_day_has_four_lnav_sets_near_the_bipms_value():
    found = check(shared(DLR), "--reports", shared("data/gps-utc/gps2utc_cc.clk"))
    lnav = [it for it in found["sets"] if it["message"] == "LNAV"]
    assert [round(it["next_midnight_offset_ns"], 2) for it in lnav] == [-3.33, -3.74, -4.54, -4.14]
    assert [it["satellite"] for it in lnav] == ["G23", "G20", "G04", "G26"]
    assert [it["warnings"] for it in found["sets"]] == [[]] * 8
    assert found["skipped"] == 118
    # The last was heard an hour before the midnight at which the BIPM has −3.4 ns.
    assert lnav[-1]["error_ns"] == approx(-4.14 + 3.4, abs=0.3)


def test_a_real_cut_week_and_a_real_file_with_no_parameters():
    empty, cut = shared("data/nav/cbw10010.21n.gz"), shared("data/nav/brdc1820.10n.gz")
    assert "cbw10010.21n.gz: the file has no GPS UTC parameters" in refusal("nav", "check", empty)
    for found in (check(empty, cut), check(cut, empty)):
        assert [(it["wnt_full"], it["error_ns"], it["warnings"]) for it in found["sets"]] == [
            (1590, None, [])
        ]
        assert "has no GPS UTC parameters" in found["warnings"][0]


def test_nav_check_finds_the_set_of_2016_and_errors_only_where_there_are_reports(tmp_path):
    path, reports = tmp_path / "2016.rnx", tmp_path / "reports.csv"
    path.write_text(FILE_OF_2016)
    page = run("nav", "check", path, "--strict", exit_code=2)
    assert "G09: implausible offset: -13.7 µs" in page
    assert "2 sets, 1 wrong" in page

    reports.write_text("date,UTC-GPS (ns)\n" + "".join(f"2016-01-{day},-10\n" for day in range(20, 30)))
    right, wrong = check(path, "--reports", reports)["sets"]
    assert (right["error_ns"], right["wrong"]) == (approx(-1.86 - 10, abs=0.05), False)
    assert (wrong["error_ns"], wrong["wrong"]) == (approx(-13696 - 10, abs=0.1), True)
    reports.write_text("date,UTC-GPS (ns)\n2015-12-01,-10\n")
    assert "no usable report is near the time of 2" in check(path, "--reports", reports)["warnings"][-1]


@pytest.mark.parametrize("version", [2, 3, 4])
def test_our_own_lines_come_back_as_the_set_that_we_issued(api, version):
    api.advance(START + 3 * DAY)  # a Saturday, so that tot is in the next week
    api.report(300, -20)
    issued, lines = api.get("/v1/nav/utc"), api.get("/v1/nav/utc/rinex", version=version, satellite="G05")
    lines = lines.splitlines(keepends=True)
    records, header = (lines[:-1], lines[-1:]) if version == 4 else ([], lines)
    assert (header[-1][:6], header[-1][60:].strip()) == ("    18", "LEAP SECONDS")
    labelled = [(line[:60], line[60:-1]) for line in header]
    text = nav_file(version, *labelled, body="".join(records) + ephemeris(version, api.now))
    steering = api.current()

    reply = send(api, text)
    heard = api.items("/v1/nav/observations")
    assert (reply["format"], reply["added"], reply["warnings"]) == ("rinex-nav", len(heard), [])
    assert [(it["satellite"], it["message"], it["upload_id"]) for it in heard] == (
        [("G05", "LNAV", issued["id"]), ("G05", "CNAV", issued["id"])]
        if version == 4
        else [(None, "LNAV", issued["id"])]
    )
    assert (send(api, text)["unchanged"], api.current()) == (len(heard), steering)


def test_our_records_have_the_columns_of_a_real_file(tmp_path):
    real = gzip.decompress(shared(DLR).read_bytes()).decode().partition("> STO G23 LNAV\n")[2].split("\n")[:2]
    with in_process(f"sqlite:///{tmp_path}/db", datetime(2023, 3, 11, 19, 30, tzinfo=UTC)) as api:
        api.report(-4e9 / 2**30 + 0.23 * 2.89, -0.23)  # the line that G23 was sending
        head, date, numbers, *_ = api.get("/v1/nav/utc/rinex", version=4, satellite="G23").split("\n")
    assert (head, date, numbers[23:].lower()) == ("> STO G23 LNAV", real[0], real[1][23:])
    assert float(numbers[:23]) == -4.5 * 3600 + 18


def test_a_file_of_today_raises_the_alarm_and_an_old_one_does_not(tmp_path):
    for days, alarms in ((1, {"on_air_wrong"}), (30, set())):
        with in_process(f"sqlite:///{tmp_path}/{days}", DAY_OF_2016 + days * DAY) as api:
            api.report(-2, 0)
            upload(api, "G23")
            assert send(api, FILE_OF_2016, dry_run=True)["added"] == 2
            assert api.alarms() == set()
            reply = send(api, FILE_OF_2016)
            assert (reply["added"], reply["skipped"]) == (2, 1)
            assert reply["warnings"][0].startswith("line 6: the LNAV set of G09: implausible offset")
            assert api.alarms() == alarms


def test_a_wrong_header_raises_the_alarm_until_a_later_one_is_right(tmp_path):
    def header(a0_s, at):
        return nav_file(3.04, (f"GPUT {a0_s:17.10E} 0.000000000E+00 405504 1881", "TIME SYSTEM CORR")) + (
            ephemeris(3, at)
        )

    with in_process(f"sqlite:///{tmp_path}/db", DAY_OF_2016) as api:
        api.report(-2, 0)
        send(api, header(-1.37e-5, api.now - DAY))
        assert "does not name" in api.get("/v1/status")["alarms"][0]["message"]
        assert api.items("/v1/satellites") == []
        send(api, header(-2e-9, api.now))
        assert api.alarms() == set()
        assert (
            "future"
            in api.refused(422, "usno", "POST", "/v1/imports", header(0, api.now + DAY).encode())["detail"]
        )
        api.refused(403, "mcs", "POST", "/v1/imports", header(0, api.now).encode())


def test_a_placeholder_neither_clears_the_alarm_nor_raises_one(tmp_path):
    wrong, zeros = (shared(f"data/faults/nav-{it}") for it in ("wrong-set.rnx", "zeros-week-1024.24n"))
    with in_process(f"sqlite:///{tmp_path}/db", datetime(2024, 3, 6, 18, tzinfo=UTC)) as api:
        api.report(-2, 0)
        for alarms in (set(), {"on_air_wrong"}):
            problem = api.refused(422, "usno", "POST", "/v1/imports", zeros.read_bytes())
            assert ("line 3: skipped: all zeros" in problem["detail"], api.alarms()) == (True, alarms)
            send(api, wrong.read_text())


def test_a_file_of_mostly_stale_ephemerides_is_dated_by_the_fresh_ones():
    (found,) = check(shared("data/faults/nav-stale-majority.rnx"))["sets"]
    assert (found["at"][:10], round(found["next_midnight_offset_ns"], 2)) == ("2024-03-06", -1.53)
