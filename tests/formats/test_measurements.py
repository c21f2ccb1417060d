"""Files of the error of broadcast UTC. The BIPM's values, UTC − broadcast UTC, have our sign already."""

import json
from datetime import UTC, datetime

import numpy as np
import pytest

from gpssteer.errors import InvalidInput
from gpssteer.formats.measurements import read_measurements
from gpssteer.formats.options import ReadOptions
from gpssteer.timekeeping.instants import to_mjd
from tests.support.formats import CLK_HEADER, bipm_reply, circular_t, refusal, workbook
from tests.support.needs import shared

SECTION_4 = """4 - Relations of UTC with predictions of UTC broadcast by GNSS.
DATE 0h UTC   MJD          UTC-bUTC_GNSS /ns
                       GLO      GPS
2023-02-25  60000    -12.8      1.5
2023-02-26  60001    -10.7     -2.0
2023-02-27  60002     -9.1        -
"""
OLDER_SECTION = """5 - Relations of UTC and TAI with GPS time.
Date 2023   0h UTC   MJD    C0/ns   N0   C0'/ns  N0'
      FEB 25        60000    7.0    45     1.5    45
      FEB 26        60001    8.0    44    -2.0    44
"""


def read(content, **options):
    data = content.encode() if isinstance(content, str) else content
    return read_measurements(data, ReadOptions(**options))


def errors(content):
    return [(to_mjd(it.at), it.error_ns) for it in read(content).measurements]


@pytest.mark.parametrize(
    "content",
    [
        "# UTC(GPS)_C0P UTC(USNO)\n60000 1.5e-9\n60001 -2e-9\n",
        "# UTC(USNO) UTC(GPS)_C0P\n60000 -1.5e-9\n60001 2e-9\n",
        circular_t(60000, XLAB=[5, 6]) + SECTION_4,
        SECTION_4.replace("\n", "\r\n"),
        OLDER_SECTION,
        bipm_reply("UTC-bUTC_GPS", {60000: 1.5, 60001: -2}),
        "at,error_ns\n2023-02-26T00:00:00Z,-2\n2023-02-25T00:00:00Z,1.5\n2023-02-27T00:00:00Z,\n",
        "MJD;Error (ns)\n60000;1,5\n60001;-2\n",
        json.dumps({"items": [{"mjd": 60000, "error_ns": 1.5}, {"mjd": 60001, "error_ns": -2}]}),
        workbook(Data=[["MJD", "error_ns"], [60000, 1.5], [60001, -2]]),
    ],
    ids=range(10),
)
def test_every_layout_gives_the_same_errors(content):
    assert errors(content) == [(60000, 1.5), (60001, -2)]


def test_a_table_may_name_the_satellite_and_the_time_of_day():
    file = read("MJD SoD PRN error_ns\n60000 3600 5 1\n60000 3600 G12 2\n60000 7200 - 3\n")
    assert [it.satellite for it in file.measurements] == ["G05", "G12", None]
    assert file.measurements[0].at == datetime(2023, 2, 25, 1, tzinfo=UTC)


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (CLK_HEADER + "60000 1e-9\n", "holds GPS − UTC"),
        ("# UTC(XOBS) UTC(GPS)\n60000 1e-9\n", "holds GPS − UTC\\(XOBS"),
        (bipm_reply("UTC-bUTC_GLO", {60000: 1}), "holds UTC-bUTC_GLO"),
        (circular_t(60000, XLAB=[5, 6]), "section 4"),
        (SECTION_4.replace("-2.0", ""), "^line 5: "),
        ("MJD,satellite,error_ns\n60000,E05,1\n", "^line 2: 'E05'"),
        ("MJD,error_ns\n60000,x\n", "^line 2: column 'error_ns'"),
    ],
    ids=range(7),
)
def test_any_other_file_is_refused(content, message):
    with pytest.raises(InvalidInput, match=message):
        read(content)


def test_without_the_option_they_never_steer():
    assert "must not steer" in refusal("# UTC(GPS)_C0P UTC(USNO)\n60000 1e-9\n")
    assert "a0_ns" in refusal("MJD,error_ns\n60000,1\n")


def test_the_real_record():
    path = shared("data/gps-utc/gps2utc_c0p.clk")
    expected = {mjd: seconds * 1e9 for mjd, seconds in np.loadtxt(path)}
    assert dict(errors(path.read_bytes())) == pytest.approx(expected)


def test_a_real_section_4():
    found = errors(shared("data/bipm/cirt465_excerpt.txt").read_bytes())
    assert (len(found), found[0], found[23], found[-1]) == (31, (61279, 0.9), (61302, -3.9), (61309, 0.3))
