"""Logs of a counter: bare readings, wraps, missing readings, glitches, and the reduction to reports."""

import gzip
import json
from datetime import UTC, datetime, timedelta

import numpy as np
import pytest
from pytest import approx

from tests.support import command
from tests.support.formats import offsets, read, refusal
from tests.support.needs import shared

START = datetime(2023, 2, 25, tzinfo=UTC)  # MJD 60000
LAB = {"scale": "UTC(LAB)"}
BARE = {**LAB, "start": "2023-02-25T00:00:00Z", "interval": "1s", "sign": "scale-reference", "unit": "s"}
HEADING = "UTC(LAB)-GPS (s)"


def truth_ns(seconds):
    """Return the true offset, which crosses zero after 2,000 s."""
    return 20 - 0.01 * seconds


def readings_s(count=7201, every_s=1):
    noise_ns = np.random.default_rng(1).normal(0, 3, count)
    return [f"{ns * 1e-9:+.12f}" for ns in truth_ns(np.arange(count) * every_s) + noise_ns]


def bare(cells):
    return "\n".join(cells) + "\n"


def stamped(cells):
    rows = (f"{START + timedelta(seconds=n):%FT%TZ},{cell}\n" for n, cell in enumerate(cells))
    return f"time,{HEADING}\n{''.join(rows)}"


def beside_an_mjd(cells):
    return f"MJD  SoD  {HEADING}\n" + "".join(f"60000 {n:6} {cell}\n" for n, cell in enumerate(cells))


def at_mjds(cells):
    return f"MJD,{HEADING}\n" + "".join(f"{60000 + n / 86400:.8f},{cell}\n" for n, cell in enumerate(cells))


def at_unix_times(cells):
    return f"timestamp,{HEADING}\n" + "".join(f"{1677283200 + n},{cell}\n" for n, cell in enumerate(cells))


def from_a_spreadsheet(cells):
    rows = (f"{START + timedelta(seconds=n):%d.%m.%Y;%T};{cell}\n" for n, cell in enumerate(cells))
    return f"Date;Time;{HEADING}\n" + "".join(rows).replace("0.0", "0,0")


def log(write, cells):
    return read(write(cells), **(BARE if write is bare else LAB))


def assert_follows_the_truth(file, count=9):
    seconds = [(it.epoch - START).total_seconds() for it in file.reports]
    assert seconds == [900 * quarter for quarter in range(count)]
    assert [it.a0_ns for it in file.reports] == approx(list(map(truth_ns, seconds)), abs=1)


layouts = pytest.mark.parametrize("write", [bare, stamped, beside_an_mjd])


@pytest.mark.parametrize("write", [bare, stamped, beside_an_mjd, at_mjds, at_unix_times, from_a_spreadsheet])
def test_glitches_do_not_move_a_report(write):
    cells = readings_s()
    cells[1000] = "+0.020000000000"
    cells[3500:3600] = ["+0.000000200000", "+0.000000200001"] * 50
    file = log(write, cells)
    assert_follows_the_truth(file)
    assert "7,201 readings" in file.warnings[0] and "and 96 more: left out" in file.warnings[0]


@layouts
def test_a_log_may_wrap_at_one_second(write):
    file = log(write, [f"{float(cell) % 1:.12f}" for cell in readings_s()])
    assert_follows_the_truth(file)
    assert any("modulo one second" in warning for warning in file.warnings)


@layouts
@pytest.mark.parametrize("cell", ["+9.91000000000000E+37", "NaN", "+0.0000x0"])
def test_a_missed_reading_keeps_its_place_in_time(write, cell):
    cells = readings_s()
    cells[2000:2300] = [cell] * 300
    file = log(write, cells)
    assert_follows_the_truth(file)
    assert file.skipped == 300 and file.warnings[-1].startswith(f"lines {2001 + (write is not bare)}, ")


@layouts
def test_a_log_that_is_mostly_unreadable_or_in_another_unit_is_refused(write):
    options, cells = BARE if write is bare else LAB, readings_s(2000)
    assert "half a second" in refusal(write([f"{float(cell) * 1e9 + 200:.3f}" for cell in cells]), **options)
    assert "not a number" in refusal(write([*cells[:1000], *["1x2"] * 1000]), **options)


def test_a_log_that_has_grown_gives_its_finished_reports_again():
    cells = readings_s()
    early, late = log(bare, cells[:5000]), log(bare, cells)
    assert early.reports[:-1] == late.reports[:5]


