"""`gpssteer simulate` and `gpssteer backtest`."""

import contextlib
import csv
import json
import os
import pty
import subprocess

import pytest
from pytest import approx

from gpssteer.errors import InvalidInput
from gpssteer.steering.laws import law_names
from tests.support.command import run as output
from tests.support.processes import COMMAND, environment
from tests.support.steering import rms


@pytest.fixture
def record(tmp_path):
    """Sixty days from 2023-02-25 in which GPS gains 3 ns a day on UTC from 100 ns."""
    path = tmp_path / "<b>[red]lab.clk"
    path.write_text(
        "# GPS UTC(USNO)\n" + "".join(f"{60000 + day} {-(100 + 3 * day)}e-9\n" for day in range(60))
    )
    return path


def test_the_table_has_a_row_for_each_law():
    lines = output("simulate", "--days", 20).splitlines()
    assert lines[0] == "20 days of the caesium model, seed 1"
    assert set(law_names()) <= {line.split()[0] for line in lines if line.strip()}


def test_a_seed_always_gives_the_same_run():
    one, again, other = (
        output("simulate", "--days", 20, "--law", "optimal", "--json", "--seed", it) for it in (1, 1, 2)
    )
    assert one == again
    assert json.loads(one)["runs"] != json.loads(other)["runs"]


def test_the_csv_holds_the_days_that_the_json_scores(tmp_path):
    path = tmp_path / "days.csv"
    options = [
        "--days",
        40,
        "--law",
        "damped,castro",
        "--set",
        "damped_time_constant_days=10",
        "--offset",
        500,
    ]
    found = json.loads(output("simulate", "noiseless", *options, "--json", "--csv", path))
    assert (found["settings"], found["warm_up_days"]) == ({"damped_time_constant_days": 10}, 20)
    rows = [row for row in csv.DictReader(path.read_text().splitlines()) if row["law"] == "damped"]
    assert (len(rows), rows[1]["epoch"], rows[1]["drift_ns_per_day2"]) == (41, "1983-01-02T00:00:00Z", "-5.0")
    assert rms([float(row["offset_ns"]) for row in rows[20:]]) == approx(found["runs"][0]["rms_ns"])


def test_each_trouble_reaches_the_run():
    def scores(*trouble):
        return output("simulate", "--days", 30, "--law", "optimal", *trouble)

    troubles = [
        [],
        ["--outage", "5:9"],
        ["--rate-jump", "9:-50"],
        ["--missed-days", 0.3],
        ["--report-delay", 3],
    ]
    assert len({scores(*trouble) for trouble in troubles}) == len(troubles)
    assert "arrives stale" in scores("--report-delay", 6)


def test_a_laboratory_gets_its_reports_in_batches_and_steps_the_day_after(tmp_path):
    path = tmp_path / "days.csv"
    options = ["--preset", "laboratory", "--batch-every", 7, "--report-delay", 3, "--days", 30, "--csv", path]
    assert "Warning" not in output("simulate", "maser", *options)
    rows = list(csv.DictReader(path.read_text().splitlines()))
    assert {row["drift_ns_per_day2"] for row in rows} == {"0.0", ""}
    stepped = [row for row in rows if float(row["frequency_step_ns_per_day"] or 0)]
    assert [row["day"] for row in stepped if row["law"] == "optimal"] == ["8", "15", "22", "29"]
    assert "stale between batches" in output("simulate", "--batch-every", 7, "--days", 10)


def test_a_file_is_the_unsteered_clock(record):
    def run(*options):
        return json.loads(output("simulate", record, "--law", "optimal", "--json", *options))

    assert run("--missed-days", 1)["runs"][0]["peak_ns"] == approx(277)
    assert run()["runs"][0]["peak_ns"] < 0.1
    part = run("--missed-days", 1, "--from", "2023-03-07", "--days", 20, "--offset", 0)
    assert (part["start"], part["days"], part["runs"][0]["peak_ns"]) == (
        "2023-03-07T00:00:00Z",
        20,
        approx(60),
    )


def test_a_daily_link_fills_in_the_weeks_since_the_last_batch():
    def run(*link):
        late = ["--batch-every", 7, "--report-delay", 3, "--set", "staleness_days=60", "--days", 120]
        return json.loads(output("simulate", "composite", "--law", "optimal", *late, *link, "--json"))

    assert run("--link", 0.5)["runs"][0]["rms_ns"] < 0.8 * run()["runs"][0]["rms_ns"]


