"""Tests of `advise` for a user who steers by hand and keeps a log of the steers."""

import json
import re

import pytest
from pytest import approx

from gpssteer.steering.policy import PRESETS
from gpssteer.timekeeping.instants import stamp
from tests.support.command import refusal, run
from tests.support.truth import Served, Truth, clock, when

LAB = "--scale", "UTC(LAB)", "--preset", "laboratory"
STEP = "frequency_step_ns_per_day"


@pytest.fixture
def save(tmp_path):
    def save(name, content):
        (tmp_path / name).write_bytes(content if isinstance(content, bytes) else content.encode())
        return tmp_path / name

    return save


@pytest.fixture
def record(save):
    """Return a file that gains 2 ns/day until a steer stops it at 28 ns on 2020-01-15. It ends 2020-01-30."""
    return save("record.csv", "mjd,a0_ns\n" + "".join(f"{58849 + n},{2 * min(n, 14)}\n" for n in range(30)))


def as_table(reports):
    return "epoch,a0_ns,sigma_ns\n" + "".join(
        f"{stamp(it.epoch)},{it.a0_ns!r},{it.sigma_ns}\n" for it in reports
    )


def advise(*arguments):
    return json.loads(run("advise", *arguments, "--json"))


def test_given_the_same_facts_it_equals_the_service(api, save):
    settings = {"stepper_step_ns_per_day": 0.547, "stepper_range_ns_per_day": 40}
    truth = Served(
        api,
        clock("composite", offset_ns=900),
        40,
        a1=False,
        scale="UTC(LAB)",
        **PRESETS["laboratory"] | settings,
    )
    api.ok("operator", "POST", "/v1/ledger/openings", {"rate_ns_per_day": -10.94, "reason": "Taking over"})
    truth.jump(17.5, ns=-300)
    api.ok(
        "operator", "POST", "/v1/steps", {"epoch": stamp(when(17.5)), "phase_ns": -300, "reason": "Closer"}
    )
    reports = []
    for day in (7, 14, 21, 28, 33):
        api.advance(when(day))
        reports += (week := [truth.measure(past) for past in range(len(reports), day)])
        truth.load(week)
        if day % 7 == 0:
            truth.obey(day)
    rows = [f"{stamp(it.applied_at)},{it.steer.frequency_step_ns_per_day}," for it in truth.entered.entries]
    log = "\n".join([f"time,{STEP},phase_ns", *sorted([*rows, f"{stamp(when(17.5))},,-300"])])
    status = api.get("/v1/status")

    page = advise(
        save("record.csv", as_table(reports)),
        *LAB,
        *(f"--set={name}={value}" for name, value in settings.items()),
        f"--steers={save('log.csv', log)}",
        f"--stepper-total={status['stepper_total_ns_per_day']}",
        f"--at={stamp(api.now)}",
    )

    shared = page.keys() & status.keys() - {"directive"}
    assert {"offset_ns", "sigma_ns", "days_to_tolerance", "next_steer_at", "steer_due"} <= shared
    assert {name: page[name] for name in shared} == approx({name: status[name] for name in shared})
    assert page["directive"]["reason"] == status["directive"]["reason"]
    assert page["directive"][STEP] == approx(status["directive"][STEP])
    assert page["new_total_ns_per_day"] == approx(status["directive"]["reference"]["rate_ns_per_day"])
    assert page["new_total_fractional"] == approx(page["new_total_ns_per_day"] / 8.64e13, abs=0)


def test_a_monthly_steer_on_late_results_holds_a_clock_that_would_run_away(save):
    truth, log = Truth(clock("composite", rate_ns_per_day=3), 400, a1=False), f"time,{STEP}\n"
    reports = []
    for day in range(42, 400, 30):
        reports += [truth.measure(past) for past in range(5 * len(reports), day - 11, 5)]
        files = save("record.csv", as_table(reports)), "--steers", save("log.csv", log)
        page = advise(*files, *LAB, "--set", "steer_every_days=30", "--at", stamp(when(day)))
        truth.enter(day, page["directive"][STEP], 0)
        log += f"{stamp(when(day))},{page['directive'][STEP]}\n"
    assert truth.rms_ns(range(150, 400)) < 50 < 450 < truth.unsteered(200)[0]


@pytest.mark.parametrize(
    "log",
    [
        f"mjd,{STEP}\n58863,-2\n",
        "\ufeffDate;Frequency step (ns/day);Who\r\n15.01.2020;-2,0;Zoë\r\n".encode("utf-16-le"),
        f"# Steers\ndate        time   {STEP}\n2020-01-15  00:00  −2\n",
        f"date\t{STEP}\tphase_ns\tremark\n2020-01-15\t-1.5\t\tfirst half\n2020-01-15\t-0.5\t0\t\n\n",
        json.dumps([{"applied_at": "2020-01-15T00:00:00Z", STEP: -2}]),
    ],
    ids=["csv", "excel", "columns", "tsv", "json"],
)
def test_a_log_reads_alike_however_it_was_saved(record, save, log):
    page = advise(record, *LAB, "--steers", save("log", log), "--at", "2020-01-16")
    assert (page["offset_ns"], page["rate_ns_per_day"]) == approx((28, 0), abs=0.01)
    assert (page["stepper_total_ns_per_day"], page["next_steer_at"]) == (-2, "2020-01-22T00:00:00Z")


