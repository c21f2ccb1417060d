"""A laboratory's files. The BIPM gives UTC − UTC(k), so a laboratory that is ahead has negative values."""

import json
from contextlib import suppress
from datetime import UTC, datetime

import pytest
from hypothesis import given, strategies as st

from gpssteer.errors import GpssteerError
from gpssteer.formats.export import reports_csv
from gpssteer.formats.records import Kind
from gpssteer.steering.reports import UnambiguousReport
from gpssteer.timekeeping.instants import to_mjd
from tests.support.formats import bipm_reply, cggtts_day, cggtts_header, circular_t, read, refusal, usno_day
from tests.support.needs import shared

OURS = "UTC(XLAB)"
ISSUE = circular_t(60004, XLAB=[-10.5, -11.5, None, -13.5], YLAB=[700, 701, 702, 703])
AHEAD = [(60004, 10.5), (60009, 11.5), (60019, 13.5)]
PAIRS = "60004 -10.5\n60009 -11.5\n60019 -13.5\n"
IN_SECONDS = PAIRS.replace(".5", ".5e-9")


def values(content, scale=OURS, **options):
    return [(to_mjd(report.epoch), report.a0_ns) for report in read(content, scale=scale, **options).latest()]


FILES = {
    "circular-t": (ISSUE, "UTC"),
    "utcr": (ISSUE.replace("[UTC-", "[UTCr-"), "UTCr"),
    "json": (bipm_reply("UTC-UTC(XLAB)", {mjd: -ns for mjd, ns in AHEAD} | {60024: None}), "UTC"),
    "rapid json": (bipm_reply("UTCR-UTC(XLAB)", {mjd: str(-ns) for mjd, ns in AHEAD}), "UTCr"),
    "turned json": (bipm_reply("UTC(XLAB)-UTC", dict(AHEAD)), "UTC"),
    "text": ("MJD UTC-UTC(XLAB)(ns)\n" + PAIRS, "UTC"),
    "caption": ("# UTCr-UTC(XLAB) (ns)\n" + PAIRS, "UTCr"),
    "three columns": ("UTC-UTC(XLAB)(ns)\r\n" + PAIRS.replace("\n", " 2.1\r\n"), "UTC"),
    "three under two": ("MJD UTC-UTC(XLAB)(ns)\n" + PAIRS.replace("\n", " 0\n"), "UTC"),
    "csv": ("MJD,[UTC-UTC(XLAB)]/ns\n" + PAIRS.replace(" ", ","), "UTC"),
    "turned csv": ("MJD;UTC(XLAB) minus UTC [ns]\n" + PAIRS.replace(" -", ";"), "UTC"),
    "tempo2": ("# UTC(XLAB) UTC\n" + IN_SECONDS, "UTC"),
    "turned tempo2": ("# UTC UTC(xlab)\n" + IN_SECONDS.replace(" -", " "), "UTC"),
    "against GPS": ("# UTC(XLAB) UTC(GPS)\n" + IN_SECONDS, "GPS"),
}


@pytest.mark.parametrize("name", FILES)
def test_every_product_gives_the_laboratory_minus_its_reference(name):
    content, reference = FILES[name]
    file = read(content, scale="utc(xlab)")
    assert values(content) == AHEAD
    assert (file.quantity, file.reference) == (f"UTC(XLAB) − {reference}", reference)
    assert file.kind is (Kind.LOCAL_CLOCK if reference == "GPS" else Kind.UTC)


@pytest.mark.parametrize("name", FILES)
def test_no_option_makes_it_another_laboratorys_or_turns_its_sign(name):
    content = FILES[name][0]
    opposite = {"gps-utc": "reference-scale", "utc-gps": "scale-reference"}[read(content, scale=OURS).sign]
    assert "--sign" in refusal(content, scale=OURS, sign=opposite)
    assert "must not steer UTC(ZLAB)" in refusal(content, scale="UTC(ZLAB)", laboratory="XLAB")


@pytest.mark.parametrize("name", [name for name in FILES if name != "against GPS"])
def test_without_the_scale_the_refusal_says_what_to_add(name):
    assert "--scale 'UTC(XLAB)'" in refusal(FILES[name][0]).upper().replace("SCALE", "scale")


