"""Read CGGTTS 01, 02 and 2E: a laboratory's clock − GPS time, in 0.1 ns, one line for each track."""

import re
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, replace
from datetime import timedelta
from itertools import islice

from gpssteer.errors import InvalidInput
from gpssteer.formats.options import ReadOptions, option, option_needed
from gpssteer.formats.records import Kind, ReportFile, Track
from gpssteer.formats.rows import PLACEHOLDER, Skips, check_row_count, epoch_of_mjd
from gpssteer.formats.scales import GPS, Difference, difference, same_scale
from gpssteer.formats.screening import screened_tracks
from gpssteer.formats.text import numbered_lines, quoted
from gpssteer.formats.tracks import noon_of, with_tracks

VERSION_LINE = re.compile(r"^[ \t]*[CR]?GGTTS\b.{0,60}DATA FORMAT VERSION *= *(\w+)", re.I | re.M)
_VERSIONS = ("01", "02", "2E")
_CHECKSUM_LINE = re.compile(r"(\s*CKSUM *= *)(\S*)")
_SPACE = 0x20

# The ionosphere-free signal is preferred, then the signals that every satellite sends.
_BEST_SIGNALS = ("L3P", "L1C", "L1P", "L2P")
_SYSTEMS = {"E": "Galileo", "R": "GLONASS", "C": "BeiDou", "J": "QZSS", "I": "NavIC", "S": "SBAS"}
_OLDER_LABELS = {"PRN": "SAT", "REFGPS": "REFSYS", "SRGPS": "SRSYS"}
_NEEDED_LABELS = ("SAT", "MJD", "STTIME", "TRKL", "REFSYS", "CK")
_WIDTHS = {"REFSV": 11, "SRSV": 6, "REFSYS": 11, "SRSYS": 6, "DSG": 4}
# The standard's columns, up to those that differ between versions; counted from 0.
_COLUMNS = {
    "SAT": slice(0, 3),
    "MJD": slice(7, 12),
    "STTIME": slice(13, 19),
    "TRKL": slice(20, 24),
    "REFSV": slice(34, 45),
    "SRSV": slice(46, 52),
    "REFSYS": slice(53, 64),
}
# The checksum's column, keyed by (the version is later than 01, the file has measured ionosphere).
_CHECKSUM_PLACES = {(False, False): 101, (False, True): 115, (True, False): 111, (True, True): 125}
# Some writers do not carry 60 seconds into the minutes, 60 minutes into the hours, or 24 hours into the day.
_FIELDS = re.compile(
    r"G?(\d{1,2}) (\d{5}) ([01]\d|2[0-4])([0-5]\d|60)([0-5]\d|60) (\d{1,4}) ([-+]?\d+) (\w{1,3})", re.A
)
_UTC_OF_A_LABORATORY = re.compile(r"UTC ?[(_-] ?(\w+) ?\)?", re.I)
_BAD_CHECKSUM = "the track's checksum is wrong"
_NO_VALUE = re.compile(r"[-+]?9{10,}|\**")
_ONE_SECOND = 10**10  # in the file's unit
_WRAPPED = "values near a whole second are taken modulo one second, as a receiver's counter measures them"


@dataclass(frozen=True, slots=True)
class Header:
    laboratory: str
    clock: str
    labels: list[str]
    warnings: list[str]
    # A checksum error with no known cause. It is forgiven only if the tracks' checksums are right.
    damage: InvalidInput | None = None


def checksum(text: str) -> int:
    return sum(text.encode("latin-1", errors="replace")) % 256


