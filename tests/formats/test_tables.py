import json
from datetime import UTC, date, datetime, time

import pytest

from gpssteer.formats.records import Kind
from gpssteer.steering.reports import Report
from tests.support.formats import DAYS, EXPECTED, offsets, read, refusal, workbook


@pytest.mark.parametrize(
    ("heading", "offset_ns"),
    [
        ("a0_ns", 2),
        ("A0 (ns)", 2),
        (" A0 NS ", 2),
        ("GPS-UTC (ns)", 2),
        ("UTC-GPS [us]", -2000),
        ("utc − gps (µs)", -2000),
        ("UTC(USNO) – GPS / ns", -2),
        ("UTC (USNO)-GPS(ns)", -2),
        ("[UTC-GPS time]/ns", -2),
        ("MC-GPS ns", -2),
        ("gps_minus_utc_ns", 2),
        ("utcMinusGps_ps", -0.002),
        ("UTC minus GPS in nanoseconds", -2),
        ("Offset (UTC-GPS) [ms]", -2e6),
        ("GPST-UTC (smoothed) (ns)", 2),
        ("GPS Time - UTC (ns)", 2),
    ],
)
def test_a_heading_gives_sign_and_unit(heading, offset_ns):
    for text in (f"MJD,{heading}\n60000,2\n", f"{heading}\tMJD\n2\t60000\n", f"MJD    {heading}\n60000  2\n"):
        file = read(text)
        assert (file.reports, file.kind) == ([Report(DAYS[0], offset_ns)], Kind.UTC)


@pytest.mark.parametrize(
    ("heading", "needed"),
    [
        ("offset_ns", "--sign"),
        ("GPS vs UTC (ns)", "--sign"),
        ("gps_utc_ns", "--sign"),
        ("-(GPS-UTC) (ns)", "--sign"),
        ("- (GPS-UTC) (ns)", "--sign"),
        ("negated GPS-UTC (ns)", "--sign"),
        ("GPS-offset (ns)", "--sign"),
        ("GPS-UTC", "--unit"),
        ("GPS-UTC (0.1 ns)", "--unit"),
        ("GPS-UTC x10 ns", "--unit"),
        ("value", "--sign"),
        ("Wert", "--unit"),
    ],
)
def test_an_open_sign_or_unit_names_its_option(heading, needed):
    assert needed in refusal(f"MJD,{heading}\n60000,2\n")


def test_options_settle_what_is_open_and_overrule_nothing():
    assert offsets("MJD,value\n60000,2\n", sign="utc-gps", unit="µs") == [(DAYS[0], -2000)]
    assert offsets("60000 2\n", sign="gps-utc", unit="ns") == [(DAYS[0], 2)]
    assert offsets("2023-02-25;2,5\n", sign="gps-utc", unit="ns") == [(DAYS[0], 2.5)]
    assert "--sign" in refusal("MJD,GPS-UTC (ns)\n60000,2\n", sign="utc-gps")
    assert "--unit" in refusal("MJD,a0_ns\n60000,2\n", unit="us")


def test_a_heading_can_name_a_laboratory_or_another_quantity():
    file = read("MJD,UTC(NIST)-GPS (ns)\n60000,2\n")
    assert (file.reports[0].a0_ns, file.reference, file.kind) == (-2, "UTC(NIST)", Kind.LOCAL_CLOCK)
    assert "another quantity" in refusal("MJD,UTC-UTC(NIST) (ns)\n60000,2\n")
    assert "another quantity" in refusal("MJD,UTC-UTC(GPS)_C0P (ns)\n60000,2\n")


def test_of_several_offsets_the_user_picks():
    text = "MJD,GPS-UTC (ns),GPS-UTC(USNO) (ns)\n60000,1,2\n"
    assert "--column" in refusal(text)
    assert offsets(text, column="gps-utc(usno) (ns)") == [(DAYS[0], 2)]
    assert offsets("MJD,UTC-GLO (ns),UTC-GPS (ns)\n60000,1,2\n") == [(DAYS[0], -2)]


def test_every_field_is_read_and_the_rate_follows_the_sign():
    ours = "Sigma ns per day,LEAP_SECONDS,a1_ns_per_day,sigma_ns,a0_ns,epoch\n0.4,18,-2,0.3,5,2023-02-25\n"
    theirs = "MJD,UTC-GPS (us),slope (ps/s),sigma (ps),rate sigma (ns/d)\n60000,-0.005,1,300,0.4\n"
    assert read(ours).reports == [Report(DAYS[0], 5, -2, 0.3, 0.4, 18)]
    assert read(theirs).reports == [Report(DAYS[0], 5, -86.4, 0.3, 0.4)]


