"""The example units: as systemd reads them, and their commands as it would run them."""

import re
import shlex
import subprocess

import pytest

from tests.support.api import in_process
from tests.support.command import run
from tests.support.needs import ROOT, program
from tests.support.processes import COMMAND, environment

UNITS = ROOT / "examples/systemd"


def setting(unit, name):
    return re.findall(rf"^{name}=(.*)", (UNITS / unit).read_text(), re.M)


def test_systemd_finds_no_fault():
    command = [program("systemd-analyze"), "verify", "--man=no", *UNITS.iterdir()]
    done = subprocess.run(command, capture_output=True, text=True, timeout=120)
    # A misspelt setting is only a warning, and the host's own units may have some.
    assert (done.returncode, "gpssteer" in done.stdout + done.stderr) == (0, False), done.stderr


def test_the_service_starts_the_wait_for_the_clock_and_comes_after_it():
    for name in ("Wants", "After"):
        assert "systemd-time-wait-sync.service" in setting("gpssteer.service", name)[0].split()


@pytest.mark.parametrize("unit", ["gpssteer.service", "gpssteer-follow.service"])
def test_the_commands_have_only_options_that_exist(unit):
    (line,) = setting(unit, "ExecStart")
    _, name, *arguments = (word for word in line.split() if not re.fullmatch(r"\$\w+", word))
    assert (name, "Usage" in run(*arguments, "--help")) == ("gpssteer", True)


@pytest.mark.slow
def test_the_backup_is_of_the_served_database_and_restores(tmp_path):
    for name in ("Environment", "EnvironmentFile", "User"):
        assert setting("gpssteer-backup.service", name) == setting("gpssteer.service", name)
    with in_process(url := f"sqlite:///{tmp_path}/db") as api:
        api.report(5)
    (tmp_path / "gpssteer").write_text(f'#!/bin/sh\nexec {shlex.join(COMMAND)} "$@"\n')
    (tmp_path / "gpssteer").chmod(0o755)
    (line,) = setting("gpssteer-backup.service", "ExecStart")
    env = environment(GPSSTEER_DATABASE_URL=url, PATH=f"{tmp_path}:/usr/bin:/bin")
    subprocess.run(shlex.split(line.replace("%%", "%").replace("$$", "$")), env=env, cwd=tmp_path, check=True)
    (made,) = tmp_path.glob("day-[0-3][0-9].backup")
    assert "1 reports" in run("restore", made, GPSSTEER_DATABASE_URL=f"sqlite:///{tmp_path}/restored")