@pytest.fixture
def laboratorys_files(tmp_path):
    """Two months, in which UTC − UTC(LAB) falls from −100 ns by 3 a day: the laboratory is ahead."""
    paths = [tmp_path / "march.clk", tmp_path / "april.clk"]
    for path, days in zip(paths, (range(30), range(30, 60)), strict=True):
        rows = "".join(f"{60000 + day} {-(100 + 3 * day)}e-9\n" for day in days)
        path.write_text(f"# UTC(LAB) UTC\n{rows}")
    return paths


@pytest.mark.parametrize("named", [["--scale", "utc(lab)"], ["--set", "scale=UTC(LAB)"]])
def test_a_laboratorys_files_are_one_record_with_its_own_sign(laboratorys_files, named, tmp_path):
    path = tmp_path / "days.csv"
    options = [*named, "--law", "optimal", "--json", "--csv", path]
    found = json.loads(output("simulate", *laboratorys_files, *options))
    assert (found["days"], found["clock"]) == (59, "march.clk and 1 more (UTC(LAB) − UTC)")
    assert found["runs"][0]["broadcast_rms_ns"] is None
    assert float(next(csv.DictReader(path.read_text().splitlines()))["offset_ns"]) == approx(100)
    assert "Broadcast" not in output("simulate", *laboratorys_files, *named, "--law", "optimal")
    with pytest.raises(InvalidInput, match="overwrite the record"):
        output("simulate", *laboratorys_files, *named, "--csv", laboratorys_files[1])


def test_backtest_joins_a_laboratorys_files(laboratorys_files):
    found = json.loads(output("backtest", *laboratorys_files, "--scale", "UTC(LAB)", "--json"))
    assert (found["predictions"], found["quantity"]) == (58, "UTC(LAB) − UTC")


@pytest.mark.slow
def test_the_plot_is_self_contained_and_a_files_name_stays_text(record, tmp_path):
    path = tmp_path / "plot.html"
    assert record.name in output("simulate", record, "--html", path, "--outage", "5:9", "--rate-jump", "20:5")
    page = path.read_text(encoding="utf-8")
    assert "&lt;b&gt;[red]lab.clk" in page
    assert record.name not in page
    assert "<script src" not in page
    assert all(f'"name":"{law}"' in page for law in law_names())


def test_a_long_run_shows_progress_on_a_terminal_and_keeps_its_output_clean():
    screen, terminal = pty.openpty()
    command = [*COMMAND, "simulate", "--days", "600", "--outage", "0:600", "--json"]
    with subprocess.Popen(
        command, env=environment(TERM="xterm"), stdout=subprocess.PIPE, stderr=terminal
    ) as process:
        os.close(terminal)
        shown = b""
        with open(screen, "rb", buffering=0) as reader, contextlib.suppress(OSError):  # Linux ends with EIO
            while chunk := reader.read(4096):
                shown += chunk
        assert json.load(process.stdout)["days"] == 600
    assert b"Simulating" in shown


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        (["--days", 0], "from 1 to 36,525"),
        (["--missed-days", "nan"], "from 0 to 1"),
        (["--law", "pid"], "bang_bang, castro"),
        (["cesium"], "the models are caesium"),
        (["missing.clk"], "there is no file"),
        (["--set", "castro_span_days=1"], "at least 4 and at most 365"),
        (["--set", "castro_span=9"], "did you mean castro_span_days"),
        (["--set", "castro_span_days"], "is not a setting"),
        (["--outage", "200"], "like 200:14"),
        (["--rate-jump", "900:5"], "from 0 to 500"),
        (["--batch-every", 0], "from 1 to 60"),
        (["--steer-every", 40], "at least 1 and at most 31"),
        (["--warm-up", 500], "from 0 to 499"),
        (["--from", "2199-06-01"], "earlier --from"),
        (["--csv", "no/such/folder/days.csv"], "folder that exists"),
        (["RECORD", "--from", "2024-01-01"], "runs from 2023-02-25"),
        (["RECORD", "--rate", 1], "--rate-jump"),
        (["RECORD", "--csv", "RECORD"], "overwrite the record"),
    ],
)
def test_bad_options_are_refused_with_the_cure(record, arguments, words):
    with pytest.raises(InvalidInput, match=words):
        output("simulate", *(record if it == "RECORD" else it for it in arguments))


def test_backtest_prints_a_table_or_json(record):
    assert "All" in output("backtest", record)
    found = json.loads(output("backtest", record, "--json"))
    assert (found["reports"], found["predictions"], len(found["eras"])) == (60, 58, 1)
    assert (found["one_day_rms_ns"], found["two_point_rms_ns"]) == approx((0, 0), abs=0.01)
    assert found["eras"][0]["one_day_rms_ns"] == found["one_day_rms_ns"]