def read_header(number: int, first_line: str, lines: Iterator[tuple[int, str]]) -> Header:
    """Read a header from `lines`, up to and including its column labels."""
    version = first_line.partition("=")[2].strip(' \t,;"').upper()
    if version not in _VERSIONS:
        raise InvalidInput(f"CGGTTS version {quoted(version)} is unknown; give 01, 02 or 2E", line=number)
    above, warnings, damage = [first_line], None, None
    for number, line in islice(lines, 60):
        if warnings is None and (match := _CHECKSUM_LINE.match(line)):
            try:
                warnings = _checksum_warnings([*above, match[1]], match[2], number)
            except InvalidInput as error:
                warnings, damage = [], error
        elif warnings is None:
            above.append(line)
        else:
            fields = {name.strip(): value.strip() for name, _, value in (row.partition("=") for row in above)}
            laboratory, clock = (_name(fields.get(key, "")) for key in ("LAB", "REF"))
            return Header(laboratory, clock, _labels(line, number), warnings, damage)
    raise InvalidInput(
        "the CGGTTS header is cut off, or has no CKSUM line; fetch the file again", line=number
    )


def _name(text: str) -> str:
    return "".join(filter(str.isprintable, text[:40])).strip()


def _labels(line: str, number: int) -> list[str]:
    labels = [_OLDER_LABELS.get(word, word) for word in line.upper().split()]
    if missing := [label for label in _NEEDED_LABELS if label not in labels]:
        raise InvalidInput(f"the CGGTTS column labels lack {missing[0]}; fetch the file again", line=number)
    return labels[: labels.index("CK") + 1]


def _checksum_warnings(lines: list[str], stated: str, number: int) -> list[str]:
    text = "".join(lines)
    right = checksum(text)
    problem = f"the header checksum is {quoted(stated)}, not {right:02X}"
    if re.fullmatch(r"[0-9A-Fa-f]{1,2}", stated):
        if int(stated, 16) == right:
            return []
        trimmed = checksum("".join(map(str.rstrip, lines[:-1])) + lines[-1])
        for total in (right, trimmed):
            if cause := _known_checksum_errors(len(lines) - 1).get((int(stated, 16) - total) % 256):
                return [f"line {number}: {problem}: {cause}"]
    if not text.isascii():
        return [f"line {number}: the header checksum cannot be checked, because the header is not ASCII"]
    raise InvalidInput(problem, line=number)


def _known_checksum_errors(line_ends: int) -> dict[int, str]:
    """Return the known causes of a wrong header checksum, keyed by how much each adds to it."""
    one_space = "off by 0x20, one space, as some receivers write it"
    line_feeds = "it counts the line feeds, as some receivers do"
    edited = "an editor has changed the spaces at the ends of lines"
    return {
        0: edited,
        2 * _SPACE: edited,
        3 * _SPACE: edited,
        line_ends * checksum("\r\n") % 256: line_feeds,
        line_ends * checksum("\n") % 256: line_feeds,
        _SPACE: one_space,
        256 - _SPACE: one_space,
    }


def looks_like_cggtts(text: str) -> bool:
    return VERSION_LINE.search(text[:4096]) is not None


def read_cggtts(text: str, options: ReadOptions) -> ReportFile:
    """Read one file, or several files of one laboratory that were concatenated."""
    unit = options.settle_unit("0.1 ns", "CGGTTS")
    headers: list[Header] = []
    by_signal: defaultdict[str, list[tuple[int, Track]]] = defaultdict(list)
    skips, wrapped, bad_checksums = Skips(), False, 0
    lines = numbered_lines(text)
    for count, (number, line) in enumerate(lines):
        check_row_count(count)
        if VERSION_LINE.match(line):
            headers.append(_check_same_clock(headers, read_header(number, line, lines), number))
        elif headers and not line.lstrip().lower().startswith("hhmmss"):
            if isinstance(found := _track(line, headers[-1].labels), str):
                skips.add(number, found)
                bad_checksums += found == _BAD_CHECKSUM
            else:
                signal, track, was_wrapped = found
                by_signal[signal].append((number, track))
                wrapped |= was_wrapped
    if not headers:
        raise InvalidInput("the file has no CGGTTS header; leave the format to be detected")
    warnings = _header_warnings(headers, sum(map(len, by_signal.values())), bad_checksums)
    signal = _choose_signal({name: len(tracks) for name, tracks in by_signal.items()}, options.signal)
    tracks, date_warnings = screened_tracks(by_signal.pop(signal, []), skips)
    if not tracks:
        raise skips.nothing_left("usable GPS tracks")
    if others := sorted(by_signal):
        warnings.append(
            f"signal {signal} is used, not {', '.join(others[:9])}; {option('signal')} picks another"
        )
    meaning = _meaning(headers[-1], options)
    options.settle_sign(meaning.sign, "CGGTTS")
    warnings += [_WRAPPED] * wrapped + date_warnings + skips.warnings()
    return with_tracks(meaning.file("cggtts", unit, [], skips.count, warnings), tracks, signal)


