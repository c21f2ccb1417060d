r"""Detect a file's format from its content, and read the file.

`read_file` takes any supported file. `read_reports` takes only a record that may be used for steering.
Whatever sign and unit the file has, its reports come back as the steered scale − the reference, in ns:

>>> data = b"MJD,UTC-GPS (us)\n60000,0.0025\n60001,0.0031\n"
>>> file = read_reports(data, ReadOptions())
>>> file.format, file.quantity, [report.a0_ns for report in file.reports]
('csv', 'GPS − UTC', [-2.5, -3.1])
"""

import re
from collections.abc import Callable
from dataclasses import asdict, replace
from functools import partial
from shlex import quote

from gpssteer.errors import InvalidInput
from gpssteer.formats.bipm.circular_t import looks_like_circular_t, read_circular_t
from gpssteer.formats.bipm.web_service import looks_like_bipm_json, read_bipm_json
from gpssteer.formats.cggtts import looks_like_cggtts, read_cggtts
from gpssteer.formats.clock_files import ClockFile as ClockFile, looks_like_clock_file, read_clock_file
from gpssteer.formats.export import EXERCISE
from gpssteer.formats.leap_lists import LeapList as LeapList, looks_like_leap_list, read_leap_list
from gpssteer.formats.options import TABLE_FORMATS, ReadOptions as ReadOptions, option, option_needed
from gpssteer.formats.records import Kind as Kind, ReportFile as ReportFile
from gpssteer.formats.rinex_nav import NavFile, NoUtcParameters, looks_like_rinex_nav, read_rinex_nav
from gpssteer.formats.scales import GPS
from gpssteer.formats.tables.grid import NEEDS_TIMES, Table
from gpssteer.formats.tables.json_objects import looks_like_json, read_json
from gpssteer.formats.tables.workbook import looks_like_workbook, read_workbook
from gpssteer.formats.tempo2 import looks_like_tempo2, read_tempo2
from gpssteer.formats.text import plain, quoted, to_exact_text, unpack
from gpssteer.steering.policy import Policy
from gpssteer.timekeeping.leaps import LeapTable, packaged_table

_READER_OF_FORMAT = {"tsv": "csv", "columns": "csv", "jsonl": "json", "sp3": "rinex-clock"}
_LEAP_LIST_MARK = re.compile(r"^#[$@h]\s|TAI ?- ?UTC|leap.second|^\s*(2272060800|41317)\b", re.I | re.M)
USNO = Policy().source

AnyFile = ReportFile | LeapList | ClockFile | NavFile


def read_file(data: bytes, options: ReadOptions, leaps: LeapTable | None = None) -> AnyFile:
    """Return the reports, leap seconds, clock readings or UTC parameters that a file holds."""
    try:
        file = _read(unpack(data), options, leaps)
    except InvalidInput as error:
        error.args = (_not_asking_again(str(error), options),)
        raise
    if not isinstance(file, ReportFile):
        return file
    warnings = []
    if (options.start or options.interval) and file.format != "counter" and not file.is_dated_by_start:
        warnings.append(f"{option('start')} and {option('interval')} are ignored: the file has its own times")
    if file.scale != GPS and options.sign in ("gps-utc", "utc-gps"):
        # Someone with a file of GPS − UTC(k) would write gps-utc, and mean the opposite.
        read_as = f"{file.scale} − reference" if options.sign == "gps-utc" else f"reference − {file.scale}"
        warnings.append(
            f"sign {options.sign} is read as {read_as}; scale-reference and reference-scale are plainer"
        )
    return replace(file, warnings=[*file.warnings, *warnings])


def _not_asking_again(message: str, options: ReadOptions) -> str:
    """Reword a refusal that asks for an option which was given."""
    for name, given in asdict(options).items():
        if given:
            change = f"change {option(name)} from {quoted(given)} to"
            message = message.replace(f"set {option(name)} to", change)
    if options.start or options.interval:
        return message.replace(NEEDS_TIMES, ". Undated readings must be numbers, each after any time of day")
    return message