def test_two_bare_columns_need_a_sign_and_a_unit():
    assert "the BIPM's files are reference-scale, in ns" in refusal(PAIRS, scale=OURS)
    assert values(PAIRS, sign="reference-scale", unit="ns") == AHEAD
    (warning,) = read(PAIRS, scale=OURS, sign="utc-gps", unit="ns").warnings
    assert "read as reference − UTC(XLAB)" in warning


def test_a_table_of_several_laboratories_gives_ours():
    assert values("MJD,UTC-UTC(YLAB) (ns),UTC-UTC(XLAB) (ns)\n60004,700,-10.5\n") == AHEAD[:1]
    both = json.loads(bipm_reply("UTC-UTC(YLAB)", {60004: 700}))
    both["data"] += json.loads(bipm_reply("UTC-UTC(XLAB)", {60004: -10.5}))["data"]
    assert values(json.dumps(both)) == AHEAD[:1]


@pytest.mark.parametrize("scale", [OURS, "H-maser 2", "=Cs"])
def test_an_export_keeps_its_scale_and_sign(scale):
    export = "".join(reports_csv([{"source": "utcr", "mjd": 60004, "a0_ns": 10.5}], scale))
    assert values(export, scale) == AHEAD[:1]
    assert f"another quantity, {scale} − UTC" in refusal(export)


def test_a_scale_of_any_name_is_found_in_a_heading_or_a_header():
    assert values("MJD,GPS - H-maser 2 (ns)\n60004,-10.5\n", "H-maser 2") == AHEAD[:1]
    assert values("# H_maser_2 UTC\n60004 -10.5e-9\n", "H-maser 2") == AHEAD[:1]


def test_issues_join_in_any_order_and_the_later_one_revises():
    later = circular_t(60019, XLAB=[-13.5, -14.5])
    for text in (ISSUE + later, later + ISSUE):
        file = read(text, scale=OURS)
        assert ([it.a0_ns for it in file.reports], file.skipped) == ([10.5, 11.5, 13.5, 14.5], 1)
    assert values(circular_t(60019, XLAB=[-13.9, -14.5]) + ISSUE)[2] == (60019, 13.9)
    assert "two sources" in refusal(ISSUE + FILES["utcr"][0], scale=OURS)


def test_a_table_of_another_section_is_not_read():
    free_scales = circular_t(60004, XLAB=[45e4, 45e4]).replace("[UTC-UTC(k)]", "[TAI-TA(k)]")
    assert values(ISSUE + free_scales) == AHEAD
    assert "section 1" in refusal(free_scales, scale=OURS)


def test_blank_and_touching_cells_are_read_by_their_columns():
    assert values(ISSUE.replace("        -  ", "           ")) == AHEAD
    wide = circular_t(60004, XLAB=[-123456.7, -123457.8])
    assert "-123456.7-123457.8" in wide
    assert values(wide) == [(60004, 123456.7), (60009, 123457.8)]


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (ISSUE.replace("-11.5", "-1l.5"), "line 6: '-1l.5' is not a value"),
        (ISSUE.replace("    -11.5", "  "), "line 6: the row does not fit"),
        (ISSUE[: ISSUE.index("-13.5") + 3], "line 6: the last row looks cut off"),
        (ISSUE + ISSUE.splitlines(keepends=True)[5], "line 8: XLAB has a second row"),
        (ISSUE.replace("XLAB", "ZLAB"), "YLAB, ZLAB"),
        (circular_t(60004, XLAB=[None, None]), "no values of UTC(XLAB)"),
        ('{"success": false, "errorcode": 2, "message": "not found"}', "an error, 'not found'"),
        ('{"errorcode": 0, "data": []}', "no series"),
        (bipm_reply("UTC-UTC(XLAB)", {}), "no values"),
        (bipm_reply("UTC-UTC(XLAB)", {60004: 1}).replace("[1]", "[1, 2]"), "1 dates and 2 values"),
        (bipm_reply("UTC-UTC(XLAB)", {60004: True}), "not a number"),
        (bipm_reply("UTC-UTC(XLAB)", {6004: 1}), "outside GPS time"),
        (bipm_reply("UTC-UTC(XLAB)", {60004: 1})[:-9], "cut off"),
    ],
)
def test_a_bad_file_is_refused_with_the_cause(text, cause):
    assert cause in refusal(text, scale=OURS)