@pytest.mark.parametrize(
    "heading", ["rate", "a1_ns_per_day", "drift (ns/day^2)", "UTC(NIST)-GPS rate (ns/day)"]
)
def test_a_rate_in_doubt_is_left_out_with_a_warning(heading):
    file = read(f"MJD,UTC-GPS (ns),{heading}\n60000,1,2\n")
    assert file.reports == [Report(DAYS[0], -1)]
    assert "ignored" in file.warnings[0]


def test_optional_cells_may_be_missing():
    file = read("mjd,a0_ns,sigma_ns\n60000,1,\n60001,1,NaN\n60002,1\n60003,1,0\n")
    assert [report.sigma_ns for report in file.reports] == [None] * 4
    assert file.warnings == ["line 5: a sigma of zero is taken as unknown"]


@pytest.mark.parametrize(
    "row",
    [
        *(f"60001,{value},1,18" for value in ("inf", "#REF!", "1 2", "1.2.3", "12¹", "6e8")),
        *(f"60001,1,{rest}" for rest in ("-1,18", "x,18", "1e10,18", "1,18.5", "1,1e9", "5,1,18")),
        *(f"{mjd},1,1,18" for mjd in ("", "#N/A", "####", "6000", "1e300", "yesterday")),
        '60001,"1,1,18',
    ],
)
def test_a_bad_row_refuses_the_file_by_line(row):
    header, good = "mjd,a0_ns,sigma_ns,leap_seconds\n", "60000,1,1,18\n"
    assert refusal(f"{header}{good}{row}\n{good}").startswith("line 3: ")
    assert refusal(f"{header}{row}\n{good}").startswith("line 2: ")


@pytest.mark.parametrize(
    "spelling",
    [
        *("%Y-%m-%d", "%Y%m%d", "%Y/%m/%d", "%d/%m/%Y", "%m/%d/%Y", "%d.%m.%Y", "%d-%m-%Y", "%m/%d/%y"),
        *("%d %b %Y", "%d-%b-%y", "%B %d, %Y", "%a, %d %b %Y 00:00:00 GMT", "%Y-%m-%d 00:00:00 UTC"),
        *("%m/%d/%Y 12:00 AM", "%Y-%m-%dT02:00:00+02:00", "%Y-%m-%dt00:00:00z", "%d.%m.%Y 01:30 +0130"),
    ],
)
def test_dates_in_any_usual_spelling(spelling):
    rows = [(day.strftime(spelling), value) for day, value in EXPECTED]
    assert offsets("Date;a0_ns\n" + "".join(f"{day};{value}\n" for day, value in rows)) == EXPECTED
    assert offsets("Date  a0_ns\n" + "".join(f"{day}  {value}\n" for day, value in rows)) == EXPECTED


@pytest.mark.parametrize(
    ("headings", "cells"),
    [
        ("epoch", "60000.75"),
        ("JD", "2460001.25"),
        ("timestamp", "1677348000"),
        ("timestamp", "1677348000000"),
        ("Time (UTC)", "2/25/2023 6:00 PM"),
        ("date,time", "2023-02-25,18:00"),
        ("MJD,time", "60000,18:00:00"),
        ("year,month,day,time", "2023,2,25,18:00"),
        ("date,mjd", "2023-02-25,60000.75"),
        ("epoch,mjd,received_at", "2023-02-25T18:00:00Z,60000.8,2024-01-01"),
        ("day,date", "Sat,2023-02-25 18:00"),
    ],
)
def test_epochs_in_other_shapes(headings, cells):
    assert offsets(f"{headings},a0_ns\n{cells},1\n") == [(datetime(2023, 2, 25, 18, tzinfo=UTC), 1)]


@pytest.mark.parametrize(
    ("dates", "order", "first"),
    [
        (["01/02/2023", "02/02/2023"], "dmy", date(2023, 2, 1)),
        (["01/02/2023", "02/02/2023"], "mdy", date(2023, 1, 2)),
        (["23/02/01", "23/02/02"], "ymd", date(2023, 2, 1)),
        (["44982"], "serial", date(2023, 2, 25)),
        (["44982"], "mjd", date(1982, 1, 13)),
    ],
)
def test_ambiguous_dates_need_the_option(dates, order, first):
    text = "date,a0_ns\n" + "".join(f"{day},1\n" for day in dates)
    assert "--date-order" in refusal(text)
    assert offsets(text, date_order=order)[0][0].date() == first


