"""The frequency stepper: the settings that it can take, and the user's commands that set and read it.

A frequency here is fractional: (output − input) / input. Positive makes the steered scale run faster.
The commands run with no shell, and no value is passed as an argument.
"""

import math
import os
import re
import select
import shlex
import shutil
import signal
import subprocess
from contextlib import suppress
from dataclasses import dataclass
from tempfile import TemporaryFile
from typing import IO

from gpssteer.errors import InvalidInput
from gpssteer.follow import CommandFailed, Halt
from gpssteer.follow.folder import Intent, Lock
from gpssteer.steering.ledger import NS_PER_DAY_IN_UNIT_RATE

# Frequencies this close are equal: ten times the ledger's last decimal, and far above its rounding errors.
_SAME = 1e-19
# A stepper whose resolution was not given may round by this much: under 0.01 ns/day.
_ROUNDING = 1e-16
# No stepper reaches this far, so a larger reading is in some other unit.
_LARGEST_READING = 1e-6
_DYING_S = 5
_QUOTED = re.compile(r"""'[^']*'|"(?:\\.|[^"\\])*"|\\.""", re.S)
_SHELL_SIGNS = re.compile(r"[|;<>`]|&&|\$\(")
_VARIABLES = "$GPSSTEER_", "${GPSSTEER_"


def fractional(rate_ns_per_day: float) -> float:
    return rate_ns_per_day / NS_PER_DAY_IN_UNIT_RATE


def ns_per_day(frequency: float) -> float:
    return round(frequency * NS_PER_DAY_IN_UNIT_RATE, 9) + 0.0


def in_words(frequency: float) -> str:
    return f"{frequency:+.9g} ({ns_per_day(frequency):+.6f} ns/day)"


@dataclass(frozen=True, slots=True)
class Range:
    """The frequencies that the stepper may be set to."""

    clamp: float = 1e-12
    resolution: float = 0.0  # 0 if it is not known
    planned: bool = False  # whether the law knows the resolution, and so asks for multiples of it

    def __post_init__(self) -> None:
        if not 0 < self.clamp <= 1e-6:
            raise InvalidInput("--clamp is a fractional frequency above 0, like 1e-12 for 86.4 ns/day")
        if not 0 <= self.resolution <= 1e-7:
            raise InvalidInput("--resolution is a fractional frequency like 1e-17, or 1e-12 for a rubidium")

    def same(self, one: float, other: float) -> bool:
        return abs(one - other) <= max(self.resolution / 2, _SAME)

    def reached(self, reading: float, target: float) -> bool:
        return abs(reading - target) <= max(self.resolution / 2, _ROUNDING)

    def clamps(self, present: float, step: float) -> bool:
        return abs(present + step) > max(self.clamp, abs(present)) + _SAME

    def target(self, present: float, step: float) -> float:
        """Return the stepper's setting after this step, cut to its clamp and rounded to its resolution."""
        # A stepper that is already past the clamp may move toward it, but is not forced to.
        wanted = min(max(present + step, min(-self.clamp, present)), max(self.clamp, present))
        if self.resolution:
            steps = (wanted - present) / self.resolution
            is_whole = self.planned and not self.clamps(present, step)
            units = round(steps) if is_whole else math.trunc(round(steps, 6))
            wanted = present + units * self.resolution
        return float(f"{wanted:.15g}") if wanted != present else present


def _words(option: str, command: str) -> list[str]:
    try:
        words = shlex.split(command)
    except ValueError as error:
        raise InvalidInput(f"{option} cannot be split into words: {error}") from None
    if not words or not shutil.which(words[0]):
        raise InvalidInput(f"{option} does not start with a program that can be run; give its full path")
    unquoted = _QUOTED.sub("", command)
    has_variable = any(name in unquoted for name in _VARIABLES)
    if _SHELL_SIGNS.search(unquoted) or has_variable or any(word.startswith(_VARIABLES) for word in words):
        raise InvalidInput(
            f"{option} is run with no shell, so it has no pipes, redirections or variables; put it in a "
            "script, or write it as sh -c '...'"
        )
    return words


def _tail(file: IO[bytes]) -> str:
    file.seek(max(file.seek(0, os.SEEK_END) - 300, 0))
    return file.read().decode(errors="replace").strip()


