"""Traits of real files that mislead a reader: remarks, comments, loose columns, zeros, other formats."""

import json
from datetime import UTC, datetime

import pytest

from gpssteer.errors import InvalidInput
from gpssteer.formats.clock_files import read_clock_file
from gpssteer.timekeeping.leaps import packaged_table
from tests.support.command import run
from tests.support.formats import cggtts_header, cggtts_track, offsets, read, refusal
from tests.support.needs import shared

LOCAL = "# UTC(XOBS) UTC(GPS)\n"
VOUCHED = {"sign": "gps-utc", "unit": "ns"}


@pytest.mark.parametrize(
    "remark",
    ["60002 are interpolated", "60002", "125 ns in one case", "60002 5 points", "| 15-DEC-1993", '"'],
)
@pytest.mark.parametrize("value", ["1.1e-08", "0.000000011000"])
def test_a_remark_may_begin_with_a_number(value, remark):
    assert [ns for _, ns in offsets(f"{LOCAL}60000 1e-8\n60001 {value} {remark}\n")] == [10, 11]


def test_a_comment_may_rename_the_local_clock_but_not_bring_in_another():
    rows, renamed = "60000 1e-8\n60001 2e-8\n", "# UTC(XOBS2) UTC(GPS)\n"
    file = read(LOCAL + rows + renamed + "60002 3e-8\n")
    assert ([it.a0_ns for it in file.reports], file.warnings[0][:8]) == ([10, 20, 30], "line 4: ")
    assert refusal(LOCAL + rows + renamed + rows).startswith("line 4: a second header")
    for header in ("UTC(GPS) UTC(XOBS2)", "UTC(XOBS) UTC", "UTC UTC(GPS)"):
        assert refusal(f"{LOCAL}{rows}# {header}\n60002 3e-8\n").startswith("line 4: a second header")


def test_a_wrapped_reading_in_a_long_record_is_skipped_unless_it_ends_it():
    rows = [f"{59001 + day} 2e-6\n" for day in range(120)]
    file = read("".join([LOCAL, *rows[:50], "59051 0.999967589\n", *rows[51:]]))
    assert (len(file.rows), file.warnings[0][:17]) == (119, "line 52: skipped:")
    assert offsets("".join([LOCAL, *rows, "59121 0.999967589\n"]))[-1][1] == -32_411


@pytest.mark.parametrize(
    ("text", "options"),
    [
        *(
            (f"# {names}\n60000 -0.0451\n", options)
            for names in (
                "TA(XLAB) TAI",
                "EAL TAI",
                "TAI TT(BIPM2021)",
                "UTC UT1",
                "TA(XLAB) GPS",
                "MASER UTC",
            )
            for options in ({}, {"format": "tempo2", "sign": "gps-utc"})
        ),
        ("# MJD TAI-TA(XLAB)\n60000 -0.0451\n", {"format": "tempo2", "sign": "gps-utc"}),
        ("# TA(XLAB) TAI from the annual report\n60000 -0.0451\n", {"format": "tempo2", "sign": "gps-utc"}),
        ("# Values of TAI - TA(XLAB), monthly\n60000 5\n", VOUCHED),
        ("Table 3: UTC-UTC(XLAB)\nmjd,value\n60000,5\n", VOUCHED),
        ("mjd,TA(XLAB)-EAL\n60000,5\n", VOUCHED),
        ("mjd,GPS-UTC (ns),UTC-GLONASS (ns)\n60000,5,6\n", {"column": "UTC-GLONASS (ns)"}),
        ("mjd,a0_ns,a1_ns_per_day\n60000,5,6\n", {"column": "a1_ns_per_day"}),
        ("mjd,a0_ns,sigma_ns\n60000,5,6\n", {"column": "sigma_ns", "sign": "gps-utc"}),
    ],
)
def test_no_option_turns_another_quantity_into_gps_minus_utc(text, options):
    assert "another quantity" in refusal(text, **options)


@pytest.mark.parametrize("names", ["UTC(GPS)_C0P UTC(USNO)", "UTC(XLAB) TAI", "TA(XLAB) TAI"])
def test_no_scale_is_suggested_where_it_would_not_help(names):
    assert "--scale" not in refusal(f"# {names}\n60000 1e-9\n")


def test_a_remark_on_leap_seconds_does_not_make_a_table_another_quantity():
    assert read("# TAI-UTC = 37 s throughout\n60000 5\n", **VOUCHED).reports[0].a0_ns == 5


def test_a_leap_list_is_no_table():
    assert "leap-list" in refusal("2272060800 10\n2287785600 11\n", format="columns", **VOUCHED)


