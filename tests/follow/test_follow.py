"""What `gpssteer follow` enters, and when: in this process, with the mock stepper as a real command."""

from datetime import UTC, datetime, timedelta

import pytest

from gpssteer.follow.stepper import Range
from tests.support.api import DAY, in_process
from tests.support.follow import ask_for, follow_here, reach, script, steps_in_ledger


@pytest.fixture
def database_kind():
    return "sqlite"


def test_a_scale_that_is_ahead_is_slowed(api, follow, stepper):
    api.set_policy(law="winkler")
    api.report(300, 5)
    follow()
    assert stepper.ns_per_day() == pytest.approx(-5, abs=1e-5)
    assert api.current()["status"] == "applied"


@pytest.mark.slow
def test_a_weekly_steer_waits_for_its_day_but_an_operator_need_not(api, follow, stepper):
    api.set_policy(law="winkler", steer_every_days=7)
    for days_on, entries in ((0, 1), (3, 1), (3.99, 2), (1, 2)):
        api.advance(days_on * DAY)
        api.report(300, 5)
        output = follow()
        assert len(stepper.lines()) == entries
    assert "next steer is due at 2020-01-14 23:45 UTC" in output
    ask_for(api, 1)
    follow()
    assert len(stepper.lines()) == 3


@pytest.mark.slow
def test_the_stepper_gets_the_total_and_not_the_step(api, follow, stepper):
    for step in (4.32, -0.864, 0):
        ask_for(api, step)
        follow()
    assert "nothing to enter" in follow()
    assert [float(line[0]) for line in stepper.lines()] == [5e-14, 4e-14]
    assert steps_in_ledger(api) == [4.32, -0.864, 0]


def test_what_a_stepper_rounds_to_is_what_is_acknowledged(api, follow, stepper):
    ask_for(api, 1)  # 1157.4 units of 1e-17
    follow(enter=stepper.command("enter", "--resolution", 1e-17))
    assert steps_in_ledger(api) == [pytest.approx(1157 * 8.64e-4, abs=1e-9)]


def test_a_coarse_stepper_is_never_rounded_past_the_limit(api, follow, stepper):
    ask_for(api, 8.64)  # 16.7 units of 6e-15
    follow("--resolution", 6e-15, enter=stepper.command("enter", "--resolution", 6e-15))
    assert steps_in_ledger(api) == [pytest.approx(16 * 6 * 0.0864)]


@pytest.mark.parametrize(
    ("present", "step", "target"),
    [(0, 3, 3), (8, 3, 10), (-8, -3, -10), (15, 3, 15), (15, -3, 12), (-15, -3, -15), (-15, 3, -12)],
)
def test_the_clamp_is_on_the_total_and_never_adds_a_move(present, step, target):
    assert Range(clamp=10e-14).target(present * 1e-14, step * 1e-14) / 1e-14 == pytest.approx(target)


def test_a_clamped_step_is_said_and_acknowledged_as_it_was_entered(api, follow):
    ask_for(api, -8)
    assert "past the clamp" in follow("--clamp", 5e-14)
    assert steps_in_ledger(api) == [-4.32]


def test_nothing_is_entered_in_a_dry_run_or_by_a_role_that_cannot_acknowledge(api, follow, stepper):
    ask_for(api, 4.32)
    assert "would become +5e-14" in follow("--dry-run", role="viewer")
    assert "role mcs" in follow(role="operator", status=1)
    assert (stepper.lines(), steps_in_ledger(api)) == ([], [])


def test_an_exercise_is_refused_unless_told(api, follow, stepper):
    ask_for(api, 1)
    code, output = follow_here(*stepper.arguments(), GPSSTEER_TOKEN=api.token("mcs"))
    assert (code, "--exercise" in output, stepper.lines()) == (3, True, [])


def test_the_stop_file_is_heeded_up_to_the_last_moment(api, follow, stepper, tmp_path):
    ask_for(api, 1)
    stop = tmp_path / "stop"
    late = script(tmp_path, f"echo maintenance > {stop}; echo 0")
    assert "maintenance" in follow("--stop-file", stop, read_back=late, status=3)
    follow("--stop-file", stop, read_back="false", status=3)  # and the stepper is not even read
    assert stepper.lines() == []
    stop.unlink()
    follow("--stop-file", stop)
    assert len(stepper.lines()) == 1


def test_a_drift_is_refused_and_the_cure_works(api, follow, stepper):
    api.report(300, 5)
    assert "policy steps_only=true" in follow(status=3)
    assert stepper.lines() == []
    api.set_policy(steps_only=True)
    follow()
    assert stepper.ns_per_day() == pytest.approx(-1.25, abs=1e-5)


def test_live_a_directive_about_to_expire_is_left_alone(database_url, stepper, monkeypatch):
    now = [datetime(2026, 1, 1, tzinfo=UTC)]
    with in_process(database_url, None, lambda: now[0]) as api:
        reach(api, monkeypatch)
        now[0] = datetime.fromisoformat(ask_for(api, 1)["expires_at"]) - timedelta(seconds=5)
        assert follow_here(*stepper.arguments(), "--once", GPSSTEER_TOKEN=api.token("mcs"))[0] == 0
        assert stepper.lines() == []


def test_it_says_when_a_directive_waits_for_approval(api, follow, stepper):
    api.set_policy(steps_only=True, require_approval=True)
    api.report(300, 5)
    assert f"Directive {api.current()['id']} waits for an operator's approval" in follow()
    assert stepper.lines() == []