@pytest.mark.parametrize("name", ["UTC-GPS", "UTC-bUTC_GPS", "UTC-UTC(GPS)"])
def test_the_web_services_series_of_gnss_never_steer(name):
    assert "another quantity" in refusal(bipm_reply(name, {60004: 1}))


@pytest.mark.parametrize(
    ("note", "advice"),
    [
        ("Time step of UTC(XLAB) of 800 ns on MJD 60011.5.", "--epoch 2023-03-08T12:00:00Z --phase-ns +800 "),
        ("Time step of UTC(XLAB) of -800 ns on MJD 60011.5.", "--epoch 2023-03-08T12:00:00Z --reason"),
        ("Apparent time step of UTC-UTC(XLAB) of\n     -800 ns on MJD 60011.", "--epoch TIME --reason"),
        (None, "note (2), which is not in the file"),
    ],
)
def test_a_step_in_the_notes_is_pointed_out(note, advice):
    rows = circular_t(60004, XLAB=[790, 800, 0, 10], YLAB=[1, 2, 3, 4]).splitlines()
    text = "\n".join([*rows[:-2], rows[-2] + " (2)", rows[-1] + " (1)", "", "- Notes on section 1:\n"])
    text += "(1) YLAB : Time step of UTC(YLAB) of 5 ns on MJD 60005.\n" + (
        f"(2) XLAB : {note}\n" * bool(note)
    )
    (warning,) = read(text, scale=OURS).warnings
    assert advice in warning and "YLAB" not in warning


def test_tracks_are_the_laboratory_minus_gps():
    """REFSYS is the laboratory's clock − GPS, in 0.1 ns."""
    assert values(cggtts_header() + cggtts_day(281)) == [(60000.5, 28.1)]
    assert values(usno_day(60000, lambda mjd: 7), "UTC(USNO)") == [(60000.5, -7)]
    assert "must not steer UTC(XLAB)" in refusal(usno_day(60000, lambda mjd: 7), scale=OURS)


def test_whose_cggtts_it_is():
    in_words, tracks = cggtts_header("X Lab, North"), cggtts_day(281)
    assert "(--laboratory) to 'X Lab, North'" in refusal(in_words + tracks, scale=OURS)
    assert values(in_words + tracks, laboratory="X Lab, North") == [(60000.5, 28.1)]
    assert values(cggtts_header("X Lab, North", clock=OURS) + tracks) == [(60000.5, 28.1)]
    lent = cggtts_header(clock="UTC(YLAB)") + tracks
    assert "must not steer" in refusal(lent, scale=OURS, laboratory="XLAB")
    assert "split the file" in refusal(cggtts_header(clock=OURS) + tracks + lent, scale=OURS)


@given(
    st.sampled_from([content for content, _ in FILES.values()] + [cggtts_header() + cggtts_day()]),
    st.integers(0, 600),
    st.integers(0, 30),
    st.text('09 .-+eE()[]{}",:\n²k', max_size=12),
)
def test_a_mangled_file_gives_offsets_or_our_own_error(text, at, length, patch):
    at %= len(text)
    with suppress(GpssteerError):
        assert all(abs(ns) < 5e8 for _, ns in values(text[:at] + patch + text[at + length :]))


def real(name):
    return shared(f"data/bipm/{name}").read_text()


@pytest.mark.parametrize("code", ["AUS", "BIM", "BIRM", "KIM", "MKEH", "OP"])
def test_twelve_real_issues(code):
    text, expected = real("circular_t_section1_2011-2012.txt"), {}
    for line in text.splitlines():
        if line.split()[:1] == ["MJD"]:
            mjds = [int(word) for word in line.split() if word.isdigit()]
        elif line.startswith(f"{code} "):
            cells = zip(mjds, line.partition(")")[2].split(), strict=False)
            expected |= {mjd: -float(cell) for mjd, cell in cells if cell != "-"}
    assert len(expected) > 60
    assert dict(values(text, f"UTC({code})")) == expected