def test_dates_that_contradict_each_other_are_refused():
    assert refusal("date,a0_ns\n13/02/2023,1\n02/14/2023,1\n").startswith("line 3: ")
    assert refusal("date,a0_ns\n2023-02-30,1\n").startswith("line 2: ")
    assert refusal("date,mjd,a0_ns\n2023-02-27,60000,1\n").startswith("line 2: ")
    assert "headed MJD" in refusal("Time (EST),a0_ns\n2023-02-25 19:00,1\n")


@pytest.mark.parametrize(
    ("cell", "value"),
    [("1,234", 1.234), ("1.234", 1.234), ("1.234,5", 1234.5), ("1,234.5", 1234.5), ("1\u202f234,5", 1234.5)]
    + [(cell, -1.5) for cell in ("−1,5", "(1.5)", "1.5-", "-1,5E+00", "-15D-1")],
)
def test_numbers_in_any_usual_spelling(cell, value):
    assert offsets(f"mjd;a0_ns\n60000;{cell}\n") == [(DAYS[0], value)]


@pytest.mark.parametrize("text", ['mjd,a0_ns\n60000,"1,234"\n', "mjd;a0_ns\n60000;1,234\n60001;2.5\n"])
def test_a_comma_that_could_mark_thousands_needs_the_option(text):
    assert "--decimal" in refusal(text)
    assert offsets(text, decimal="comma")[0][1] == 1.234
    assert offsets(text, decimal="point")[0][1] == 1234


@pytest.mark.parametrize(
    "text",
    [
        "MJD UTC-GPS (ns)\n60000 1.5\n60001 -2.25\n60016 -1234.5\n",
        "# GPS-UTC offset by date\n# MJD  GPS - UTC [ns]\n60000 -1.5\n60001 2.25 # checked\n60016 1234.5\n",
        "Date GPS-UTC report\nMJD a0_ns\n60000 -1.5\n60001 2.25\n60016 1234.5\n",
        "date time a0_ns\n2023-02-25 00:00 -1.5\n2023-02-26 00:00 2.25\n2023-03-13 00:00 1234.5\n",
        "date a0_ns note\n25 Feb 2023 -1.5 all well\n26 Feb 2023 2.25\n13 Mar 2023 1234.5 ok\n",
        "MJD    GPS-UTC\n(d)    (ns)\n-----  -------\n60000     -1,5\n60001     2,25\n60016   1234,5\n",
        "MJD    sigma   a0_ns\n60000    0.5    -1.5\n60001           2.25\n60016    0.5  1234.5\n",
        "| MJD | a0_ns |\n|---|--:|\n| 60000 | -1.5 |\n| 60001 | 2.25 |\n| 60016 | 1234.5 |\n",
        'sep=;\nDate;2024-01-01\n"MJD";"GPS-UTC\n(ns)"\n60000;-1,5\n60001;2,25\n60016;1234,5\n;;\nSum;1\n',
        ",mjd,a0_ns\n0,60000,-1.5\n1,60001,2.25\n,mjd,a0_ns\n0,60016,1234.5\n",
        "mjd,a0_ns\n60000,-1.5\n60001,2.25\n60016,1234.5\n99999,0\n",
        "mjd\t\ta0_ns\n60000\t-1.5\n60001\t\t\t2.25\n60016\t\t1234.5\n",
        "Date,UTC-GPS (ns)\n\nMJD,GPS-UTC (ns)\n60000,-1.5\n60001,2.25\n60016,1234.5\n",
        "Date,Author\n2024-01-01,us\n\nmjd,a0_ns,Error\n60000,-1.5,none seen\n60001,2.25,\n60016,1234.5,\n",
    ],
)
def test_layouts(text):
    assert offsets(text) == EXPECTED


def test_a_second_table_never_hides_the_first():
    assert refusal("mjd,a0_ns\n60000,1\nmjd,UTC-GPS (ns),sigma_ns\n60001,1,1\n").startswith("line 3: ")


@pytest.mark.parametrize("gap", [" ", "   "])
def test_aligned_headings_of_several_words(gap):
    text = gap.join(["MJD", "A0 NS", "A1 NS PER DAY", "1-sigma (ns)"]) + "\n60000 1.5 0.3 2\n"
    assert read(text).reports == [Report(DAYS[0], 1.5, 0.3, 2)]


def test_an_empty_aligned_cell_does_not_take_its_neighbour():
    file = read("MJD     a0_ns  sigma_ns\n60000     1.5       0.5\n60001               0.5\n")
    assert (len(file.rows), file.warnings) == (1, ["line 3: skipped: there is no reading"])
    assert refusal("MJD a0_ns sigma_ns\n60000 1.5 0.5\n60001 0.5\n").startswith("line 3")
    assert refusal("MJD     a0_ns\n60000     1.5\n60001   1 2\n").startswith("line 3")


