"""Connections to PostgreSQL that prefer a writable server, and give up on one that hangs.

A frozen server, or a proxy in front of one, still acknowledges packets, so no TCP time-out fires. And a
statement may rightly be silent for a minute, waiting for the write lock. So when one is silent, a thread asks
the server a trivial question on a new connection. Until it is answered, every statement fails at once.
"""

import math
import os
import threading
import time
from collections.abc import Callable, Generator
from typing import Any

import psycopg
from psycopg.errors import ConnectionTimeout, ReadOnlySqlTransaction
from psycopg.pq import TransactionStatus
from sqlalchemy.engine import ExceptionContext
from sqlalchemy.exc import DisconnectionError

_SUSPECT_AFTER_S = 0.5
_PROBE_PERIOD_S = 1.0
# Outside a transaction every statement is trivial. Inside, the longest is a migration's.
_TRIVIAL_S = 3.0
_LONGEST_S = 1800.0
# How long a read-only connection is used before we look for a writable server again.
_READ_ONLY_LIFE_S = 5.0
_NO_ANSWER = "it does not answer"
_QUEUED = (
    "it takes connections but answers none: it hangs, or a pooler's pool is full, "
    "which a larger pool or a lower GPSSTEER_DATABASE_POOL_SIZE cures"
)
_DEFAULTS = {
    "connect_timeout": "2",
    # A server that vanishes without closing its sockets is noticed in seconds, not in hours.
    "tcp_user_timeout": "5000",
    "keepalives_idle": "2",
    "keepalives_interval": "1",
    "application_name": "gpssteer",
    "client_encoding": "utf8",
}
_SESSION = """
    SET lock_timeout = '{write_wait_s}s';
    -- A replica that freezes or vanishes must not keep the write lock for ever.
    SET idle_in_transaction_session_timeout = '10min';
    SET tcp_keepalives_idle = 5; SET tcp_keepalives_interval = 2; SET tcp_keepalives_count = 5;
    -- Whatever the server's defaults: times and floats come back exactly, and a commit is on the disk.
    SET TIME ZONE 'UTC'; SET DateStyle = ISO; SET extra_float_digits = 3;
    SELECT set_config('synchronous_commit', 'on', false) WHERE current_setting('synchronous_commit') = 'off'
"""


class _Connection(psycopg.Connection[Any]):
    server_hangs: Callable[[], str | None] | None = None
    good_until_s = math.inf

    def wait(self, gen: Any, *arguments: Any, **options: Any) -> Any:
        return super().wait(self._with_hang_check(gen), *arguments, **options)

    def _with_hang_check(self, steps: Generator[Any, Any, Any]) -> Generator[Any, Any, Any]:
        """Run psycopg's steps, and fail if the server hangs. Waiting steps resume ten times a second."""
        timeout_s = _TRIVIAL_S if self.pgconn.transaction_status == TransactionStatus.IDLE else _LONGEST_S
        answered_s = time.monotonic()
        try:
            wanted = next(steps)
            while True:
                ready = yield wanted
                if ready:
                    answered_s = time.monotonic()
                elif (silent_s := time.monotonic() - answered_s) > _SUSPECT_AFTER_S:
                    hangs = self.server_hangs and self.server_hangs()
                    if hangs or silent_s > timeout_s:
                        self.pgconn.finish()
                        raise ConnectionTimeout(hangs or _NO_ANSWER)
                wanted = steps.send(ready)
        except StopIteration as done:
            return done.value