def _check_same_clock(before: list[Header], header: Header, number: int) -> Header:
    for name in (lambda it: it.laboratory, _named_scale):
        ours, theirs = (name(it) for it in (header, before[-1] if before else header))
        if ours != theirs and None not in (ours, theirs):
            raise InvalidInput(
                f"tracks of {quoted(ours)} follow those of {quoted(theirs)}; split the file here", line=number
            )
    return header


def _header_warnings(headers: list[Header], good_tracks: int, bad_checksums: int) -> list[str]:
    """Return the headers' warnings. Refuse the file if a header's checksum and many tracks' are wrong."""
    warnings = [warning for header in headers for warning in header.warnings]
    for damage in (header.damage for header in headers if header.damage):
        if bad_checksums > good_tracks / 10:
            raise InvalidInput(
                f"{str(damage).partition(': ')[2]}, and {bad_checksums:,} of the tracks' are wrong too, "
                "so the file is damaged; fetch it again",
                line=damage.line,
            )
        # A wrong checksum in the header alone may be a mistake of the program that wrote it.
        warnings.append(f"{damage}; the tracks' own checksums hold, so they are used, but check LAB and REF")
    return warnings


def _named_scale(header: Header) -> str | None:
    match = _UTC_OF_A_LABORATORY.fullmatch(header.clock)
    return f"UTC({match[1].upper()})" if match else None


def _meaning(header: Header, options: ReadOptions) -> Difference:
    """Return what the tracks measure. REF names the clock if it is a UTC(k); otherwise LAB does."""
    scale, laboratory, named = options.steered, header.laboratory, _named_scale(header)
    if options.laboratory and not same_scale(laboratory, options.laboratory):
        raise InvalidInput(
            f"the file's LAB is {quoted(laboratory)}, not {quoted(options.laboratory)}; "
            f"drop {option('laboratory')}, or give that laboratory's file",
            field="laboratory",
        )
    names = [named] if named else [name for name in (laboratory, header.clock) if name]
    is_assumed_steered = not named and (options.laboratory or not laboratory)
    if scale != GPS and (is_assumed_steered or any(same_scale(name, scale) for name in names)):
        return difference(scale, GPS, scale)
    if laboratory.upper() == "USNO" or named == "UTC(USNO)":
        return difference("UTC(USNO)", GPS, scale)
    reference = named or f"the clock of {laboratory or 'an unnamed laboratory'}"
    clock = named or (f"UTC({laboratory})" if re.fullmatch(r"[A-Z\d]{1,5}", laboratory) else laboratory)
    found = Difference(f"GPS − {reference}", "utc-gps", reference, Kind.LOCAL_CLOCK, scale, clock or "local")
    return found if scale == GPS else replace(found, kind=Kind.OTHER)


