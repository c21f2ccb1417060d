"""Parse the table in an Excel workbook (xlsx)."""

import io
import warnings
import zipfile
from collections.abc import Iterator
from contextlib import contextmanager
from datetime import date, time
from itertools import islice
from typing import Any

from gpssteer.errors import GpssteerError, InvalidInput, TooLarge
from gpssteer.formats.options import option_needed
from gpssteer.formats.tables import grid
from gpssteer.formats.tables.numbers import Cell
from gpssteer.formats.text import MAX_BYTES, quoted, too_large

_EXCEL_ROWS = 2**20


def looks_like_workbook(data: bytes) -> bool:
    return data.startswith(b"PK\x03\x04") and (b"xl/" in data or b"[Content_Types].xml" in data[:4096])


def read_workbook(data: bytes, sheet_name: str | None) -> grid.Table:
    import openpyxl

    # openpyxl warns of styles and extensions that it would drop on saving, which we never do.
    warnings.filterwarnings("ignore", category=UserWarning, module="openpyxl")
    with _refusing_damage():
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            # zipfile never unpacks more than a member's stated size.
            if sum(member.file_size for member in archive.infolist()) > MAX_BYTES:
                raise too_large()
        book = openpyxl.load_workbook(io.BytesIO(data), read_only=True, data_only=True, keep_links=False)
        sheet, top = _choose_sheet(book.worksheets, sheet_name)
        title = grid.title_above(top, _rows(sheet))
    return grid.Table("xlsx", top.headings, _lines(sheet, top), title=title)


@contextmanager
def _refusing_damage() -> Iterator[None]:
    """Turn errors into `InvalidInput`. A damaged workbook makes openpyxl raise nearly any exception."""
    try:
        yield
    except (GpssteerError, MemoryError):
        raise
    except Exception:
        raise InvalidInput("the file is cut off, damaged or not an xlsx workbook; save it again") from None


def _choose_sheet(sheets: list[Any], name: str | None) -> tuple[Any, grid.Top]:
    if name is None:
        wanted = [sheet for sheet in sheets if sheet.sheet_state == "visible"]
    elif not (wanted := [sheet for sheet in sheets if sheet.title.casefold() == name.casefold()]):
        raise _which_sheet(f"the workbook has no sheet {quoted(name)}", sheets)
    heads = ((sheet, list(islice(_rows(sheet), grid.SEARCHED_LINES))) for sheet in wanted)
    found = [(sheet, top) for sheet, rows in heads if (top := grid.find_top(rows) or grid.bare_top(rows))]
    if not found:
        raise grid.no_table("the workbook")
    best = max(grid.rank(top)[:2] for _, top in found)
    found = [(sheet, top) for sheet, top in found if grid.rank(top)[:2] == best]
    if len(found) > 1:
        raise _which_sheet("several sheets hold a table", [sheet for sheet, _ in found])
    return found[0]


def _which_sheet(problem: str, sheets: list[Any]) -> InvalidInput:
    names = ", ".join(quoted(sheet.title) for sheet in sheets[:9])
    return option_needed(problem, "sheet", f"one of {names}")


def _lines(sheet: Any, top: grid.Top) -> Iterator[grid.Line]:
    with _refusing_damage():
        for number, cells in enumerate(_rows(sheet), 1):
            if number > _EXCEL_ROWS:
                raise TooLarge(f"the sheet has more than {_EXCEL_ROWS:,} rows; split it")
            if number > top.end and not grid.is_blank(cells):
                yield number, cells


def _rows(sheet: Any) -> Iterator[list[Cell]]:
    # Some programs state a sheet's size wrongly, and rows past it would be dropped silently.
    sheet.reset_dimensions()
    for values in sheet.iter_rows(values_only=True):
        yield [_cell(value) for value in values[: grid.MAX_COLUMNS]]


def _cell(value: object) -> Cell:
    if isinstance(value, date | time):
        return value.isoformat()
    if isinstance(value, int | float) and not isinstance(value, bool):
        return float(value)
    return "" if value is None else str(value)