@pytest.mark.parametrize(
    ("text", "name"),
    [
        ("   MJD       EECO-REF    NIST-REF NS\n 60000.50       0.0        -0.503 1\n", "TEMPO, the older"),
        ("# a comment\n 60000.50       0.0        -0.503 1    01-MAR-23\n", "TEMPO, the older"),
        (
            "# leap seconds, in International Atomic Time\nLeap\t1972\tJun\t30\t23:59:60\t+\tS\n",
            "tz database",
        ),
        (" 60000.50       0.000      -0.503 f\n", "TEMPO, the older"),
        ("41499\n41683\n42048\n42413\n42778\n", "TEMPO's list"),
        ("KPL/LSK\n", "SPICE"),
        (f"{'3.04':>9}{'':11}{'OBSERVATION DATA':20}{'M':20}RINEX VERSION / TYPE\n", "RINEX observation"),
        (f"{'3.0':20}{'COMPACT RINEX FORMAT':40}CRINEX VERS   / TYPE\n", "RINEX observation"),
        (f"{'2.11':>9}{'':11}{'METEOROLOGICAL DATA':40}RINEX VERSION / TYPE\n", "meteorological"),
        (f"{'1.0':>8}{'':12}{'IONOSPHERE MAPS':20}{'GPS':20}IONEX VERSION / TYPE\n", "IONEX"),
        ("%=SNX 2.02 XXX\n", "SINEX"),
        ("23 225 60000.00 I -0.039675 0.000020\n", "Earth's orientation"),
        ("******** Week 200 almanac for PRN-01 ********\n", "almanac"),
        ("$GPZDA,201530.00,04,07,2002,00,00*60\n", "NMEA"),
    ],
)
@pytest.mark.parametrize("options", [{}, VOUCHED, {"format": "tempo2", "sign": "gps-utc"}])
def test_a_known_format_that_is_not_taken_is_named_at_once(text, name, options):
    message = refusal(text, **options)
    assert name in message and "unsupported" in message


def retyped(track, old, new):
    line = track[:-3].replace(old, new)
    assert line != track[:-3]
    return f"{line}{sum(line.encode()) % 256:02X}\n"


@pytest.mark.parametrize(
    ("old", "new", "start"),
    [
        ("G08", "G 8", "2023-02-25T01:10"),
        ("011000", " 11000", "2023-02-25T01:10"),
        ("011000", " 1 9 0", "2023-02-25T01:09"),
        (" 042 ", "     ", "2023-02-25T01:10"),
        ("011000", "016000", "2023-02-25T02:00"),
        ("011000", "010960", "2023-02-25T01:10"),
        ("011000", "240200", "2023-02-26T00:02"),
    ],
)
def test_cggtts_columns_are_read_as_loosely_as_they_are_filled(old, new, start):
    (track,) = read(cggtts_header() + retyped(cggtts_track(1, -281), old, new)).tracks
    assert (track.epoch - datetime.fromisoformat(f"{start}Z")).total_seconds() == 780 / 2
    assert (track.prn, track.gps_minus_reference_ns, f"{track.noon:%F}") == (8, 28.1, start[:10])


def test_a_cggtts_track_of_zeros_or_blanks_is_no_measurement():
    zeros = retyped(cggtts_track(2, 0), "+28", " +0")
    blank = retyped(cggtts_track(3, -281), "-281", "    ")
    file = read(cggtts_header() + cggtts_track(1, -281) + zeros + blank)
    assert (len(file.tracks), file.skipped) == (1, 2)


def sp3(*epochs, end="EOF\n"):
    """Return an SP3 file with epochs 15 minutes apart. Each epoch lists its satellites' clocks in µs."""
    lines = [f"#cP2020  1  1  0  0  0.00000000 {len(epochs):7} ORBIT IGS14 HLM  XXX"]
    for index, clocks in enumerate(epochs):
        lines.append(f"*  2020  1  1 {index // 4:2} {index % 4 * 15:2}  0.00000000")
        lines += [f"PG{prn:02}{3 * '  10000.000000'}{us:14.6f}" for prn, us in enumerate(clocks, 1)]
    return "\n".join(lines) + "\n" + end


def rinex(*epochs, reference=""):
    lines = [f"{'3.00':>9}{'C':>12}{'':39}RINEX VERSION / TYPE", f"{'':60}END OF HEADER"]
    lines[1:1] = [f"{reference:60}ANALYSIS CLK REF"] * bool(reference)
    for index, clocks in enumerate(epochs):
        when = f"2020  1  1 {index // 4:2} {index % 4 * 15:2}  0.000000"
        lines += [f"AS G{prn:02}  {when}  1   {us * 1e-6:19.12E}" for prn, us in enumerate(clocks, 1)]
    return "\n".join(lines) + "\n"


