"""Read a file of clock readings, whether it is RINEX clock or SP3."""

from gpssteer.errors import InvalidInput
from gpssteer.formats.clock_records import ClockFile
from gpssteer.formats.rinex_clock import looks_like_rinex_clock, read_rinex_clock
from gpssteer.formats.sp3 import looks_like_sp3, read_sp3
from gpssteer.timekeeping.leaps import LeapTable

__all__ = ["ClockFile", "looks_like_clock_file", "read_clock_file"]


def looks_like_clock_file(text: str) -> bool:
    return looks_like_rinex_clock(text) or looks_like_sp3(text)


def read_clock_file(text: str, leaps: LeapTable) -> ClockFile:
    if looks_like_rinex_clock(text):
        return read_rinex_clock(text, leaps)
    if looks_like_sp3(text):
        return read_sp3(text, leaps)
    raise InvalidInput("the file does not begin like a RINEX clock file or an SP3 file; give one of those")
