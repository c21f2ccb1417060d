import json

import pytest
from pytest import approx

from gpssteer.errors import InvalidInput
from tests.support.command import run
from tests.support.formats import bipm_reply, cggtts_day, cggtts_header, circular_t
from tests.support.needs import shared
from tests.support.processes import gpssteer


def advise(*arguments):
    return json.loads(run("advise", *arguments, "--json"))


@pytest.fixture
def record(tmp_path):
    """Return a file in which GPS is 400 ns behind until 2020-01-10, followed by one outlier."""
    path = tmp_path / "record.clk"
    rows = [f"{58849 + day} 4e-7" for day in range(10)]
    path.write_text("\n".join(["# UTC(GPST) UTC(USNO)", *rows, "58859 1.41e-5", ""]))
    return path


@pytest.mark.slow
def test_the_real_record_today():
    page = advise(shared("data/gps-utc/gps2utc_cc.clk"))
    assert (page["at"], page["reports"], page["utc"]["delta_t_ls"]) == ("2026-07-29T00:00:00Z", 12_254, 18)
    assert abs(page["offset_ns"]) < 4


def test_the_real_record_at_its_worst():
    page = advise(shared("data/gps-utc/gps2utc_cc.clk"), "--at", "1995-01-19T00:00:00Z")
    assert page["offset_ns"] == approx(-291, abs=3)
    assert page["directive"]["drift_ns_per_day2"] > 0
    assert page["utc"]["delta_t_ls"] == 10


def test_the_page_spells_out_signs_and_warnings(record):
    page = run("advise", record)
    assert "GPS is 400.0 ns behind UTC" in page
    assert "+1 ns/day² for one day, which speeds GPS time up" in page
    assert "The report of 2020-01-11 is quarantined" in page


def saved(folder, *texts):
    for index, text in enumerate(texts):
        (folder / f"{index}.txt").write_text(text)
    return [folder / f"{index}.txt" for index in range(len(texts))]


def test_a_clock_that_is_ahead_is_slowed_once_it_is_named(tmp_path):
    # The rows are GPS − the clock.
    (path,) = saved(tmp_path, "# UTC(XOBS) UTC(GPS)\n" + "".join(f"{58849 + n} -413e-9\n" for n in range(9)))
    unnamed = advise(path)
    assert unnamed["offset_ns"] == approx(-413)
    assert any("add --scale 'UTC(XOBS)'" in warning for warning in unnamed["warnings"])

    page = run("advise", path, "--scale", "UTC(XOBS)")
    assert "UTC(XOBS) is 413.0 ns ahead of GPS" in page and "which slows UTC(XOBS)" in page
    assert not any(words in page for words in ("--scale", "GPS time", "Broadcast"))
    directive = advise(path, "--scale", "UTC(XOBS)", "--preset", "laboratory")["directive"]
    assert directive["frequency_step_ns_per_day"] < 0 == directive["drift_ns_per_day2"]


def test_several_files_are_one_record_and_a_later_one_revises(tmp_path):
    paths = saved(tmp_path, "mjd,a0_ns\n58849,7\n58850,900\n", "# UTC(GPST) UTC\n58850 -7e-9\n58851 -7e-9\n")
    page = advise(*paths)
    assert (page["reports"], page["quarantined"], page["offset_ns"]) == (3, 0, approx(7))
    assert "1.txt: it revises 1 of the other files' reports" in page["warnings"]


def test_daily_files_of_tracks_give_what_they_give_joined(tmp_path):
    days = [cggtts_header() + cggtts_day(100 + 30 * day, mjd=60000 + day) for day in range(3)]
    *apart, together = saved(tmp_path, *days, "".join(days))
    assert advise(*reversed(apart), "--scale", "XLAB") == advise(together, "--scale", "XLAB")


def test_utcr_never_revises_circular_t_and_a_link_is_not_mixed_in(tmp_path):
    issue, rapid, link = saved(
        tmp_path,
        circular_t(60004, XLAB=[-5, -5]),
        bipm_reply("UTCR-UTC(XLAB)", {60009: -9}),
        cggtts_header() + cggtts_day(),
    )
    assert advise(issue, rapid, "--scale", "UTC(XLAB)")["offset_ns"] == approx(5)
    with pytest.raises(InvalidInput, match="give files of one quantity"):
        advise(issue, link, "--scale", "UTC(XLAB)")


def test_later_rows_are_ignored_and_old_ones_give_a_holdover(record):
    early = advise(record, "--at", "2020-01-03")
    assert (early["reports"], early["quarantined"]) == (3, 0)
    late = advise(record, "--at", "2020-03-01")
    assert late["directive"]["hold"] and any("51.0 days old" in warning for warning in late["warnings"])


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        (["--at", "2019-01-01"], "starts at 2020-01-01"),
        (["--at", "soon"], "not a time"),
        (["--law", "x"], "damped"),
    ],
)
def test_bad_options_name_the_cure(record, options, cause):
    with pytest.raises(InvalidInput, match=cause):
        run("advise", record, *options)


def test_a_bad_file_is_one_line_with_its_line_number(record):
    record.write_text(record.read_text().replace("58851 4e-7", "58851 4e-7x"))
    result = gpssteer("advise", record)
    assert (result.returncode, result.stdout, result.stderr.count("\n")) == (1, "", 1)
    assert "line 4" in result.stderr


def test_a_misused_option_is_one_line_too():
    result = gpssteer("advise", "--lwa", "optimal")
    assert (result.returncode, result.stdout, result.stderr.count("\n")) == (2, "", 1)
    assert "--law" in result.stderr


def test_advice_that_is_planned_for_a_week_says_so(record):
    assert "in 7 days" in run("advise", record, "--preset", "laboratory")
    assert "in 7 days" not in run("advise", record)


def test_it_loads_none_of_the_libraries_that_it_does_not_need(record):
    imports = gpssteer("advise", record, stdin="", PYTHONPROFILEIMPORTTIME="1").stderr
    loaded = {line.rpartition("|")[2].strip() for line in imports.splitlines()}
    assert loaded & {"numpy", "sqlalchemy", "fastapi", "httpx", "rich"} == {"numpy"}
