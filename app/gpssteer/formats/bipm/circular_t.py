"""Read section 1 of Circular T, or the weekly UTCr, and the notes that announce a laboratory's steps."""

import re
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from itertools import pairwise

from gpssteer.errors import InvalidInput
from gpssteer.formats.options import ReadOptions, option
from gpssteer.formats.records import ReportFile, Row
from gpssteer.formats.rows import Skips, at_line, check_row_count, in_order_of_revision, offset_ns
from gpssteer.formats.scales import GPS, difference, laboratory_code
from gpssteer.formats.screening import order_warning, out_of_order
from gpssteer.formats.text import numbered_lines, quoted
from gpssteer.steering.reports import UnambiguousReport
from gpssteer.timekeeping.instants import from_mjd, stamp

_MARK = re.compile(r"^[^\w\n]*(?:Laboratory[ \t]+k\b.*\(k\)|CIRCULAR[ \t]+T[ \t]+\d+\b.*ISSN)", re.I | re.M)
_DATES = re.compile(r"\s*MJD((?:\s+\d{5}\b)+)(.*)", re.I)
_CAPTION = re.compile(r"\s*Laboratory\s+k\b(.*)", re.I)
_QUANTITY = re.compile(r"\b(UTCr?) ?- ?UTC ?\(k\)", re.I)
_UNIT = re.compile(r"/ ?(ns)\b|one (nano|micro)second", re.I)
_SECTION = re.compile(r"\s*\d ?- +[A-Za-z]|\s*Date\b|\W*CIRCULAR T\b", re.I)
# A row begins with a code and bracketed names such as its town, or with a code in capitals and its values.
_LABORATORY = re.compile(
    r"\s*([A-Za-z][A-Za-z\d]{0,5}(?=\s*\([^\d)])|[A-Z][A-Z\d]{1,4}(?=(?:\s++[-+\d.]++){2}))"
    r"(?:\s*\([^\d()](?:[^()]|\([^()]*\))*\))*"
)
_NOTE_MARKS = re.compile(r"(?:\(\d+(?:, ?\d+)*\)[\s,]*)+$")
# A wide value may touch the one before it.
_CELL = re.compile(r"[-+]?\d+(?:[.,]\d+)?(?![^\s+-])|\S+")
_NUMBER = re.compile(r"[-+]?\d+(?:[.,]\d+)?", re.A)
_UNCERTAINTIES = 3
NO_VALUE = "the BIPM has no value for a date"

_NOTE_START = re.compile(r"\s*\((\d+)\)\s*(?:([A-Za-z\d]{1,6})\s*:)?\s*(.*)")
_ABOUT_A_STEP = re.compile(r"step|jump|change|calibrat", re.I)
# Only this wording gives a step of the laboratory's scale, with the same size and sign as the offset's.
_TIME_STEP = re.compile(
    r"(?<!apparent )time step of UTC\(\w+\) of (?:about )?([-+]?\d+(?:\.\d+)?) ?ns on MJD (\d{5}(?:\.\d+)?)",
    re.I,
)

_Series = Sequence[tuple[int, float | None]]  # each MJD with its value, if it has one


@dataclass(slots=True)
class _Issue:
    """The table of one issue, up to the next section: a row for each laboratory, a column for each MJD."""

    reference: str
    unit: str
    columns: list[tuple[int, int]]  # each MJD, and the place at which its column ends
    has_uncertainties: bool
    lines: list[tuple[int, str]] = field(default_factory=list)


def looks_like_circular_t(text: str) -> bool:
    return _MARK.search(text[:32768]) is not None


def read_circular_t(text: str, options: ReadOptions) -> ReportFile:
    """Return one laboratory's values from every issue in the text. Issues may come in any order."""
    issues = _in_order(list(_issues(text)))
    code = _choose_laboratory(issues, options)
    meaning = difference(issues[0].reference, f"UTC({code})", options.steered)
    options.settle_sign(meaning.sign, "Circular T")
    unit = options.settle_unit(issues[-1].unit, "Circular T")
    skips, warnings = Skips(), list[str]()
    unended_line = text.count("\n") + 1

    def rows_of(issue: _Issue) -> list[Row]:
        if not (found := _row_of(code, issue)):
            return []
        number, line, start = found
        marks = match[0] if (match := _NOTE_MARKS.search(line[-40:])) else ""
        try:
            values = _values(issue, line.removesuffix(marks), start, is_last=number == unended_line)
            own = [_row(mjd, it, issue, meaning.sign, number) for mjd, it in values if it is not None]
        except InvalidInput as error:
            raise at_line(error, number) from None
        skips.add_all((number for _, it in values if it is None), NO_VALUE)
        if out_of_order([row.report.epoch for row in own]):
            warnings.append(order_warning([number]))
        elif len({later[0] - earlier[0] for earlier, later in pairwise(issue.columns)}) > 1:
            warnings.append(
                f"line {number}: the MJDs above it are not evenly spaced; check for a mistyped one"
            )
        warnings.extend(note_warnings(code, number, marks, issue.lines, values))
        return own

    rows, repeats = joined_issues(map(rows_of, issues), skips, f"values of UTC({code})")
    return meaning.file("circular-t", unit, rows, skips.count, warnings + repeats + skips.warnings())


