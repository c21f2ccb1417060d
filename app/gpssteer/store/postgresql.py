"""Connections to PostgreSQL that give up on a server that hangs, as well as on one that refuses.

A frozen server, or a proxy in front of one, still acknowledges packets, so no TCP time-out fires. And a
statement may rightly be silent for a minute, waiting for the write lock. So when one is silent, a thread asks
the server a trivial question on a new connection. While that goes unanswered, everything fails at once.
"""

import threading
import time
from collections.abc import Callable, Generator
from typing import Any

import psycopg
from psycopg.errors import ConnectionTimeout
from psycopg.pq import TransactionStatus

_SUSPECT_AFTER_S = 0.5
_PROBE_PERIOD_S = 1.0
# Outside a transaction every statement is trivial. Inside, the longest is a migration's.
_TRIVIAL_S = 3.0
_LONGEST_S = 1800.0
_NO_ANSWER = "it does not answer"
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
    server_hangs: Callable[[], bool] | None = None

    def wait(self, gen: Any, *arguments: Any, **options: Any) -> Any:
        return super().wait(self._watched(gen), *arguments, **options)

    def _watched(self, steps: Generator[Any, Any, Any]) -> Generator[Any, Any, Any]:
        """psycopg resumes the steps when the socket is ready, and ten times a second while it is not."""
        patience_s = _TRIVIAL_S if self.pgconn.transaction_status == TransactionStatus.IDLE else _LONGEST_S
        heard_s = time.monotonic()
        try:
            wanted = next(steps)
            while True:
                ready = yield wanted
                if ready:
                    heard_s = time.monotonic()
                elif (silent_s := time.monotonic() - heard_s) > _SUSPECT_AFTER_S:
                    hangs = self.server_hangs and self.server_hangs()
                    if hangs or silent_s > patience_s:
                        self.pgconn.finish()
                        raise ConnectionTimeout(_NO_ANSWER)
                wanted = steps.send(ready)
        except StopIteration as done:
            return done.value


class Server:
    """One PostgreSQL server, and whether it hangs just now."""

    def __init__(self, write_wait_s: int) -> None:
        self._session = _SESSION.format(write_wait_s=write_wait_s)
        self._parameters: dict[str, Any] = {}
        self._hangs = False
        self._closed = False
        self._probing = threading.Lock()

    def connect(self, _dialect: object, _record: object, _: object, parameters: dict[str, Any]) -> Any:
        """For SQLAlchemy's event `do_connect`."""
        self._parameters = _DEFAULTS | parameters | {"autocommit": True}
        if self._hangs and self._suspect():
            raise ConnectionTimeout(_NO_ANSWER)
        try:
            connection = _Connection.connect(**self._parameters)
        except ConnectionTimeout:
            self._hangs = True
            self._suspect()
            raise
        connection.server_hangs = self._suspect
        connection.execute(self._session)
        return connection

    def close(self) -> None:
        self._closed = True

    def _suspect(self) -> bool:
        """Start a probe unless one is running, and say what the last one found."""
        if self._probing.acquire(blocking=False):
            threading.Thread(target=self._probe, name="database probe", daemon=True).start()
        return self._hangs

    def _probe(self) -> None:
        try:
            self._hangs = not self._answers()
            while self._hangs and not self._closed:
                self._hangs = not self._answers()
            time.sleep(_PROBE_PERIOD_S)  # a long wait for a lock is no reason to flood the server
        finally:
            self._probing.release()

    def _answers(self) -> bool:
        try:
            with _Connection.connect(**self._parameters) as connection:
                connection.execute("SELECT 1")
        except psycopg.Error as error:
            return not isinstance(error, ConnectionTimeout)  # a refusal is an answer, and a quick one
        return True
