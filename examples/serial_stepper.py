#!/usr/bin/env python3
"""Drive a stepper on a serial port, for `gpssteer follow`. It needs only Python's standard library.

    gpssteer follow --enter "examples/serial_stepper.py enter prs10 /dev/ttyUSB0" \\
                    --read-back "examples/serial_stepper.py read prs10 /dev/ttyUSB0"

    hrog10   SpectraDynamics HROG-10
    5071a    5071A caesium
    prs10    SRS PRS10 or FS725 rubidium

It has met no hardware: it is written from manuals and others' programs, and tested against mock devices.
None of those states the sign, so check by hand that a positive value makes your scale gain.
"""

import argparse
import fcntl
import math
import os
import re
import select
import sys
import termios

NUMBER = r"[-+]?(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d+)?"
TRIES = 3  # an HROG-10 may ignore a query


class Fault(Exception):
    pass


class Line:
    """A serial port, with eight data bits, no parity and one stop bit. It stays open until the exit."""

    def __init__(self, path: str, baud: int, timeout_s: float, ending: bytes, xonxoff: bool) -> None:
        self.timeout_s, self.ending = timeout_s, ending
        if not (speed := getattr(termios, f"B{baud}", None)):
            raise Fault(f"{baud} is not a standard speed; give a --baud such as 9600")
        self.port = os.open(path, os.O_RDWR | os.O_NOCTTY | os.O_NONBLOCK)
        try:
            fcntl.flock(self.port, fcntl.LOCK_EX | fcntl.LOCK_NB)
        except BlockingIOError:
            raise Fault("another program is using the port") from None
        _, _, control, _, _, _, characters = termios.tcgetattr(self.port)
        control = (control & termios.HUPCL) | termios.CS8 | termios.CREAD | termios.CLOCAL
        characters[termios.VMIN] = characters[termios.VTIME] = 0
        flow = termios.IXON | termios.IXOFF if xonxoff else 0
        termios.tcsetattr(self.port, termios.TCSANOW, [flow, 0, control, 0, speed, speed, characters])

    def send(self, command: str) -> None:
        unsent = command.encode() + self.ending
        while unsent:
            if not select.select([], [self.port], [], self.timeout_s)[1]:
                raise Fault(f"{command} could not be sent; check the device and the cable")
            unsent = unsent[os.write(self.port, unsent) :]

    def _next_byte(self) -> bytes:
        return os.read(self.port, 1) if select.select([self.port], [], [], self.timeout_s)[0] else b""

    def ask(self, query: str, pattern: str = f"({NUMBER})") -> float:
        """The number in the first whole line that is an answer. An echo or a prompt is passed over."""
        heard = b""
        for _ in range(TRIES):
            termios.tcflush(self.port, termios.TCIFLUSH)
            self.send(query)
            heard = b""
            while len(heard) < 1000 and (byte := self._next_byte()):
                heard += byte
                if byte in b"\r\n":
                    last = re.split(r"[\r\n>]", heard[:-1].decode(errors="replace"))[-1]
                    if answer := re.fullmatch(pattern, last.strip()):
                        return float(answer[1])
        raise Fault(f"{query} was answered with {heard!r}; check the device, the cable and --baud")


class Hrog10:
    ending, xonxoff = b"\r", False

    def read(self, line: Line) -> float:
        return line.ask("FFOF?", rf"FFOF\??\s*=?\s*({NUMBER})(?:\s+[A-Za-z/]+)?")

    def enter(self, line: Line, frequency: float) -> None:
        line.send(f"FFOF {frequency:.6e}")


class Caesium5071A:
    ending, xonxoff = b"\r\n", False

    def read(self, line: Line) -> float:
        return line.ask("ROSC:STE?")

    def enter(self, line: Line, frequency: float) -> None:
        if abs(frequency) > 1e-9:
            raise Fault(f"{frequency:g} is past the 5071A's range of ±1e-9")
        was_remote = line.ask("SYST:REM?", "([+]?[01])")
        line.send("SYST:REM ON")
        try:
            line.send(f":ROSC:STE {frequency:.6e}")
        finally:
            line.send(f"SYST:REM {'ON' if was_remote else 'OFF'}")


class Prs10:
    ending, xonxoff = b"\r", True

    def read(self, line: Line) -> float:
        if line.ask("PL?", "([01])"):
            raise Fault("the rubidium's own 1 PPS loop is on, and overwrites the setting; send it PL 0")
        return line.ask("SF?", r"([-+]?\d+)") / 1e12

    def enter(self, line: Line, frequency: float) -> None:
        steps = round(frequency * 1e12)
        if abs(steps) > 2000 or abs(frequency * 1e12 - steps) > 0.01:
            raise Fault(f"{frequency:g} is not a whole number of 1e-12 within ±2e-9; use --preset rubidium")
        line.send(f"SF {steps}")


DEVICES = {"hrog10": Hrog10(), "5071a": Caesium5071A(), "prs10": Prs10()}


def wanted_frequency() -> float:
    """The value is absolute: the stepper is set to it."""
    text = os.environ.get("GPSSTEER_FREQUENCY", "").strip()
    if not re.fullmatch(NUMBER, text) or not math.isfinite(float(text)) or abs(float(text)) > 1e-6:
        raise Fault("set GPSSTEER_FREQUENCY to a fractional frequency, like -2.5e-14")
    return float(text)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("action", choices=["enter", "read"])
    parser.add_argument("device", choices=DEVICES, type=str.lower)
    parser.add_argument("port", help="such as /dev/ttyUSB0")
    parser.add_argument("--baud", type=int, default=9600)
    parser.add_argument("--timeout", type=float, default=2, help="seconds to wait for each answer")
    options = parser.parse_args()
    device = DEVICES[options.device]
    try:
        frequency = wanted_frequency() if options.action == "enter" else None
        line = Line(options.port, options.baud, options.timeout, device.ending, device.xonxoff)
        present = device.read(line)  # so nothing is sent to a device that does not answer as it should
        if frequency is None:
            print(f"{present:.15g}")
        else:
            device.enter(line, frequency)
            device.read(line)  # its answer shows that the command has been taken
    except (Fault, OSError, termios.error) as fault:
        sys.exit(f"{options.port}: {fault.args[-1]}")


if __name__ == "__main__":
    main()