def test_real_files_of_each_kind():
    hong_kong = read(real("cirt465_excerpt.txt"), scale="UTC(HKO)")
    assert [it.a0_ns for it in hong_kong.reports] == [-1720.4, -1735.7, -1755.6, -1777.2, 21.9, 2.9, -25.4]
    assert "--epoch 2026-09-14T02:09:36Z --phase-ns +1800 " in hong_kong.warnings[0]
    assert values(real("api_reply_shape.json"), "UTC(UZ)")[0] == (61341, 207.1)
    first = read(real("nist2utc.clk"), scale="UTC(NIST)").latest()[0]
    assert (first.epoch, first.a0_ns) == (datetime(1984, 10, 16, tzinfo=UTC), 3764)
    assert values(real("utcr_minus_utc_aus.txt"), "UTC(AUS)", sign="reference-scale", unit="ns")[0][1] == 451


@pytest.mark.parametrize("name", ["XLAB (Town)(XLAB MC)", "XLAB (Town (X))", "XLAB"])
def test_a_laboratorys_name_may_have_more_brackets_or_none(name):
    heads = "CIRCULAR T 9  ISSN\nMJD 60004 60009 60014 60019\nLaboratory k  [UTC-UTC(k)]/ns\n"
    assert values(f"{heads}{name}  -10.5  -11.5  -  -13.5\n") == AHEAD


def test_a_mistyped_last_date_of_an_issue_is_pointed_out():
    assert "not evenly spaced" in read(ISSUE.replace("60019", "60919"), scale=OURS).warnings[0]


def test_a_dash_in_the_two_columns_is_no_value():
    assert values("MJD UTC-UTC(XLAB)(ns)\n" + PAIRS.replace("60019", "60014 -\n60019")) == AHEAD


def test_a_laboratory_is_told_to_head_its_column_in_its_own_name():
    assert "'UTC(XLAB)-UTC (ns)'" in refusal("mjd,source\n60004,link\n", scale=OURS)


def test_only_a_format_that_fixes_its_sign_and_unit_says_so():
    fixed = [
        circular_t(60000, XLAB=[5, 6]),
        bipm_reply("UTC-UTC(XLAB)", {60000: 5}),
        "MJD UTC-UTC(XLAB)(ns)\n60000 5\n",
        cggtts_header() + cggtts_day(),
    ]
    written_by_anyone = ["MJD,UTC-UTC(XLAB) (ns)\n60000,5\n", "# UTC(XLAB) UTC\n60000 5e-9\n"]
    for text in fixed + written_by_anyone:
        assert isinstance(read(text, scale="UTC(XLAB)").reports[0], UnambiguousReport) == (text in fixed)


def _as_json(mjds, values):
    return json.dumps({"data": [{"name": "UTC-UTC(XLAB)", "x": mjds, "y": values}]})


def _as_text(mjds, values):
    return "MJD UTC-UTC(XLAB)(ns)\n" + "".join(f"{mjd} {ns}\n" for mjd, ns in zip(mjds, values, strict=True))


@pytest.mark.parametrize("write", [_as_json, _as_text])
@pytest.mark.parametrize(
    ("days", "values", "kept"),
    [
        ([1, 2, 3, 2], [5, 6, 7, 0], [5, 6, 7]),
        ([1, 2, 2, 3], [5, 0, 6, 7], [5, 6, 7]),
        ([1, 2, 3, 4, 5], [200, 201, 202, 0, 0], [200, 201, 202]),
        ([1, 2, 3], [5, 0, -5], [5, 0, -5]),
        ([1, 2, 3, 4, 5], [0.2, 0.1, 0, 0, 0.1], [0.2, 0.1, 0, 0, 0.1]),
    ],
    ids=["after its value", "before it", "a run far from the values", "a lone zero", "a run near them"],
)
def test_a_zero_placeholder_never_takes_the_place_of_a_value(write, days, values, kept):
    file = read(write([60010 + day for day in days], values), scale="UTC(XLAB)")
    assert ([-it.a0_ns for it in file.reports], file.skipped) == (kept, len(values) - len(kept))