def joined_issues(issues: Iterable[list[Row]], skips: Skips, what: str) -> tuple[list[Row], list[str]]:
    """Return the rows of issues that come oldest first, and warnings about revised dates."""
    rows: list[Row] = []
    for own in issues:
        # Each issue repeats the last date of the one before.
        rows += own[1:] if rows and own and rows[-1].report == own[0].report else own
        check_row_count(len(rows))
    if not rows:
        raise skips.nothing_left(what)
    return in_order_of_revision(rows)


def _issues(text: str) -> Iterator[_Issue]:
    dates: re.Match[str] | None = None
    issue: _Issue | None = None
    for number, line in numbered_lines(text):
        line = line.expandtabs()
        if found := _DATES.fullmatch(line):
            dates, issue = found, None
        elif (caption := _CAPTION.match(line)) and (quantity := _QUANTITY.search(caption[1])):
            if not (dates and (unit := _UNIT.search(caption[1]))):
                raise InvalidInput(
                    "the table lacks its row of MJDs or its unit; fetch the file again", line=number
                )
            days = re.compile(r"\d+").finditer(dates.string, *dates.span(1))
            columns = [(int(day[0]), day.end()) for day in days]
            unit_name = "us" if "micro" in unit[0].lower() else "ns"
            issue = _Issue(quantity[1].upper(), unit_name, columns, has_uncertainties="u" in dates[2].lower())
            dates = None
            yield issue
        elif caption or _SECTION.match(line):
            issue = None
        elif issue:
            issue.lines.append((number, line))


def _in_order(issues: list[_Issue]) -> list[_Issue]:
    """Sort the issues oldest first, so that a later issue revises an earlier one on a shared date."""
    if not issues:
        raise InvalidInput(
            "the file has no table of UTC − UTC(k), which is section 1 of Circular T; the other sections, "
            "such as that on the UTC that GNSS broadcast, hold other quantities, which must not steer"
        )
    if len({issue.reference for issue in issues}) > 1:
        raise InvalidInput("the file joins Circular T and UTCr, which are two sources; give them apart")
    return sorted(issues, key=lambda issue: issue.columns[0])


def _choose_laboratory(issues: list[_Issue], options: ReadOptions) -> str:
    starts = (_LABORATORY.match(line) for issue in issues for _, line in issue.lines)
    codes = sorted({start[1].upper() for start in starts if start})
    if not codes:
        raise InvalidInput(
            "the table of UTC − UTC(k) has no rows; the file may be cut off, so fetch it again"
        )
    if not options.laboratory and options.steered == GPS:
        raise InvalidInput(
            "the file holds UTC − UTC(k) for each laboratory k, not GPS − UTC; to steer one, name it in "
            f"the policy's scale or, with no server, add the like of --scale 'UTC({codes[0]})'; "
            f"to keep one for comparison, set {option('laboratory')}",
            field="laboratory",
        )
    wanted = options.laboratory or options.steered
    if (code := laboratory_code(wanted)) not in codes:
        raise InvalidInput(
            f"the file has no row for {quoted(wanted)}; check the name against the laboratories that it has: "
            + ", ".join(codes[:120]),
            field="laboratory",
        )
    return code


def _row_of(code: str, issue: _Issue) -> tuple[int, str, int] | None:
    """Return the number and text of the laboratory's line, and the position at which its values begin."""
    starts = ((number, line, _LABORATORY.match(line)) for number, line in issue.lines)
    found = [(number, line.rstrip(), it.end()) for number, line, it in starts if it and it[1].upper() == code]
    if len(found) > 1:
        raise InvalidInput(
            f"{code} has a second row under one row of dates; give each issue with its own headings",
            line=found[1][0],
        )
    return found[0] if found else None


