"""TEMPO2 clock files: a header `# A B`, then rows of MJD and B − A in seconds."""

import re
from itertools import islice

from gpssteer.errors import InvalidInput
from gpssteer.formats.options import ReadOptions
from gpssteer.formats.records import Kind, ReportFile, Row
from gpssteer.formats.rows import (
    PLACEHOLDER,
    Skips,
    at_line,
    check_row_count,
    epoch_of_mjd,
    in_order_of_revision,
    name_lines,
    offset_ns,
)
from gpssteer.formats.scales import Difference, difference
from gpssteer.formats.text import numbered_lines, quoted
from gpssteer.steering.reports import Report

_NAME = r"([A-Za-z][\w()']{0,39})"
# TEMPO2 allows a number after the names, which ranks the file among others.
_HEADER = re.compile(rf'[\s"]*#+\s*{_NAME}[\s,;]+{_NAME}(?:\s+[\d.]+)?[\s,;"]*')
_SCALE = re.compile(r"(UTC|GPST?|TAI|TT|UT1)(\(\w+\))?(_[\w']+)?", re.I)
_NUMBER = re.compile(r"[-+]?(\d+([.,]\d*)?|[.,]\d+)([eEdD][-+]?\d+)?", re.A)
# A remark may follow the value, but these are the rest of a broken number, or a second row.
_NO_REMARK = re.compile(r"\d{3}|[eEdD][-+]?\d+|\d{5}([.,]\d*)?")
_TO_PYTHON = str.maketrans(",dD", ".ee")
_MIXED = (
    "files headed UTC(GPS) may mix two quantities, GPS time and the UTC that GPS broadcasts; "
    "prefer one headed UTC(GPS)_CC or UTC(GPST)"
)


def looks_like_tempo2(text: str) -> bool:
    return _find_header(text) is not None


def read_tempo2(text: str, options: ReadOptions) -> ReportFile:
    header_line, names = _find_header(text) or (0, None)
    if names:
        meaning = difference(names[1], names[0])
        options.settle_sign(meaning.sign, f"the header '# {names[0]} {names[1]}'")
    else:
        sign = options.settle_sign(None, "a TEMPO2 file with no header '# A B'")
        meaning = Difference("GPS − UTC", sign, "UTC", Kind.UTC)
    unit = options.settle_unit("s", "the TEMPO2 format")

    rows: list[Row] = []
    skips, longer = Skips(), []
    for number, line in numbered_lines(text):
        if number <= header_line and not line.lstrip()[0].isdigit():
            continue
        try:
            if not (cells := _cells(line)):
                _refuse_another_header(line, meaning)
            elif report := _report(cells, line, meaning.sign):
                rows.append(Row(report, number))
                check_row_count(len(rows))
            else:
                skips.add(number, PLACEHOLDER)
        except InvalidInput as error:
            raise at_line(error, number) from None
        if len(cells) > 2:
            longer.append(number)
    if not rows:
        raise skips.nothing_left("rows of data")
    _refuse_cut_off_row(text)

    rows, warnings = in_order_of_revision(rows)
    if meaning.kind is Kind.UTC and names and "UTC(GPS)" in map(str.upper, names):
        warnings.insert(0, _MIXED)
    if longer:
        warnings.append(f"{name_lines(longer)}: what follows the second column is ignored")
    return ReportFile(
        format="tempo2",
        quantity=meaning.quantity,
        sign=meaning.sign,
        unit=unit,
        reference=meaning.reference,
        kind=meaning.kind,
        rows=rows,
        skipped=skips.count,
        warnings=warnings + skips.warnings(),
    )


def _find_header(text: str) -> tuple[int, tuple[str, str]] | None:
    for number, line in islice(numbered_lines(text[:16384]), 30):
        if names := _clock_names(line):
            return number, names
        if (cells := _cells(line)) and _NUMBER.fullmatch(cells[0]) and len(cells) == 2:
            break
    return None


def _clock_names(line: str) -> tuple[str, str] | None:
    """None for a comment that merely has two words, such as `# GPS data` or `# MJD UTC(USNO)`."""
    if not (match := _HEADER.fullmatch(line)):
        return None
    first, second = match.groups()
    if first.upper() in ("MJD", "DATE", "EPOCH", "TIME"):
        return None
    scales = [name for name in (first, second) if _SCALE.fullmatch(name)]
    is_header = len(scales) == 2 or (scales and "(" in scales[0] and (first + second).isupper())
    return (first, second) if is_header else None


def _refuse_another_header(line: str, meaning: Difference) -> None:
    if (names := _clock_names(line)) and difference(names[1], names[0]) != meaning:
        raise InvalidInput(f"a second header, {quoted(line)}, differs from the first; split the file here")


def _cells(line: str) -> list[str]:
    """A file that went through a spreadsheet comes back with separators and quotes."""
    data = line.partition("#")[0].replace('"', " ").replace(";", " ").replace(", ", " ").strip(", \t")
    cells = data.split()
    is_csv = len(cells) == 1 and data.count(",") == 1 and re.search("[.eE]", data)
    return data.split(",") if is_csv else cells


def _report(cells: list[str], line: str, sign: str) -> Report | None:
    is_pair = len(cells) == 2 or (len(cells) > 2 and not _NO_REMARK.fullmatch(cells[2]))
    if not (is_pair and _NUMBER.fullmatch(cells[0]) and _NUMBER.fullmatch(cells[1])):
        raise InvalidInput(f"{quoted(line)} is not an MJD and a value in seconds; correct or delete the row")
    epoch = epoch_of_mjd(_number(cells[0]))
    return None if epoch is None else Report(epoch, offset_ns(_number(cells[1]), sign, "s"))


def _number(cell: str) -> float:
    try:
        return float(cell)
    except ValueError:
        return float(cell.translate(_TO_PYTHON))


def _refuse_cut_off_row(text: str) -> None:
    """A download that stops inside 0.000000291 leaves a good number, and a wrong one."""
    *earlier, last = (
        re.sub(r"\d", "0", line).replace("-", "").split() for line in text[-999:].split("\n")[-6:]
    )
    if len(earlier) < 5 or len(last) != 2 or any(shape != earlier[0] for shape in earlier):
        return
    whole, found = " ".join(earlier[0]), " ".join(last)
    if found != whole and whole.startswith(found) and "." in last[0]:
        raise InvalidInput(
            "the last row looks cut off; fetch the file again, or end the line if it is whole",
            line=text.count("\n") + 1,
        )