def _cells(line: str, labels: list[str]) -> dict[str, str] | str:
    """Split a track at spaces, since writers misalign columns; or by column, if a value has blanks."""
    # A comment may follow the checksum.
    words = list(re.finditer(r"\S+", line))[: len(labels)]
    cell = {label: word[0] for label, word in zip(labels, words, strict=False)}
    is_whole = len(words) == len(labels)
    overflows = any(len(cell.get(label, "")) > width for label, width in _WIDTHS.items())
    if is_whole and not overflows and _checksum_matches(line, words[-1].start(), cell["CK"]):
        return cell
    place = _CHECKSUM_PLACES["FRC" in labels, "MSIO" in labels]
    in_columns = all(line[at.stop : at.stop + 1] == " " for at in _COLUMNS.values())
    stated = line[place : place + 2].strip()
    if in_columns and stated and _checksum_matches(line, place, stated):
        cell = {label: line[at].strip() for label, at in _COLUMNS.items()}
        cell |= {label: cell[label].replace(" ", "0") for label in ("SAT", "STTIME")}
        return cell | ({"FRC": line[place - 4 : place].strip()} if "FRC" in labels else {})
    if not is_whole:
        return "the track is cut short, so its checksum cannot hold"
    return "a value overflows its column" if overflows else _BAD_CHECKSUM


def _checksum_matches(line: str, place: int, stated: str) -> bool:
    right = checksum(line[:place])
    # A blank may stand for the checksum's leading zero.
    allowed = (right, (right - ord(" ")) % 256) if len(stated) == 1 else (right,)
    return stated.upper().zfill(2) in [f"{value:02X}" for value in allowed]


def _track(line: str, labels: list[str]) -> tuple[str, Track, bool] | str:
    """Return the signal, the track, and whether its value was taken modulo one second; or why to skip it."""
    if isinstance(cell := _cells(line, labels), str):
        return cell
    # Version 02 numbers GLONASS from 101.
    system = "GLONASS" if re.fullmatch(r"1\d\d", cell["SAT"]) else _SYSTEMS.get(cell["SAT"][:1])
    if system:
        return f"{system} tracks do not measure GPS time"
    if _NO_VALUE.fullmatch(cell["REFSYS"]):
        return "the track has no value (all nines, or blank)"
    if all(re.fullmatch(r"[-+]?0+", cell.get(label, "")) for label in ("REFSV", "SRSV", "REFSYS")):
        return "the track is filled with zeros"

    needed = [cell["SAT"], cell["MJD"], cell["STTIME"].zfill(6), cell["TRKL"] or "0", cell["REFSYS"]]
    # Version 01 has no column for the signal: it knew only the C/A code on L1.
    if not (match := _FIELDS.fullmatch(" ".join([*needed, cell.get("FRC", "L1C")]))):
        return "the satellite, time or value cannot be read"
    prn, mjd, hours, minutes, seconds, length_s, value = map(int, match.groups()[:7])
    try:
        day = epoch_of_mjd(mjd)
    except InvalidInput:
        return "the date is before GPS time"
    if day is None:
        return PLACEHOLDER
    start = day + timedelta(hours=hours, minutes=minutes, seconds=seconds)
    middle = start + timedelta(seconds=0 if length_s == 9999 else length_s / 2)
    near_zero = (value + _ONE_SECOND // 2) % _ONE_SECOND - _ONE_SECOND // 2
    if abs(near_zero) == _ONE_SECOND // 2:
        return "the value is half a second"
    return match[8].upper(), Track(middle, noon_of(start), prn, -near_zero / 10), near_zero != value


def _choose_signal(counts: dict[str, int], wanted: str | None) -> str:
    """Choose one signal. They cannot be mixed, because their receiver delays differ by tens of ns."""
    if not counts:
        return ""
    if wanted is not None:
        if wanted.upper() not in counts:
            problem = f"the file has no GPS tracks of signal {quoted(wanted)}"
            raise option_needed(problem, "signal", f"one of {', '.join(sorted(counts)[:9])}")
        return wanted.upper()
    commonest = max(sorted(counts), key=counts.__getitem__)
    common_enough = (signal for signal in _BEST_SIGNALS if counts.get(signal, 0) >= counts[commonest] / 2)
    return next(common_enough, commonest)
