"""Options and helpers for the commands that read files of reports."""

import inspect
import sys
from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import wraps
from pathlib import Path
from shlex import quote
from typing import Annotated, Any, TypeVar

import typer

from gpssteer.cli.output import printable
from gpssteer.errors import GpssteerError, InvalidInput
from gpssteer.formats.options import REPORT_FORMATS, ReadOptions
from gpssteer.formats.records import ReportFile
from gpssteer.formats.text import MAX_BYTES, too_large

_Parsed = TypeVar("_Parsed")


def _option(flag: str, metavar: str, text: str, panel: str | None = "How to read the file") -> Any:
    """Return the annotation of an optional parameter that takes text."""
    return Annotated[str | None, typer.Option(flag, metavar=metavar, help=text, rich_help_panel=panel)]


FileArgument = Annotated[
    Path, typer.Argument(metavar="FILE", help="A file of GPS − UTC in any known format; - is stdin.")
]
FilesArgument = Annotated[
    list[Path],
    typer.Argument(
        metavar="FILE...", help="Files of reports; - is stdin. Where they overlap, the later file is used."
    ),
]
FormatOption = _option("--format", "NAME", f"One of {', '.join(REPORT_FORMATS)}.")
SignOption = _option(
    "--sign",
    "SIGN",
    "What the values are: gps-utc or utc-gps; for any scale, scale-reference or reference-scale.",
)
UnitOption = _option("--unit", "s|ms|us|ns|ps", "The unit of the values.")
DateOrderOption = _option("--date-order", "ORDER", "The form of dates: dmy, mdy, ymd, mjd or serial (Excel).")
DecimalOption = _option("--decimal", "point|comma", "The decimal mark of the values.")
ColumnOption = _option("--column", "HEADING|N", "The column of offsets, by heading or by number from 1.")
SheetOption = _option("--sheet", "NAME", "The sheet to read from a workbook.")
SignalOption = _option("--signal", "CODE", "The CGGTTS signal to use, such as L1C.")
SourceOption = _option(
    "--source", "NAME", "The source of the reports, or the one to take from a table of several."
)
LaboratoryOption = _option(
    "--laboratory", "CODE", "Your code in Circular T, or your receiver's LAB in CGGTTS."
)
ScaleOption = _option("--scale", "NAME", "The steered scale, if not GPS, such as 'UTC(AUS)'.", panel=None)
# The keys are the fields of ReadOptions.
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
    "start": _option("--start", "TIME", "The time of the first reading, in a file with no times."),
    "interval": _option("--interval", "SPAN", "The time between readings that have no times, such as 1s."),
}


def with_file_options(command: Callable[..., None], without: Sequence[str] = ()) -> Callable[..., None]:
    """Add the file options to a command, which receives them, validated, as `reading: ReadOptions`."""
    signature = inspect.signature(command)
    own = [parameter for name, parameter in signature.parameters.items() if name != "reading"]
    # The prefix avoids a clash with a command's own parameter, such as `start` for --from.
    names = {name: f"file_{name}" if name in signature.parameters else name for name in _FILE_OPTIONS}
    added = [
        inspect.Parameter(names[name], inspect.Parameter.KEYWORD_ONLY, default=None, annotation=annotation)
        for name, annotation in _FILE_OPTIONS.items()
        if name not in without
    ]

    @wraps(command)
    def run(*arguments: Any, **keywords: Any) -> None:
        reading = ReadOptions(**{field: keywords.pop(name, None) for field, name in names.items()})
        command(*arguments, **keywords, reading=reading)

    # Typer builds a command's options from its signature.
    vars(run)["__signature__"] = signature.replace(parameters=[*own, *added])
    return run


def read_bytes(path: Path) -> bytes:
    """Return the content of a file, or of standard input if the path is "-"."""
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
) -> ReportFile:
    return _load(path, ReadOptions(format, sign, unit, date_order, decimal, column, sheet, signal, source))


def load_record(paths: Sequence[Path], reading: ReadOptions) -> ReportFile:
    """Read the files as one record, and add a warning if they seem to measure a clock other than GPS time."""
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


def parse_file(path: Path, parse: Callable[[bytes], _Parsed]) -> _Parsed:
    """Parse a file's content, and put the file's name before the message of any error."""
    data = read_bytes(path)
    try:
        return parse(data)
    except GpssteerError as error:
        raise type(error)(f"{printable(path.name)}: {error}", field=error.field) from None


def _load(path: Path, options: ReadOptions) -> ReportFile:
    from gpssteer.formats.detect import read_reports
    from gpssteer.formats.export import EXERCISE

    file = parse_file(path, lambda data: read_reports(data, options))
    return replace(file, warnings=[EXERCISE.rstrip("."), *file.warnings]) if file.from_exercise else file


def describe(file: ReportFile) -> str:
    """Return a one-line summary of the file. Print it as plain text, never as Rich markup."""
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