def test_json_in_its_usual_wrappers():
    items = [
        {"epoch": "2023-02-25T00:00:00Z", "a0_ns": -1.5},
        {"mjd": 60001, "a0_ns": "2.25", "sigma_ns": None},
    ]
    for value in (items, {"items": items, "next": None}, {"data": {"reports": items}}):
        file = read(json.dumps(value, indent=1))
        assert (file.format, file.reports) == ("json", [Report(*pair) for pair in EXPECTED[:2]])
    assert read("\n".join(map(json.dumps, items))).format == "jsonl"
    assert "one page" in read(json.dumps({"items": items, "next": "/v1/reports?after=2"})).warnings[0]


@pytest.mark.parametrize(
    "bad", ['"a0_ns": true}', '"a0_ns": [1]}', '"a0_ns": Infinity}', '"a0_ns": 1, "a0_ns": 2}', '"a0']
)
def test_bad_json_names_the_line(bad):
    good = '{"mjd": 60000, "a0_ns": 1, "note": "{\\"}", "more": {}}'
    assert refusal(f'[\n{good},\n{{"mjd": 60001, {bad}]').startswith("line 3: ")
    assert refusal(f'{good}\n\n{{"mjd": 60001, {bad}').startswith("line 3: ")


@pytest.mark.parametrize("source", ["x" * 65, "a\0b", "\ud800"], ids=["long", "NUL", "surrogate"])
def test_a_source_that_cannot_be_stored_is_refused(source):
    assert "cannot be a source" in refusal(json.dumps({"mjd": 60000, "a0_ns": 1, "source": source}))


def test_json_that_is_no_table():
    assert "no rows" in refusal('{"items": [], "next": null}')
    assert "'error'" in refusal('{"error": "not found"}')
    assert "nested" in refusal("[" * 100_000)


def test_a_workbook_with_a_title_notes_and_real_dates():
    rows = [["Timing laboratory"], [], [None, "Date", "Time", "UTC-GPS (ns)"]]
    rows += [[None, day.date(), time(), -value] for day, value in reversed(EXPECTED)]
    file = read(workbook(Notes=[["Written on a date", "by us"]], Data=rows))
    assert (file.format, file.latest()) == ("xlsx", [Report(*pair) for pair in EXPECTED])


def test_of_several_sheets_the_user_picks():
    book = workbook(A=[["MJD", "a0_ns"], [60000, 1]], B=[["MJD", "a0_ns"], [60000, 2]])
    assert "--sheet" in refusal(book)
    assert offsets(book, sheet="b") == [(DAYS[0], 2)]


def test_a_bad_workbook():
    book = workbook(A=[["MJD", "a0_ns"], [60000, 1], [], [60001, "=B2+1"]])
    assert read(book).warnings[0].startswith("line 4: skipped")  # a formula that was never calculated
    assert "cut off" in refusal(book[:-200])


def test_our_own_definition_is_a_heading():
    assert offsets("MJD,GPS - UTC(USNO) - n (ns)\n60000,2\n") == [(DAYS[0], 2)]
    assert offsets("MJD,UTC - GPS + n (ns)\n60000,2\n") == [(DAYS[0], -2)]


@pytest.mark.parametrize("day", ["Date,Hour,Minute\n2023-02-25", "MJD,Hour,Minute\n60000"])
def test_the_hour_and_minute_may_have_columns_of_their_own(day):
    text = "a0_ns," + day.replace("\n", "\n2,") + ",6,5\n"
    assert offsets(text) == [(datetime(2023, 2, 25, 6, 5, tzinfo=UTC), 2)]


def test_another_time_zone_is_never_read_as_utc():
    assert offsets("Date,Time zone,a0_ns\n2023-02-25,UTC,2\n") == [(DAYS[0], 2)]
    assert "line 2: the time zone is 'EST'" in refusal("Date,Time zone,a0_ns\n2023-02-25 19:00,EST,2\n")
    assert "'Time (local)' ignored" in read("Date,Time (local),a0_ns\n2023-02-25,19:00,2\n").warnings[0]


@pytest.mark.parametrize("separator", [",", "   "])
def test_a_title_with_the_other_sign_is_warned_of(separator):
    table = f"MJD{separator}a0_ns\n60000{separator}2\n"
    assert "the title says utc-gps" in read(f"UTC − GPS in ns\n{table}").warnings[0]
    assert read(f"GPS − UTC in ns\n{table}").warnings == []
