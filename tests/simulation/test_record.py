"""Tests of the record itself beside the laws, as in the paper's Figure 8, and of `--to`."""

import csv
import json
import math

import pytest

from tests.support.command import refusal, run
from tests.support.needs import shared


def simulated(*arguments):
    return json.loads(run("simulate", *arguments, "--law", "damped", "--json"))


def rms(values):
    return math.sqrt(sum(it * it for it in values) / len(values))


@pytest.fixture
def ramp(tmp_path):
    """From 2023-02-25, 200 ns and 3 ns more each day, with a spike on day 12."""
    rows = (f"{60000 + day},{200 + 3 * day + 9000 * (day == 12)}" for day in range(30))
    (tmp_path / "ramp.csv").write_text("\n".join(["mjd,a0_ns", *rows]))
    return tmp_path / "ramp.csv"


def test_the_record_is_scored_on_the_same_days_as_the_laws_and_has_no_fault(ramp):
    found = simulated(ramp, "--to", "2023-03-17", "--warm-up", 5, "--rate-jump", "8:2")
    expected = [200 + 3 * day for day in range(5, 21) if day != 12]
    assert (found["days"], [it["law"] for it in found["runs"]]) == (20, ["damped"])
    assert (found["record"]["rms_ns"], found["record"]["peak_ns"]) == pytest.approx((rms(expected), 260))


def test_the_record_is_in_the_table_the_csv_and_the_plot(ramp, tmp_path):
    table, plot = tmp_path / "out.csv", tmp_path / "out.html"
    output = run("simulate", ramp, "--law", "damped", "--days", 10, "--csv", table, "--html", plot)
    row = next(line.split() for line in output.splitlines() if line.split()[:1] == ["record"])
    assert row[1:3] == [f"{rms(range(215, 231, 3)):.1f}", "230.0"]
    rows = list(csv.DictReader(table.read_text().splitlines()))
    assert [float(it["record_offset_ns"]) for it in rows] == list(range(200, 231, 3))
    assert '"name":"record"' in plot.read_text()


def test_a_model_has_no_record_and_may_end_at_a_date():
    found = simulated("caesium", "--from", "2000-01-01", "--to", "2000-01-11")
    assert (found["days"], found["record"]) == (10, None)


def test_an_end_that_cannot_be_used_is_refused(ramp):
    assert "one of them" in refusal("simulate", ramp, "--to", "2023-03-17", "--days", 3)
    assert "runs from 2023-02-25" in refusal("simulate", ramp, "--to", "2020-01-01")
    assert "--to" in refusal("simulate", "caesium", "--from", "2000-01-01", "--to", "1999-01-01")


@pytest.mark.slow
def test_damped_halves_the_offset_of_1993_to_1995():
    path = shared("data/gps-utc/gps2utc_cc.clk")
    cells = (line.split() for line in path.read_text().splitlines() if line[:1].isdigit())
    offsets_ns = {float(mjd): 1e9 * float(value) for mjd, value, *_ in cells}
    scored = [value for mjd, value in offsets_ns.items() if 48988 + 120 <= mjd <= 48988 + 1095]
    found = simulated(path, "--from", "1993-01-01", "--to", "1996-01-01")
    assert found["days"] == 1095 and found["record"]["rms_ns"] == pytest.approx(rms(scored), abs=0.1)
    assert found["runs"][0]["rms_ns"] == pytest.approx(rms(scored) / 2, rel=0.05)
