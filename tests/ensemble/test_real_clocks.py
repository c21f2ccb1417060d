import numpy as np
import pytest

from gpssteer.formats.clock_files import read_clock_file
from gpssteer.formats.text import to_text
from gpssteer.timekeeping.leaps import packaged_table
from tests.support.clocks import hadamard_within_days_ns, run
from tests.support.needs import shared


def read(path):
    return read_clock_file(to_text(path.read_bytes()), packaged_table())


def epochs_in(folder):
    return [
        epoch for path in sorted(shared(f"data/ensemble/{folder}").iterdir()) for epoch in read(path).epochs
    ]


@pytest.mark.slow
def test_the_composite_of_gps_satellites_is_far_steadier_than_the_best_of_them():
    epochs = epochs_in("igu-2018")
    assert len(epochs) == 22 * 96
    result = run(epochs)
    best_ns = min(
        hadamard_within_days_ns([epoch.clock_minus_reference_ns[name] for epoch in epochs], 96)
        for name in result.state.names
    )
    assert hadamard_within_days_ns(result.composite_ns, 96) <= 0.6 * best_ns


@pytest.mark.slow
def test_a_change_of_reference_and_millisecond_jumps_put_no_step_in_the_composite():
    epochs = epochs_in("esa-2009")
    result = run(epochs)
    for maser in ("AMC2", "NRC1", "WTZR"):
        assert np.nanmax(np.abs(np.diff([it.get(maser, np.nan) for it in result.phases_ns], 2))) < 0.5
    # Find jumps from the files alone: second differences of more than 0.5 ms.
    for name in result.state.names:
        second_differences_ns = np.abs(
            np.diff([it.clock_minus_reference_ns.get(name, np.nan) for it in epochs], 2)
        )
        for index in np.flatnonzero(second_differences_ns > 5e5) + 2:
            assert result.weights[index][name] < 1e-6
    jumpers = {it.clock for _, it in result.events if abs(it.phase_step_ns or 0) > 5e5}
    assert len(jumpers) >= 15


@pytest.mark.parametrize(
    ("file", "first", "epochs", "readings", "clock", "value_ns"),
    [
        ("COD20352.CLK", "2019-01-07 23:59:42", 10, 740, "PIE1", -434274.916279),
        ("igs15904.clk.gz", "2010-06-30 23:59:45", 12, 2416, "ADE1", 683935.8347302),
        (
            "COD0MGXFIN_20211180000_01D_30S_CLK.CLK.gz",
            "2021-04-28 19:29:42",
            121,
            15899,
            "WAB200CHE",
            217.267716775,
        ),
        ("../igu-2018/igu20081_00.sp3.gz", "2018-06-30 23:59:42", 96, 2976, "G01", -61310.428),
    ],
)
def test_each_format_reads_as_it_is_written(file, first, epochs, readings, clock, value_ns):
    found = read(shared(f"data/ensemble/formats/{file}")).epochs
    assert (f"{found[0].epoch:%F %T}", len(found)) == (first, epochs)
    assert sum(len(it.clock_minus_reference_ns) for it in found) == readings
    assert found[0].clock_minus_reference_ns[clock] == pytest.approx(value_ns, abs=1e-7)
