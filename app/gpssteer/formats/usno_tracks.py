"""Read USNO's track table: 14 columns for each track, of which the fifth is the master clock − GPS in ns."""

import re
from itertools import islice

from gpssteer.errors import InvalidInput
from gpssteer.formats.options import ReadOptions
from gpssteer.formats.records import ReportFile, Track
from gpssteer.formats.rows import PLACEHOLDER, Skips, at_line, check_row_count, epoch_of_mjd, offset_ns
from gpssteer.formats.scales import difference
from gpssteer.formats.screening import screened_tracks
from gpssteer.formats.text import numbered_lines, quoted
from gpssteer.formats.tracks import noon_of, with_tracks
from gpssteer.timekeeping.instants import DAY

_COLUMNS = 14
_NUMBER = re.compile(r"[-+]?(\d+(\.\d*)?|\.\d+)([eE][-+]?\d+)?", re.A)
# A track begins with the PRN, the MJD of its midpoint, its start as hhmm, and the seconds tracked.
_START = re.compile(r"\d{1,2} (\d{5}|0+)(\.\d*)? \d{1,4} \d{1,4} ", re.A)
_HEADING = re.compile(r"\b(PRN|HHMM|MC-GPS)\b|^[-=*_\s]+$", re.I)


def looks_like_usno_tracks(text: str) -> bool:
    rows = (_cells(line) for _, line in islice(numbered_lines(text[:16384]), 60))
    return any(_is_track(cells) and "." in cells[1] for cells in rows)


def read_usno_tracks(text: str, options: ReadOptions) -> ReportFile:
    meaning = difference("UTC(USNO)", "GPS", options.steered)
    options.settle_sign(meaning.sign, "USNO's track table")
    unit = options.settle_unit("ns", "USNO's track table")
    tracks: list[tuple[int, Track]] = []
    skips = Skips()
    for number, line in numbered_lines(text):
        cells = _cells(line)
        if not cells or _HEADING.search(line) or (not tracks and _is_title(cells)):
            continue
        try:
            if not _is_track(cells):
                raise InvalidInput(
                    f"{quoted(line)} is not a track of {_COLUMNS} numbers; correct or delete the row"
                )
            if epoch := epoch_of_mjd(float(cells[1])):
                began_yesterday = epoch.hour == 0 and int(cells[2]) >= 2300
                noon = noon_of(epoch - DAY if began_yesterday else epoch)
                gps_minus_usno_ns = offset_ns(float(cells[4]), "utc-gps", unit)
                tracks.append((number, Track(epoch, noon, int(cells[0]), gps_minus_usno_ns)))
                check_row_count(len(tracks))
            else:
                skips.add(number, PLACEHOLDER)
        except InvalidInput as error:
            raise at_line(error, number) from None
    kept, warnings = screened_tracks(tracks, skips)
    if not kept:
        raise skips.nothing_left("tracks")
    return with_tracks(meaning.file("usno-tracks", unit, [], skips.count, warnings + skips.warnings()), kept)


def _cells(line: str) -> list[str]:
    """Split a line. A comma separates cells if the numbers have points, and is otherwise the decimal mark."""
    data = line.partition("#")[0].replace('"', " ").replace(";", " ")
    return data.replace(",", " " if "." in data or not data.strip(", ") else ".").split()


def _is_track(cells: list[str]) -> bool:
    if len(cells) != _COLUMNS or not _START.match(" ".join(cells)) or not _NUMBER.fullmatch(cells[4]):
        return False
    # The last column differs between editions; Fortran fills a column that overflows with stars.
    return all(_NUMBER.fullmatch(cell) or not cell.strip("*") for cell in cells[5:-1])


def _is_title(cells: list[str]) -> bool:
    numbers = sum(1 for cell in cells if _NUMBER.fullmatch(cell))
    return numbers <= len(cells) / 2 or not any(re.match(r"\d{5}\.", cell) for cell in cells[:2])
