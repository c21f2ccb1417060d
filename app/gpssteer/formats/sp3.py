"""The clock column of SP3 orbit files, versions a to d: each satellite's clock minus a reference, in µs."""

import re
from datetime import datetime

from gpssteer.errors import InvalidInput
from gpssteer.formats.clock_records import ClockFile, Gatherer, cut_off, joined
from gpssteer.formats.text import numbered_lines, quoted
from gpssteer.timekeeping.leaps import LeapTable

_FIRST_LINE = re.compile(r"\s*#[a-d ][PV ]\d{4}(?: +\d+){4} +[\d.]+ +(\d{1,7})\b")
_SATELLITE = re.compile(r"P([A-Z ])([ \d]\d)")
_CLOCK = re.compile(r" *[-+]?\d*\.\d{6}")
_NO_VALUE_US = 999_999
_NO_CLOCK_VALUES = ("##", "+", "%", "/*", "V", "EP", "EV")


def looks_like_sp3(text: str) -> bool:
    return _FIRST_LINE.match(text[:1024]) is not None


def read_sp3(text: str, leaps: LeapTable) -> ClockFile:
    lines, found = numbered_lines(text), Gatherer(leaps)
    number, line = next(lines, (1, ""))
    if not (first := _FIRST_LINE.match(line)):
        raise InvalidInput("this is not the first line of an SP3 file; fetch the file again", line=number)
    if not re.search(r"^EOF\b", text, re.M):
        raise cut_off(text.rstrip().count("\n") + 1)
    epoch: datetime | None = None
    epochs, system_known = 0, False
    for number, line in lines:
        if line.startswith("P") and epochs:
            _read_position(line, number, epoch, found)
        elif line.startswith("*"):
            epoch, epochs = found.epoch(line[1:].split(), number), epochs + 1
        elif line.startswith("%c") and not system_known:
            # Versions a and b leave the field as "ccc".
            found.use_time_system(line[9:12].strip("c ") or "GPS", number)
            system_known = True
        elif looks_like_sp3(line):
            raise joined(number)
        elif not line.startswith((*_NO_CLOCK_VALUES, "EOF")):
            raise _not_a_record(line, number)
    miscount = f"the header announces {first[1]} epochs, and the file has {epochs}"
    return found.finish("sp3", "us", [] if epochs == int(first[1]) else [miscount])


def _read_position(line: str, number: int, epoch: datetime | None, found: Gatherer) -> None:
    satellite, clock = _SATELLITE.match(line), line[46:60]
    # Only its column tells a predicted clock from a predicted orbit, so the columns must be in place.
    if not satellite or len(line.rstrip()) < 46 or (clock.strip() and not _CLOCK.fullmatch(clock)):
        raise _not_a_record(line, number)
    if not clock.strip() or abs(float(clock)) >= _NO_VALUE_US:
        found.skip("missing")
    elif line[75:76] == "P":
        found.skip("predicted")
    else:
        name = f"{satellite[1].strip() or 'G'}{int(satellite[2]):02}"
        found.add(epoch, name, float(clock) * 1e3, number)


def _not_a_record(line: str, number: int) -> InvalidInput:
    return InvalidInput(
        f"{quoted(line)} is not an SP3 record in its columns; mend the line or fetch the file again",
        line=number,
    )
