"""The GPS UTC parameters of RINEX navigation files."""

import gzip
from datetime import UTC, datetime

import pytest
from pytest import approx

from gpssteer.errors import InvalidInput
from gpssteer.formats.rinex_nav import NoUtcParameters, looks_like_rinex_nav, read_rinex_nav
from gpssteer.formats.text import to_text
from gpssteer.timekeeping.leaps import packaged_table
from tests.support.needs import shared
from tests.support.on_air import ephemeris, nav_file, sto

WEEK_S = 604_800
THURSDAY = datetime(2010, 7, 1, 12, tzinfo=UTC)  # in week 1590
DELTA_UTC, CORR = "DELTA-UTC: A0,A1,T,W", "TIME SYSTEM CORR"
VALUES = "   -0.838190317154D-08-0.213162820728D-13   503808"
GPUT = "GPUT -8.3819031715E-09-2.131628207E-14 503808 1590"


def read(text):
    return read_rinex_nav(to_text(text if isinstance(text, bytes) else text.encode()), packaged_table())


def only(text):
    ((_, heard),) = read(text).sets
    return heard


def version_2(week=1590, values=VALUES, body=None):
    return nav_file(2.11, (f"{values}{week:9}", DELTA_UTC), body=body or ephemeris(2, THURSDAY))


def at(*fields):
    return datetime(*fields, tzinfo=UTC)


@pytest.mark.parametrize("name", ["brdc1820.10n.gz", "NYA100NOR_S_20241240000_01D_GN.rnx.gz"])
def test_georinex_reads_the_same_from_real_files(name):
    import georinex  # slow to import

    path = shared(f"data/nav/{name}")
    header = georinex.rinexheader(path)
    if header["version"] < 3:  # it leaves this line as text
        line = header[DELTA_UTC].replace("D", "E")
        theirs = [float(line[start:end]) for start, end in ((3, 22), (22, 41), (41, 50), (50, 59))]
    else:
        theirs = header[CORR]["GPUT"]
    ours = only(path.read_bytes()).polynomial
    assert [ours.a0_s, ours.a1_s_per_s, ours.tot_gps_s % WEEK_S] == theirs[:3]
    assert ours.tot_gps_s // WEEK_S % 1024 == theirs[3] % 1024


@pytest.mark.parametrize("week", [1590, 566, 54])
def test_a_cut_week_is_completed_from_the_ephemerides(week):
    found = read(version_2(week))
    assert (found.sets[0][1].polynomial.tot_gps_s, found.warnings) == (1590 * WEEK_S + 503_808, [])


def test_a_week_in_the_wrong_era_is_corrected_with_a_warning():
    found = read(version_2(1078))
    assert found.sets[0][1].polynomial.tot_gps_s // WEEK_S == 1590
    assert found.warnings == ["line 2: week 1078 is taken as 1590, by the file's dates"]


def test_old_ephemerides_that_a_receiver_kept_do_not_date_the_file():
    body = ephemeris(2, at(2001, 1, 1)) + 2 * ephemeris(2, THURSDAY)
    assert only(version_2(566, body=body)).at == at(2010, 7, 1, 9, 59, 45)


def test_a_header_alone_is_dated_by_its_creation_time_or_by_a_full_week():
    made = (f"{'teqc':40}20100702 00:06:44UTC", "PGM / RUN BY / DATE")
    cut = (f"{VALUES}      566", DELTA_UTC)
    assert only(nav_file(2.11, made, cut)).polynomial.tot_gps_s // WEEK_S == 1590
    assert only(nav_file(3.04, (GPUT, CORR))).at == at(2010, 6, 29, 21, 56, 33)
    with pytest.raises(InvalidInput, match="line 2: week 566 may be cut short"):
        read(nav_file(2.11, cut))


@pytest.mark.parametrize(
    "line",
    [
        GPUT,
        "GPUT  -.8381903172D-08 -.213162821d-13 503808 1590      2",
        "GPUT -8.381903172E-009-2.13162821E-014 503808 1590",
    ],
)
def test_numbers_as_other_compilers_write_them(line):
    heard = only(nav_file(3.04, (line, CORR), body=ephemeris(3, THURSDAY)))
    assert heard.satellite is None
    assert heard.polynomial[:2] == approx((-9 * 2**-30, -24 * 2**-50), rel=1e-8, abs=0)


