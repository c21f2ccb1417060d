"""Whether anything has been committed to a SQLite file, told with no wait."""

import sqlite3
import threading
from contextlib import suppress
from pathlib import Path


class Commits:
    """It has a connection of its own, which writes nothing and gives up rather than wait for a lock."""

    def __init__(self, file: Path | None) -> None:
        self._file, self._lock = file, threading.Lock()
        self._connection: sqlite3.Connection | None = None

    def mark(self) -> int | None:
        """A number that changes with each commit, by any process. None if it cannot tell at once."""
        with self._lock, suppress(sqlite3.Error):
            if self._file is not None:
                self._connection = self._connection or sqlite3.connect(
                    f"{self._file.as_uri()}?mode=rw", timeout=0, check_same_thread=False, uri=True
                )
                return int(self._connection.execute("PRAGMA data_version").fetchall()[0][0])
        return None

    def close(self) -> None:
        """For good, since another connection's numbers could not be compared with this one's."""
        with self._lock:
            self._file = None
            if self._connection:
                self._connection.close()