def _read(data: bytes, options: ReadOptions, leaps: LeapTable | None) -> AnyFile:
    if looks_like_workbook(data):
        _agreed_format("xlsx", options)
        return _read_table(read_workbook(data, options.sheet), options)
    exact = to_exact_text(data)
    text = plain(exact)
    match _agreed_format(_detect(text, options), options):
        case "cggtts":
            return read_cggtts(text, options)
        case "tempo2":
            return replace(read_tempo2(text, options), from_exercise=EXERCISE in text[:4096])
        case "usno-tracks":
            from gpssteer.formats.usno_tracks import read_usno_tracks

            return read_usno_tracks(text, options)
        case "circular-t":
            return read_circular_t(text, options)
        case "bipm-json":
            return read_bipm_json(exact, options)
        case "counter":
            from gpssteer.formats.counters.bare import read_bare_readings

            return read_bare_readings(text, options)
        case "leap-list":
            return read_leap_list(text)
        case "rinex-clock":
            return read_clock_file(text, leaps or packaged_table())
        case "rinex-nav":
            return read_rinex_nav(text, leaps or packaged_table())
        case "json":
            return _read_table(read_json(exact), options)
        case "xlsx":
            raise InvalidInput(f"the file is text, not a workbook; drop {option('format')}", field="format")
    return _read_table(exact, options)


def _read_table(table: Table | str, options: ReadOptions) -> ReportFile:
    from gpssteer.formats.tables.reading import read_table
    from gpssteer.formats.tables.text_tables import find_text_table

    return read_table(find_text_table(table) if isinstance(table, str) else table, options)


def _detect(text: str, options: ReadOptions) -> str | None:
    """Return the name of the text's format, or None if it can only be a table."""
    marked: dict[str, Callable[[str], bool]] = {
        "cggtts": looks_like_cggtts,
        "rinex-clock": looks_like_clock_file,
        "rinex-nav": looks_like_rinex_nav,
        "bipm-json": looks_like_bipm_json,
        "json": looks_like_json,
        "tempo2": partial(looks_like_tempo2, scale=options.steered),
        "circular-t": looks_like_circular_t,
    }
    if found := next((name for name, looks_like in marked.items() if looks_like(text)), None):
        return found
    # These are imported late, because their many patterns are slow to compile.
    from gpssteer.formats.counters.bare import looks_like_bare_readings
    from gpssteer.formats.unsupported import refuse_unsupported
    from gpssteer.formats.usno_tracks import looks_like_usno_tracks

    refuse_unsupported(text)
    # The last three formats are recognised by the shape of their lines, which a table might share.
    is_a_table = options.format in TABLE_FORMATS
    if looks_like_leap_list(text) and (not is_a_table or _LEAP_LIST_MARK.search(text[:16384])):
        return "leap-list"
    if options.format != "tempo2" and looks_like_bare_readings(text, options):
        return "counter"
    return "usno-tracks" if not is_a_table and looks_like_usno_tracks(text) else None


def _agreed_format(detected: str | None, options: ReadOptions) -> str | None:
    """Return the format to read, and refuse an option that contradicts the detected one."""
    given = _READER_OF_FORMAT.get(options.format or "", options.format)
    also = "csv" if detected == "counter" else (detected or "").removeprefix("bipm-")
    # The wrong reader would lose what the file's header says, such as the sign.
    if detected and given and given not in (detected, also):
        raise InvalidInput(
            f"the file looks like {detected.replace('rinex-clock', 'rinex-clock or sp3')}, "
            f"but {option('format')} says {options.format}; drop the option",
            field="format",
        )
    return detected or given


