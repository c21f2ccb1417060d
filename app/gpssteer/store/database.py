"""Connections and transactions, alike on SQLite and PostgreSQL."""

import sqlite3
import time
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from sqlalchemy import URL, Connection, create_engine, event, exc, make_url

from gpssteer.errors import InvalidInput, Unavailable
from gpssteer.store.revisions import require_current

# How long a write waits for the one before it, which may be a long import.
WRITE_WAIT_S = 60
# PostgreSQL's codes for tables that are not as this release left them, or not ours to use.
_SCHEMA_FAULTS = {"0A000", "3F000", "42501", "42703", "42P01"}


def _parsed(text: str) -> URL:
    # The URL may hold a password, so no message repeats it.
    cure = "use sqlite:///PATH or postgresql://USER:PASSWORD@HOST/DATABASE in GPSSTEER_DATABASE_URL"
    try:
        url = make_url(text)
    except (exc.ArgumentError, ValueError):
        raise InvalidInput(f"the database URL cannot be read; {cure}") from None
    if url.get_backend_name() in ("postgres", "postgresql"):
        if "@" in f"{url.host}{url.database}":
            raise InvalidInput(
                "the database URL's password holds @ or /; percent-encode it, or give it in PGPASSWORD"
            )
        return url.set(drivername="postgresql+psycopg")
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
    connection.execute("PRAGMA journal_size_limit = 67108864")  # the log shrinks again after a large import


def _is_the_databases_fault(error: exc.DBAPIError) -> bool:
    return (
        isinstance(error, exc.OperationalError | exc.InterfaceError | exc.InternalError)
        or type(error) is exc.DatabaseError  # SQLite's word for a damaged file
        or getattr(error.orig, "sqlstate", "") in _SCHEMA_FAULTS
    )


class Database:
    """The driver never begins a transaction by itself: each method here says which kind it wants."""

    def __init__(self, url: str) -> None:
        parsed = _parsed(url)
        self.is_sqlite = parsed.get_backend_name() == "sqlite"
        self.file = Path(parsed.database or "") if self.is_sqlite else None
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
        if self.is_sqlite:
            event.listen(self._engine, "connect", _set_up_sqlite)
        else:
            from gpssteer.store.postgresql import Server

            self._server = Server(WRITE_WAIT_S)
            event.listen(self._engine, "do_connect", self._server.connect)

    @contextmanager
    def statement(self) -> Iterator[Connection]:
        """A connection with no transaction, for a read of one statement."""
        try:
            with self._engine.connect() as connection:
                yield connection
        except exc.TimeoutError:
            raise Unavailable("every database connection is busy; try again shortly") from None
        except exc.DBAPIError as error:
            if not _is_the_databases_fault(error):
                raise
            cause = (str(error.orig).strip() or "no answer").splitlines()[0]
            damaged = self.is_sqlite and type(error) is exc.DatabaseError
            cure = (
                "check GPSSTEER_DATABASE_URL, or restore a backup" if damaged else "try again when it is back"
            )
            raise Unavailable(f"the database cannot be used ({cause}); {cure}") from error

    @contextmanager
    def snapshot(self, *, any_revision: bool = False) -> Iterator[Connection]:
        """A consistent view, which neither waits for a writer nor holds one up."""
        with self.statement() as connection:
            connection.exec_driver_sql(
                "BEGIN" if self.is_sqlite else "BEGIN ISOLATION LEVEL REPEATABLE READ READ ONLY"
            )
            if not any_revision:
                require_current(connection)
            yield connection

    @contextmanager
    def transaction(self, *, commit: bool = True, any_revision: bool = False) -> Iterator[Connection]:
        """All or nothing, and durable once the block has ended."""
        with self.statement() as connection:
            connection.exec_driver_sql(
                "BEGIN IMMEDIATE" if self.is_sqlite else "BEGIN ISOLATION LEVEL READ COMMITTED"
            )
            if not any_revision:
                require_current(connection, lock=True)
            yield connection
            if commit:
                connection.commit()

    def close(self) -> None:
        self._engine.dispose()
        if not self.is_sqlite:
            self._server.close()