class _HangDetector:
    """A probe, in its own thread, of whether one server hangs at present."""

    def __init__(self, parameters: dict[str, Any], closed: threading.Event) -> None:
        self._parameters, self._closed = parameters, closed
        self._probing = threading.Lock()
        self.hang: str | None = None

    def check(self) -> str | None:
        """Start a probe unless one is running, and return the hang that the last probe found, if any."""
        if self._probing.acquire(blocking=False):
            threading.Thread(target=self._probe, name="database probe", daemon=True).start()
        return self.hang

    def _probe(self) -> None:
        try:
            self.hang = self._find_hang()
            while self.hang and not self._closed.is_set():
                self.hang = self._find_hang()
            time.sleep(_PROBE_PERIOD_S)  # a long wait for a lock is no reason to flood the server
        finally:
            self._probing.release()

    def _find_hang(self) -> str | None:
        hang = _NO_ANSWER
        try:
            with _Connection.connect(**self._parameters) as connection:
                hang = _QUEUED
                connection.execute("SELECT 1")
        except psycopg.Error as error:
            # A server that refuses the connection does not hang.
            return hang if isinstance(error, ConnectionTimeout) else None
        return None


class Server:
    """The PostgreSQL server, or list of servers, of a URL. Its methods handle SQLAlchemy's events."""

    def __init__(self, write_wait_s: int) -> None:
        self._session = _SESSION.format(write_wait_s=write_wait_s)
        self._detectors: dict[tuple[Any, ...], _HangDetector] = {}
        self._closed = threading.Event()

    def connect(self, _dialect: object, _record: object, _: object, parameters: dict[str, Any]) -> Any:
        """Handle `do_connect`. If no server is writable, use a read-only one, so that reads continue."""
        parameters = _DEFAULTS | parameters | {"autocommit": True}
        detector = self._detector(parameters)
        if detector.hang and (hang := detector.check()):
            raise ConnectionTimeout(hang)
        try:
            connection = self._opened(parameters)
        except ConnectionTimeout as error:
            detector.hang = _QUEUED if str(error) == _QUEUED else _NO_ANSWER
            detector.check()
            raise
        chosen = parameters.get("target_session_attrs") or os.environ.get("PGTARGETSESSIONATTRS")
        if connection.good_until_s == math.inf or chosen:
            return connection
        try:
            writable = self._opened(parameters | {"target_session_attrs": "read-write"})
        except psycopg.Error:
            connection.good_until_s = time.monotonic() + _READ_ONLY_LIFE_S  # the search may have been long
            return connection
        connection.close()
        return writable

    def check_out(self, connection: _Connection, *_: object) -> None:
        """Handle `checkout`. Drop an old read-only connection: it stays read-only, and a standby may lag."""
        if time.monotonic() > connection.good_until_s:
            raise DisconnectionError

    def on_error(self, context: ExceptionContext) -> None:
        """Handle `handle_error`. When a write meets a read-only server, replace all pooled connections."""
        if isinstance(context.original_exception, ReadOnlySqlTransaction):
            context.is_disconnect = True

    def close(self) -> None:
        self._closed.set()

    def _detector(self, parameters: dict[str, Any]) -> _HangDetector:
        key = parameters.get("host"), parameters.get("port")
        return self._detectors.setdefault(key, _HangDetector(parameters, self._closed))

    def _opened(self, parameters: dict[str, Any]) -> _Connection:
        connection = _Connection.connect(**parameters)
        try:
            connection.execute(self._session)
            question = "SELECT current_setting('transaction_read_only'), pg_backend_pid()"
            ((read_only, backend_pid),) = connection.execute(question)
            if read_only == "on":
                connection.good_until_s = time.monotonic() + _READ_ONLY_LIFE_S
            # A pooler gives an id of its own, and may send the next statement to another session.
            if backend_pid != connection.info.backend_pid:
                connection.prepare_threshold = None
        except ConnectionTimeout:
            raise ConnectionTimeout(_QUEUED) from None
        if "," in (parameters.get("host") or os.environ.get("PGHOST", "")):
            # Probe this very server: an answer from another one in the list would prove nothing.
            info = connection.info
            parameters = parameters | {"host": info.host, "hostaddr": info.hostaddr, "port": info.port}
        connection.server_hangs = self._detector(parameters).check
        return connection
