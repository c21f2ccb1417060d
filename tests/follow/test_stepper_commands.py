"""The two commands that `gpssteer follow` runs: what they are given, and how they may fail."""

import os
import shlex
import sys

import pytest

from tests.support.follow import ask_for, script, steps_in_ledger


@pytest.fixture
def database_kind():
    return "sqlite"


def test_values_go_by_environment_and_input_and_the_token_does_not(api, follow, stepper, tmp_path):
    directive, seen = ask_for(api, -0.864), tmp_path / "seen"
    enter = script(tmp_path, f"(cat; env | grep ^GPSSTEER_ | sort) > {seen}; {stepper.command('enter')}")
    follow(enter=enter + " '$(touch pwned); x'")
    lines = seen.read_text().splitlines()
    assert lines[0] == "-1e-14" and not any("TOKEN" in line for line in lines)
    assert {"GPSSTEER_FREQUENCY=-1e-14", f"GPSSTEER_DIRECTIVE_ID={directive['id']}"} <= set(lines)
    assert not os.path.exists("pwned")


@pytest.mark.slow
@pytest.mark.parametrize(
    ("text", "message"),
    [("echo no carrier >&2; exit 4", "exit status 4: no carrier"), ("sleep 60", "time-out")],
)
def test_a_command_that_fails_or_hangs_is_tried_again(api, follow, stepper, tmp_path, text, message):
    ask_for(api, 4.32)
    quick = ("--timeout", 1) if message == "time-out" else ()
    assert message in follow(*quick, enter=script(tmp_path, text), read_back="echo 0", status=1)
    assert steps_in_ledger(api) == []
    follow()
    assert steps_in_ledger(api) == [4.32]


def test_a_command_that_fails_after_setting_the_stepper_is_acknowledged(api, follow, stepper, tmp_path):
    ask_for(api, 4.32)
    assert "exit status 1" in follow(enter=script(tmp_path, f"{stepper.command('enter')}; exit 1"))
    assert steps_in_ledger(api) == [4.32]


@pytest.mark.parametrize(("value", "steps"), [("-5e-14", [-4.32]), ("0", [])], ids=["reversed", "ignored"])
def test_a_stepper_that_takes_another_value_is_recorded_and_stays_stopped(
    api, follow, stepper, tmp_path, value, steps
):
    ask_for(api, 4.32)
    assert "but reads" in follow(enter=f"env GPSSTEER_FREQUENCY={value} {stepper.command('enter')}", status=3)
    assert steps_in_ledger(api) == steps
    assert "but reads" in follow(status=3)
    assert len(stepper.lines()) == 1


@pytest.mark.parametrize("printed", ["", "nan", "4.32", "1e-14 Hz"])
def test_a_read_back_that_is_no_fractional_frequency_is_refused(api, follow, stepper, printed):
    ask_for(api, 1)
    assert "fractional frequency alone" in follow(read_back=f"echo {printed}", status=1)
    assert stepper.lines() == []


def test_commands_and_numbers_that_cannot_work_are_refused(follow):
    for enter, message in [
        ("no-such-program", "full path"),
        ("echo 'open", "cannot be split"),
        ("echo $GPSSTEER_FREQUENCY", "no shell"),
        ("echo 1 > port", "no shell"),
        ("cat >port", "sh -c"),
        ("echo 1|cat", "no shell"),
        ("echo 1; echo 2", "no shell"),
        ("echo --value=$GPSSTEER_FREQUENCY", "no shell"),
        ("echo $(cat)", "no shell"),
    ]:
        assert message in follow(enter=enter, status=1)
    for option, value in [("--clamp", 86.4), ("--clamp", "nan"), ("--resolution", -1), ("--timeout", 0)]:
        assert option in follow(option, value, status=1)


def test_commands_of_one_line_work_through_a_shell_that_the_user_names(api, follow, tmp_path):
    device = tmp_path / "device"
    device.write_text("0")
    for enter in (f"sh -c 'cat >{device}'", f'sh -c "printf %e $GPSSTEER_FREQUENCY > {device}"'):
        ask_for(api, -0.864)
        follow(enter=enter, read_back=f"awk -F '|' '{{ print $1; }}' {device}")
    assert (float(device.read_text()), steps_in_ledger(api)) == (-2e-14, [-0.864, -0.864])


@pytest.mark.slow
@pytest.mark.parametrize("escape", ["as another user", "from its group"])
def test_a_command_that_cannot_be_killed_stops_it_and_nothing_is_lost(
    api, follow, stepper, tmp_path, monkeypatch, escape
):
    def refuse(*_):
        raise PermissionError

    ask_for(api, 4.32)
    go = tmp_path / "go"
    waits = f"for _ in $(seq 600); do [ -e {go} ] || sleep 0.05; done; {stepper.command('enter')}"
    if escape == "as another user":
        monkeypatch.setattr(os, "killpg", refuse)
    else:
        monkeypatch.setattr("gpssteer.follow.stepper._DYING_S", 0.5)
        leave = "import os, sys; os.setsid(); os.execvp('sh', ['sh', '-c', sys.argv[1]])"
        waits = shlex.join([sys.executable, "-S", "-c", leave, waits]) + " & wait"
    assert "cannot be killed" in follow(
        "--timeout", 1, enter=script(tmp_path, waits), read_back="echo 0", status=3
    )
    go.touch()
    follow()
    assert (len(stepper.lines()), steps_in_ledger(api)) == (1, [4.32])
