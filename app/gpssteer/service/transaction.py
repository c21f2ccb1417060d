"""A transaction of the service. Every use case is a plain function that takes one."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from datetime import UTC, datetime, timedelta
from functools import cached_property
from types import SimpleNamespace
from typing import Any, TypeVar, cast

from pydantic_core import to_jsonable_python
from sqlalchemy import Connection

from gpssteer.errors import Conflict, InvalidInput
from gpssteer.service.host.clock import read_clock
from gpssteer.steering.policy import Policy
from gpssteer.store import AnyRow, audit, control, leaps, steps
from gpssteer.timekeeping.instants import stamp
from gpssteer.timekeeping.leaps import LeapTable
from gpssteer.wire.base import Role

_Answer = TypeVar("_Answer")
Clock = Callable[[], datetime]
_NO_SLACK = timedelta()
# What the refusal of a future time calls that time, by the request's field.
_TIME_LABELS = {"epoch": "the epoch ", "applied_at": "applied_at ", "issued_at": "issued_at ", "at": ""}


def host_clock() -> datetime:
    return datetime.now(UTC)


@dataclass(frozen=True, slots=True)
class Actor:
    """The person, token or part of the service that the audit trail names for a change."""

    name: str
    role: Role | None = None
    token_id: int | None = None
    expires_at: datetime | None = None


CYCLE = Actor("cycle")
COMMAND_LINE = Actor("command line")


def service_time(exercise: bool, stored_now: datetime | None, host_now: datetime) -> datetime:
    """Return the service's time. It never goes back, or a wrong host clock could reset the daily limit."""
    if stored_now is None:
        return host_now
    return stored_now if exercise else max(stored_now, host_now)


class Tx:
    """One transaction: its connection, its time, who acts in it, and a cache of what it has read.

    A read-only snapshot cannot change, so it caches every answer. Until its use case is done, a write caches
    only what it reads through `freeze` or with a `version`.
    """

    def __init__(self, db: Connection, clock: Clock, actor: Actor | None = None) -> None:
        self.db = db
        self.actor = actor or CYCLE
        self.state = self._stored_state = control.state(db, lock=actor is not None)
        self.exercise: bool = self.state.mode == "exercise"
        # The clock is read under the lock, so that times follow the order of writes.
        self.clock_reading = read_clock(clock, self.state)
        self.host_now = self.clock_reading.steady
        self.now = service_time(self.exercise, self.state.now, self.host_now)
        self.seq: int = self.state.seq + 1
        self.state_changes: dict[str, Any] = {}
        self.audited: tuple[int, datetime] | None = None  # the number and time of its audit rows
        self.after_commit: list[Callable[[], None]] = []
        self._cache: dict[tuple[object, int | None], Any] = {}
        self._caching = actor is None

    def read(self, query: Callable[[Connection], _Answer], version: int | None = None) -> _Answer:
        """Run a query, or return its cached answer. A `version` must change whenever that answer does."""
        return self._cached(query, self.db, version)

    def once(self, work: Callable[["Tx"], _Answer]) -> _Answer:
        """Return a value that is computed from queries, from the cache if it is there."""
        return self._cached(work, self, None)

    def _cached(self, work: Callable[[Any], _Answer], argument: object, version: int | None) -> _Answer:
        if version is None and not self._caching:
            return work(argument)
        if (work, version) not in self._cache:
            self._cache[work, version] = work(argument)
        answer: _Answer = self._cache[work, version]
        return answer

    def clear_cache(self) -> None:
        self._cache = {key: answer for key, answer in self._cache.items() if key[1] is not None}

    def freeze(self, work: Callable[["Tx"], _Answer]) -> _Answer:
        """Cache `work` and what it reads, for the alarms. The rest of the write must not change that data."""
        self.clear_cache()
        before, self._caching = self._caching, True
        try:
            return self.once(work)
        finally:
            self._caching = before

    def become_snapshot(self) -> None:
        """Show the write's changes in `state`, and cache every answer from here on."""
        self.state = cast(AnyRow, SimpleNamespace(**self._stored_state._asdict() | self.state_changes))
        self._caching = True

    @property
    def steps_read(self) -> tuple[int | None, Sequence[AnyRow]]:
        """The version of the known steps, and the steps in force. With no version, no query is run."""
        version = self.state_now("steps_version")
        return version, () if version is None else self.read(steps.in_force, version)

    @property
    def is_newly_restored(self) -> bool:
        return bool(self.state_now("restored_as_of") and not self.state_now("restore_held_at"))

    def state_now(self, column: str) -> Any:
        """Return a column of the service's state, with this transaction's own changes."""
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
        """The leap table in force. Whoever stores a new table must assign it here."""
        table = leaps.newest_leap_table(self.db)
        if table is None:
            raise Conflict("this database has never been served; run `gpssteer serve` first")
        return table

    def is_future(self, at: datetime, slack: timedelta = _NO_SLACK) -> bool:
        return at > self.now + slack

    def refuse_future(
        self, at: datetime, field: str, slack: timedelta = _NO_SLACK, *, suggest_now: bool = False
    ) -> None:
        if self.is_future(at, slack):
            remedy = (
                f"; give {stamp(self.now)} or earlier"
                if suggest_now
                else f": the service's time is {stamp(self.now)}; check the date and its zone"
            )
            raise InvalidInput(f"{_TIME_LABELS[field]}{stamp(at)} is in the future{remedy}", field=field)

    def skip_future(self, which: str, count: int, out_of: int) -> list[str]:
        """Return the warning, if any, for a file's future items. Refuse a file that has no others."""
        why = f"in the future: the service's time is {stamp(self.now)}"
        if count == out_of:
            raise InvalidInput(
                f"everything in the file is {why}; check the dates, and the time of an exercise"
            )
        return [f"{which}: skipped: {why}"] if count else []

    def audit(self, action: str, *, by: Actor | None = None, **detail: Any) -> None:
        """Record a change in the audit trail. A request that changes nothing must not call this.

        UTC parameters are the one exception, since they have a record of their own.
        """
        actor = by or self.actor
        who = {"actor": actor.name, "role": actor.role, "token_id": actor.token_id}
        what = {"action": action, "detail": to_jsonable_python(detail)}
        audit.add_audit(self.db, {"seq": self.seq, "at": self.now} | who | what)
        self.state_changes["seq"], self.audited = self.seq, (self.seq, self.now)
