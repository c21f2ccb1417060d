"""A column that looks like a time is read, refused or named in a warning. It is never dropped silently."""

from datetime import UTC, datetime, time

import pytest

from tests.support.formats import offsets, read, refusal, workbook

EVENING = datetime(2023, 2, 25, 18, 30, tzinfo=UTC)
VOUCHED = {"sign": "gps-utc", "unit": "ns"}


@pytest.mark.parametrize(
    ("headings", "cells"),
    [
        *(
            (name, "66600")
            for name in ("SoD", "sec", "Seconds of day", "second_of_day", "time (s)", "UTC_sec")
        ),
        *((name, "183000") for name in ("time", "hhmmss", "STTIME", "UTC", "Time (hh:mm:ss)")),
        *((name, "18:30") for name in ("time", "UT", "ToD", "hh:mm")),
        ("hhmm", "1830"),
        ("hour", "18.5"),
        ("UT (h)", "18.5"),
        ("minute of day", "1110"),
        ("fraction of day", "0.7708333333"),
        ("time", "0.7708333333"),
        ("time", "6:30 PM"),
        ("time", "19:30+01:00"),
        ("hour,minute", "18,30"),
        ("hh,mm,ss", "18,30,0"),
        ("h,m,s", "18,30,0"),
    ],
)
@pytest.mark.parametrize("day", [("MJD", "60000"), ("Date", "2023-02-25")], ids=["MJD", "date"])
def test_a_time_of_day_beside_a_day(day, headings, cells):
    file = read(f"{day[0]},{headings},a0_ns\n{day[1]},{cells},1\n")
    assert (file.reports[0].epoch, file.warnings) == (EVENING, [])


def test_in_aligned_columns_a_workbook_and_json():
    for content in (
        "MJD  SoD  a0_ns\n60000 66600 1\n",
        "# MJD a0_ns hhmmss\n60000 1 183000\n",
        workbook(Data=[["MJD", "Time", "a0_ns"], [60000, time(18, 30), 1]]),
        '{"mjd": 60000, "sod": 66600, "a0_ns": 1}',
    ):
        assert offsets(content) == [(EVENING, 1)]


@pytest.mark.parametrize("cell", ["1830", "12000", "18"])
def test_a_number_that_could_be_several_times_is_refused(cell):
    assert "head it 'SoD'" in refusal(f"MJD,time,a0_ns\n60000,{cell},1\n")


@pytest.mark.parametrize(("heading", "cell"), [("SoD", "90000"), ("hhmmss", "186100"), ("time", "noon")])
def test_an_impossible_time_is_refused_by_line(heading, cell):
    assert refusal(f"MJD,{heading},a0_ns\n60000,{cell},1\n").startswith(f"line 2: column '{heading}'")


@pytest.mark.parametrize(
    ("heading", "mjd", "cell"),
    [
        ("Uhrzeit", 60000, "18:30:00"),
        ("local time", 60000, "1830"),
        ("h", 60000, "18"),
        ("Uhrzeit", 60000, "183000"),
        ("epoch", 60000, "66600"),
        ("SoD", 60000.25, "66600"),
    ],
)
def test_a_time_that_is_not_used_is_named(heading, mjd, cell):
    assert f"'{heading}'" in read(f"MJD,{heading},a0_ns\n{mjd},{cell},1\n").warnings[0]


def test_a_column_with_no_heading_is_named_by_its_number():
    assert "'column 2' ignored" in read("MJD,,a0_ns\n60000,66600,1\n").warnings[0]
    assert read("MJD,temperature,a0_ns,samples\n60000,21.5,1,86400\n").warnings == []


def test_a_time_that_repeats_the_mjds_own_is_not_added_to_it():
    file = read("MJD,SoD,a0_ns\n60000.75,64800,1\n")
    assert (file.reports[0].epoch.hour, file.warnings) == (18, [])


def test_a_column_may_be_given_by_its_number():
    assert offsets("MJD,A,B\n60000,1,2\n", column="3", **VOUCHED)[0][1] == 2
    assert offsets("60000 18:30:00 1 2\n", column="4", **VOUCHED) == [(EVENING, 2)]
    assert "--column" in refusal("60000 66600 1\n", **VOUCHED)
    assert "time of day" in read("60000 66600 1\n", column="3", **VOUCHED).warnings[0]
    for number in ("0", "1", "4", "-1"):
        assert "counted from 1" in refusal("MJD,A,B\n60000,1,2\n", column=number, **VOUCHED)
