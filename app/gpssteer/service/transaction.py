"""The service and its transactions. A use case is a plain function of a `Tx`."""

import threading
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from datetime import UTC, datetime
from functools import cached_property
from types import SimpleNamespace
from typing import Any, TypeVar, cast

from pydantic_core import to_jsonable_python
from sqlalchemy import Connection

from gpssteer.errors import Conflict, Unavailable
from gpssteer.service.host import clock as clock_module
from gpssteer.steering.policy import Policy
from gpssteer.store import broadcast, control
from gpssteer.store.database import POOL_SIZE, WRITE_WAIT_S, Database
from gpssteer.store.paging import AnyRow
from gpssteer.timekeeping.leaps import LeapTable
from gpssteer.wire.base import Role

_Answer = TypeVar("_Answer")
Clock = Callable[[], datetime]
CLOCK_SLACK = clock_module.CLOCK_SLACK


def host_clock() -> datetime:
    return datetime.now(UTC)


@dataclass(frozen=True, slots=True)
class Actor:
    name: str
    role: Role | None = None
    token_id: int | None = None
    expires_at: datetime | None = None


CYCLE = Actor("cycle")
COMMAND_LINE = Actor("command line")


def service_time(exercise: bool, stored_now: datetime | None, host_now: datetime) -> datetime:
    """Never before the last write, so a host clock that steps back cannot reopen a day's limit."""
    if stored_now is None:
        return host_now
    return stored_now if exercise else max(stored_now, host_now)


class Tx:
    """One transaction: a connection, one instant, and who acts."""

    def __init__(self, db: Connection, clock: Clock, actor: Actor | None = None) -> None:
        self.db = db
        self.actor = actor or CYCLE
        self.state = self._stored_state = control.state(db, lock=actor is not None)
        self.exercise: bool = self.state.mode == "exercise"
        self._reading = clock_module.read(
            clock, self.state
        )  # under the lock, so times follow the order of writes
        self.host_now = self._reading.steady
        self.now = service_time(self.exercise, self.state.now, self.host_now)
        self.seq: int = self.state.seq + 1
        self.state_changes: dict[str, Any] = {}
        self._answers: dict[object, Any] | None = None if actor else {}
        self._last_answers: dict[object, Any] = {}
        self._on_commit: list[Callable[[], None]] = []
        self.steps_read: tuple[int | None, Sequence[AnyRow]] = None, ()  # their version, and the known steps

    def read(self, query: Callable[[Connection], _Answer]) -> _Answer:
        """A snapshot cannot change, so there each query is asked only once."""
        if self._answers is None:
            return query(self.db)
        if query not in self._answers:
            self._answers[query] = query(self.db)
        answer: _Answer = self._answers[query]
        return answer

    def once(self, work: Callable[["Tx"], _Answer]) -> _Answer:
        """The same for what is worked out from queries."""
        if self._answers is None:
            return work(self)
        if work not in self._answers:
            self._answers[work] = work(self)
        answer: _Answer = self._answers[work]
        return answer

    @contextmanager
    def _reading_for_the_last_time(self) -> Iterator[None]:
        """For what the rest of a write cannot change, so that its alarms need not ask again."""
        before, self._answers = self._answers, {}
        try:
            yield
        finally:
            self._last_answers, self._answers = self._answers, before

    def _settle(self, *, afresh: bool = False) -> None:
        """A write's own work is done, so from here it can be read as a snapshot is."""
        self.state = cast(AnyRow, SimpleNamespace(**self._stored_state._asdict() | self.state_changes))
        self._answers = {} if afresh else self._last_answers

    def state_now(self, column: str) -> Any:
        """With this transaction's own changes."""
        return self.state_changes[column] if column in self.state_changes else getattr(self.state, column)

    @cached_property
    def policy_and_version(self) -> tuple[Policy, int]:
        row = control.newest_policy(self.db)
        return control.policy_from(row.settings), row.id

    @property
    def policy(self) -> Policy:
        return self.policy_and_version[0]

    @cached_property
    def leaps(self) -> LeapTable:
        """Set it after storing a new table."""
        table = broadcast.newest_leap_table(self.db)
        if table is None:
            raise Conflict("this database has never been served; run `gpssteer serve` first")
        return table

    def audit(self, action: str, *, by: Actor | None = None, **detail: Any) -> None:
        """Every change calls this, bar UTC parameters, which have their own record. A no-op must not."""
        actor = by or self.actor
        who = {"actor": actor.name, "role": actor.role, "token_id": actor.token_id}
        what = {"action": action, "detail": to_jsonable_python(detail)}
        control.add_audit(self.db, {"seq": self.seq, "at": self.now} | who | what)
        self.state_changes["seq"] = self.seq


def _finish(tx: Tx) -> None:
    from gpssteer.service import alarms  # it rests on every use case, and so on this module

    # A command has no past against which to check the host's clock, so it leaves the time alone.
    serving = tx.actor is not COMMAND_LINE
    if serving and tx.state_now("mode") and (tx.state_changes or tx.actor is CYCLE):
        alarms.keep(tx)
    if tx.state_changes:
        now = tx.now if serving else tx.state.now or tx.now
        control.save_state(tx.db, tx.state_changes | {"seq": tx.seq, "now": now})


class Service:
    """A database and a clock. It holds nothing that another process needs."""

    def __init__(self, database_url: str, clock: Clock = host_clock, *, pool_size: int = POOL_SIZE) -> None:
        self.database_url = database_url
        self.database = Database(database_url, pool_size)
        self.clock = clock
        self._steady: Clock = clock_module.SteadyClock(clock) if clock is host_clock else clock
        # Writers queue here, not in the database, where each would hold a connection that readers need.
        self._writer = threading.Lock()

    @cached_property
    def exercise(self) -> bool:
        """Fixed by the first `serve`."""
        with self.reading() as tx:
            return tx.exercise

    @contextmanager
    def reading(self) -> Iterator[Tx]:
        with self.database.snapshot() as db:
            yield Tx(db, self._steady)

    @contextmanager
    def writing(self, actor: Actor, *, dry_run: bool = False) -> Iterator[Tx]:
        """One writer at a time, across all processes. A dry run is rolled back."""
        if not self._writer.acquire(timeout=WRITE_WAIT_S):
            raise Unavailable("a long write, such as an import, is under way; try again shortly")
        try:
            with self.database.transaction(commit=not dry_run) as db:
                tx = Tx(db, self._steady, actor)
                yield tx
                if not dry_run:
                    _finish(tx)
        finally:
            self._writer.release()
        for call in tx._on_commit:
            call()

    def close(self) -> None:
        self.database.close()
