import json
from contextlib import suppress
from datetime import UTC, datetime

import numpy as np
import pytest
from hypothesis import given, strategies as st
from typer.testing import CliRunner

from gpssteer.cli.main import build
from gpssteer.errors import GpssteerError, InvalidInput, TooLarge
from gpssteer.formats.clock_files import looks_like_clock_file, read_clock_file
from gpssteer.timekeeping.leaps import packaged_table
from tests.support.api import DAY
from tests.support.clocks import START, rinex_clock, true_phases

RINEX = """\
     2.00           CLOCK DATA                              RINEX VERSION / TYPE
                                                            END OF HEADER
AR ABCD 2020  1  1  0  0  0.000000  2    0.150000000000D-08  0.100000000000D-10
AS G07  2020  1  1  0  0  0.000000  4   -0.250000000000E-03  0.100000000000E-10
 0.100000000000E-12  0.100000000000E-13
CR ABCD 2020  1  1  0  0  0.000000  1    0.700000000000E-06
AS G08  2020  1  1  0  0  0.000000  1    0.999999999999E+06
AS G07  2020  1  1  0  5  0.000000  1   -0.250001000000E-03
"""
SP3 = """\
#cP2020  1  1  0  0  0.00000000       2 ORBIT IGS14 HLM  IGS
## 2086 259200.00000000   900.00000000 58849 0.0000000000000
%c G  cc GPS ccc cccc cccc cccc cccc ccccc ccccc ccccc ccccc
%c cc cc ccc ccc cccc cccc cccc cccc ccccc ccccc ccccc ccccc
*  2020  1  1  0  0  0.00000000
PG01   1000.000000  20000.000000 -10000.000000    -61.250000  9  8  6 208
VG01   1000.000000  20000.000000 -10000.000000      1.000000
PG02   1000.000000  20000.000000 -10000.000000 999999.999999
P  3   1000.000000  20000.000000 -10000.000000      0.001000  9  8  6 208      P
*  2020  1  1  0 15  0.00000000
PG01   1000.000000  20000.000000 -10000.000000    -61.260000  9  8  6 208  P   P
EOF
"""


def read(text):
    return read_clock_file(text, packaged_table())


def test_rinex_gives_ns_at_utc_and_counts_what_it_skips():
    file = read(RINEX)
    assert file.epochs[0].epoch == datetime(2019, 12, 31, 23, 59, 42, tzinfo=UTC)
    assert file.epochs[0].gps_s == 2086 * 604_800 + 259_200
    assert file.epochs[0].clock_minus_reference_ns == pytest.approx({"ABCD": 1.5, "G07": -250_000})
    assert (len(file.epochs), file.skipped, file.warnings[1]) == (2, 2, "skipped 1 value: missing")


def test_sp3_skips_predicted_and_missing_clocks_but_not_a_clock_on_a_predicted_orbit():
    file = read(SP3)
    assert [it.clock_minus_reference_ns for it in file.epochs] == [{"G01": -61_250, "G03": 1}]
    assert file.warnings == ("skipped 1 value: missing", "skipped 1 value: predicted")


@pytest.mark.parametrize(
    ("system", "behind_s"), [("GAL", 18), ("BDS", 4), ("TAI", 37), ("UTC", 0), ("GLO", 0)]
)
def test_other_time_systems(system, behind_s):
    for text in (rinex_clock([[1]], system=system), SP3.replace("cc GPS", f"cc {system}")):
        assert (START - read(text).epochs[0].epoch).total_seconds() == behind_s


def test_elapsed_time_runs_on_through_a_leap_second():
    file = read(rinex_clock(np.ones((3, 1)), datetime(2017, 1, 1, 0, 0, 16, tzinfo=UTC), interval_s=1))
    assert [f"{it.epoch:%T}" for it in file.epochs] == ["23:59:59", "00:00:00"]
    assert file.epochs[1].gps_s - file.epochs[0].gps_s == 2
    assert file.warnings == ("skipped 1 value: within a leap second",)


