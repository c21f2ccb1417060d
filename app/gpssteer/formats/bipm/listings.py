"""Remove the uncertainties and placeholder zeros from the BIPM's series of UTC − UTC(k)."""

import re
from itertools import groupby

from gpssteer.formats.records import Row
from gpssteer.formats.screening import clear_of_zero

PLACEHOLDER_ZERO = "a zero that the BIPM sends as a placeholder"

_HEADING = re.compile(
    r"((?:\s*+#[^\n]*+\n)*?[\s#]*+(?:MJD\s++)?\[?UTCr?-UTC\( *\w+ *\)\]? ?(?:\(ns\)|/ns))"
    r"((?:[ \t]++u[AB]?(?:/ns|\(ns\))?)*)[ \t]*+(?=\n)",
    re.I,
)
_UNCERTAINTIES = re.compile(
    r"^([ \t]*+\d{5}[ \t]++\S++)(?:[ \t]++(?:\+/-|±))?(?:[ \t]++(?:\d{1,3}(?:\.\d+)?|-|NC)){1,3}[ \t]*+$",
    re.M,
)


def without_uncertainties(text: str) -> tuple[str, list[str]]:
    """Return the text without its uncertainties, and warnings. They may lack a heading, or some rows."""
    if not (heading := _HEADING.match(text[:16384])):
        return text, []
    rows, count = _UNCERTAINTIES.subn(r"\1", text[heading.end() :])
    if not count:
        return text, []
    unheaded = "the third column has no heading; it is taken for an uncertainty, and ignored"
    return heading[1] + rows, [] if heading[2] else [unheaded]


def split_placeholders(rows: list[Row]) -> tuple[list[Row], list[Row]]:
    """Split the rows into real values and zeros that stand for a missing value.

    A zero is a placeholder on a date that also has a value, or in a run of zeros among values far from zero.
    Any other zero is a value.
    """
    valued = {row.report.epoch for row in rows if row.report.a0_ns}
    dropped = {id(row) for row in rows if not row.report.a0_ns and row.report.epoch in valued}
    rest = sorted((row for row in rows if id(row) not in dropped), key=lambda row: row.report.epoch)
    end = 0
    for are_values, found in groupby(rest, lambda row: bool(row.report.a0_ns)):
        run = list(found)
        start, end = end, end + len(run)
        around = [*rest[max(start - 3, 0) : start], *rest[end : end + 3]]
        if not are_values and len(run) > 1 and clear_of_zero([it for it in around if it.report.a0_ns]):
            dropped.update(map(id, run))
    return [row for row in rows if id(row) not in dropped], [row for row in rows if id(row) in dropped]
