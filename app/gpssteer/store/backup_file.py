"""The format of a backup file: lines of JSON under gzip. Every later release must be able to read it.

{"gpssteer_backup": 1, "revision": ..., "software_version": ..., "made_at": ...}
{"table": NAME, "columns": [...]}       for each table, then
[VALUE, ...]                            for each of its rows
{"sha256": ...}                         of all lines before it, each without its line end
"""

import gzip
import json
import zlib
from collections.abc import Iterable, Iterator
from hashlib import sha256
from itertools import chain, islice
from typing import IO, Any

from gpssteer.errors import InvalidInput

FORMAT = 1
_LONGEST_LINE = 2**26
_JSON = json.JSONEncoder(separators=(",", ":"))


def write(file: IO[bytes], header: dict[str, Any], records: Iterable[Any]) -> None:
    digest = sha256()
    with gzip.GzipFile("", "wb", compresslevel=4, fileobj=file, mtime=0) as packed:
        for record in chain([{"gpssteer_backup": FORMAT} | header], records):
            line = _JSON.encode(record).encode()
            digest.update(line)
            packed.write(line + b"\n")
        packed.write(_JSON.encode({"sha256": digest.hexdigest()}).encode() + b"\n")


def damaged(how: str) -> InvalidInput:
    return InvalidInput(f"the backup is damaged: {how}; copy it again, or use another")


def _lines(file: IO[bytes]) -> Iterator[bytes]:
    """Yield the lines of the file, gzipped or not: browsers and archivers may have unpacked it."""
    file.seek(0)
    packed = file.read(2) == b"\x1f\x8b"
    file.seek(0)
    source = gzip.GzipFile(fileobj=file, mode="rb") if packed else file
    try:
        while line := source.readline(_LONGEST_LINE):
            if text := line.removeprefix(b"\xef\xbb\xbf").strip():
                yield text
    except EOFError:
        raise damaged("it is cut off") from None
    except (gzip.BadGzipFile, zlib.error):
        raise damaged("it cannot be unpacked") from None


def _parsed(line: bytes) -> Any:
    try:
        return json.loads(line)
    except (ValueError, RecursionError):
        return None


def header_of(file: IO[bytes]) -> dict[str, Any]:
    first = next(_lines(file), b"")
    if first.startswith(b"SQLite format 3"):
        raise InvalidInput(
            "this is a SQLite database, not a backup; point GPSSTEER_DATABASE_URL at it and run `backup`"
        )
    header = _parsed(first)
    if not (isinstance(header, dict) and "gpssteer_backup" in header):
        raise InvalidInput("this is not a gpssteer backup; give a file that `gpssteer backup` wrote")
    if header["gpssteer_backup"] != FORMAT:
        raise InvalidInput("a later release wrote this backup; upgrade gpssteer")
    return header


def check(file: IO[bytes]) -> dict[str, Any]:
    """Read the whole file, verify its checksum, and return its header."""
    header, digest, last = header_of(file), sha256(), b""
    for line in _lines(file):
        digest.update(last)
        last = line
    trailer = _parsed(last)
    if not (isinstance(trailer, dict) and "sha256" in trailer):
        raise damaged("it is cut off")
    if trailer["sha256"] != digest.hexdigest():
        raise damaged("its checksum is wrong")
    return header


def records(file: IO[bytes]) -> Iterator[Any]:
    """Yield the records between the header and the checksum of a file that has passed `check`."""
    for line in islice(_lines(file), 1, None):
        record = _parsed(line)
        if isinstance(record, dict) and "sha256" in record:
            return
        yield record
    raise damaged("it is cut off")