def read_reports(data: bytes, options: ReadOptions, leaps: LeapTable | None = None) -> ReportFile:
    """Return one source's reports of the steered scale against UTC, or against a stand-in for UTC.

    A file of any other kind raises `InvalidInput`. Rows that are marked as rejected are left out.
    """
    wanted = f"a record of {options.steered} − UTC"
    try:
        file = read_file(data, options, leaps)
    except NoUtcParameters:
        raise InvalidInput(f"the file is a RINEX navigation file, not {wanted}; give one of those") from None
    if isinstance(file, ClockFile):
        raise InvalidInput(
            f"the file holds clock readings (RINEX clock or SP3), not {wanted}; "
            "`gpssteer clocks` and `gpssteer import` take it"
        )
    if isinstance(file, NavFile):
        raise InvalidInput(
            "the file holds broadcast UTC parameters (RINEX navigation), which must not steer; "
            "`gpssteer nav check` and `gpssteer import` take it"
        )
    if isinstance(file, LeapList):
        raise InvalidInput(f"the file is a list of leap seconds, not {wanted}; `gpssteer import` takes it")
    if file.kind is Kind.OTHER:
        remedy = f"give a record of {'GPS time' if file.scale == GPS else file.scale} against UTC"
        if file.scale != GPS and file.quantity in ("GPS − UTC", "GPS − UTC(USNO)"):
            remedy = "to steer GPS time, leave out --scale"
        elif file.clock and file.clock != file.scale and not how_to_vouch(file):
            verb = "change to" if options.scale else "add"
            remedy = f"if it is {file.clock} that you steer, {verb} --scale {quote(file.clock)}"
        raise InvalidInput(f"{not_ours(file)}; {remedy}{how_to_vouch(file)}")
    return _without_rejected(_of_one_source(file, options.source))


def not_ours(file: ReportFile) -> str:
    """Return a message that says why a file of `Kind.OTHER` cannot be used for steering."""
    whom = "" if file.scale == GPS else f" {file.scale}"
    heading = f" (column {quoted(file.heading)})" if file.heading else ""
    return f"the file holds another quantity, {file.quantity}, which must not steer{whom}{heading}"


def how_to_vouch(file: ReportFile) -> str:
    """Return a hint to set the laboratory option, if a CGGTTS header names a laboratory but no UTC(k)."""
    laboratory = file.reference.removeprefix("the clock of ")
    if file.scale == GPS or laboratory == file.reference:
        return ""
    return f"; if that receiver is fed by {file.scale}, set {option('laboratory')} to {quote(laboratory)}"


def only_source(file: ReportFile, source: str) -> ReportFile:
    rows = [row for row in file.rows if (row.source or USNO) == source]
    if not rows:
        names = ", ".join(map(quoted, sources_of(file)[:9]))
        raise option_needed(f"the table has no rows of source {quoted(source)}", "source", f"one of {names}")
    others = len(file.rows) - len(rows)
    warning = f"skipped {others:,} of the rows: they are of other sources than {quoted(source)}"
    return replace(file, rows=rows, skipped=file.skipped + others, warnings=[*file.warnings, warning])


def sources_of(file: ReportFile) -> list[str]:
    return sorted({row.source or USNO for row in file.rows})


def _of_one_source(file: ReportFile, wanted: str | None) -> ReportFile:
    if len(sources_of(file)) > 1:
        file = only_source(file, wanted or USNO)
    (source,) = sources_of(file)
    if source.lower() in (USNO, "circular-t") or file.kind is not Kind.UTC:
        return file
    # An export does not say what a source other than USNO measures against.
    reference = f"the reference of source {quoted(source)}"
    return replace(file, quantity=f"{file.scale} − {reference}", reference=reference)


def _without_rejected(file: ReportFile) -> ReportFile:
    last_rows = {row.report.epoch: row for row in file.rows}
    rows = [row for row in file.rows if not last_rows[row.report.epoch].rejected]
    if not rows:
        raise InvalidInput("every report in the file is marked as rejected; give one with usable reports")
    if not (rejected := len(file.rows) - len(rows)):
        return file
    warning = f"skipped {rejected:,} of the rows: they are marked as rejected"
    return replace(file, rows=rows, skipped=file.skipped + rejected, warnings=[*file.warnings, warning])
