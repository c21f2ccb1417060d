"""A laboratory's free scale against TAI. It must never steer, but it is a record of an unsteered clock."""

import re
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace
from pathlib import Path

from gpssteer.cli import files
from gpssteer.cli.output import printable
from gpssteer.errors import InvalidInput
from gpssteer.formats.options import ReadOptions
from gpssteer.formats.records import Kind, ReportFile

TAI = "TAI"
_FREE_SCALE = re.compile(r"TA\(\w+\)|EAL", re.I)


def load_clock(paths: Sequence[Path], reading: ReadOptions) -> ReportFile:
    """What `files.load_record` takes, or else a free scale, as that scale − TAI."""
    from gpssteer.formats.joining import joined

    try:
        return files.load_record(paths, reading)
    except InvalidInput:
        with suppress(InvalidInput):
            return joined([(printable(path.name), _against_tai(path, reading)) for path in paths])
        raise


def _against_tai(path: Path, reading: ReadOptions) -> ReportFile:
    from gpssteer.formats.detect import read_file

    data = files.read_bytes(path)
    if isinstance(file := read_file(data, reading), ReportFile) and file.kind is Kind.OTHER:
        sides = file.quantity.split(" − ")
        if TAI in sides and (scale := next((it for it in sides if it != TAI), None)):
            is_free = _FREE_SCALE.fullmatch(scale) or scale == reading.scale
            if is_free and isinstance(named := read_file(data, replace(reading, scale=scale)), ReportFile):
                return named
    raise InvalidInput("it is not a free scale against TAI")
