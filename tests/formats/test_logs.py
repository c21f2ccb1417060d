"""Tests of logs as they are really written: close headings, mixed sources, stuck values, partial dates."""

import json
from datetime import UTC, datetime, timedelta

import numpy as np
import pytest
from pytest import approx

from gpssteer.errors import InvalidInput
from gpssteer.formats.measurements import read_measurements
from gpssteer.formats.options import ReadOptions
from gpssteer.formats.steers import read_steers
from tests.support import command
from tests.support.formats import offsets, read, refusal, workbook
from tests.support.needs import shared

START = datetime(2026, 3, 1, 20, tzinfo=UTC)  # MJD 61100, day 60
NS = {"sign": "gps-utc", "unit": "ns"}
LAB = "--scale", "UTC(LAB)", "--preset", "laboratory"
LOG = *LAB, "--at", "2026-03-02", "--sign", "reference-scale"
STEP = "frequency_step_ns_per_day"


def fault(name):
    return shared("data") / "faults" / name


def advice(*arguments):
    return json.loads(command.run("advise", *arguments, "--json"))


def noise(count, sigma_ns=1.0):
    return np.random.default_rng(1).normal(0, sigma_ns, count)


def log(values, seconds=30, heading="time,GPS-UTC (ns)"):
    return "\n".join(
        [heading, *(f"{START + timedelta(seconds=seconds * n)},{it}" for n, it in enumerate(values))]
    )


@pytest.mark.parametrize(
    ("name", "options"),
    [
        ("close-headings.log", ("--unit", "s", "--column", "Cooked offset")),
        ("two-sources.txt", ("--unit", "s", "--source", "PPS0")),
        ("stuck-at-minus-one.txt", ("--unit", "ns")),
        ("seconds-with-no-heading.txt", ("--unit", "s", "--column", "3")),
        ("times-with-no-date.txt", ("--unit", "s", "--start", "2026-03-01T20:00:00Z")),
    ],
)
def test_a_sample_log_gives_its_true_offset(name, options):
    page = advice(fault(name), *LOG, *options)
    assert page["offset_ns"] == approx(70, abs=2.5)
    assert ("stuck" in " ".join(page["warnings"])) == name.startswith("stuck")
    assert page["reports"] == 48 or name.startswith(("two", "stuck"))
    assert "the file has its own times" not in " ".join(page["warnings"])


def test_the_other_samples():
    mixed = command.refusal("advise", fault("two-sources.txt"), *LOG, "--unit", "s")
    assert "'peer'" in mixed and "(--source) to one of 'PPS0', 'PPS1'" in mixed
    steers = "--at", "2026-04-05", "--steers", fault("steers-time-step.csv")
    assert "'Time step (ns)'" in command.refusal("advise", fault("steered.txt"), *LAB, *steers)
    for options in ((), ("--sign", "reference-scale", "--unit", "ns")):
        assert "'UTC-UTC(OLD/LAB)(ns)'" in command.refusal(
            "advise", fault("heading-slash.txt"), *LAB, *options
        )
    weekly = offsets(fault("weekly-unit-in-cells.txt").read_bytes(), scale="UTC(LAB)")
    assert [ns for _, ns in weekly] == list(range(3, -9, -1))


def test_the_sample_of_measurements_raises_the_alarm_of_its_satellite(sqlite_api):
    sqlite_api.advance(datetime(2026, 3, 4, tzinfo=UTC))
    sqlite_api.ok(
        "usno", "POST", "/v1/imports", fault("measurements-prn.csv").read_bytes(), measurements=True
    )
    (alarm,) = (it for it in sqlite_api.get("/v1/status")["alarms"] if it["code"] == "on_air_wrong")
    assert "G13" in alarm["message"]


@pytest.mark.parametrize(
    ("headings", "row", "column"),
    [
        (
            "   Date (UTC) Time         Refid  DP L P  Raw offset   Cooked offset      Disp.",
            "2026-03-0{} 20:00:00.000000 PPS0    7 N 1  1.000000e+00  5.000000e+00  1.000e-09",
            "Cooked offset",
        ),
        (
            "   Date (UTC) Time     IP Address   St   Freq ppm   Skew ppm     Offset L Co  Offset sd",
            "2026-03-0{} 13:22:36 PPS0             1     -3.541      0.075  5.000e+00 N  2  2.940e-03",
            "Offset",
        ),
        (
            "   Date (UTC) Time     IP Address   L St 123 Score    Offset  Peer del. Refid     MTxRx",
            "2026-03-0{} 05:40:50 203.0.113.15    N  2 111 1.0   5.000e+00  2.296e-01 CB00717B 4B D K",
            "Offset",
        ),
        ("MJD   Raw offset Temp", "6110{}   5.000000 23.5", "Raw offset"),
        ("MJD    A B   offset  Temp", "6110{}  1 2      5.0  23.5", "offset"),
    ],
)
def test_headings_one_blank_apart_are_matched_by_position(headings, row, column):
    banner = f"{'=' * 40}\n{headings}\n{'=' * 40}\n"
    text = "".join(banner + f"{row.format(day)}\n{row.format(day + 1)}\n" for day in (1, 3))
    assert [ns for _, ns in offsets(text, column=column, **NS)] == [5] * 4


