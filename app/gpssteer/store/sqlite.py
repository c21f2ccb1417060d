"""Connections to SQLite, a guard against a race in its write-ahead log, and a check for new commits."""

import os
import sqlite3
import threading
import time
from collections.abc import Iterator
from contextlib import ExitStack, closing, contextmanager, suppress
from pathlib import Path

from gpssteer.errors import Unavailable


def set_up(connection: sqlite3.Connection, write_wait_s: int) -> None:
    connection.execute(f"PRAGMA busy_timeout = {write_wait_s * 1000}")
    for tries_left in reversed(range(100)):
        try:
            connection.execute("PRAGMA journal_mode = WAL")
            break
        except sqlite3.OperationalError as error:
            # Processes that create the file together collide here, and SQLite does not wait by itself.
            if error.sqlite_errorcode != sqlite3.SQLITE_BUSY or not tries_left:
                raise
            time.sleep(0.05)
    connection.execute("PRAGMA synchronous = FULL")  # a commit is on the disk before it returns
    connection.execute("PRAGMA fullfsync = ON")  # macOS needs this as well
    connection.execute("PRAGMA foreign_keys = ON")
    connection.execute("PRAGMA journal_size_limit = 67108864")  # the log shrinks again after a large import


def _create_lock_file(database: Path, lock: Path) -> None:
    """Copy the database's owner and mode, so that a command run as root does not lock the service out."""
    with suppress(OSError):  # it is there already, or opening it will say what is wrong
        like = database.stat()
        lock.touch(exist_ok=False)
        lock.chmod(like.st_mode & 0o666)
        if hasattr(os, "chown"):
            os.chown(lock, like.st_uid, like.st_gid)


@contextmanager
def sole_writer(database: Path, wait_s: float) -> Iterator[None]:
    """Block gpssteer's other writers, in every process, until the commit and its checkpoint have ended.

    SQLite lets go of its write lock before it checkpoints, and before 3.51.3 a commit by another connection
    just then can corrupt the file (sqlite.org/wal.html, "The WAL-Reset Bug"). The lock is taken under every
    version, since processes that share a file may have different versions. The lock file is an empty
    database, because SQLite's locks work on every system and end with the process.
    """
    database = database.resolve()
    lock = database.with_name(f"{database.name}-lock")
    _create_lock_file(database, lock)
    with ExitStack() as held:
        try:
            connection = held.enter_context(closing(sqlite3.connect(lock, wait_s, isolation_level=None)))
            connection.execute("PRAGMA journal_mode = OFF")
            connection.execute("BEGIN IMMEDIATE")
        except sqlite3.Error as error:
            if error.sqlite_errorcode == sqlite3.SQLITE_BUSY:
                raise Unavailable(
                    "a long write, such as an import, is under way; try again shortly"
                ) from None
            raise Unavailable(
                f"the lock {lock} cannot be used ({error}); it must be an empty file that this user may write"
            ) from None
        yield


class CommitCounter:
    """A check for new commits to a SQLite file. Its own connection never writes or waits for a lock."""

    def __init__(self, file: Path | None) -> None:
        self._file, self._lock = file, threading.Lock()
        self._connection: sqlite3.Connection | None = None

    def mark(self) -> int | None:
        """Return a number that changes with each commit by any process, or None if it would have to wait."""
        with self._lock, suppress(sqlite3.Error):
            if self._file is not None:
                self._connection = self._connection or sqlite3.connect(
                    f"{self._file.as_uri()}?mode=rw", timeout=0, check_same_thread=False, uri=True
                )
                return int(self._connection.execute("PRAGMA data_version").fetchall()[0][0])
        return None

    def close(self) -> None:
        """Close permanently, since a new connection's numbers could not be compared with this one's."""
        with self._lock:
            self._file = None
            if self._connection:
                self._connection.close()
