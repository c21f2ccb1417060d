"""What the commands that read a file share: their options, the reading, and saying what was understood."""

import inspect
import sys
from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import wraps
from pathlib import Path
from shlex import quote
from typing import TYPE_CHECKING, Annotated, Any

import typer

from gpssteer.cli.output import printable
from gpssteer.errors import GpssteerError, InvalidInput
from gpssteer.formats.options import REPORT_FORMATS, ReadOptions

if TYPE_CHECKING:
    from gpssteer.formats.records import ReportFile


def _option(flag: str, metavar: str, text: str) -> Any:
    return typer.Option(flag, metavar=metavar, help=text, rich_help_panel="When the file leaves it open")


FileArgument = Annotated[
    Path, typer.Argument(metavar="FILE", help="A record of GPS − UTC in any known format; - reads stdin.")
]
FilesArgument = Annotated[
    list[Path],
    typer.Argument(
        metavar="FILE...",
        help="One record, in any known format; a later file revises an earlier. - is stdin.",
    ),
]
FormatOption = Annotated[str | None, _option("--format", "NAME", f"{', '.join(REPORT_FORMATS)}.")]
SignOption = Annotated[
    str | None,
    _option("--sign", "SIGN", "gps-utc or utc-gps; for any scale, scale-reference or reference-scale."),
]
UnitOption = Annotated[str | None, _option("--unit", "s|ms|us|ns|ps", "The unit of the values.")]
DateOrderOption = Annotated[
    str | None, _option("--date-order", "ORDER", "dmy, mdy or ymd; for plain numbers, mjd or serial.")
]
DecimalOption = Annotated[str | None, _option("--decimal", "point|comma", "How to read 1,234.")]
ColumnOption = Annotated[
    str | None,
    _option("--column", "HEADING|N", "The column of the offsets: its heading, or its number from 1."),
]
SheetOption = Annotated[str | None, _option("--sheet", "NAME", "The sheet of a workbook.")]
SignalOption = Annotated[str | None, _option("--signal", "CODE", "The CGGTTS signal, such as L1C.")]
SourceOption = Annotated[
    str | None, _option("--source", "NAME", "Whose reports they are; of a table with several, whose to take.")
]
LaboratoryOption = Annotated[
    str | None, _option("--laboratory", "CODE", "Whose row of Circular T; in CGGTTS, your receiver's LAB.")
]
ScaleOption = Annotated[
    str | None,
    typer.Option("--scale", metavar="NAME", help="What is steered, if not GPS time: such as 'UTC(AUS)'."),
]
_StartOption = Annotated[
    str | None, _option("--start", "TIME", "Of bare readings, one a line: when the first was taken.")
]
_IntervalOption = Annotated[
    str | None, _option("--interval", "SPAN", "From one bare reading to the next, such as 1s.")
]
# By the fields of ReadOptions.
_FILE_OPTIONS = {
    "format": FormatOption,
    "sign": SignOption,
    "unit": UnitOption,
    "date_order": DateOrderOption,
    "decimal": DecimalOption,
    "column": ColumnOption,
    "sheet": SheetOption,
    "signal": SignalOption,
    "source": SourceOption,
    "scale": ScaleOption,
    "laboratory": LaboratoryOption,
    "start": _StartOption,
    "interval": _IntervalOption,
}


def with_file_options(command: Callable[..., None]) -> Callable[..., None]:
    """Give a command every file option. It gets them, checked, as its keyword `reading: ReadOptions`."""
    signature = inspect.signature(command)
    own = [parameter for name, parameter in signature.parameters.items() if name != "reading"]
    # A command may have a `start` of its own, under another flag.
    names = {name: f"file_{name}" if name in signature.parameters else name for name in _FILE_OPTIONS}
    added = [
        inspect.Parameter(names[name], inspect.Parameter.KEYWORD_ONLY, default=None, annotation=annotation)
        for name, annotation in _FILE_OPTIONS.items()
    ]

    @wraps(command)
    def run(*arguments: Any, **keywords: Any) -> None:
        reading = ReadOptions(**{field: keywords.pop(name, None) for field, name in names.items()})
        command(*arguments, **keywords, reading=reading)

    # Typer makes a command's options from these two.
    vars(run)["__signature__"] = signature.replace(parameters=[*own, *added])
    run.__annotations__ = {parameter.name: parameter.annotation for parameter in (*own, *added)}
    return run


def read_bytes(path: Path) -> bytes:
    """A file's content, or standard input's for "-"."""
    from gpssteer.formats.text import MAX_BYTES, too_large

    try:
        if str(path) == "-":
            data = sys.stdin.buffer.read(MAX_BYTES + 1)
        elif path.stat().st_size > MAX_BYTES:
            raise too_large()
        else:
            with path.open("rb") as file:
                data = file.read(MAX_BYTES + 1)
    except FileNotFoundError:
        raise InvalidInput(f"there is no file {str(path)!r}; check the path") from None
    except IsADirectoryError:
        raise InvalidInput(f"{str(path)!r} is a folder; name a file in it") from None
    except OSError as error:
        raise InvalidInput(f"cannot read {str(path)!r}: {error.strerror}") from None
    if len(data) > MAX_BYTES:
        raise too_large()
    return data


def load_reports(
    path: Path,
    format: str | None = None,
    sign: str | None = None,
    unit: str | None = None,
    date_order: str | None = None,
    decimal: str | None = None,
    column: str | None = None,
    sheet: str | None = None,
    signal: str | None = None,
    source: str | None = None,
) -> "ReportFile":
    return _load(path, ReadOptions(format, sign, unit, date_order, decimal, column, sheet, signal, source))


def load_record(paths: Sequence[Path], reading: ReadOptions) -> "ReportFile":
    """The files as one record of the steered scale, with a warning if they seem to be of another's."""
    from gpssteer.formats.joining import joined

    refuse_one_start_for_many(reading, len(paths) > 1)
    file = joined([(printable(path.name), _load(path, reading)) for path in paths])
    if reading.scale or not file.clock:
        return file
    warning = (
        f"this is for steering GPS time to {file.reference}; to steer that clock instead, which takes the "
        f"opposite sign, add --scale {quote(file.clock)}"
    )
    return replace(file, warnings=[warning, *file.warnings])


def refuse_one_start_for_many(reading: ReadOptions, are_many: bool) -> None:
    if reading.start and are_many:
        raise InvalidInput("one --start cannot time several files; give one, or join them in order first")


def _load(path: Path, options: ReadOptions) -> "ReportFile":
    from gpssteer.formats.detect import read_reports

    data = read_bytes(path)
    try:
        return read_reports(data, options)
    except GpssteerError as error:
        raise type(error)(f"{printable(path.name)}: {error}", field=error.field) from None


def describe(file: "ReportFile") -> str:
    """One line of plain text; print it without markup."""
    reports = file.latest()
    count = f"{len(reports):,} report{'' if len(reports) == 1 else 's'}"
    tracks = f" from {len(file.tracks):,} {file.signal or 'GPS'} tracks" if file.tracks else ""
    return printable(
        f"{file.format}: {count} of {file.quantity}{tracks}, "
        f"{reports[0].epoch:%Y-%m-%d} to {reports[-1].epoch:%Y-%m-%d} "
        f"({describe_values(file.sign, file.unit)})"
    )


def describe_values(sign: str, unit: str) -> str:
    return f"the file has {'that sign' if sign == 'gps-utc' else 'the opposite sign'}, in {unit}"