def test_a_header_may_name_its_satellite_and_other_systems_are_counted():
    others = [(GPUT.replace("GPUT", kind), CORR) for kind in ("GAUT", "GLGP")]
    comment = "GPUT is in TIME SYSTEM CORR", "COMMENT"
    found = read(nav_file(3.04, *others, comment, (f"{GPUT} G12   2", CORR), body=ephemeris(3, THURSDAY)))
    assert ([(line, it.satellite) for line, it in found.sets], found.skipped) == ([(5, "G12")], 2)


@pytest.mark.parametrize("body", ["", ephemeris(4, at(2023, 3, 11, 12))])
@pytest.mark.parametrize("sent_s", [561_618, 561_618 - WEEK_S])
def test_a_record_sent_in_the_week_before_its_reference_time(sent_s, body):
    heard = only(nav_file(4, body=sto("G20 CNVX", "2023 03 13 16 51 12", sent_s, -3e-9) + body))
    assert (heard.satellite, heard.message, heard.at) == ("G20", "CNAV", at(2023, 3, 11, 12))
    assert heard.polynomial.tot_gps_s == 2253 * WEEK_S + 147_072


def test_a_stale_record_is_dated_by_the_ephemerides_around_it():
    body = sto("G09 LNAV", "2014 05 11 00 00 00", 216_017, -1.37e-5) + ephemeris(4, at(2016, 1, 26, 12))
    assert only(nav_file(4, body=body)).at == at(2016, 1, 26, 12)


def test_a_stale_record_with_no_ephemeris_is_not_guessed_at():
    made = (f"{'':40}20160127 000000 UTC", "PGM / RUN BY / DATE")
    found = read(nav_file(4, made, body=sto("G09 LNAV", "2014 05 11 00 00 00", 216_017, -1.37e-5)))
    assert "623 days before the file was made; if it was heard later, it is stale" in found.warnings[0]


def test_joined_files_keep_their_own_dates_however_they_were_saved():
    later = nav_file(3.05, (GPUT[:-4] + " 265", CORR), body=ephemeris(3, at(2024, 5, 3, 12)))
    text = (version_2(566) + later).replace("\n", "\r\n")
    for data in (text.encode("utf-16"), gzip.compress(text.encode("utf-8-sig"))):
        assert [(line, it.polynomial.tot_gps_s // WEEK_S) for line, it in read(data).sets] == [
            (2, 1590),
            (13, 2313),
        ]


def test_a_wrong_count_of_leap_seconds_is_pointed_out():
    file = nav_file(3.04, (GPUT, CORR), ("    14", "LEAP SECONDS"), body=ephemeris(3, THURSDAY))
    assert read(file).warnings == ["line 3: the file has 14 leap seconds, and the leap table 15"]


RECORD = sto("G05 LNAV", "2023 03 14 16 51 12", 534, -3e-9)


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (nav_file(2.11), "has no GPS UTC parameters"),
        (nav_file(2.11, kind="G: GLONASS NAV DATA"), "has no GPS UTC parameters"),
        (version_2(0, "    0.000000000000D+00 0.000000000000D+00        0"), "line 2: skipped: all zeros"),
        (nav_file(4, body=RECORD.replace("G05", "E05")), "skipped 1 of the time offsets"),
        (version_2()[:170], "no END OF HEADER"),
        (version_2(values=VALUES.replace("D-08", "    ")), "line 2: .* does not hold A0, A1"),
        (version_2(values=VALUES.replace("D-08", "D+08")), "line 2: the values are larger"),
        (version_2(values=VALUES.replace("503808", "604800")), "line 2: 604800 is not a second"),
        (nav_file(4, body=RECORD[:-2]), "line 5: .* cut off"),
        (nav_file(4, body=RECORD[:40] + "\n" + RECORD), "line 3: the STO record is cut off"),
        (nav_file(4, body=RECORD.replace("03 14", "02 30")), "line 4: .* is not a date"),
        (nav_file(4, body=RECORD.replace("G05", "G77")), "line 3: GPS has no satellite G77"),
        (nav_file(5, body=RECORD), "RINEX 5.00 is not known"),
        (nav_file(3.04, kind="OBSERVATION DATA    M"), "does not begin like a RINEX navigation file"),
    ],
    ids=lambda value: "" if "\n" in value else value,
)
def test_a_file_with_no_utc_parameters_or_with_damage_says_so(text, cause):
    with pytest.raises(InvalidInput, match=cause):
        read(text)