def _values(issue: _Issue, line: str, start: int, *, is_last: bool) -> _Series:
    """Return each MJD with its value, which is UTC − UTC(k) in the issue's unit."""
    cells = list(_CELL.finditer(line, start))
    count = len(issue.columns)
    is_complete = len(cells) == count + _UNCERTAINTIES * issue.has_uncertainties
    if is_last and not (is_complete and (issue.has_uncertainties or cells[-1].end() == issue.columns[-1][1])):
        raise InvalidInput("the last row looks cut off; fetch the file again, or end the line if it is whole")
    if is_complete or (len(cells) == count and all(cell[0] == "-" for cell in cells)):
        texts = [cell[0] for cell in cells[:count]]
    else:
        texts = _by_column(cells, [end for _, end in issue.columns])
    for text in texts:
        if text != "-" and not _NUMBER.fullmatch(text):
            raise InvalidInput(f"{quoted(text)} is not a value; correct it, or write - for none")
    numbers = [None if text == "-" else float(text.replace(",", ".")) for text in texts]
    return [(mjd, value) for (mjd, _), value in zip(issue.columns, numbers, strict=True)]


def _by_column(cells: list[re.Match[str]], ends: list[int]) -> list[str]:
    """Match cells to dates by their position, which is the only way when a cell is blank."""
    texts = dict.fromkeys(ends, "-")
    for cell in cells:
        end = min(ends, key=lambda end: abs(end - cell.end()))
        if abs(end - cell.end()) <= 1:
            texts[end] = cell[0]
        elif cell.start() <= ends[-1]:
            raise InvalidInput(f"the row does not fit the {len(ends)} dates above it; fetch the file again")
    return list(texts.values())


def _row(mjd: int, value: float, issue: _Issue, sign: str, line: int) -> Row:
    return Row(UnambiguousReport(from_mjd(mjd), offset_ns(value, sign, issue.unit)), line)


def note_warnings(
    code: str, row_line: int, marks: str, lines: Sequence[tuple[int, str]], utc_minus_laboratory: _Series
) -> Iterator[str]:
    """Yield a warning for each note in an issue's `lines` that names the laboratory or is in `marks`.

    `marks` are the references to notes at the end of the laboratory's row, such as "(1)".
    """
    wanted = set(re.findall(r"\d+", marks))
    for line, mark, laboratory, text in _notes(lines):
        if mark in wanted or laboratory == code:
            wanted.discard(mark)
            remedy = _step_advice(text, utc_minus_laboratory) if _ABOUT_A_STEP.search(text) else ""
            yield f"line {line}: the BIPM notes of UTC({code}): {text[:300]!r}{remedy}"
    for mark in sorted(wanted):
        yield (
            f"line {row_line}: UTC({code}) has note ({mark}), which is not in the file; "
            "it may announce a step, so read it in that issue"
        )


def _notes(lines: Sequence[tuple[int, str]]) -> list[tuple[int, str, str, str]]:
    """Return each note's line number, mark, laboratory and text."""
    notes: list[tuple[int, str, str, str]] = []
    last_line = -1
    for number, line in lines:
        if start := _NOTE_START.match(line):
            notes.append((number, start[1], (start[2] or "").upper(), " ".join(start[3].split())))
        elif number == last_line + 1 and line[0].isspace():
            notes[-1] = (*notes[-1][:3], " ".join([notes[-1][3][:300], *line.split()]))
        else:
            continue
        last_line = number
    return notes


def _step_advice(text: str, utc_minus_laboratory: _Series) -> str:
    commands = []
    for size, mjd in _TIME_STEP.findall(text):
        try:
            epoch = stamp(from_mjd(float(mjd)))
        except InvalidInput:
            continue
        # With no size, the service estimates it.
        is_plausible = not _is_contradicted(float(size), float(mjd), utc_minus_laboratory)
        commands.append(_command(epoch, f" --phase-ns {float(size):+.12g}" if is_plausible else ""))
    if not commands:
        return f"; if that is a step, and a service does not know it yet, run {_command('TIME', '')}"
    return f"; if a service does not know that step yet, run {' and '.join(commands)}"


def _command(epoch: str, size: str) -> str:
    return f"`gpssteer steps add --epoch {epoch}{size} --reason 'Circular T'`"


def _is_contradicted(step_ns: float, mjd: float, values: _Series) -> bool:
    """Return whether the values move against the step. A step forward makes UTC − UTC(k) fall."""
    before = [value for day, value in values if day < mjd and value is not None]
    after = [value for day, value in values if day >= mjd and value is not None]
    return bool(before and after) and (after[0] - before[-1]) * step_ns > step_ns**2 / 2
