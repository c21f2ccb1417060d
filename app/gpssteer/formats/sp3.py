"""Read the clocks of SP3 orbit files, versions a to d: each satellite's clock minus a reference, in µs."""

import re
from datetime import datetime

from gpssteer.errors import InvalidInput
from gpssteer.formats.clock_records import ClockFile, ClockFileBuilder, bad_text, cut_off, second_file_error
from gpssteer.formats.text import numbered_lines
from gpssteer.timekeeping.leaps import LeapTable

_FIRST_LINE = re.compile(r"\s*#[a-d ][PV ]\d{4}(?: +\d+){4} +[\d.]+ +(\d{1,7})\b")
_SATELLITE = re.compile(r"P([A-Z ])([ \d]\d)")
_SATELLITE_COUNT = re.compile(r"^\+ +(\d{1,3}) ", re.M)
_CLOCK = re.compile(r" *[-+]?\d*\.(\d{6}\D|\d+ )")
_NO_CLOCK = re.compile(r"[ *]*| *nan *| *-?9{4,}\.9{6}", re.I)
# The columns of the year, month, day, hour, minute and second, counted from 0.
_EPOCH_COLUMNS = (slice(3, 7), slice(8, 10), slice(11, 13), slice(14, 16), slice(17, 19), slice(20, 31))
_EVENT, _PREDICTED = slice(74, 75), slice(75, 76)
_END = re.compile(r"^ *EOF\b", re.I | re.M)
_NO_VALUE_US = 999_999
_NO_CLOCK_VALUES = ("##", "+", "%", "/*", "V", "EP", "EV")


def looks_like_sp3(text: str) -> bool:
    return _FIRST_LINE.match(text[:1024]) is not None


def read_sp3(text: str, leaps: LeapTable) -> ClockFile:
    lines, found = numbered_lines(text), ClockFileBuilder(leaps)
    number, line = next(lines, (1, ""))
    if not (first := _FIRST_LINE.match(line)):
        raise InvalidInput("this is not the first line of an SP3 file; fetch the file again", line=number)
    warnings = []
    if not _END.search(text):
        if not _is_complete(text, int(first[1])):
            raise cut_off(text.rstrip().count("\n") + 1)
        warnings.append("the file has no EOF line, but every epoch that its header announces is there")
    epoch: datetime | None = None
    epochs, system_known = 0, False
    for number, line in lines:
        if line.startswith("P") and epochs:
            _read_position(line, number, epoch, found)
        elif line.startswith("*"):
            epoch, epochs = found.epoch(_epoch_fields(line), number), epochs + 1
        elif line.startswith("%c") and not system_known:
            # Versions a and b leave the field as "ccc".
            found.use_time_system(line[9:12].strip("c ").upper() or "GPS", number)
            system_known = True
        elif looks_like_sp3(line):
            raise second_file_error(number)
        elif not (line.startswith(_NO_CLOCK_VALUES) or _END.match(line)):
            raise bad_text(line, "an SP3 record in its columns", number)
    if epochs != int(first[1]):
        warnings.append(f"the header announces {first[1]} epochs, and the file has {epochs}")
    return found.finish("sp3", "us", warnings)


def _is_complete(text: str, announced: int) -> bool:
    """Return whether every epoch is present, and the last has all its satellites and a complete last line."""
    if text.count("\n*") < max(announced, 1):
        return False
    *earlier, last = (re.findall(r"^P.*", epoch, re.M) for epoch in text.rsplit("\n*", 2)[1:])
    counts = [*map(len, earlier), *map(int, _SATELLITE_COUNT.findall(text[:4096])[:1])]
    if not last or len(last) < min(counts, default=0):
        return False
    return text.endswith("\n") or len(last[-1].rstrip()) >= max(60, len(last[0].rstrip()))


def _epoch_fields(line: str) -> list[str]:
    """Split an epoch line into its fields. Some writers leave a zero blank, which Fortran reads as zero."""
    fields = line[1:].split()
    in_columns = all(line[at.stop : at.stop + 1] in " " for at in _EPOCH_COLUMNS[:-1])
    return [line[at].strip() or "0" for at in _EPOCH_COLUMNS] if len(fields) < 6 and in_columns else fields


def _read_position(line: str, number: int, epoch: datetime | None, found: ClockFileBuilder) -> None:
    satellite, clock = _SATELLITE.match(line), line[46:60]
    has_no_clock = _NO_CLOCK.fullmatch(clock) and (len(line.rstrip()) >= 46 or not line[4:].strip())
    # Only its column tells a predicted clock from a predicted orbit, so the columns must be in place.
    if not satellite or not (has_no_clock or _CLOCK.fullmatch(line[46:61].ljust(15))):
        raise bad_text(line, "an SP3 record in its columns", number)
    name = f"{satellite[1].strip() or 'G'}{int(satellite[2]):02}"
    if line[_EVENT] == "E":
        found.declare_step(name)
    if has_no_clock or abs(float(clock)) >= _NO_VALUE_US or not int(satellite[2]):
        found.skip("missing")
    elif line[_PREDICTED] == "P":
        found.skip("predicted")
    else:
        found.add(epoch, name, float(clock) * 1e3, number)