def _killed(process: "subprocess.Popen[bytes]", exit_pipe: IO[bytes]) -> bool:
    """Kill the command and its children, and return whether all of them have ended."""
    # One may belong to another user (as under sudo), be stuck in a driver, or have left its process group.
    try:
        with suppress(ProcessLookupError):
            os.killpg(process.pid, signal.SIGKILL)
        process.wait(_DYING_S)
        with suppress(ProcessLookupError):
            os.killpg(process.pid, signal.SIGKILL)  # refused if all that is left is another user's
    except (PermissionError, subprocess.TimeoutExpired):
        return False
    return bool(select.select([exit_pipe], [], [], _DYING_S)[0])


class Stepper:
    def __init__(self, enter: str, read_back: str, timeout_s: float, lock: Lock) -> None:
        self.timeout_s, self._lock = timeout_s, lock
        commands = {"--enter": enter, "--read-back": read_back}
        self._commands = {option: _words(option, command) for option, command in commands.items()}

    def await_orphan(self) -> bool:
        """Wait for any command that a killed run left behind, and return whether there was one."""
        if self._lock.take(wait_s=0):
            return False
        if self._lock.take(self.timeout_s):
            return True
        raise CommandFailed(
            f"a command from an earlier run (process {self._lock.holder()}) is still at work on the stepper; "
            "end it if it has hung"
        )

    def read(self) -> float:
        text = self._run("--read-back", {}, "")
        with suppress(ValueError):
            if abs(frequency := float(text)) <= _LARGEST_READING:
                return frequency
        raise CommandFailed(
            f"--read-back printed {text[-60:]!r}; it must print the fractional frequency alone, like -2.5e-14"
        )

    def enter(self, intent: Intent) -> None:
        values = {
            "GPSSTEER_FREQUENCY": repr(intent.target),
            "GPSSTEER_PREVIOUS_FREQUENCY": repr(intent.before),
            "GPSSTEER_DIRECTIVE_ID": str(intent.directive_id),
        }
        self._run("--enter", values, f"{intent.target!r}\n")

    def _run(self, option: str, values: dict[str, str], given: str) -> str:
        self.await_orphan()
        inherited = {name: value for name, value in os.environ.items() if name != "GPSSTEER_TOKEN"}
        try:
            reading, writing = os.pipe()
            # Use files: if `follow` were killed, a pipe would break while the command was running.
            with (
                open(reading, "rb") as exit_pipe,
                open(writing, "wb") as inherited_end,
                TemporaryFile() as stdin,
                TemporaryFile() as stdout,
                TemporaryFile() as stderr,
            ):
                stdin.write(given.encode())
                stdin.seek(0)
                process = subprocess.Popen(
                    self._commands[option],
                    env=inherited | values,
                    stdin=stdin,
                    stdout=stdout,
                    stderr=stderr,
                    # The lock delays the next run. The pipe closes when the command and its children end.
                    pass_fds=[self._lock.descriptor, inherited_end.fileno()],
                    start_new_session=True,  # Ctrl-C cannot reach it, and a time-out can kill its group
                )
                inherited_end.close()
                fault = self._await(process, exit_pipe)
                printed, complaint = _tail(stdout), " ".join(_tail(stderr).split())
        except OSError as error:
            fault, complaint = "could not be run", str(error.strerror)
        self._lock.release()
        if fault:
            raise CommandFailed(f"{option} {fault}{': ' if complaint else ''}{complaint}")
        return printed

    def _await(self, process: "subprocess.Popen[bytes]", exit_pipe: IO[bytes]) -> str | None:
        """Wait for the command to end, and return a description of its failure, or None."""
        with suppress(OSError):  # it is only for a message
            self._lock.sign(process.pid)
        try:
            status = process.wait(self.timeout_s)
        except subprocess.TimeoutExpired:
            if not _killed(process, exit_pipe):
                # The lock stays with the command, and the note of the entry stays on the disk.
                raise Halt(
                    f"a command (process {process.pid}) is past the time-out of {self.timeout_s:g} s and "
                    f"cannot be killed, so it may yet set the stepper; end it, and start `follow` again"
                ) from None
            return f"was ended after the time-out of {self.timeout_s:g} s"
        return f"failed with exit status {status}" if status else None
