"""Connections and transactions, alike on SQLite and PostgreSQL."""

import sqlite3
import time
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from sqlalchemy import URL, Connection, create_engine, event, exc, make_url

from gpssteer.errors import InvalidInput, Unavailable

# How long a write waits for the one before it, which may be a long import.
WRITE_WAIT_S = 60
_POSTGRESQL_DEFAULTS = {
    "connect_timeout": "2",
    # A server that vanishes without closing its sockets is noticed in seconds, not in hours.
    "tcp_user_timeout": "5000",
    "keepalives_idle": "2",
    "keepalives_interval": "1",
    "application_name": "gpssteer",
}


def _parsed(text: str) -> URL:
    # The URL may hold a password, so no message repeats it.
    cure = "use sqlite:///PATH or postgresql://USER:PASSWORD@HOST/DATABASE in GPSSTEER_DATABASE_URL"
    try:
        url = make_url(text)
    except (exc.ArgumentError, ValueError):
        raise InvalidInput(f"the database URL cannot be read; {cure}") from None
    if url.get_backend_name() in ("postgres", "postgresql"):
        return url.set(drivername="postgresql+psycopg", query=_POSTGRESQL_DEFAULTS | dict(url.query))
    if url.get_backend_name() != "sqlite":
        raise InvalidInput(f"{url.get_backend_name()} databases are not supported; {cure}")
    if not url.database or url.database == ":memory:":
        raise InvalidInput(f"a database in memory would lose every write; {cure}")
    path = Path(url.database).expanduser().absolute()
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise InvalidInput(f"cannot make the database's folder {path.parent}: {error.strerror}") from None
    return url.set(drivername="sqlite", database=str(path))


def _set_up_sqlite(connection: sqlite3.Connection, _: object) -> None:
    connection.execute(f"PRAGMA busy_timeout = {WRITE_WAIT_S * 1000}")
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
    connection.execute("PRAGMA fullfsync = ON")  # which macOS needs telling twice
    connection.execute("PRAGMA foreign_keys = ON")


def _set_up_postgresql(connection: Any, _: object) -> None:
    connection.execute(
        f"SET lock_timeout = '{WRITE_WAIT_S}s'; SET TIME ZONE 'UTC';"
        # A frozen replica must not keep the write lock for ever.
        "SET idle_in_transaction_session_timeout = '10min'"
    )
    connection.commit()


class Database:
    """The driver never begins a transaction by itself: each method here says which kind it wants."""

    def __init__(self, url: str) -> None:
        parsed = _parsed(url)
        self.is_sqlite = parsed.get_backend_name() == "sqlite"
        self.name = parsed.set(drivername=parsed.get_backend_name(), query={}).render_as_string()
        self._engine = create_engine(
            parsed,
            isolation_level="AUTOCOMMIT",
            pool_pre_ping=not self.is_sqlite,
            pool_size=8,
            max_overflow=8,
            pool_timeout=5,
            hide_parameters=True,
        )
        event.listen(self._engine, "connect", _set_up_sqlite if self.is_sqlite else _set_up_postgresql)

    @contextmanager
    def statement(self) -> Iterator[Connection]:
        """A connection with no transaction, for a read of one statement."""
        try:
            with self._engine.connect() as connection:
                yield connection
        except exc.TimeoutError:
            raise Unavailable("every database connection is busy; try again shortly") from None
        except exc.DBAPIError as error:
            # A bare DatabaseError is SQLite's word for a damaged file.
            faults = exc.OperationalError | exc.InterfaceError | exc.InternalError
            if not (isinstance(error, faults) or type(error) is exc.DatabaseError):
                raise
            cause = (str(error.orig).strip() or "no answer").splitlines()[0]
            raise Unavailable(f"the database cannot be used ({cause}); try again when it is back") from error

    @contextmanager
    def snapshot(self) -> Iterator[Connection]:
        """A consistent view, which neither waits for a writer nor holds one up."""
        with self.statement() as connection:
            connection.exec_driver_sql(
                "BEGIN" if self.is_sqlite else "BEGIN ISOLATION LEVEL REPEATABLE READ READ ONLY"
            )
            yield connection

    @contextmanager
    def transaction(self, *, commit: bool = True) -> Iterator[Connection]:
        """All or nothing, and durable once the block has ended."""
        with self.statement() as connection:
            connection.exec_driver_sql(
                "BEGIN IMMEDIATE" if self.is_sqlite else "BEGIN ISOLATION LEVEL READ COMMITTED"
            )
            yield connection
            if commit:
                connection.commit()

    def close(self) -> None:
        self._engine.dispose()
