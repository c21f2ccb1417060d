"""Files of the error of the UTC that GPS broadcasts. It checks the broadcast, and never steers."""

import re
from dataclasses import dataclass, field, replace
from datetime import datetime

from gpssteer.errors import InvalidInput
from gpssteer.formats.bipm._broadcast_utc import has_broadcast_utc, read_broadcast_utc
from gpssteer.formats.bipm.circular_t import looks_like_circular_t
from gpssteer.formats.detect import read_file
from gpssteer.formats.options import ReadOptions, option
from gpssteer.formats.records import Kind, ReportFile
from gpssteer.formats.tables.workbook import looks_like_workbook
from gpssteer.formats.text import to_text, unpack

_QUANTITY = "{} − UTC as received from GPS"
# As the readers name it: turned so that GPS's side comes first, or as a series of the BIPM's web service.
_RECEIVED_MINUS_UTC = re.compile(r"(UTC\(GPS\)_C0(P|')|bUTC\W?_?GPS\W?) − (UTC|UTC\(USNO\))", re.I)
_UTC_MINUS_RECEIVED = re.compile(r"UTC ?- ?bUTC\W?_?GPS\W?", re.I)


@dataclass(frozen=True, slots=True)
class Measurement:
    at: datetime
    error_ns: float  # UTC(USNO) − UTC as received from GPS
    satellite: str | None = None
    line: int | None = None


@dataclass(frozen=True, slots=True)
class MeasurementFile:
    """One measurement for each time and satellite, oldest first.

    `sign` is gps-utc if the file has the sign of `error_ns`, and utc-gps if it was turned.
    """

    format: str
    quantity: str
    sign: str
    unit: str
    reference: str
    measurements: list[Measurement]
    skipped: int = 0
    warnings: list[str] = field(default_factory=list)


def read_measurements(data: bytes, options: ReadOptions) -> MeasurementFile:
    data, options = unpack(data), replace(options, scale=None)
    text = "" if looks_like_workbook(data) else to_text(data)
    if looks_like_circular_t(text) or has_broadcast_utc(text):
        return _of_reports(read_broadcast_utc(text, options))
    file = read_file(data, options)
    if not isinstance(file, ReportFile):
        raise _not_measurements("no differences of time scales")
    return _of_reports(file)


def holds_measurements(file: ReportFile) -> bool:
    named = _RECEIVED_MINUS_UTC.fullmatch(file.quantity) or _UTC_MINUS_RECEIVED.fullmatch(file.quantity)
    return file.kind is Kind.OTHER and bool(named)


def _of_reports(file: ReportFile) -> MeasurementFile:
    if not holds_measurements(file):
        raise _not_measurements(file.quantity)
    factor = -1 if _RECEIVED_MINUS_UTC.fullmatch(file.quantity) else 1
    rows = {row.report.epoch: row for row in file.rows}
    found = [
        Measurement(at, factor * rows[at].report.a0_ns + 0.0, None, rows[at].line) for at in sorted(rows)
    ]
    sign = "gps-utc" if (file.sign == "gps-utc") == (factor == 1) else "utc-gps"
    quantity = _QUANTITY.format(file.reference)
    return MeasurementFile(
        file.format, quantity, sign, file.unit, file.reference, found, file.skipped, file.warnings
    )


def _not_measurements(held: str) -> InvalidInput:
    return InvalidInput(
        f"the file holds {held}, not {_QUANTITY.format('UTC')}; drop {option('measurements')}, or give "
        "Circular T, a TEMPO2 file headed UTC(GPS)_C0P, or a table with a column error_ns",
        field="measurements",
    )