def test_a_stepped_clock_is_reported_on_one_side_or_the_other():
    cells = [f"{(500 if second < 3500 else -40) * 1e-9:.12f}" for second in range(7201)]
    assert [it.a0_ns for it in log(bare, cells).reports] == [500] * 4 + [-40] * 5


def test_a_short_session_each_day_gives_a_report_each_day():
    rows = (f"{60000 + day},{3700 + n},{day}e-8\n" for day in range(1, 4) for n in range(101))
    found = offsets(f"MJD,SoD,{HEADING}\n{''.join(rows)}", **LAB)
    assert found == [(START + timedelta(day, 3750), 10 * day) for day in range(1, 4)]


def test_a_log_runs_over_midnight_and_a_garbled_time_is_left_out():
    rows = [f"{60000 + n // 86400},{n % 86400},{n}e-12\n" for n in range(85_000, 88_000)]
    rows[700] = "60000,857o0,1e-9\n"
    file = read(f"MJD,SoD,{HEADING}\n{''.join(rows)}", **LAB)
    assert [(it.epoch - START, it.a0_ns) for it in file.reports] == [
        (timedelta(seconds=n), n / 1000) for n in (85_500, 86_400, 87_300)
    ]
    assert file.warnings[-1] == "line 702: skipped: the line cannot be read"


def test_a_log_may_run_newest_first():
    heading, *rows = stamped(readings_s()).splitlines()
    assert_follows_the_truth(read(bare([heading, *reversed(rows)]), **LAB))


@pytest.mark.parametrize(
    "text",
    [
        "1e-9\n2e-9\n3.5e-9\n",
        "# 53230A\r\nTime interval (s)\r\n1e-9\r\n2e-9\r\n3.5e-9",
        '"1,0E-09";\n"2,0E-09";\n"3,5E-09";\n',
        "0.000,000,001,0\n0.000,000,002,0\n0.000,000,003,5\n",
        "1e-9\n2e-9\n3.5e-9\n\x1a \n\n",
        "0,1e-9\n1,2e-9\n2,35e-10\n",
        "# TICC\n1e-9 TI(A->B)\n2e-9 TI(A->B)\n3.5e-9 TI(A->B)\n",
        "reading;remark\n1,0e-9;good\n2,0e-9;\n3,5e-9;good\n",
    ],
)
@pytest.mark.parametrize("timing", [{"interval": "1d"}, {"interval": "86400", "start": "60000"}])
def test_sparse_bare_readings_are_not_reduced(text, timing):
    assert offsets(text, **BARE | timing) == [(START + timedelta(n), ns) for n, ns in enumerate([1, 2, 3.5])]


def test_a_running_count_shows_a_gap_and_the_user_picks_among_readings():
    text, options = (
        "t,A,B\n0,1e-9,5e-9\n10,2e-9,6e-9\n20,3e-9,7e-9\n50,4e-9,8e-9\n",
        BARE | {"interval": "1d"},
    )
    assert "--column) to one of 2, 3" in refusal(text, **options)
    expected = [(START + timedelta(day), ns) for day, ns in ((0, 5), (1, 6), (2, 7), (5, 8))]
    assert offsets(text, **options, column="B") == offsets(text, **options, column="3") == expected


def test_a_reading_may_carry_its_own_unit():
    found = offsets("999.5 ns\n1.0005 us\n", **BARE | {"unit": None, "interval": "1h"})
    assert [ns for _, ns in found] == [999.5, 1000.5]
    assert offsets(f"MJD,{HEADING}\n60000,1.0005 us\n", **LAB) == [(START, 1000.5)]


def test_bare_readings_name_all_that_is_lacking_at_once():
    message = refusal("1e-9\n2e-9\n", **LAB)
    assert all(f"--{name}" in message for name in ("start", "interval", "sign", "unit"))
    assert "--interval" not in refusal("1e-9\n2e-9\n", **BARE | {"start": None})


@pytest.mark.parametrize(
    ("option", "value"),
    [("start", "monday"), ("start", "1970-01-01"), ("interval", "0"), ("interval", "-1s")],
)
def test_bad_timing_is_refused_by_name(option, value):
    assert refusal("1e-9\n2e-9\n", **BARE | {option: value}).startswith(option)


def test_a_file_with_its_own_times_keeps_them():
    file = read(f"MJD,{HEADING}\n60001,1e-9\n", **BARE)
    assert file.reports[0].epoch == START + timedelta(1) and "are ignored" in file.warnings[0]