@pytest.mark.parametrize(
    "text",
    [
        "MJD Raw offset Temp\n61100.0000000 5 23.5\n61101.0000000 5 23.5\n",
        "MJD  AB  offset  Temp\n61100.0000000 1 2 5 23.5\n61101.0000000 1 2 5 23.5\n",
        "MJD offset Temp\n61100.0000000 7200 5 23.5\n61101.0000000 7200 5 23.5\n",
    ],
)
def test_headings_that_match_by_neither_position_nor_count_are_refused(text):
    assert "does not fit" in refusal(text, **NS)


def test_a_second_line_of_headings_is_named_and_cells_may_hold_the_unit():
    assert refusal("MJD,GPS-UTC (ns)\n,smoothed\n61100,5\n").startswith("line 2: 'smoothed' is a second line")
    for text in ("MJD GPS-UTC\n61100 5 ns\n61101 2 us\n", "MJD;GPS-UTC\n;± 20 ns\n61100;5ns\n61101;2 µs\n"):
        assert [ns for _, ns in offsets(text)] == [5, 2000]
    assert "does not give the unit" in refusal("MJD,GPS-UTC\n61100,5 ns\n61101,2\n")


@pytest.mark.parametrize("heading", ["GPS-UTC(A/B)", "UTC(A.B)-UTC", "UTC-UTC(A-B)"])
def test_an_odd_code_is_never_dropped_from_a_heading(heading):

    assert heading in refusal(f"MJD,{heading}\n61100,5\n", unit="ns", scale="UTC(LAB)")


@pytest.mark.parametrize("seconds", [10, 3600])
@pytest.mark.parametrize(("heading", "gap_ns"), [("peer", 0), ("Kanal", 30)])
def test_sources_that_take_turns_are_refused_until_one_is_chosen(heading, gap_ns, seconds):
    cells = [f"{70 + gap_ns * (n % 2) + it:.1f},{'AB'[n % 2]}" for n, it in enumerate(noise(600))]
    text = log(cells, seconds, f"time,GPS-UTC (ns),{heading}")
    assert f"column '{heading}' names several sources" in refusal(text)
    assert "change the source option (--source) from 'C' to one of 'A', 'B'" in refusal(text, source="C")
    assert np.mean([ns for _, ns in offsets(text, source="b")]) == approx(70 + gap_ns, abs=0.5)


def test_a_source_that_begins_after_the_sampled_rows_is_not_joined_to_the_one_before(monkeypatch):
    monkeypatch.setattr("gpssteer.formats.tables.reading._SAMPLE_ROWS", 1100)
    cells = [f"{it + (70 if n < 1200 else 300):.1f},{'AB'[n >= 1200]}" for n, it in enumerate(noise(1500))]
    text = log(cells, 10, "time,GPS-UTC (ns),peer")
    assert "names several sources" in refusal(text)
    assert np.mean([ns for _, ns in offsets(text, source="A")]) == approx(70, abs=0.5)
    assert "line 1202: source 'B' begins only here" in refusal(text, source="B")
    heading, *rows = text.split("\n")
    second_part = "\n".join([heading, *rows[1200:]])
    assert np.mean([ns for _, ns in offsets(second_part, source="B")]) == approx(300, abs=0.5)


def test_sources_with_no_names_are_refused_and_other_labels_are_harmless():
    assert "400 ns apart" in refusal(log(400 * (n % 2) for n in range(300)))
    rows = [f"{it:.1f},{7 + n % 3},{'AB'[n > 150]}" for n, it in enumerate(noise(300))]
    assert len(offsets(log(rows, 3600, "time,GPS-UTC (ns),satellites,receiver"))) == 300


@pytest.mark.parametrize(
    ("seconds", "stuck_ns", "where"),
    [
        (30, -1, slice(360, 480)),
        (30, 70, slice(100, 400)),
        (30, 9999, slice(0, 60)),
        (600, -1, slice(470, 480)),
    ],
)
def test_a_stuck_device_is_silent(seconds, stuck_ns, where):
    values = np.round(70 + noise(480))
    values[where] = stuck_ns
    file = read(log(values, seconds))
    assert file.skipped == approx(where.stop - where.start, abs=3) and "stuck" in file.warnings[-1]
    assert [it.a0_ns for it in file.reports] == approx([70] * len(file.reports), abs=4)


