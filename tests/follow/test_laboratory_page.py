"""The commands of docs/laboratory.md, in this process."""

import re
import shlex
import subprocess
import sys
from datetime import datetime

import pytest

from tests.support.api import DAY
from tests.support.command import run
from tests.support.needs import ROOT
from tests.support.processes import serving

PAGE = (ROOT / "docs/laboratory.md").read_text(encoding="utf-8")


@pytest.mark.parametrize(
    ("record", "script"),
    [
        ("utcr_lab.txt", ["make_laboratory_record.py"]),
        ("observatory.clk", ["make_clock_records.py", "observatory"]),
        ("rubidium.clk", ["make_clock_records.py", "rubidium"]),
    ],
)
def test_an_example_record_is_what_its_script_writes(record, script):
    written = subprocess.check_output([sys.executable, *script], cwd=ROOT / "examples", text=True)
    assert written == (ROOT / "examples" / record).read_text()


def test_the_paths_with_no_server(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "examples").symlink_to(ROOT / "examples")
    said = []
    for line in re.findall(r"^(?:echo|scripts/run advise).*", PAGE, re.M):
        if line.startswith("echo"):
            subprocess.run(["sh", "-c", line], check=True)
        else:
            said.append(" ".join(run(*shlex.split(line)[1:]).split()))
    first, second, observatory, rubidium = said
    assert re.search(r"UTC\(LAB\) is 2[56]\d\.\d ns ahead.*step -8.64 ns/day, which slows UTC\(LAB\)", first)
    assert "Enter nothing: the next steer is due at 2026-04-09" in second
    assert re.search(r"ns ahead of GPS.*which slows UTC\(OBS\)", observatory)
    assert "New total -1.000000e-11" in rubidium
    assert not re.search("GPS |USNO|MCS", first + second)


@pytest.mark.slow
def test_from_the_file_to_the_stepper(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "examples").symlink_to(ROOT / "examples")
    follow = re.search(r"scripts/run (follow .*?)\n}", PAGE, re.S)[1].replace("\\\n", "").replace('"$@"', "")
    start, said = datetime.fromisoformat(re.search(r"--exercise (\S+) &", PAGE)[1]), {}
    with serving(f"sqlite:///{tmp_path}/laboratory.sqlite", start) as server:
        monkeypatch.setenv("GPSSTEER_URL", server.url)
        for name, rest in re.findall(r"^(?:scripts/run (?!serve|advise)|(?=follow ))(\w+)(.*)", PAGE, re.M):
            words = shlex.split(f"{follow if name == 'follow' else name} {rest}", comments=True)
            token = server.token("mcs" if name == "follow" else "operator")
            said[name] = run(*words, exit_code=2 if name == "status" else 0, GPSSTEER_TOKEN=token)
        # A week's silence is no fault, but a missed steer is.
        for days, expired in ((3, False), (3, False), (3, True)):
            server.advance(days * DAY)
            assert ("directive_expired" in server.alarms()) == expired
    assert (tmp_path / "stepper.txt").read_text() == "-1e-13 directive 1\n"
    assert "UTC(LAB) − UTC" in (tmp_path / "bulletin.html").read_text(encoding="utf-8")
    assert not re.search("GPS |USNO|MCS", said["status"])