def test_the_order_of_records_does_not_matter():
    lines = rinex_clock(true_phases([1, 1], 3)).splitlines(keepends=True)
    assert read("".join(lines[:3] + lines[:2:-1])).epochs == read("".join(lines)).epochs


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (RINEX.replace("0.150000", "0.15OOOO"), "line 3: .* is not a clock value"),
        (RINEX.replace("2020  1  1  0  5", "2020 13  1  0  5"), "line 8: .* is not a date"),
        (RINEX.replace("CR ABCD", "AR ABCD"), "line 6: clock 'ABCD' has two different values"),
        (RINEX.replace("END OF HEADER", ""), "no END OF HEADER"),
        (RINEX + RINEX, "line 9: a second file begins"),
        (SP3 + SP3, "line 13: a second file begins"),
        (SP3.replace("EOF\n", ""), "line 11: the file is cut off"),
        (SP3.replace("PG01   1000", "PG01 1000"), "line 6: .* in its columns"),
        (SP3.replace("cc GPS", "cc XYZ"), "line 3: the time system 'XYZ'"),
        (rinex_clock([]), "no measured clock values"),
        ("# UTC(GPS) UTC\n60000 1e-9\n", "does not begin like"),
    ],
)
def test_a_bad_file_is_refused_with_its_line(text, message):
    with pytest.raises(InvalidInput, match=message):
        read(text)


def test_a_rinex_file_cut_anywhere_in_its_last_line_is_refused():
    for lost in range(2, len(RINEX.splitlines()[-1]) + 1):
        with pytest.raises(InvalidInput, match="line 8: the file is cut off"):
            read(RINEX[:-lost])


def test_a_rinex_file_cut_between_two_lines_of_an_epoch_gets_a_warning():
    lines = rinex_clock(np.ones((3, 4))).splitlines(keepends=True)
    assert read("".join(lines)).warnings == ()
    assert "may be cut off" in read("".join(lines[:-2])).warnings[0]


def test_too_many_clocks_an_epoch():
    with pytest.raises(TooLarge, match="more than 1000 clocks"):
        read(rinex_clock(np.ones((1, 1001))))


def test_other_rinex_files_are_not_clock_files():
    assert not looks_like_clock_file(RINEX.replace("CLOCK DATA", "NAVIGATION"))


@given(
    st.sampled_from([RINEX, SP3]),
    st.integers(0, 700),
    st.integers(0, 30),
    st.text("09 .-+EDP*\n\0²n", max_size=12),
)
def test_a_mangled_file_gives_finite_readings_or_our_own_error(text, at, length, patch):
    with suppress(GpssteerError):
        for epoch in read(text[:at] + patch + text[at + length :]).epochs:
            assert np.isfinite(list(epoch.clock_minus_reference_ns.values())).all()


@pytest.mark.slow
def test_the_command_ranks_files_given_in_any_order(tmp_path):
    phases = true_phases([3, 1, 0.5, 9, 2, 1.5, 0.7], 577)
    phases[400:, 3] += 1e6
    first, second = tmp_path / "b.clk", tmp_path / "a[red].clk"
    first.write_text(rinex_clock(phases[:289]))
    second.write_text(rinex_clock(phases[288:], START + DAY))
    found = json.loads(CliRunner().invoke(build(), ["clocks", str(second), str(first), "--json"]).stdout)
    assert [clock["name"] for clock in found["clocks"]] == ["C02", "C06", "C01", "C05", "C04", "C00", "C03"]
    assert (found["epochs"], found["clocks"][-1]["jumps"]) == (577, 1)
    assert found["clocks"][-1]["allan_deviation"] / (9e-9 / 300) == pytest.approx(1, rel=0.15)
    page = CliRunner().invoke(build(), ["clocks", str(second), str(first), "--top", "1"]).stdout
    assert ("C02" in page, "C06" in page) == (True, False)
    assert "a[red].clk: left out 1 of its epochs" in page
