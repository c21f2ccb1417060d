"""Tell a file's format from its content, and hand it to its reader."""

from gpssteer.errors import InvalidInput
from gpssteer.formats.options import ReadOptions
from gpssteer.formats.records import Kind, ReportFile
from gpssteer.formats.tempo2 import read_tempo2
from gpssteer.formats.text import to_text
from gpssteer.timekeeping.leaps import LeapTable


def read_reports(data: bytes, options: ReadOptions, leaps: LeapTable | None = None) -> ReportFile:
    """The reports of one source, fit to steer by: GPS time against UTC or against a local clock."""
    file = read_tempo2(to_text(data), options)
    if file.kind is Kind.OTHER:
        raise InvalidInput(
            f"the file holds another quantity, {file.quantity}, which must not steer; "
            "give a record of GPS time against UTC"
        )
    return file
