"""Tests of which changes to the leap table are accepted, and which are refused."""

import sys
from importlib import resources
from types import SimpleNamespace

import pytest

from gpssteer.errors import Conflict, InvalidInput, NotFound
from gpssteer.timekeeping import leaps as module
from gpssteer.timekeeping.instants import parse_utc as at
from gpssteer.timekeeping.leaps import Leap, LeapTable, merged, packaged_table, with_leap, without_leap

LEAPS = packaged_table().leaps[:28]
TABLE = LeapTable(LEAPS, at("2027-06-28"))
NOW = at("2027-02-01")
JULY = Leap(at("2027-07-01"), 38)
ANNOUNCED = LeapTable((*LEAPS, JULY), TABLE.expires)


def test_the_packaged_table_has_the_known_leaps_and_an_expiry():
    table = packaged_table()
    dates = ("1980-01-06", "1983-01-01", "1999-08-22", "2016-12-31T23:59:59.999999", "2017-01-01")
    assert [table.gps_minus_utc_s(at(date)) for date in dates] == [0, 2, 13, 17, 18]
    assert table.expires > at("2025-06-01")


@pytest.mark.parametrize(
    ("current", "offered", "result"),
    [
        (TABLE, TABLE, TABLE),
        (TABLE, LeapTable(LEAPS, None), TABLE),
        (TABLE, LeapTable(LEAPS, at("2027-12-28")), LeapTable(LEAPS, at("2027-12-28"))),
        (TABLE, LeapTable(ANNOUNCED.leaps, None), ANNOUNCED),
        # A list that expires before an announced leap does not contradict it.
        (ANNOUNCED, TABLE, ANNOUNCED),
        (ANNOUNCED, LeapTable(LEAPS, None), ANNOUNCED),
    ],
)
def test_a_list_adds_only_later_leaps_or_a_later_expiry(current, offered, result):
    assert merged(current, offered, NOW) == result


@pytest.mark.parametrize(
    ("current", "leaps", "expires", "message"),
    [
        (TABLE, LEAPS, "2026-12-28", "older"),
        (TABLE, LEAPS[:-1], None, "lacks TAI − UTC = 37 s from 2017-01-01"),
        (TABLE, LEAPS[:-1], "2027-12-28", "truncated"),
        (TABLE, LEAPS[5:], "2027-12-28", "truncated"),
        (TABLE, (*LEAPS[:-1], Leap(at("2016-10-01"), 37)), "2027-12-28", "contradicts"),
        (TABLE, (*LEAPS[:-1], Leap(at("2017-01-01"), 35)), "2027-12-28", "contradicts"),
        (TABLE, (*LEAPS, Leap(at("2020-01-01"), 38)), "2027-12-28", "there was no leap"),
        (ANNOUNCED, LEAPS, "2027-12-28", "withdraw that leap"),
    ],
)
def test_a_bad_list_is_refused(current, leaps, expires, message):
    with pytest.raises((Conflict, InvalidInput), match=message):
        merged(current, LeapTable(leaps, expires and at(expires)), NOW)


def test_a_leap_can_be_announced_twice_and_withdrawn():
    assert with_leap(TABLE, JULY, NOW) == ANNOUNCED
    assert with_leap(ANNOUNCED, JULY, NOW) == ANNOUNCED
    assert without_leap(ANNOUNCED, JULY.effective, NOW) == TABLE


def test_a_leap_missed_while_the_table_was_out_of_date_can_be_added_late():
    assert with_leap(TABLE, JULY, at("2027-08-01")) == ANNOUNCED


@pytest.mark.parametrize(
    ("effective", "tai_minus_utc", "error", "message"),
    [
        ("2027-06-30T23:59:59", 38, InvalidInput, "first of a month"),
        ("2027-07-01T00:00+02:00", 38, InvalidInput, "first of a month"),
        ("2027-07-01", 19, InvalidInput, "to 38 or 36"),
        ("2027-07-01", 37, InvalidInput, "to 38 or 36"),
        ("2017-01-01", 35, Conflict, "contradicts"),
        ("2020-01-01", 38, Conflict, "is past"),
    ],
)
def test_a_wrong_announcement_is_refused(effective, tai_minus_utc, error, message):
    with pytest.raises(error, match=message):
        with_leap(TABLE, Leap(at(effective), tai_minus_utc), NOW)


def test_only_the_last_leap_can_be_withdrawn_and_only_before_it_happens():
    with pytest.raises(Conflict, match="has happened"):
        without_leap(ANNOUNCED, JULY.effective, JULY.effective)
    with pytest.raises(NotFound):
        without_leap(TABLE, JULY.effective, NOW)
    with pytest.raises(Conflict, match="later one first"):
        without_leap(with_leap(ANNOUNCED, Leap(at("2028-01-01"), 39), NOW), JULY.effective, NOW)


@pytest.mark.parametrize(("expires", "final"), [(None, False), ("2026-12-28", False), ("2027-05-20", True)])
def test_a_table_that_reaches_the_end_of_leap_seconds_never_expires(expires, final):
    assert LeapTable(LEAPS, expires and at(expires)).vouches_for(at("2199-01-01")) == final


def tzdata_lines():
    return resources.files("tzdata").joinpath("zoneinfo/leapseconds").read_text(encoding="utf-8").splitlines()


def table_from(lines, folder, monkeypatch):
    if lines is not None:
        (folder / "zoneinfo").mkdir()
        (folder / "zoneinfo/leapseconds").write_text("\n".join(lines), encoding="utf-8")
    monkeypatch.setattr(module, "resources", SimpleNamespace(files=lambda _: folder))
    return packaged_table.__wrapped__()


@pytest.mark.parametrize(
    "edit",
    [
        lambda lines: None,
        lambda lines: ["# There will be no more leap seconds."],
        lambda lines: [line for line in lines if "expires" not in line.lower()],
        lambda lines: [line for line in lines if line.startswith("Leap")] + ["#expires never"],
        lambda lines: [*lines, "#expires 1766880000"],
        lambda lines: [*lines, "Leap in some new way of writing it"],
    ],
    ids=["no file", "no leaps", "no expiry", "an expiry in words", "an old edition", "another layout"],
)
def test_a_tzdata_that_says_less_gives_the_final_table(edit, tmp_path, monkeypatch):
    assert table_from(edit(tzdata_lines()), tmp_path, monkeypatch) == TABLE


def test_a_missing_tzdata_gives_the_final_table(monkeypatch):
    monkeypatch.setitem(sys.modules, "tzdata", None)
    assert packaged_table.__wrapped__() == TABLE


def test_a_tzdata_with_a_new_leap_and_no_expiry_covers_that_leap(tmp_path, monkeypatch):
    lines = [line for line in tzdata_lines() if line.startswith("Leap")] + ["Leap 2030 Dec 31 23:59:59 - S"]
    table = table_from(lines, tmp_path, monkeypatch)
    assert table.leaps[-1] == Leap(at("2031-01-01"), 36) and table.covers(at("2031-01-01"))