def test_a_clock_file_is_not_taken_for_one():
    assert not looks_like_rinex_nav(nav_file(3.04, kind="C                   G"))


ZEROS = "    0.000000000000D+00 0.000000000000D+00"


@pytest.mark.parametrize(
    "text",
    [
        *(version_2(week, f"{ZEROS}        0") for week in (1024, 1590, 1591, 566)),
        version_2(1078, f"{ZEROS}   503808"),  # another era's week, whose eight bits happen to fit
        version_2(1500, f"{ZEROS}   503808"),
        version_2(1590, f"{ZEROS}   388800"),  # the receiver's own time, which no frame can hold
        version_2(9999, f"{ZEROS}   999999"),
        version_2(1590, "   -0.000000000000D+00 0.494065645841D-323       0"),
        version_2(0, "    0.999999999999D+09 0.999999999999D+09        0"),
        version_2(0, "                   NaN                NaN        0"),
        version_2(0, "                   0.0                0.0        0"),
        nav_file(
            2.11, (f"{ZEROS}   503808 1590", DELTA_UTC), ("0", "LEAP SECONDS"), body=ephemeris(2, THURSDAY)
        ),
        nav_file(2.11, ("", DELTA_UTC)),
        nav_file(3.04, ("GPUT", CORR)),
        nav_file(3.04, ("GPUT  0.0000000000E+00 0.000000000E+00      0 1024 G05", CORR)),
        nav_file(4, body=sto("G05 LNAV", "1980 01 06 00 00 00", 0, 0)),
        nav_file(4, body=sto("G05 LNAV", "0000 00 00 00 00 00", 0, 0)),
        nav_file(4, body=sto("G05 CNVX", "1999 08 22 00 00 00", 388_800, 0) + ephemeris(4, THURSDAY)),
        nav_file(4, body=sto("G05 LNAV", "2010 07 02 19 56 48", 388_800, 0.9999e9, 0.9999e9)),
    ],
)
def test_a_placeholder_is_not_a_parameter_set(text):
    with pytest.raises(NoUtcParameters, match="as a receiver writes before it has a set"):
        read(text)


def test_zeros_with_a_current_reference_time_are_a_parameter_set_as_on_2006_07_06():
    assert only(version_2(566, f"{ZEROS}   503808")).polynomial == (0, 0, 0, 1590 * WEEK_S + 503_808)


@pytest.mark.parametrize(
    ("made", "kept", "heard", "misdated"),
    [
        ("20100702 001000 UTC", 30, 1, 9),
        ("02-JUL-10 00:10", 30, 1, 9),
        ("", 30, 5, 1),
        ("20100610 130000", 1, 9, 0),
    ],
)
def test_the_newest_plausible_ephemerides_date_the_file(made, kept, heard, misdated):
    counts = {at(2010, 6, 10, 12): kept, THURSDAY: heard, at(2010, 7, 8, 12): misdated}
    body = "".join(count * ephemeris(3, epoch) for epoch, count in counts.items())
    stale = sto("G09 LNAV", "2008 05 11 00 00 00", 381_600, -1.37e-5)
    found = read(nav_file(4, (f"{'':40}{made}", "PGM / RUN BY / DATE"), (GPUT, CORR), body=body + stale))
    assert [it.at for _, it in found.sets] == [at(2010, 7, 1, 9, 59, 45)] * 2
