import csv
import io
from dataclasses import asdict
from datetime import UTC, datetime

import pytest
from hypothesis import given, strategies as st

from gpssteer.formats.detect import read_file
from gpssteer.formats.export import reports_csv
from gpssteer.formats.options import ReadOptions
from gpssteer.steering.reports import Report
from gpssteer.timekeeping.instants import to_mjd
from tests.support.formats import DAYS, offsets, read

SIGMAS = st.none() | st.floats(1e-9, 1e6)
REPORTS = st.builds(
    Report,
    st.datetimes(datetime(1980, 1, 7), datetime(2100, 1, 1), timezones=st.just(UTC)),  # noqa: DTZ001
    st.floats(-4e8, 4e8),
    st.none() | st.floats(-1e6, 1e6),
    SIGMAS,
    SIGMAS,
    st.none() | st.integers(0, 30),
)
SOURCES = st.sampled_from(["usno", "=1+1", "'=x", "'quoted'", "Lab – 2; -b", 'a,"b"', "#1", "007"])


def row(report, **more):
    return (
        {"id": 1, "source": "usno", "status": "accepted", "mjd": to_mjd(report.epoch)} | asdict(report) | more
    )


def exported(*rows):
    return "".join(reports_csv(rows))


@pytest.mark.slow
@given(st.lists(st.tuples(REPORTS, SOURCES, st.text(max_size=20)), min_size=1, max_size=4))
def test_the_export_imports_back(items):
    text = exported(*(row(report, source=source, note=note) for report, source, note in items))
    file = read_file(text.encode(), ReadOptions())
    assert {(row.report, row.source) for row in file.rows} == {item[:2] for item in items}


@pytest.mark.parametrize("note", ["=1+1", "+1", "-1", "@SUM(A1)", "\t=1", " =1", "\r=1", "x;=1", "x\n=1"])
def test_text_cannot_run_as_a_formula(note):
    text = exported(row(Report(DAYS[0], -1.5), note=note))
    (cells,) = csv.DictReader(io.StringIO(text))
    assert cells["a0_ns"] == "-1.5"
    for separator in ";\t\n":
        assert not any(part.lstrip().startswith(tuple("=+-@")) for part in cells["note"].split(separator))


def test_advice_comes_from_one_source_and_never_from_a_rejected_report():
    text = exported(
        row(Report(DAYS[0], 1)),
        row(Report(DAYS[0], 250), source="nml"),
        row(Report(DAYS[1], 13_700), status="rejected"),
    )
    assert (offsets(text), read(text).skipped) == ([(DAYS[0], 1)], 2)
    assert offsets(text, source="nml") == [(DAYS[0], 250)]
    assert "nml" in read(text, source="nml").reference
