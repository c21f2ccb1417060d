"""The example's serial driver, against mock devices on a pseudo-terminal."""

import os
import re
import select
import shlex
import subprocess
import sys
import termios
import threading
import tty
import venv

import pytest
import serial
from pytest import approx

from gpssteer.steering.policy import PRESETS
from tests.support.follow import NS_PER_DAY, steps_in_ledger
from tests.support.needs import ROOT

DRIVER = ROOT / "examples/serial_stepper.py"


class Device:
    """A mock device that answers each line that ends in CR, and ignores commands that it does not know."""

    def __init__(self):
        self.frequency, self.heard = 0.0, []
        self._own, self._users = os.openpty()
        tty.setraw(self._users)
        self._ending = threading.Event()
        self._thread = threading.Thread(target=self._serve)

    def __enter__(self):
        self._thread.start()
        return self

    def __exit__(self, *_):
        self._ending.set()
        self._thread.join()
        os.close(self._own)
        os.close(self._users)

    def _serve(self):
        pending = b""
        while not self._ending.is_set():
            if select.select([self._own], [], [], 0.02)[0]:
                *lines, pending = (pending + os.read(self._own, 256)).split(b"\r")
                for line in lines:
                    self.heard.append(line.decode().strip())
                    os.write(self._own, (self.answer(*self.heard[-1].split()) or "").encode())

    @property
    def path(self):
        return os.ttyname(self._users)

    def settings(self):
        return termios.tcgetattr(self._users)

    def command(self, action, *options):
        words = [sys.executable, "-I", "-S", DRIVER, action, self.name]  # with no installed package
        return shlex.join(map(str, [*words, self.path, *options]))

    def run(self, action, *options, frequency=""):
        words, variables = shlex.split(self.command(action, *options)), {"GPSSTEER_FREQUENCY": frequency}
        return subprocess.run(words, env=os.environ | variables, capture_output=True, text=True, timeout=60)


class Hrog10(Device):
    name, deaf_to = "hrog10", 0

    def answer(self, command, value=None):
        if command == "FFOF":
            self.frequency = float(value)
        elif command == "FFOF?" and len(self.heard) > self.deaf_to:
            return f"FFOF? {self.frequency:.7G} \r\n"


class Caesium(Device):
    """A mock device that echoes each command and prints a prompt."""

    name, remote = "5071a", False

    def answer(self, command, value=None):
        answer = ""
        if command == "SYST:REM":
            self.remote = value == "ON"
        elif command == ":ROSC:STE" and self.remote:
            self.frequency = round(float(value) / 6.331991e-15) * 6.331991e-15
        elif command.endswith("?"):
            answer = {"SYST:REM?": f"{self.remote:d}", "ROSC:STE?": f"{self.frequency:+.8E}"}[
                command
            ] + "\r\n"
        return f"{self.heard[-1]}\r\n{answer}scpi > "


class Rubidium(Device):
    name, locked = "prs10", False

    def answer(self, command, value=None):
        if command == "SF":
            self.frequency = int(value) * 1e-12
        return {"SF?": f"{round(self.frequency * 1e12)}\r", "PL?": f"{self.locked:d}\r"}.get(command)


@pytest.fixture
def database_kind():
    return "sqlite"


@pytest.mark.parametrize(
    ("kind", "settings", "step"),
    [
        (Hrog10, {}, -8.64),
        (Caesium, {"stepper_step_ns_per_day": 0.547084}, -15 * 0.547084),
        (Rubidium, PRESETS["rubidium"], -864),
    ],
)
def test_follow_steers_each_device_by_the_policys_stepper(api, follow, kind, settings, step):
    api.set_policy(**{"scale": "UTC(LAB)", "law": "optimal", "steps_only": True} | settings)
    api.report(20_000, 2000)
    with kind() as device:
        assert "warning" not in follow(enter=device.command("enter"), read_back=device.command("read"))
    assert [device.frequency * NS_PER_DAY, *steps_in_ledger(api)] == approx([step, step])
    assert "limit_broken" not in api.alarms()


@pytest.mark.parametrize("remote", [False, True])
def test_the_caesiums_remote_state_is_restored(remote):
    with Caesium() as device:
        device.remote = remote
        assert device.run("enter", frequency="-1.2663982e-14").returncode == 0
    assert (device.frequency, device.remote) == (-2 * 6.331991e-15, remote)


def test_a_query_is_tried_again_and_a_silent_device_is_sent_no_setting():
    with Hrog10() as device:
        device.frequency, device.deaf_to = 1.5e-14, 1
        assert device.run("read", "--timeout", 0.5).stdout == "1.5e-14\n"
        device.deaf_to = 99
        assert "check the device" in device.run("enter", "--timeout", 0.05, frequency="1e-14").stderr
    assert set(device.heard) == {"FFOF?"}


@pytest.mark.parametrize(
    ("locked", "frequency", "cure"),
    [(True, "1e-12", "PL 0"), (False, "1e-13", "--preset rubidium"), (False, "", "GPSSTEER_FREQUENCY")],
)
def test_what_a_rubidium_cannot_do_is_refused(locked, frequency, cure):
    with Rubidium() as device:
        device.locked = locked
        result = device.run("enter", frequency=frequency)
    assert (result.returncode, cure in result.stderr, device.frequency) == (1, True, 0)


def test_it_starts_as_the_systemd_unit_starts_it_on_a_python_with_no_pyserial(tmp_path):
    venv.create(tmp_path, symlinks=True)
    unit = (ROOT / "examples/systemd/gpssteer-follow.service").read_text()
    path = re.search("^Environment=PATH=(.*)", unit, re.M)[1].replace("/opt/gpssteer", str(tmp_path))

    def run(*words):
        return subprocess.run(words, env={"PATH": path}, cwd="/", capture_output=True, text=True, timeout=60)

    assert "No module named 'serial'" in run("python3", "-c", "import serial").stderr
    with Rubidium() as device:
        device.frequency = 3e-12
        assert run(DRIVER, "read", "prs10", device.path).stdout == "3e-12\n"


@pytest.mark.parametrize(("kind", "xonxoff"), [(Hrog10, False), (Rubidium, True)])
def test_the_port_is_set_and_locked_as_pyserial_does_it(kind, xonxoff):
    with kind() as device:
        assert device.run("read", "--baud", 19200).returncode == 0
        ours = device.settings()
        with serial.Serial(device.path, 19200, xonxoff=xonxoff, exclusive=True):
            assert device.settings() == ours
            assert "another program is using the port" in device.run("read").stderr
        assert "not a standard speed" in device.run("read", "--baud", 9601).stderr
