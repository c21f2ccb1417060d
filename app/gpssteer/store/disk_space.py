"""Checks of whether the database has enough disk space to grow."""

import ctypes
import shutil
import sqlite3
import sys
from collections import defaultdict
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path

from sqlalchemy import URL, exc

_MIB = 2**20
# Each threshold is the lesser of a number of free bytes and a share of the disk. LOW leaves space for the
# largest import. FULL leaves space for SQLite's log (4 MiB between checkpoints) and for storing the alarm.
LOW = 256 * _MIB, 0.10
FULL = 16 * _MIB, 0.02
# For each database, the `seq` of the last write before one failed for lack of space. Such a failure is the
# only sign of a quota, or of a full disk under PostgreSQL. A server's workers keep it in shared memory.
refused_after_seq: dict[URL, ctypes.c_int64] = defaultdict(lambda: ctypes.c_int64(-1))


def is_full(error: BaseException | None) -> bool:
    if not isinstance(error, exc.DBAPIError):
        return False
    # SQLite reports only ENOSPC as full. It reports an exceeded quota as a write error.
    if getattr(error.orig, "sqlite_errorcode", 0) in (sqlite3.SQLITE_FULL, sqlite3.SQLITE_IOERR_WRITE):
        return True
    return getattr(error.orig, "sqlstate", "") == "53100"  # PostgreSQL's disk_full


def is_below(database: Path | None, mark: tuple[int, float]) -> bool:
    """Return whether a SQLite file's free space is below `mark`. It works even when queries fail."""
    spaces = _free_and_total_bytes(database) if database else []
    return any(free < min(mark[0], mark[1] * total) for free, total in spaces)


def _free_and_total_bytes(database: Path) -> Iterator[tuple[int, int]]:
    """Yield the free and total bytes of the file's disk, and of this process's file size limit if any."""
    with suppress(OSError):  # using the database will say what is wrong
        usage = shutil.disk_usage(database)
        yield usage.free, usage.total
        if sys.platform != "win32":
            import resource

            if (limit := resource.getrlimit(resource.RLIMIT_FSIZE)[0]) != resource.RLIM_INFINITY:
                file = database.resolve()
                size = max(it.stat().st_size for it in (file, file.with_name(f"{file.name}-wal")))
                yield limit - size, limit