def clocks(text):
    file = read_clock_file(text, packaged_table())
    return [
        {name: round(ns / 1e3, 6) for name, ns in it.clock_minus_reference_ns.items()} for it in file.epochs
    ], file


both_formats = pytest.mark.parametrize("write", [sp3, rinex])


@both_formats
def test_columns_of_zeros_are_no_clocks(write):
    found, file = clocks(write([5, 0, 0], [6, 0, 0]))
    assert (found, file.skipped) == ([{"G01": 5}, {"G01": 6}], 4)
    assert "no measurement, so it is left out: G02, G03" in file.warnings[0]
    with pytest.raises(InvalidInput, match="no measured clock values"):
        clocks(write([0, 0], [0, 0]))


@both_formats
def test_one_zero_clock_is_the_reference_even_when_another_takes_over(write):
    assert clocks(write([5, 0], [6, 0]))[0][1] == {"G01": 6, "G02": 0}
    assert clocks(write([5, 0, 9], [0, -5, 4]))[1].skipped == 0


def test_of_several_zero_clocks_the_header_may_name_the_reference():
    assert clocks(rinex([5, 0, 0], [6, 0, 0], reference="G03"))[0][0] == {"G01": 5, "G03": 0}


@both_formats
def test_a_zero_in_a_clock_that_is_far_from_zero_is_a_missing_value(write):
    found, file = clocks(write([200, 7, 9], [0, 7.1, 9.1], [0, 0, 0], [200.3, 7.3, 9.3]))
    assert ([sorted(it) for it in found[1:]], file.skipped) == ([["G02", "G03"], ["G01", "G02", "G03"]], 4)


@both_formats
def test_an_epoch_out_of_order_is_named(write):
    text = write(*([5, 6],) * 6).replace("2020  1  1  0 30", "2020  1  2  0 30")
    line = text[: text.index("2020  1  2")].count("\n") + 1
    assert clocks(text)[1].warnings[0].startswith(f"line {line}: the date breaks")


@both_formats
@pytest.mark.parametrize(
    "uncarried", ["2020  1  1  0 60  0.0", "2020  1  1  0 59 60.0", "2019 12 31 24 60  0.0"]
)
def test_time_fields_that_were_not_carried(write, uncarried):
    text = write(*([5, 6],) * 5).replace("2020  1  1  1  0  0.0", uncarried)
    assert clocks(text)[1].epochs[-1].epoch == datetime(2020, 1, 1, 0, 59, 42, tzinfo=UTC)  # GPS − UTC = 18 s


def test_blanks_in_the_columns_of_clock_files():
    expected = [{"G01": 5, "G02": -6}] * 2
    loose = sp3([5, -6], [5, -6]).replace("PG01", "PG 1").replace("*  2020  1  1  0", "*  2020  1  1   ")
    assert clocks(loose.replace("EOF", "P  0\nPG03\nEOF").replace("\n", "     \n"))[0] == expected
    plain = rinex([5, -6], [5, -6])
    assert clocks(plain.replace("AS G01", "AS G 1"))[0] == expected
    assert clocks(plain.replace("  1   ", "  2   ").replace("E-06\n", "E-06-0.1000E-10\n"))[0] == expected
    assert clocks(plain.replace("  1   ", "  2   "))[0] == expected


def test_sp3_as_careless_writers_end_and_fill_it():
    found, file = clocks(sp3([5, 6], [5.1, 99999.999999], end=" eof\n"))
    assert (found[1], file.warnings) == ({"G01": 5.1}, ("skipped 1 value: missing",))


def test_a_whole_sp3_needs_no_eof_and_a_cut_one_is_still_refused():
    text = sp3([5, 6], [5.1, 6.1], end="")
    for whole in (text, text[:-1]):
        found, file = clocks(whole)
        assert (found[1], "no EOF" in file.warnings[0]) == ({"G01": 5.1, "G02": 6.1}, True)
    for lost in range(2, 150):
        with pytest.raises(InvalidInput, match="cut off"):
            clocks(text[:-lost])


def test_a_clock_event_marks_that_clocks_next_reading():
    text = sp3([5, 6], [5.1, 999999.999999], [5.2, 6.2])
    for value in ("5.100000", "999999.999999"):
        text = text.replace(value, f"{value}{'':14}E")
    file = clocks(text)[1]
    assert [it.stepped for it in file.epochs] == [set(), {"G01"}, {"G02"}]
    assert "G01, G02" in file.warnings[0]


