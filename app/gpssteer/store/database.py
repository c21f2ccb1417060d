"""Connections and transactions that behave alike on SQLite and PostgreSQL."""

import re
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, nullcontext, suppress
from pathlib import Path

from sqlalchemy import URL, Connection, create_engine, event, exc, make_url

from gpssteer.errors import InvalidInput, Unavailable
from gpssteer.store import disk_space, sqlite
from gpssteer.store.revisions import require_current

# How long a write waits for the one before it, which may be a long import.
WRITE_WAIT_S = 60
POOL_SIZE = 16
# PostgreSQL's error codes for a table that is missing, has been altered, or that we may not use.
_SCHEMA_FAULTS = {"0A000", "3F000", "42501", "42703", "42P01"}
_READ_ONLY = "25006"
_HOST_LIST = re.compile(r"(postgres[^/]*//(?:[^@/]*@)?)([^@/?]*,[^@/?]*)([/?].*)?")


def _url_in(text: str) -> URL:
    """Parse a URL. Move libpq's list of hosts, ONE:PORT,OTHER:PORT, to the query, as SQLAlchemy needs."""
    if not (listed := _HOST_LIST.fullmatch(text)):
        return make_url(text)
    hosts = [make_url(f"postgresql://{host}") for host in listed[2].split(",")]
    names, ports = ",".join(it.host or "" for it in hosts), ",".join(str(it.port or 5432) for it in hosts)
    return make_url(listed[1] + (listed[3] or "")).update_query_dict({"host": names, "port": ports})


def _parsed(text: str) -> URL:
    # The URL may hold a password, so no message repeats it.
    cure = "use sqlite:///PATH or postgresql://USER:PASSWORD@HOST/DATABASE in GPSSTEER_DATABASE_URL"
    try:
        url = _url_in(text)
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


def _is_the_databases_fault(error: exc.DBAPIError) -> bool:
    return (
        isinstance(error, exc.OperationalError | exc.InterfaceError | exc.InternalError)
        or type(error) is exc.DatabaseError  # how SQLite reports a damaged file
        or getattr(error.orig, "sqlstate", "") in _SCHEMA_FAULTS
    )


def _is_read_only(error: exc.DBAPIError) -> bool:
    return getattr(error.orig, "sqlstate", "") == _READ_ONLY


def _unavailable(error: exc.DBAPIError, is_sqlite: bool) -> Unavailable:
    if _is_read_only(error):
        return Unavailable("the database is read-only; make it writable or promote a standby, and try again")
    cause = (str(error.orig).strip() or "no answer").splitlines()[0]
    damaged = is_sqlite and type(error) is exc.DatabaseError
    cure = "check GPSSTEER_DATABASE_URL, or restore a backup" if damaged else "try again when it is back"
    if disk_space.is_full(error):
        cure = "free some space on its disk, and try again"
    return Unavailable(f"the database cannot be used ({cause}); {cure}")


def takes_writes(connection: Connection) -> bool:
    """Return False on a standby, or if PostgreSQL has been set read-only."""
    if connection.dialect.name == "sqlite":
        return True
    question = "SELECT pg_is_in_recovery() OR current_setting('default_transaction_read_only')::boolean"
    return not connection.exec_driver_sql(question).scalar()


class Database:
    """A pool of connections. The driver never begins a transaction itself: each method begins its own."""

    def __init__(self, url: str, pool_size: int = POOL_SIZE) -> None:
        """Allow at most `pool_size` connections, and keep half of them open while idle."""
        parsed = _parsed(url)
        self.is_sqlite = parsed.get_backend_name() == "sqlite"
        self.file = Path(parsed.database or "") if self.is_sqlite else None
        self.commits = sqlite.CommitCounter(self.file)
        self.name = parsed.set(drivername=parsed.get_backend_name(), query={}).render_as_string()
        try:
            self.engine = create_engine(
                parsed,
                isolation_level="AUTOCOMMIT",
                pool_pre_ping=not self.is_sqlite,
                pool_size=pool_size - pool_size // 2,
                max_overflow=pool_size // 2,
                pool_timeout=5,
                hide_parameters=True,
            )
        except exc.ArgumentError:
            raise InvalidInput(
                "the database URL's hosts cannot be read; write postgresql://USER@ONE:PORT,OTHER:PORT/DATABASE"
                " or sqlite:///PATH in GPSSTEER_DATABASE_URL"
            ) from None
        if self.is_sqlite:
            event.listen(
                self.engine, "connect", lambda connection, _: sqlite.set_up(connection, WRITE_WAIT_S)
            )
        else:
            from gpssteer.store.postgresql import Server

            self._server = Server(WRITE_WAIT_S)
            event.listen(self.engine, "do_connect", self._server.connect)
            event.listen(self.engine, "checkout", self._server.check_out)
            event.listen(self.engine, "handle_error", self._server.on_error)

    @contextmanager
    def statement(self) -> Iterator[Connection]:
        """Yield a connection with no transaction, for a read of one statement."""
        try:
            with self.engine.connect() as connection:
                yield connection
        except exc.TimeoutError:
            raise Unavailable("every database connection is busy; try again shortly") from None
        except exc.DBAPIError as error:
            if not _is_the_databases_fault(error):
                raise
            raise _unavailable(error, self.is_sqlite) from error

    @contextmanager
    def snapshot(self, *, any_revision: bool = False) -> Iterator[Connection]:
        """Yield a connection with a consistent view. It neither waits for a writer nor blocks one."""
        with self.statement() as connection:
            begin = "BEGIN" if self.is_sqlite else "BEGIN ISOLATION LEVEL REPEATABLE READ READ ONLY"
            connection.exec_driver_sql(begin)
            if not any_revision:
                require_current(connection)
            yield connection

    @contextmanager
    def transaction(self, *, commit: bool = True, any_revision: bool = False) -> Iterator[Connection]:
        """Yield a connection whose writes are all or nothing, and durable once the block has ended."""
        with self._recording_full_disk(), ExitStack() as stack:
            try:
                connection = stack.enter_context(self._begun(any_revision))
            except Unavailable as error:
                if not (isinstance(error.__cause__, exc.DBAPIError) and _is_read_only(error.__cause__)):
                    raise
                # That connection may date from a read-only period that is over. The next one is new.
                connection = stack.enter_context(self._begun(any_revision))
            yield connection
            if commit:
                connection.commit()

    @contextmanager
    def _recording_full_disk(self) -> Iterator[None]:
        try:
            yield
        except Unavailable as error:
            # A disk that is visibly full already has an alarm, which clears as soon as there is space.
            if disk_space.is_full(error.__cause__) and not disk_space.is_below(self.file, disk_space.FULL):
                with suppress(Unavailable, exc.DBAPIError), self.statement() as connection:
                    seq = connection.exec_driver_sql("SELECT seq FROM service_state").scalar_one()
                    disk_space.refused_after_seq[self.engine.url].value = seq
            raise

    @contextmanager
    def _begun(self, any_revision: bool) -> Iterator[Connection]:
        lock = sqlite.sole_writer(self.file, WRITE_WAIT_S) if self.file else nullcontext()
        # Connect first: that creates the database file, which the lock file is modelled on.
        with self.statement() as connection, lock:
            begin = "BEGIN IMMEDIATE" if self.is_sqlite else "BEGIN ISOLATION LEVEL READ COMMITTED"
            connection.exec_driver_sql(begin)
            if not any_revision:
                require_current(connection, lock=True)
            yield connection

    def close(self) -> None:
        self.commits.close()
        self.engine.dispose()
        if not self.is_sqlite:
            self._server.close()
