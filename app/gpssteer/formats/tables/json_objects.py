"""Parse JSON and JSON Lines as a table: each object is a row, and its keys are the headings."""

import json
import re
from collections.abc import Iterator
from typing import Any

from gpssteer.errors import InvalidInput, TooLarge
from gpssteer.formats.rows import MAX_ROWS
from gpssteer.formats.tables.grid import MAX_COLUMNS, Table
from gpssteer.formats.tables.headings import EPOCH_ROLES, read_heading
from gpssteer.formats.tables.numbers import Cell
from gpssteer.formats.text import plain, quoted

# The JSON may follow comments, or up to three lines of title that cannot be rows of a table.
_START = re.compile(
    r"(?:\s*+(?:#|//)[^\n]*+)*+(?:\s*+[^\W\d][^\n\"{\[]*+\n){0,3}+\s*+"
    r"(?=\{\s*[\"}']|\[\s*(?:[\[\]{\"]|[-\d.]+\s*[,\]]|\Z))"
)
_STRING = r'"(?:[^"\\\n]++|\\.)*+"?'
_STRUCTURE = re.compile(_STRING + r"|[{}\n]")
_TYPOGRAPHY_OUTSIDE_STRINGS = re.compile(rf"({_STRING})|[^\x00-\x7f]")
_BETWEEN_VALUES = re.compile(r"[\s,\x1e]*")
_FRAME_KEYS = {"lnav", "cnav", "words_transmitted", "hex300", "word7"}
_MORE_PAGES = "this is one page of a listing; its `next` link has more"


class _Object(dict[str, object]):
    line = 1


def looks_like_json(text: str) -> bool:
    return _START.match(text) is not None


def read_json(text: str) -> Table:
    values = json_values(text)
    rows = [row for value in values for row in _rows(value)]
    keys = list(dict.fromkeys(key for row in rows for key in row))
    if not keys:
        raise InvalidInput("the JSON has no rows of data; check the download or export that made it")
    if _FRAME_KEYS.intersection(keys) and "a0_ns" not in keys:
        raise InvalidInput(
            "the JSON holds frames of the navigation message, not reports; POST /v1/nav/decode reads those"
        )
    if len(keys) > MAX_COLUMNS:
        raise InvalidInput(f"the JSON has more than {MAX_COLUMNS} keys; give a list of objects, one a report")
    lines = ((row.line, [_cell(row.get(key)) for key in keys]) for row in rows)
    has_more = isinstance(values[-1], dict) and "items" in values[-1] and values[-1].get("next")
    headings = [read_heading(key) for key in keys]
    name = "json" if len(values) == 1 else "jsonl"
    return Table(name, headings, lines, warnings=(_MORE_PAGES,) if has_more else ())


def json_values(text: str) -> list[object]:
    """Decode one JSON value, or several that follow each other. Every number becomes a float."""
    if text.count("{") + text.count("[") > 3 * MAX_ROWS or text.count(",") > 15 * MAX_ROWS:
        raise TooLarge(f"the JSON holds more than {MAX_ROWS:,} rows' worth of values; split it")
    if not text.isascii():
        text = _TYPOGRAPHY_OUTSIDE_STRINGS.sub(lambda match: match[1] or plain(match[0]), text)
    opening_lines = _opening_lines(text)

    def located(pairs: list[tuple[str, object]]) -> _Object:
        found = _Object(pairs)
        found.line = next(opening_lines, 1)
        if len(found) < len(pairs):
            raise InvalidInput("an object has the same key twice; keep one", line=found.line)
        return found

    decoder = json.JSONDecoder(object_pairs_hook=located, parse_int=float, strict=False)
    values, at = [], start.end() if (start := _START.match(text)) else 0
    try:
        while (gap := _BETWEEN_VALUES.match(text, at)) and gap.end() < len(text):
            value, at = decoder.raw_decode(text, gap.end())
            values.append(value)
    except json.JSONDecodeError as error:
        is_cut = error.pos >= len(text.rstrip()) or error.msg.startswith("Unterminated")
        cause = "is cut off" if is_cut else f"is broken at column {error.colno}"
        raise InvalidInput(
            f"the JSON {cause} ({error.msg}); correct it or fetch it again", line=error.lineno
        ) from None
    except RecursionError:
        raise InvalidInput("the JSON is nested too deeply; give a list of objects, one a report") from None
    return values


def _opening_lines(text: str) -> Iterator[int]:
    """Yield the line on which each object opens, in the order in which the decoder finishes them."""
    line, open_objects = 1, []
    for token in _STRUCTURE.finditer(text):
        if token[0] == "\n":
            line += 1
        elif token[0] == "{":
            open_objects.append(line)
        elif token[0] == "}" and open_objects:
            yield open_objects.pop()


def _rows(value: object, depth: int = 0) -> list[_Object]:
    """Return the rows in a list of objects, in one object, or in a wrapper such as {"items": [...]}."""
    if isinstance(value, _Object):
        inner = [it for it in value.values() if isinstance(it, list) and it and isinstance(it[0], dict)]
        if len(inner) > 1:
            raise InvalidInput(
                "the JSON holds several lists of objects; keep only the reports", line=value.line
            )
        if inner or value.get("items") == []:
            return _rows(inner[0] if inner else [])
        wrapped = [item for item in value.values() if isinstance(item, _Object)]
        may_be_a_wrapper = len(wrapped) == 1 and depth < 3
        if may_be_a_wrapper and not any(read_heading(key).role in EPOCH_ROLES for key in value):
            return _rows(wrapped[0], depth + 1)
        return [value]
    items: list[Any] = value if isinstance(value, list) else [value]
    for item in items:
        if not isinstance(item, _Object):
            raise InvalidInput(
                f"the JSON has {quoted(_cell(item))} where a report should be; "
                'give objects like {"mjd": 60000, "a0_ns": 1.5}'
            )
    return items


def _cell(value: object) -> Cell:
    if isinstance(value, str | float):
        return value
    if isinstance(value, list | dict):
        return "[...]" if isinstance(value, list) else "{...}"
    return "" if value is None else json.dumps(value)
