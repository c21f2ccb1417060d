"""Whether the database has room to grow."""

import ctypes
import shutil
import sqlite3
import sys
from collections import defaultdict
from contextlib import suppress
from pathlib import Path

from sqlalchemy import URL, exc

_MIB = 2**20
# Bytes free, and the share that stands in for them on a small disk. LOW leaves room for the largest file that
# can be imported; FULL, for SQLite's log (4 MiB between checkpoints) and the alarm's own record.
LOW = 256 * _MIB, 0.10
FULL = 16 * _MIB, 0.02
# By database, the number of the last write that succeeded before one was refused for want of room. It is the
# only sign of a quota, or of PostgreSQL's disk. A server's workers put shared memory here.
refused_after_seq: dict[URL, ctypes.c_int64] = defaultdict(lambda: ctypes.c_int64(-1))


def is_refusal(error: BaseException | None) -> bool:
    if not isinstance(error, exc.DBAPIError):
        return False
    # SQLite knows only ENOSPC as full. A quota is an error in writing.
    return getattr(error.orig, "sqlstate", "") == "53100" or getattr(error.orig, "sqlite_errorcode", 0) in (
        sqlite3.SQLITE_FULL,
        sqlite3.SQLITE_IOERR_WRITE,
    )


def is_below(database: Path | None, mark: tuple[int, float]) -> bool:
    """It needs no query, so it can be asked of a SQLite file that fails."""
    rooms = _free_and_total_bytes(database) if database else []
    return any(free < min(mark[0], mark[1] * total) for free, total in rooms)


def _free_and_total_bytes(database: Path) -> list[tuple[int, int]]:
    """Of a SQLite file's disk, and under this process's limit on the size of a file if it has one."""
    rooms = []
    with suppress(OSError):  # using the database will say what is wrong
        usage = shutil.disk_usage(database)
        rooms.append((usage.free, usage.total))
        if sys.platform != "win32":
            import resource

            if (limit := resource.getrlimit(resource.RLIMIT_FSIZE)[0]) != resource.RLIM_INFINITY:
                file = database.resolve()
                size = max(it.stat().st_size for it in (file, file.with_name(f"{file.name}-wal")))
                rooms.append((limit - size, limit))
    return rooms
