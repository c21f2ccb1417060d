"""Read the JSON of the BIPM's web service: named series, each with MJDs in `x` and ns in `y`."""

import re
from typing import Any

from gpssteer.errors import InvalidInput
from gpssteer.formats.options import ReadOptions, option
from gpssteer.formats.records import Kind, ReportFile, Row
from gpssteer.formats.rows import Skips, check_row_count, first_few, in_order_of_revision, offset_ns
from gpssteer.formats.scales import Difference, difference, same_scale
from gpssteer.formats.screening import PLACEHOLDER_ZERO, out_of_order, split_placeholders
from gpssteer.formats.tables.json_objects import json_values, looks_like_json
from gpssteer.formats.tables.numbers import NumberReader, is_missing
from gpssteer.formats.text import plain, quoted
from gpssteer.steering.reports import UnambiguousReport
from gpssteer.timekeeping.instants import from_mjd, to_mjd

_FAILURE = re.compile(r'"errorcode"\s*:')
_SERIES = [re.compile(mark) for mark in (r'"x"\s*:\s*\[', r'"y"\s*:\s*\[', r'"name"\s*:')]
_OF_A_LABORATORY = re.compile(r"(UTCR?) ?- ?(UTC\(.+\))|(UTC\(.+\)) ?- ?(UTCR?)", re.I)
_NUMBERS = NumberReader((), "point", None)


def looks_like_bipm_json(text: str) -> bool:
    if not looks_like_json(text):
        return False
    return all(mark.search(text) for mark in _SERIES) or (len(text) < 4096 and bool(_FAILURE.search(text)))


def read_bipm_json(text: str, options: ReadOptions) -> ReportFile:
    """Read one reply, or several that were concatenated."""
    series = [one for reply in json_values(text) for one in _series_of(reply)]
    name = _choose_series(list(dict.fromkeys(one["name"] for one in series)), options)
    meaning = _meaning(name, options.steered)
    options.settle_sign(meaning.sign, f"the series {quoted(name)}")
    unit = options.settle_unit("ns", "the BIPM's web service")
    rows: list[Row] = []
    placeholders: list[Row] = []
    missing, warnings = 0, []
    for one in series:
        if one["name"] == name:
            found = [_row(mjd, value, meaning.sign) for mjd, value in zip(one["x"], one["y"], strict=True)]
            missing += found.count(None)
            own, zeros = split_placeholders([row for row in found if row])
            rows, placeholders = rows + own, placeholders + zeros
            check_row_count(len(rows))
            if misplaced := out_of_order([row.report.epoch for row in own]):
                mjds = _name_mjds([own[it] for it in misplaced])
                warnings.append(f"{mjds}: the date breaks the series' order; check it")
    # A later reply may have a placeholder where an earlier one has the value.
    rows, zeros = split_placeholders(rows)
    if placeholders := placeholders + zeros:
        warnings.append(f"{_name_mjds(placeholders)}: skipped: {PLACEHOLDER_ZERO}")
    if not rows:
        raise Skips().nothing_left(f"values of {quoted(name)}")
    if missing:
        warnings.append(f"skipped {missing:,} of the dates: they have no value")
    rows, repeats = in_order_of_revision(rows)
    return meaning.file("bipm-json", unit, rows, missing + len(placeholders), warnings + repeats)


def _name_mjds(rows: list[Row]) -> str:
    return "MJD " + first_few(list(dict.fromkeys(f"{to_mjd(row.report.epoch):g}" for row in rows)), 5)


def _series_of(reply: Any) -> list[dict[str, Any]]:
    status = reply if isinstance(reply, dict) else {}
    if status.get("errorcode") not in (None, 0, "0") or status.get("success") is False:
        raise InvalidInput(
            f"the BIPM's web service answered with an error, {quoted(reply.get('message', 'unexplained'))}; "
            "check the laboratory and the dates in the URL"
        )
    series = reply.get("data", [reply]) if isinstance(reply, dict) else reply
    series = [series] if isinstance(series, dict) else series
    if not series or not isinstance(series, list):
        raise InvalidInput("the BIPM's reply holds no series; check the laboratory and the dates in the URL")
    for one in series:
        name, mjds, values = (one.get(key) if isinstance(one, dict) else None for key in ("name", "x", "y"))
        if not (isinstance(name, str) and isinstance(mjds, list) and isinstance(values, list)):
            raise InvalidInput("a series of the BIPM's reply lacks its name, x or y; fetch it again")
        if len(mjds) != len(values):
            raise InvalidInput(
                f"the series {quoted(name)} has {len(mjds):,} dates and {len(values):,} values; "
                "fetch it again"
            )
    return series


def _meaning(name: str, scale: str) -> Difference:
    name = "".join(filter(str.isprintable, plain(name).strip()[:80]))
    if match := _OF_A_LABORATORY.fullmatch(name):
        minuend, subtrahend = (side.upper() for side in match.groups() if side)
        meaning = difference(minuend, subtrahend, scale)
        if meaning.clock:
            return meaning
    # The service's other series are of the UTC that each GNSS broadcasts, whatever their names suggest.
    return Difference(name, "gps-utc", "UTC", Kind.OTHER, scale)


def _choose_series(names: list[str], options: ReadOptions) -> str:
    meanings = {name: _meaning(name, options.steered) for name in names}
    if wanted := options.laboratory:
        found = [name for name, it in meanings.items() if it.clock and same_scale(it.clock, wanted)]
    else:
        found = [name for name, it in meanings.items() if it.kind is not Kind.OTHER] or names
    if len(found) == 1:
        return found[0]
    raise InvalidInput(
        f"the reply holds {', '.join(map(quoted, names[:9]))}; ask the web service for one series, "
        f"or set {option('laboratory')} to the laboratory of one",
        field="laboratory",
    )


def _row(mjd: object, value: object, sign: str) -> Row | None:
    """Return the row for one point of a series, or None if the BIPM has no value."""
    if value is None or (isinstance(value, str | float) and is_missing(value)):
        return None
    try:
        day, number = (_NUMBERS.read(it if isinstance(it, float) else str(it)) for it in (mjd, value))
        return Row(UnambiguousReport(from_mjd(day), offset_ns(number, sign, "ns")))
    except InvalidInput as error:
        raise InvalidInput(f"the series, at x = {quoted(mjd)}: {error}") from None
