"""Each format reads the same however it is saved again. A damaged file gives reports or our own error."""

import gzip
import math
import re

import pytest
from hypothesis import given, settings, strategies as st

from gpssteer.errors import GpssteerError
from gpssteer.formats.options import FORMATS
from gpssteer.steering.reports import MAX_OFFSET_NS
from gpssteer.timekeeping.instants import GPS_EPOCH
from tests.support.formats import (
    CLK_HEADER,
    EXPECTED,
    cggtts_day,
    cggtts_header,
    offsets,
    read,
    usno_day,
    workbook,
)

NOON = EXPECTED[0][0].replace(hour=12)
# Each sample has the lines above the data, the data, and what they mean.
SAMPLES = {
    "tempo2": (CLK_HEADER, "60000.0 1.5e-9\n60001.0 -2.25e-9\n60016.0 -1.2345e-6\n", EXPECTED),
    "csv": ("Date,UTC-GPS [µs]\n", "2023-02-25,0.0015\n2023-02-26,-0.00225\n2023-03-13,-1.2345\n", EXPECTED),
    "tsv": ("a0_ns\tMJD\n", "-1.5\t60000\n2.25\t60001\n1234.5\t60016\n", EXPECTED),
    "columns": ("MJD    GPS-UTC (ns)\n", "60000  -1.5\n60001  2.25\n60016  1234.5\n", EXPECTED),
    "json": ("", '[{"mjd": 60000, "a0_ns": -1.5}, {"mjd": 60001, "a0_ns": 2.25}]\n', EXPECTED[:2]),
    "jsonl": ("", '{"mjd": 60000, "a0_ns": -1.5}\n{"mjd": 60001, "a0_ns": 2.25}\n', EXPECTED[:2]),
    "usno-tracks": ("PRN MID PASS BGTK TRK MC-GPS\n", usno_day(60000, lambda _: 2.5), [(NOON, 2.5)]),
    "cggtts": (cggtts_header(), cggtts_day(-281), [(NOON, 28.1)]),
}
WAYS = {
    "as it is": lambda top, data: top + data,
    "gzip": lambda top, data: gzip.compress((top + data).encode()),
    **{
        encoding: lambda top, data, encoding=encoding: (top + data).encode(encoding)
        for encoding in ("utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252")
    },
    "CRLF": lambda top, data: (top + data).replace("\n", "\r\n"),
    "CR": lambda top, data: (top + data).replace("\n", "\r"),
    "no last line end": lambda top, data: (top + data)[:-1],
    "trailing spaces": lambda top, data: (top + data).replace("\n", "  \n"),
    "empty rows": lambda top, data: "\n" + (top + data).replace("\n", "\n\n"),
    "Unicode minus": lambda top, data: top + data.replace("-", "−"),
    "newest first": lambda top, data: top + "".join(reversed(data.splitlines(keepends=True))),
    "title": lambda top, data: f"Zeitlabor Zürich, GPS time by date\n\n{top}{data}".encode("cp1252"),
    "code fence": lambda top, data: f"```text\n{top}{data}```\n",
}


@pytest.mark.parametrize("way", WAYS)
@pytest.mark.parametrize("name", SAMPLES)
def test_saved_another_way(name, way):
    top, data, expected = SAMPLES[name]
    content = WAYS[way](top, data)
    assert (read(content).format, offsets(content)) == (name, expected)


@pytest.mark.parametrize("name", ["tempo2", "csv", "tsv", "columns", "usno-tracks"])
def test_decimal_commas_with_or_without_semicolons(name):
    top, data, expected = SAMPLES[name]
    with_semicolons = re.sub(r"(?<=\S)[ ,\t]+", ";", data).replace(".", ",")
    assert offsets(re.sub(r",|\t|  +", ";", top) + with_semicolons) == expected
    if name != "csv":
        assert offsets(top + data.replace(".", ",")) == expected


PIECES = [
    *'-+.,;:/"\t\n #()[]{}0e',
    "9" * 400,
    "1e999",
    "nan",
    "\0",
    "é",
    "٣",
    "0001-01-01T00:00+14:00",
    "\\ud800",
]
EDITS = st.lists(st.tuples(st.floats(0, 1), st.integers(0, 12), st.sampled_from(["", *PIECES])), max_size=5)


def mangled(data, edits):
    for where, length, piece in edits:
        at = int(where * len(data))
        data = data[:at] + piece.encode() + data[at + length :]
    return data


def assert_sound_or_refused(data, **options):
    try:
        reports = read(data, **options).reports
    except GpssteerError as error:
        assert str(error).isprintable()
        return
    assert reports
    for report in reports:
        assert report.epoch >= GPS_EPOCH
        assert abs(report.a0_ns) < MAX_OFFSET_NS
        assert math.isfinite(report.a1_ns_per_day or 0)
        assert report.sigma_ns is None or report.sigma_ns > 0


@pytest.mark.slow
@pytest.mark.parametrize("name", SAMPLES)
@settings(max_examples=150)
@given(edits=EDITS)
def test_mangled_text(name, edits):
    top, data, _ = SAMPLES[name]
    assert_sound_or_refused(mangled((top + data)[:900].encode(), edits))


BOOK = workbook(Data=[["MJD", "a0_ns"], [60000, 1.5]])


@settings(max_examples=40)
@given(edits=EDITS)
def test_mangled_workbooks_and_gzip(edits):
    assert_sound_or_refused(mangled(BOOK, edits))
    assert_sound_or_refused(mangled(gzip.compress(b"mjd,a0_ns\n60000,1.5\n", mtime=0), edits))


@given(data=st.binary(max_size=200), format=st.sampled_from([None, *FORMATS]))
def test_any_bytes_as_any_format(data, format):
    assert_sound_or_refused(data, format=format)
