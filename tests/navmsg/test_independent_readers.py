"""Tests that gpsdecode, georinex and RTKLIB read our frames and header lines as intended."""

import io
import json
import struct
import subprocess
from datetime import UTC, datetime
from itertools import pairwise

import pytest

from gpssteer.navmsg import lnav
from gpssteer.navmsg.release import release
from gpssteer.navmsg.rinex import header_lines
from gpssteer.navmsg.utc import Line
from gpssteer.timekeeping.leaps import packaged_table
from tests.support.needs import program
from tests.support.receiver import ubx, ubx_sfrbx

# Each case has a line, and the full week and leap fields (dtLS, WNLSF, DN, dtLSF) expected at its date.
CASES = [
    (Line(datetime(2015, 3, 18, tzinfo=UTC), 300, -20, 10), 1836, (16, 1851, 3, 17)),
    (Line(datetime(2016, 12, 30, 12, tzinfo=UTC), -870, 45, 10), 1930, (17, 1929, 7, 18)),
    (Line(datetime(2024, 6, 1, 23, 59, 50, tzinfo=UTC), -4e8, -9e4, 10), 2317, (18, 1929, 7, 18)),
]


@pytest.mark.parametrize(("line", "week", "leap"), CASES)
def test_gpsdecode_reads_what_we_meant(line, week, leap):
    words = lnav.encode(
        release(line, packaged_table()).raw | {"alpha": [8, 3, -1, -2], "beta": [45, 8, -1, -8]}
    )
    run = subprocess.run([program("gpsdecode")], input=ubx_sfrbx(words), capture_output=True, check=True)
    page = json.loads(run.stdout)["IONO"]

    assert (page["WNt"], page["ls"], page["WNlsf"], page["DN"], page["lsf"]) == (
        week % 256, leap[0], leap[1] % 256, leap[2], leap[3],
    )  # fmt: skip
    start_s = (line.start - datetime(1980, 1, 6, tzinfo=UTC)).total_seconds() + leap[0]
    at_start_s = page["A0"] + page["A1"] * (start_s - week * 604_800 - page["tot"])
    assert at_start_s * 1e9 == pytest.approx(line.offset_ns, abs=0.51)
    assert page["A1"] * 86_400e9 == pytest.approx(line.rate_ns_per_day, abs=0.04)
    assert (page["a0"], page["b3"]) == pytest.approx((8 * 2**-30, -8 * 2**16), rel=1e-4)


def header(version, lines):
    import georinex  # slow to import, and needed only here

    first = f"{version:9.2f}{'':11}{'N: GNSS NAV DATA':20}{'G: GPS':20}RINEX VERSION / TYPE\n"
    return georinex.rinexheader(io.StringIO(f"{first}{lines}{'':60}END OF HEADER\n"))


@pytest.mark.parametrize(("line", "week", "leap"), CASES)
def test_georinex_reads_our_header_lines(line, week, leap):
    parameters = release(line, packaged_table())
    three = header(3.04, header_lines(parameters, 3, line.start))
    two = header(2.11, header_lines(parameters, 2, line.start))

    expected = pytest.approx(
        [parameters.a0_s, parameters.a1_s_per_s, parameters.tot_s, week], rel=1e-9, abs=0
    )
    assert three["TIME SYSTEM CORR"]["GPUT"] == expected
    assert columns(three["LEAP SECONDS"], 0, 6, 12, 18, 24) == [leap[0], leap[3], leap[1], leap[2]]
    assert columns(two["DELTA-UTC: A0,A1,T,W"], 3, 22, 41, 50, 59) == expected
    assert two["LEAP SECONDS"].rstrip() == f"{leap[0]:6}"


def columns(text, *edges):
    text = text.replace("D", "E")
    return [float(text[start:end]) for start, end in pairwise(edges)]


def blank_ephemeris(week):
    """Yield the receiver's week (RXM-RAWX) and subframes 1 to 3, without which convbin writes no file."""
    yield ubx(0x02, 0x15, struct.pack("<dHbBBB2x", 600, week, 0, 0, 0, 1))
    issue_of_data = {1: (7, 1 << 16), 2: (2, 1 << 16), 3: (9, 1 << 16)}
    for subframe, (word, bits) in issue_of_data.items():
        data = [0x8B0000, 100 << 7 | subframe << 2, week % 1024 << 14 if subframe == 1 else 0, *[0] * 7]
        data[word] |= bits
        yield ubx_sfrbx([each << 6 for each in data])


@pytest.mark.parametrize(("line", "week", "leap"), CASES)
@pytest.mark.parametrize(
    ("version", "label", "edges"),
    [
        ("3.04", "TIME SYSTEM CORR", (5, 22, 38, 45, 50)),
        ("2.11", "DELTA-UTC: A0,A1,T,W", (3, 22, 41, 50, 59)),
    ],
)
def test_rtklib_writes_the_same_signs_and_week_from_our_frame(
    tmp_path, line, week, leap, version, label, edges
):
    parameters = release(line, packaged_table())
    log, written = tmp_path / "log.ubx", tmp_path / "log.nav"
    log.write_bytes(b"".join(blank_ephemeris(week)) + ubx_sfrbx(lnav.encode(parameters.raw)))
    when = [f"{line.start:%Y/%m/%d}", "12:00:00"]
    command = [program("convbin"), "-r", "ubx", "-v", version, "-tr", *when, "-ot", "-n", written, log]
    subprocess.run(command, capture_output=True, check=True)

    [theirs] = [text for text in written.read_text().splitlines() if text[60:].strip() == label]
    ours = header_lines(parameters, int(version[0]), line.start).splitlines()[0]
    assert ours[60:].strip() == label
    assert ours[: edges[0]] == theirs[: edges[0]]
    assert columns(ours, *edges) == pytest.approx(columns(theirs, *edges), rel=1e-8, abs=0)