@pytest.mark.parametrize(
    "text",
    [
        f"MJD,{HEADING}\n60000,0.000000004\n60001,0.999999996\n60002,1.000000002\n",
        "MJD,GPS-UTC(LAB) (ns)\n60000,-4\n60001,4\n60002,999999998\n",
        "# UTC(GPS) UTC(LAB)\n60000 4e-9\n60001 0.999999996\n60002 -0.999999998\n",
    ],
)
def test_daily_readings_wrap_too(text):
    assert [ns for _, ns in offsets(text, **LAB)] == approx([4, -4, 2], abs=1e-4)


def test_a_whole_second_in_gps_minus_utc_is_no_wrap():
    assert "leap seconds" in refusal("MJD,GPS-UTC (s)\n60000,0.000000004\n60001,0.999999996\n")


@pytest.mark.parametrize("cell", ["", "-", "n/a", "#N/A", "NaN", "9.91E+37", "-9.9E37"])
@pytest.mark.parametrize(
    "text",
    [
        f"MJD,{HEADING}\n60000,1e-9\n60001,{{}}\n60002,3e-9\n",
        f"MJD    {HEADING}\n60000  1e-9\n60001  {{}}\n60002  3e-9\n",
        "# UTC(GPS) UTC(LAB)\n60000 1e-9\n60001 {}\n60002 3e-9\n",
    ],
    ids=["csv", "columns", "tempo2"],
)
def test_a_day_with_no_reading_is_skipped_and_named(text, cell):
    file = read(text.format(cell), **LAB)
    assert ([it.a0_ns for it in file.reports], file.warnings) == (
        [1, 3],
        ["line 3: skipped: there is no reading"],
    )


def test_decimals_in_groups_are_never_taken_for_thousands_without_a_warning():
    text = "MJD\tUTC(LAB)-GPS (us)\n60000\t1.200,5\n"
    assert offsets(text, **LAB, decimal="point")[0][1] == 1200.5
    assert offsets(text, **LAB, decimal="comma")[0][1] == 1_200_500
    assert "--decimal" in read(text, **LAB).warnings[0]
    assert read(f"{text}60001\t999,5\n", **LAB).warnings == []


def advice(path, *options):
    arguments = "--scale", "UTC(LAB)", "--preset", "laboratory", "--json"
    return json.loads(command.run("advise", path, *arguments, *options))


@pytest.mark.parametrize("every_s", [10, 60, 300, 3600])
@pytest.mark.parametrize("hour", [0, 6, 11, 12])
def test_one_glitch_anywhere_in_a_short_log_leaves_the_rate(every_s, hour, tmp_path):
    seconds = np.arange(0, 12 * 3600 + 1, every_s)
    values_ns = 100 + 0.01 * seconds + np.random.default_rng(2).normal(0, 3, len(seconds))
    values_ns[seconds == hour * 3600] += 200
    (path := tmp_path / "log").write_text(bare(f"{ns * 1e-9:.12f}" for ns in values_ns))
    options = [f"--{name}={value}" for name, value in (BARE | {"interval": every_s}).items()]
    assert advice(path, *options)["rate_ns_per_day"] == approx(864, abs=100)


def test_one_start_is_not_given_to_several_files(tmp_path):
    (path := tmp_path / "log").write_text("1e-9\n2e-9\n")
    options = [f"--{name}={value}" for name, value in BARE.items()]
    for name in ("advise", "import"):
        assert "one --start" in command.refusal(name, path, path, *options)


def test_a_real_log_keeps_the_mean_of_its_last_day():
    data = shared("data/counters/gps_1pps_phase_data.txt.gz").read_bytes()
    file = read(data, **BARE)
    assert np.mean([it.a0_ns for it in file.reports[-96:]]) == approx(276.1, abs=0.3)
    seconds = np.loadtxt(gzip.decompress(data).splitlines())
    means_ns = 1e9 * seconds[450 : 450 + 900 * 267].reshape(-1, 900).mean(axis=1)
    assert [it.a0_ns for it in file.reports[1:268]] == approx(means_ns, abs=0.3)


def test_a_log_comes_through_the_route(api):
    api.set_policy(scale="UTC(LAB)")
    options = BARE | {"start": "2019-12-30T00:00:00Z"}
    reply = api.ok("usno", "POST", "/v1/imports", bare(readings_s()).encode(), **options)
    assert (reply["format"], reply["added"], reply["last_epoch"]) == ("counter", 9, "2019-12-30T02:00:00Z")
