"""CGGTTS 01, 02 and 2E: a laboratory's clock − GPS time, in 0.1 ns, one line a track."""

import re
from collections import defaultdict
from datetime import timedelta

from gpssteer.errors import InvalidInput
from gpssteer.formats.cggtts_header import VERSION_LINE, Header, checksum, read_header
from gpssteer.formats.options import ReadOptions, option
from gpssteer.formats.records import Kind, ReportFile, Row, Track
from gpssteer.formats.rows import PLACEHOLDER, Skips, check_row_count, epoch_of_mjd
from gpssteer.formats.text import numbered_lines, quoted
from gpssteer.formats.tracks import daily_reports, distinct, noon_of

# Free of the ionosphere first, then the signals that every satellite sends.
_BEST_SIGNALS = ("L3P", "L1C", "L1P", "L2P")
_SYSTEMS = {"E": "Galileo", "R": "GLONASS", "C": "BeiDou", "J": "QZSS", "I": "NavIC", "S": "SBAS"}
_WIDTHS = {"REFSV": 11, "SRSV": 6, "REFSYS": 11, "SRSYS": 6, "DSG": 4}
_FIELDS = re.compile(
    r"G?(\d{1,2}) (\d{5}) ([01]\d|2[0-3])([0-5]\d)([0-5]\d) (\d{1,4}) ([-+]?\d+) (\w{1,3})", re.A
)
_NO_VALUE = re.compile(r"[-+]?9{10,}|\*+")
_SECOND = 10**10  # in the file's unit
_WRAPPED = "values near a whole second are taken modulo one second, as a receiver's counter measures them"


class _Unusable(Exception):
    """Why a track is skipped."""


def looks_like_cggtts(text: str) -> bool:
    return VERSION_LINE.search(text[:4096]) is not None


def read_cggtts(text: str, options: ReadOptions) -> ReportFile:
    """Several files of one laboratory may follow each other."""
    sign = options.settle_sign("utc-gps", "CGGTTS")
    options.settle_unit("0.1 ns", "CGGTTS")
    header: Header | None = None
    by_signal: defaultdict[str, list[Track]] = defaultdict(list)
    skips, warnings, wrapped = Skips(), [], False
    lines = numbered_lines(text)
    for count, (number, line) in enumerate(lines):
        check_row_count(count)
        if VERSION_LINE.match(line):
            header = _of_same_laboratory(header, read_header(number, line, lines), number)
            warnings += header.warnings
        elif header and not line.lstrip().lower().startswith("hhmmss"):
            try:
                signal, track, was_wrapped = _track(line, header.labels)
            except _Unusable as reason:
                skips.add(number, str(reason))
            else:
                by_signal[signal].append(track)
                wrapped |= was_wrapped
    if header is None:
        raise InvalidInput("the file has no CGGTTS header; leave the format to be detected")
    if not by_signal:
        raise skips.nothing_left("usable GPS tracks")

    signal = _choose_signal(by_signal, options.signal)
    if others := sorted(set(by_signal) - {signal}):
        warnings.append(
            f"signal {signal} is used, not {', '.join(others[:9])}; {option('signal')} picks another"
        )
    is_usno = header.laboratory.upper() == "USNO" or header.clock.upper() == "UTC(USNO)"
    reference = "UTC(USNO)" if is_usno else _clock_name(header)
    return ReportFile(
        format="cggtts",
        quantity=f"GPS − {reference}",
        sign=sign,
        unit="0.1 ns",
        reference=reference,
        kind=Kind.UTC if is_usno else Kind.LOCAL_CLOCK,
        rows=[Row(report) for report in daily_reports(by_signal[signal])],
        skipped=skips.count,
        warnings=warnings + [_WRAPPED] * wrapped + skips.warnings(),
        tracks=distinct(by_signal[signal]),
        signal=signal,
    )


def _of_same_laboratory(before: Header | None, header: Header, number: int) -> Header:
    if before and before.laboratory != header.laboratory:
        raise InvalidInput(
            f"tracks of {quoted(header.laboratory)} follow those of {quoted(before.laboratory)}; "
            "split the file here",
            line=number,
        )
    return header


def _clock_name(header: Header) -> str:
    if re.fullmatch(r"UTC\(\w+\)", header.clock):
        return header.clock
    name = "".join(filter(str.isprintable, header.laboratory))
    return f"the clock of {name or 'an unnamed laboratory'}"


def _track(line: str, labels: list[str]) -> tuple[str, Track, bool]:
    """The signal, the track, and whether its value was wrapped."""
    # A comment may follow the checksum.
    words = list(re.finditer(r"\S+", line))[: len(labels)]
    if len(words) < len(labels):
        raise _Unusable("the track is cut short, so its checksum cannot hold")
    cell = {label: word[0] for label, word in zip(labels, words, strict=True)}
    if any(len(cell.get(label, "")) > width for label, width in _WIDTHS.items()):
        raise _Unusable("a value overflows its column")
    if cell["CK"].upper().zfill(2) != f"{checksum(line[: words[-1].start()]):02X}":
        raise _Unusable("the track's checksum is wrong")
    if system := _other_system(cell["SAT"]):
        raise _Unusable(f"{system} tracks do not measure GPS time")
    if _NO_VALUE.fullmatch(cell["REFSYS"]):
        raise _Unusable("the track has no value (all nines)")

    needed = [cell[label] for label in ("SAT", "MJD", "STTIME", "TRKL", "REFSYS")]
    # Version 01 has no column for the signal: it knew only the C/A code on L1.
    if not (match := _FIELDS.fullmatch(" ".join([*needed, cell.get("FRC", "L1C")]))):
        raise _Unusable("the satellite, time or value cannot be read")
    prn, mjd, hours, minutes, seconds, length_s, value = map(int, match.groups()[:7])
    try:
        day = epoch_of_mjd(mjd)
    except InvalidInput:
        raise _Unusable("the date is before GPS time") from None
    if day is None:
        raise _Unusable(PLACEHOLDER)
    half_s = 0 if length_s == 9999 else length_s / 2
    middle = day + timedelta(hours=hours, minutes=minutes, seconds=seconds + half_s)
    near_zero = (value + _SECOND // 2) % _SECOND - _SECOND // 2
    if abs(near_zero) == _SECOND // 2:
        raise _Unusable("the value is half a second")
    return match[8].upper(), Track(middle, noon_of(day), prn, -near_zero / 10), near_zero != value


def _other_system(satellite: str) -> str | None:
    # Version 02 numbers GLONASS from 101.
    return "GLONASS" if re.fullmatch(r"1\d\d", satellite) else _SYSTEMS.get(satellite[0])


def _choose_signal(by_signal: dict[str, list[Track]], wanted: str | None) -> str:
    """One signal only: each has its own delay in the receiver, and they differ by tens of ns."""
    if wanted is not None:
        if wanted.upper() not in by_signal:
            raise InvalidInput(
                f"the file has no GPS tracks of signal {quoted(wanted)}; "
                f"set {option('signal')} to one of {', '.join(sorted(by_signal)[:9])}",
                field="signal",
            )
        return wanted.upper()
    commonest = max(sorted(by_signal), key=lambda signal: len(by_signal[signal]))
    enough = len(by_signal[commonest]) / 2
    return next((signal for signal in _BEST_SIGNALS if len(by_signal.get(signal, ())) >= enough), commonest)