@pytest.mark.parametrize("sigma_ns", [0, 0.05, 0.3, 1])
def test_a_coarse_counter_is_not_stuck_even_after_a_step(sigma_ns):
    values = np.round(np.linspace(0, 12, 3000) + noise(3000, sigma_ns) + 500 * (np.arange(3000) > 1700))
    assert read(log(values, 1)).skipped == 0


@pytest.mark.parametrize(
    ("text", "start"),
    [
        ("date,value\n2024-366 20:00,1\n2025-001T02:00,2\n", None),
        ("2024:366:20:00:00 1\n2025:001:02:00:00 2\n", None),
        ("date time value\n2024366 20:00 1\n2025001 02:00 2\n", None),
        ("Year DOY SoD value\n2024 366 72000 1\n2025 1 7200 2\n", None),
        ("year;day;hour;value\n24;366;20;1\n25;1;2;2\n", None),
        ("DOY,value\n366.83333333333,1\n1.08333333333,2\n", "2024-12-31"),
        ("MJD,DOY,SoD,value\n60675,366,72000,1\n60676,1,7200,2\n", None),
        ("20:00:00 1\n02:00:00 2\n", "2024-12-31"),
        ("Time;reading\n8:00 PM;1\n2:00 AM;2\n", "2024-12-31T20:00:00Z"),
    ],
)
def test_a_date_may_be_a_day_of_the_year_or_follow_from_the_start(text, start):
    times = datetime(2024, 12, 31, 20, tzinfo=UTC), datetime(2025, 1, 1, 2, tzinfo=UTC)
    assert offsets(text, start=start, **NS) == list(zip(times, (1, 2), strict=True))
    if start:
        assert "set the start option" in refusal(text, **NS)


@pytest.mark.parametrize(
    ("text", "options", "cause"),
    [
        ("20:00 1\n21:00 2\n", {"start": "2026-03-01T19:00Z"}, "start from a date alone"),
        ("21:00 1\n20:00 2\n", {"start": "2026-03-01"}, "line 2: column '1' has 20:00, a little before"),
        ("date,value\n2026-366,1\n", {}, "day 366 of 2026"),
        ("MJD,Sek,offset\n" + "".join(f"61100,{n * 300},{n}\n" for n in range(48)), {}, "'Sek' ignored"),
        ("some words\nand more\n", {"start": "2026-03-01", "interval": "1s"}, "must be numbers"),
        ("date,value\n45000,1\n", {"date_order": "dmy"}, "change the date_order option"),
    ],
)
def test_an_unclear_date_is_refused_without_asking_for_a_given_option(text, options, cause):
    message = refusal(text, **options, **NS)
    assert cause in message and "--start" not in message


@pytest.mark.parametrize("heading", ["Time step (ns)", "Sprung", "", "jump_us"])
@pytest.mark.parametrize("cell", ["-100", "100 ns", "1e-7"])
def test_unknown_numbers_in_a_log_of_steers_are_refused(heading, cell):
    with pytest.raises(InvalidInput, match=r"holds values|more cells") as caught:
        read_steers(f"date,{heading},{STEP}\n2026-03-01,,1\n2026-03-02,{cell},0\n".encode(), ReadOptions())
    assert (heading or "2") in str(caught.value)


def test_a_row_that_lacks_its_time_of_day_is_named():
    file = read("MJD,SoD,GPS-UTC (ns)\n61100,,1\n61100,72000,2\n")
    assert file.warnings == ["line 2: there is no time of day, so midnight is taken"]


def test_harmless_numbers_in_a_log_of_steers_are_named_and_void_rows_are_left_out():
    rows = [
        ["year", "doy", STEP, "Temperature", "void", "who"],
        [2026, 60, 1, 23, False, "Al"],
        [2026, 61, 2, 23, True],
    ]
    (steer,) = read_steers(workbook(log=rows), ReadOptions(), warnings := [])
    assert (steer.applied_at.date(), warnings) == (START.date(), ["the values in 'Temperature' are ignored"])


def test_no_column_of_measurements_is_dropped_without_being_named():
    def measured(heading, cell):
        return read_measurements(f"time,{heading},error_ns\n2026-03-03,{cell},5\n".encode(), ReadOptions())

    for heading in ("PRN no.", "Sat ID", "GPS satellite", "SV#"):
        assert measured(heading, 13.0).measurements[0].satellite == "G13"
    assert measured("elevation", 13).warnings == ["the values in 'elevation' are ignored"]
    for heading, cell in (("SVN", 43), ("Quelle", "G13")):
        with pytest.raises(InvalidInput, match=f"column '{heading}' may name satellites"):
            measured(heading, cell)