def fault(name):
    return shared(f"data/faults/{name}")


@pytest.mark.parametrize(
    ("name", "reports", "offset_ns", "warning"),
    [
        ("closing-zero-row.clk", 20, 2699, "line 22: skipped"),
        ("out-of-order-rows.clk", 20, 2699, "lines 4, 5: skipped"),
        ("remark-begins-with-number.clk", 3, 13, "second column"),
        ("comment-like-a-header.clk", 3, 13, "line 4: "),
        ("header-checksum.cctf", 1, -11.17 - 2.4, "header checksum"),
    ],
)
def test_the_sample_faults_of_reports(name, reports, offset_ns, warning):
    page = json.loads(run("advise", fault(name), "--json"))
    assert (page["reports"], page["offset_ns"]) == (reports, pytest.approx(offset_ns, abs=2))
    assert any(warning in text for text in page["warnings"])


def test_the_sample_faults_of_clocks_and_formats():
    zeros, no_eof = (clocks(fault(name).read_text())[0] for name in ("zero-clocks.sp3", "no-eof.sp3"))
    assert (len(zeros), len(no_eof)) == (32, 3)
    assert {name for epoch in zeros + no_eof for name in epoch} == {"G01", "G02", "G03"}
    ranking = json.loads(run("clocks", fault("zero-clocks.sp3"), "--json"))
    assert {it["name"]: round(it["weight"], 2) for it in ranking["clocks"]} == {
        "G03": 0.38,
        "G01": 0.36,
        "G02": 0.26,
    }
    assert "G04, G05" in ranking["warnings"][0]
    for name, words in {
        "free-scale.clk": "TAI − TA(XLAB)",
        "tempo1.dat": "TEMPO",
        "mjd-sod.tfex": "TFEX, an unsupported format",
        "leapseconds": "tz database's list of leap seconds, an unsupported format; give leap-seconds.list",
    }.items():
        assert words in refusal(fault(name).read_bytes())


@pytest.mark.parametrize(
    ("name", "count", "first_ns", "last_ns", "last_at", "warning"),
    [
        ("mjd-sod-daily.txt", 12, 146, 674, "2026-09-28 23", None),
        ("mjd-hhmmss.csv", 12, 146, 674, "2026-09-28 23", None),
        ("mjd-sod.txt", 12, 100, 210, "2026-09-19 18", None),
        ("missed-days.csv", 9, 102, 124, "2026-03-12 00", "lines 5, 8, 10: skipped"),
        ("counter-wraps.csv", 12, 20, -24, "2026-09-28 00", "modulo one second"),
        ("counter-timeout.csv", 11, 200, 211, "2026-09-28 00", "line 7: skipped"),
        ("counter-grouped.txt", 12, 1200.5, 1211.5, "2026-09-28 00", None),
        ("utc-op", 12, -10, -15.5, "2026-09-26 00", None),
        ("three-columns-two-comments.txt", 12, -10, -15.5, "2026-08-13 00", "third column"),
        ("zeros-on-repeated-dates.json", 12, -200, -260.5, "2025-10-07 00", "placeholder"),
    ],
)
def test_the_sample_faults_of_a_laboratory(name, count, first_ns, last_ns, last_at, warning):
    file = read(
        fault(name).read_bytes(), scale="UTC(OP)" if name == "utc-op" else "UTC(LAB)", decimal="point"
    )
    first, *_, last = file.reports
    assert (len(file.rows), first.a0_ns, last.a0_ns) == (count, first_ns, pytest.approx(last_ns))
    assert f"{last.epoch:%F %H}" == last_at
    assert [warning in text for text in file.warnings] == [True] * bool(warning)


@pytest.mark.parametrize(
    ("name", "at", "field", "value", "within"),
    [
        ("mjd-sod-daily.txt", "2026-09-29", "offset_ns", 676, 0.1),
        ("mjd-sod.txt", "2026-09-20", "offset_ns", 220, 0.1),
        ("glitch-in-a-short-log.csv", "2026-11-21", "rate_ns_per_day", 864, 100),
    ],
)
def test_the_advice_on_a_laboratorys_sample_faults(name, at, field, value, within):
    page = run("advise", fault(name), "--scale", "UTC(LAB)", "--preset", "laboratory", "--at", at, "--json")
    assert json.loads(page)[field] == pytest.approx(value, abs=within)
