"""Choose the columns of a table to read, and find the sign and the unit of each."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, field, replace

from gpssteer.errors import InvalidInput
from gpssteer.formats.options import NS_PER_UNIT, ReadOptions, option, option_needed
from gpssteer.formats.records import Kind
from gpssteer.formats.scales import GPS, Difference, unnamed_difference
from gpssteer.formats.tables.grid import Line, cell_at
from gpssteer.formats.tables.headings import DATE_AND_TIME_ROLES, EPOCH_ROLES, Heading, Role, read_heading
from gpssteer.formats.tables.numbers import as_text, is_value, split_unit
from gpssteer.formats.tables.time_of_day import heads_a_time_of_day
from gpssteer.formats.text import quoted

MEASURES = (Role.RATE, Role.SIGMA, Role.RATE_SIGMA)
_BARE_SIGMA = re.compile(r"sigma|σ|uncertainty|rms|std\w*", re.I)
_OF_THE_MESSAGE = (Role.SOURCE, Role.STATUS, Role.ISSUED_AT, Role.REASON, Role.EXERCISE)
_SINGLE = (*DATE_AND_TIME_ROLES, *_OF_THE_MESSAGE, Role.LEAP_SECONDS, Role.SCALE, Role.REFERENCE)


@dataclass(slots=True)
class Columns:
    sign: str
    unit: str
    meaning: Difference
    index: dict[Role, int]
    factor: dict[Role, float] = field(default_factory=dict)
    warnings: list[str] = field(default_factory=list)
    is_named: bool = False  # whether the heading names the two scales


def choose_columns(
    headings: list[Heading], options: ReadOptions, first_lines: Sequence[Line] = ()
) -> Columns:
    scale = options.steered
    headings = [_for_scale(heading, scale) for heading in headings]
    index = {role: found[0] for role in _SINGLE if (found := _with_role(headings, role))}
    _check_epochs(headings, index)
    index[Role.OFFSET] = _offset_column(headings, options.column, scale)
    offset = headings[index[Role.OFFSET]]
    values = filter(is_value, (cell_at(cells, index[Role.OFFSET]) for _, cells in first_lines))
    units = [split_unit(as_text(cell))[1] for cell in values]
    if units and all(units) and not (offset.unit or options.unit):
        offset = replace(offset, unit=units[0])
    where = f"column {quoted(offset.text)}"
    if not (offset.sign or offset.unit or options.sign or options.unit):
        signs = "gps-utc or utc-gps" if scale == GPS else "scale-reference or reference-scale"
        bipm = "" if scale == GPS else " (the BIPM's files are reference-scale, in ns)"
        rest = f"{option('unit')} to s, ms, us, ns or ps{bipm}, or head it like '{scale}-UTC (ns)'"
        raise option_needed(f"{where} gives neither sign nor unit", "sign", f"{signs} and {rest}")
    if offset.per_day or (offset.role is Role.SIGMA and offset.text.lower().startswith(("sigma", "unc"))):
        raise option_needed(
            f"{where} holds another quantity than an offset", "column", "the offsets' heading"
        )
    sign, unit = options.settle_sign(offset.sign, where), options.settle_unit(offset.unit, where)
    meaning = offset.meaning or unnamed_difference(sign, scale)
    columns = Columns(sign, unit, meaning, index, is_named=offset.meaning is not None)
    others = [headings[i] for i in _with_role(headings, Role.OFFSET) if i != index[Role.OFFSET]]
    if others:
        columns.warnings.append(f"the offsets are taken from {where}, not from {_names(others)}")
    for role in MEASURES:
        found = [i for i in _with_role(headings, role) if i != index[Role.OFFSET]]
        if len(found) == 1 and not any(other.meaning for other in others):
            _add_measure(columns, found[0], headings[found[0]])
        elif found:
            names = _names([headings[i] for i in found])
            columns.warnings.append(f"{names} ignored: it is not clear which belongs to {where}")
    return columns


def _for_scale(heading: Heading, scale: str) -> Heading:
    """Reinterpret a heading for the steered scale, which affects only its sign and its meaning."""
    if scale == GPS or heading.role in _SINGLE:
        return heading
    again = read_heading(heading.text, scale)
    return again if again.meaning else heading


def _with_role(headings: list[Heading], role: Role) -> list[int]:
    return [index for index, heading in enumerate(headings) if heading.role is role]


def _names(headings: list[Heading]) -> str:
    return ", ".join(quoted(heading.text) for heading in headings[:12] if heading.text)


def _check_epochs(headings: list[Heading], index: dict[Role, int]) -> None:
    if not (roles := [role for role in EPOCH_ROLES if role in index]):
        raise InvalidInput(f"none of {_names(headings)} is a date; head one column MJD, date or epoch")
    if len(found := _with_role(headings, roles[0])) > 1:
        names = _names([headings[i] for i in found])
        raise InvalidInput(f"each of {names} could be the date of a report; rename all but one")


def _offset_column(headings: list[Heading], wanted: str | None, scale: str) -> int:
    usable = [i for i, heading in enumerate(headings) if heading.text and heading.role not in _SINGLE]
    if wanted is not None:
        found = [i for i in usable if _normalized(headings[i].text) == _normalized(wanted)]
        problem = f"{'several columns are' if found else 'no column is'} headed {quoted(wanted)}"
        if not found and re.fullmatch(r"\s*-?\d{1,9}\s*", wanted):
            found = [i for i in usable if i + 1 == int(wanted)]
            problem = f"column {int(wanted)} of {len(headings)}, counted from 1, cannot hold the offsets"
    else:
        found = _with_role(headings, Role.OFFSET) or _with_role(headings, Role.UNKNOWN)
        found = [i for i in found if headings[i].text]
        signed = [i for i in found if headings[i].sign]
        against_utc = [i for i in signed if not (meaning := headings[i].meaning) or meaning.kind is Kind.UTC]
        found = against_utc or signed or [i for i in found if not heads_a_time_of_day(headings[i])] or found
        problem = "it is not clear which column holds the offsets"
    if len(found) == 1:
        return found[0]
    if not found and wanted is None:
        raise InvalidInput(
            f"none of {_names(headings)} is an offset; head one like '{scale}-UTC (ns)' or a0_ns"
        )
    raise option_needed(problem, "column", f"one of {_names([headings[i] for i in found or usable])}")


def _normalized(text: str) -> str:
    return "".join(text.casefold().replace("−", "-").split())


def _add_measure(columns: Columns, index: int, heading: Heading) -> None:
    """Add a rate or a sigma column. These are optional, so a doubtful one is left out with a warning."""
    name, factor = f"column {quoted(heading.text)}", heading.factor
    if heading.role is Role.SIGMA and factor is None and _BARE_SIGMA.fullmatch(heading.text):
        factor = NS_PER_UNIT[columns.unit]
        columns.warnings.append(f"{name} gives no unit; it is read in {columns.unit}, like the offsets")
    if factor is None or (heading.role is not Role.SIGMA and heading.per_day is None):
        example = "(ns)" if heading.role is Role.SIGMA else "(ns/day)"
        columns.warnings.append(f"{name} is ignored: its unit is unknown; end the heading like {example}")
        return
    if heading.role is Role.RATE:
        is_of_another = heading.meaning and heading.meaning.reference != columns.meaning.reference
        if is_of_another or (not heading.meaning and heading.sign not in (None, columns.sign)):
            columns.warnings.append(
                f"{name} is ignored: its name does not match the offsets; head it like 'rate (ns/day)' "
                "if it is their rate, in their sign"
            )
            return
        factor *= 1 if (heading.sign or columns.sign) == "gps-utc" else -1
    columns.index[heading.role], columns.factor[heading.role] = index, factor