@pytest.mark.parametrize("log", ["", f"mjd,{STEP}\n"])
def test_a_log_may_have_no_steers_yet(record, save, log):
    assert advise(record, *LAB, "--steers", save("log", log)) == advise(record, *LAB)


@pytest.mark.parametrize(
    ("log", "cure"),
    [
        (f"mjd,{STEP}\n58863,1\n58856,1\n", "log.csv: line 3: .*out of order; correct the time"),
        (f"mjd,{STEP}\n58863,1\n58863,1\n", "line 3: it repeats line 2"),
        (f"mjd,{STEP}\n58863,1\n58890,1\n", "line 3 of the log, is in the future.* --at"),
        (f"mjd,{STEP}\n58863,2.3e-14\n", "line 2: .*fractional frequency; give the step in ns/day"),
        (f"mjd,{STEP}\n58863,two\n", "line 2: .*not a number"),
        (f"mjd,{STEP},phase_ns\n58863,n/a,0\n", "line 2: the row has no step"),
        (f"mjd,{STEP},phase (us)\n58863,1,5\n", r"'phase \(us\)' is not one that a log has"),
        ("mjd,a0_ns\n58863,1\n", f"head it like 'date,{STEP}'"),
        ("steered it a bit\n", f"head it like 'date,{STEP}'"),
    ],
)
def test_a_bad_log_gets_its_line_and_the_cure(record, save, log, cure):
    assert re.search(cure, refusal("advise", record, *LAB, "--steers", save("log.csv", log)))


def test_between_steers_it_says_to_enter_nothing(record, save):
    log = save("log.csv", f"date,{STEP}\n2020-01-15,-2\n2020-01-29,-1\n")
    between, due = (run("advise", record, *LAB, "--steers", log, "--at", f"2020-02-0{day}") for day in (2, 5))
    assert "Enter nothing: the next steer is due at 2020-02-05" in between
    assert "Frequency step" not in between and "-3.472222e-14 (-3 ns/day)" in between
    assert "Frequency step" in due and "on 2020-02-12" in due


def test_it_warns_of_data_that_are_old_or_sparser_than_the_steers(record, save):
    def warnings(path, *options):
        return " ".join(advise(path, *LAB, *options)["warnings"])

    assert warnings(record, "--at", "2020-02-03") == ""
    assert "add --at now" in warnings(record)
    assert "20 days old" in warnings(record, "--at", "2020-02-19")
    assert warnings(record, "--at", "2020-02-19", "--set", "steer_every_days=30") == ""
    sparse = save("sparse.csv", "mjd,a0_ns\n" + "".join(f"{58849 + 10 * n},5\n" for n in range(4)))
    assert "10 days apart, sparser than the steers" in warnings(sparse, "--at", "2020-02-01")


def test_a_rubidium_is_told_of_its_preset_which_gives_whole_steps(save):
    truth = Truth(clock("caesium", rate_ns_per_day=1728, random_walk_fm_ns_per_day=26), 20, a1=False)
    path = save("record.csv", as_table(map(truth.measure, range(20))))
    assert "--preset rubidium" in " ".join(advise(path, *LAB)["warnings"])
    page = advise(path, "--scale", "UTC(LAB)", "--preset", "rubidium")
    assert (page["new_total_fractional"], page["days_to_tolerance"] < 30) == (approx(-1e-11, abs=0), True)
    assert "name the scale" in refusal("advise", path, "--preset", "rubidium")


def test_a_log_with_the_wrong_sign_is_noticed(save):
    truth, log, reports = Truth(clock("composite"), 60, a1=False), f"time,{STEP}\n", []
    for day in range(50):
        reports.append(truth.measure(day))
        if day in (30, 37, 44):
            truth.enter(day, 8, 0)
            log += f"{stamp(when(day))},-8\n"
    page = advise(save("record.csv", as_table(reports)), *LAB, "--steers", save("log.csv", log))
    assert any("show the opposite of the steers in the log" in warning for warning in page["warnings"])
    shown = run("advise", save("record.csv", as_table(reports)), *LAB, "--steers", save("log.csv", log))
    assert (page["held_by"], "Enter nothing: the reports" in shown) == ("steering_not_seen", True)
    assert "Frequency step" not in shown


@pytest.mark.parametrize(("rate", "is_offered"), [(0, True), (60, False), (-60, False)])
def test_a_laboratory_far_out_gets_one_instruction(save, rate, is_offered):
    rows = "".join(f"{58849 + day},{13_700 + rate * (day - 10)}\n" for day in range(10))
    shown = " ".join(run("advise", save("far.csv", f"mjd,a0_ns\n{rows}"), *LAB).split())
    assert shown.count("Enter") == 1 and "first" not in shown and "before you" not in shown
    assert ("A phase step of -13700.0 ns" in shown, "in place of that advice" in shown) == (is_offered,) * 2
    assert ("Do not step the phase now" in shown) != is_offered
