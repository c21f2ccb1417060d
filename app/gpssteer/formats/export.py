"""Write CSV that imports back to the same reports, and is safe to open in a spreadsheet."""

import csv
import io
import json
import re
from collections.abc import Iterable, Iterator, Mapping, Sequence
from datetime import UTC, datetime

from pydantic_core import to_jsonable_python

from gpssteer.steering.policy import Policy
from gpssteer.steering.words import names_for

REPORT_COLUMNS = (
    "id",
    "source",
    "epoch",
    "mjd",
    "a0_ns",
    "a1_ns_per_day",
    "sigma_ns",
    "sigma_ns_per_day",
    "leap_seconds",
    "revision",
    "status",
    "note",
    "received_at",
)
MESSAGE_COLUMNS = "issued_at", "reason"  # these come last, so that older columns keep their places
EXERCISE = "EXERCISE: these values are from a rehearsal."
_CONTROL = re.compile(r"[\x00-\x1f\x7f-\x9f]")
_FORMULA_STARTS = tuple("=+-@\uff1d\uff0b\uff0d\uff20")


def reports_csv(rows: Iterable[Mapping[str, object]], scale: str = "GPS") -> Iterator[str]:
    marks = scale_mark(scale)
    return table_csv((*REPORT_COLUMNS, *marks), ({**row, **marks} for row in rows))


def scale_mark(scale: str) -> dict[str, str]:
    """Return the extra column that keeps a laboratory's exported offsets from being read as GPS time's."""
    return {} if scale == "GPS" else {"steered_scale": scale}


def report_marks(
    policy: Policy, source: str | None = None, quantities: Mapping[str, str] | None = None
) -> dict[str, str | None]:
    """Return the extra columns that say what is measured, where that is not GPS − UTC.

    `quantities` has that of each source in the export.
    """
    # Every source gets the same keys. The policy names only the steering source's reference.
    against = policy.reference if source == policy.source else None
    reference_mark = {} if policy.reference == "UTC" else {"measured_against": against}
    marks = {**scale_mark(policy.scale), **reference_mark}
    if quantities and set(quantities.values()) != {names_for(policy.scale, policy.reference).difference}:
        marks["quantity"] = quantities.get(source or "")
    return marks


def marked_columns(columns: Iterable[str], exercise: bool) -> list[str]:
    """End an exercise's columns with its mark, which a spreadsheet keeps. A live export has none."""
    return [name for name in columns if name != "exercise"] + ["exercise"] * exercise


def table_csv(columns: Sequence[str], rows: Iterable[Mapping[str, object]]) -> Iterator[str]:
    """Yield the header line, then one line for each row. Numbers keep every digit."""
    yield _line(columns)
    for row in rows:
        yield _line(row.get(column) for column in columns)


def _line(values: Iterable[object]) -> str:
    line = io.StringIO()
    csv.writer(line).writerow(map(_cell, values))
    return line.getvalue()


def _cell(value: object) -> object:
    if isinstance(value, datetime):
        # Microseconds are always written, because pandas does not parse a column of times in mixed forms.
        return f"{value.astimezone(UTC):%Y-%m-%dT%H:%M:%S.%f}Z"
    if isinstance(value, dict | list | tuple):
        value = json.dumps(to_jsonable_python(value))
    if not isinstance(value, str):
        return value
    # Where the list separator is a semicolon, a spreadsheet starts a new cell after each one.
    parts = _CONTROL.sub(" ", value).split(";")
    return ";".join("'" + part if _looks_like_formula(part) else part for part in parts)


def _looks_like_formula(text: str) -> bool:
    return text.lstrip(" \"'").startswith(_FORMULA_STARTS)


def unguarded(cell: str) -> str:
    """Remove the apostrophes that the export puts before text that looks like a formula."""
    return ";".join(part.removeprefix("'") if _looks_like_formula(part) else part for part in cell.split(";"))
