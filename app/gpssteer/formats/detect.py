"""Tell a file's format from its content, and hand it to its reader."""

from dataclasses import replace

from gpssteer.errors import InvalidInput
from gpssteer.formats.cggtts import looks_like_cggtts, read_cggtts
from gpssteer.formats.clock_files import ClockFile, looks_like_clock_file, read_clock_file
from gpssteer.formats.leap_lists import LeapList, looks_like_leap_list, read_leap_list
from gpssteer.formats.options import TABLE_FORMATS, ReadOptions, option
from gpssteer.formats.records import Kind, ReportFile
from gpssteer.formats.tables.json_objects import looks_like_json, read_json
from gpssteer.formats.tables.reading import find_text_table, read_table
from gpssteer.formats.tables.workbook import looks_like_workbook, read_workbook
from gpssteer.formats.tempo2 import looks_like_tempo2, read_tempo2
from gpssteer.formats.text import plain, quoted, to_exact_text, unpack
from gpssteer.formats.usno_tracks import looks_like_usno_tracks, read_usno_tracks
from gpssteer.steering.policy import Policy
from gpssteer.timekeeping.leaps import LeapTable, packaged_table

# The formats that announce themselves come first; a table is whatever is left.
_SIGNS_OF_FORMAT = {
    "cggtts": looks_like_cggtts,
    "rinex-clock": looks_like_clock_file,
    "json": looks_like_json,
    "tempo2": looks_like_tempo2,
    "leap-list": looks_like_leap_list,
    "usno-tracks": looks_like_usno_tracks,
}
_FAMILIES = {"tsv": "csv", "columns": "csv", "jsonl": "json", "sp3": "rinex-clock"}
USNO = Policy().source


def read_file(
    data: bytes, options: ReadOptions, leaps: LeapTable | None = None
) -> ReportFile | LeapList | ClockFile:
    """Any file that can be imported."""
    data = unpack(data)
    if looks_like_workbook(data):
        _settle_format("xlsx", options)
        return read_table(read_workbook(data, options.sheet), options)
    exact = to_exact_text(data)
    text = plain(exact)
    detected = next((name for name, looks_like in _SIGNS_OF_FORMAT.items() if looks_like(text)), None)
    match _settle_format(detected, options):
        case "cggtts":
            return read_cggtts(text, options)
        case "tempo2":
            return read_tempo2(text, options)
        case "usno-tracks":
            return read_usno_tracks(text, options)
        case "leap-list":
            return read_leap_list(text)
        case "rinex-clock":
            return read_clock_file(text, leaps or packaged_table())
        case "json":
            return read_table(read_json(exact), options)
        case "xlsx":
            raise InvalidInput(f"the file is text, not a workbook; drop {option('format')}", field="format")
    return read_table(find_text_table(exact), options)


def _settle_format(detected: str | None, options: ReadOptions) -> str | None:
    """Reading a file as what it is not would lose what its header says, such as the sign."""
    given = _FAMILIES.get(options.format or "", options.format)
    # These two are told by the look of their lines, which a table might share.
    may_be_a_table = detected in ("leap-list", "usno-tracks") and options.format in TABLE_FORMATS
    if detected and given and detected != given and not may_be_a_table:
        raise InvalidInput(
            f"the file looks like {detected.replace('rinex-clock', 'rinex-clock or sp3')}, "
            f"but {option('format')} says {options.format}; drop the option",
            field="format",
        )
    return given or detected


def read_reports(data: bytes, options: ReadOptions, leaps: LeapTable | None = None) -> ReportFile:
    """The reports of one source, fit to steer by: GPS time against UTC or against a local clock."""
    file = read_file(data, options, leaps)
    if isinstance(file, ClockFile):
        raise InvalidInput(
            "the file holds clock readings (RINEX clock or SP3), not a record of GPS − UTC; "
            "`gpssteer clocks` and `gpssteer import` take it"
        )
    if isinstance(file, LeapList):
        raise InvalidInput(
            "the file is a list of leap seconds, not a record of GPS − UTC; `gpssteer import` takes it"
        )
    if file.kind is Kind.OTHER:
        raise InvalidInput(
            f"the file holds another quantity, {file.quantity}, which must not steer; "
            "give a record of GPS time against UTC"
        )
    return _without_rejected(_of_one_source(file, options.source))


def only_source(file: ReportFile, source: str) -> ReportFile:
    """A table of several sources, without the rows of the others."""
    rows = [row for row in file.rows if (row.source or USNO) == source]
    if not rows:
        names = ", ".join(map(quoted, sources_of(file)[:9]))
        raise InvalidInput(
            f"the table has no rows of source {quoted(source)}; set {option('source')} to one of {names}",
            field="source",
        )
    others = len(file.rows) - len(rows)
    warning = f"skipped {others:,} of the rows: they are of other sources than {quoted(source)}"
    return replace(file, rows=rows, skipped=file.skipped + others, warnings=[*file.warnings, warning])


def sources_of(file: ReportFile) -> list[str]:
    return sorted({row.source or USNO for row in file.rows})


def _of_one_source(file: ReportFile, wanted: str | None) -> ReportFile:
    if len(sources_of(file)) > 1:
        file = only_source(file, wanted or USNO)
    (source,) = sources_of(file)
    if source.lower() == USNO or file.kind is not Kind.UTC:
        return file
    # An export does not say what a source other than USNO measures against.
    reference = f"the reference of source {quoted(source)}"
    return replace(file, quantity=f"GPS − {reference}", reference=reference)


def _without_rejected(file: ReportFile) -> ReportFile:
    last_rows = {row.report.epoch: row for row in file.rows}
    rows = [row for row in file.rows if not last_rows[row.report.epoch].rejected]
    if not rows:
        raise InvalidInput("every report in the file is marked as rejected; give one with usable reports")
    if not (rejected := len(file.rows) - len(rows)):
        return file
    warning = f"skipped {rejected:,} of the rows: they are marked as rejected"
    return replace(file, rows=rows, skipped=file.skipped + rejected, warnings=[*file.warnings, warning])
