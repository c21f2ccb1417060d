"""Send the outbox. Each address has its own thread and backlog, so none waits for another.

Replicas take turns through the address's row in the database. No lock is held during a call to a gateway. So
if a server is killed after the gateway accepts a message and before that is recorded, the message is sent
again.
"""

import logging
import math
import time
from collections import defaultdict, deque
from collections.abc import Callable, Iterator, Sequence
from contextlib import closing, contextmanager
from dataclasses import dataclass
from datetime import datetime
from threading import Event, Thread
from typing import Any

from gpssteer.errors import GpssteerError
from gpssteer.service.alarms.conditions import service as conditions
from gpssteer.service.notifications import messages, outbox
from gpssteer.service.notifications.addresses import SEND_LIMIT_S, Address, is_refusal
from gpssteer.service.notifications.messages import CRITICAL_STATES, Message
from gpssteer.service.transaction import Tx
from gpssteer.service.write_path import Service
from gpssteer.store import AnyRow, outbox as stored_outbox
from gpssteer.timekeeping.instants import DAY, SECONDS_PER_DAY
from gpssteer.wire.alarms import Alarm

_POLL_S = 0.5
_LEASE_S = SEND_LIMIT_S + 15  # how long other replicas leave an address to the one that is sending
# A fault of the database is notified only after this long. A restart or failover of PostgreSQL takes less.
_FAULT_DELAY_S = 10.0
_FAILING_AFTER_S = 60.0
_log = logging.getLogger(__name__)


def _backoff_s(failures: int) -> int:
    return min(1 << min(failures, 6), 60)


@dataclass(eq=False)
class _Unsent:
    row: AnyRow  # of the outbox
    failures: int
    taken: set[str]  # the parts that have reached a recipient, as `Address.send` marks them

    @property
    def is_critical(self) -> bool:
        return self.row.state in CRITICAL_STATES


class _Backlog:
    """The notifications that one address has yet to take, and which of them may be tried next.

    Each alarm has its own queue, so a message that a gateway refuses never delays another alarm's. Within a
    queue the first is always tried first. If it fails, a later one may pass it and replace it, but only a
    critical message may pass a critical one that nobody has got.
    """

    def __init__(self, address: AnyRow, rows: Sequence[AnyRow], old_before: datetime) -> None:
        self._sent_id = max([address.sent_id, *(row.id for row in rows)])
        self.failures: int = address.failures  # since the address last took anything
        self._old_before = old_before
        self._queues: dict[tuple[str, str], list[_Unsent]] = defaultdict(list)
        for row in rows:
            failures, taken = (address.unsent or {}).get(str(row.id), (0, ()))
            self._queues[row.code, row.subject].append(_Unsent(row, failures, set(taken)))

    @property
    def has_failures(self) -> bool:
        return any(it.failures for queue in self._queues.values() for it in queue)

    def candidates(self) -> list[tuple[_Unsent, ...]]:
        """Return each queue's first message, with the one to try if that fails."""
        found: list[tuple[_Unsent, ...]] = []
        for queue in self._queues.values():
            urgent = [it for it in queue if it.is_critical and not it.taken]
            second = (urgent or queue)[-1]
            found.append((second,) if second is queue[0] else (queue[0], second))
        return found

    def record_success(self, unsent: _Unsent, *, whole: bool) -> None:
        """Record that all or part of a message was delivered, and drop older ones about the same alarm."""
        queue = self._queues[unsent.row.code, unsent.row.subject]
        place, self.failures = queue.index(unsent), 0
        queue[: place + 1] = [] if whole else [it for it in queue[: place + 1] if it.taken]

    def record_failure(self, unsent: _Unsent) -> None:
        """Count a failure. Give up an old message that is out of date, or is a clearing that is refused."""
        queue = self._queues[unsent.row.code, unsent.row.subject]
        unsent.failures += 1
        self.failures += 1
        is_refused = unsent.taken or unsent.failures > self.failures  # another got through since it failed
        is_needless = unsent is not queue[-1] or (unsent.row.state == "cleared" and is_refused)
        if is_needless and unsent.row.host_at < self._old_before:
            queue.remove(unsent)

    def columns(self) -> dict[str, Any]:
        """Return the backlog as the address's row stores it."""
        unsent = {it.row.id: (it.failures, sorted(it.taken)) for each in self._queues.values() for it in each}
        return {"sent_id": self._sent_id, "failures": self.failures, "unsent": unsent}


class _DatabaseFaults:
    """Notifications that the database has failed or recovered. They cannot be stored, so stay in memory."""

    def __init__(self, *, exercise: bool) -> None:
        self.unsent: deque[tuple[Message, set[str]]] = deque(maxlen=8)  # each with its parts taken
        self._exercise = exercise
        self._notified: Alarm | None = None
        self._incidents: list[str] = []
        self._changed_s: float | None = None  # since when the fault has differed from the one notified
        self._cleared_s: deque[float] = deque(maxlen=8)

    def observe(self, fault: Alarm | None, now: datetime, monotonic_s: float) -> None:
        """Queue a message once a fault has come or gone for long enough. Damp flapping as the outbox does."""
        if (fault and fault.code) == (self._notified and self._notified.code):
            self._changed_s = None
            return
        if self._changed_s is None:
            self._changed_s = monotonic_s
        clearings = sum(monotonic_s - it < SECONDS_PER_DAY for it in self._cleared_s)
        delay_s = max(_FAULT_DELAY_S, 0 if fault else outbox.clearing_delay_s(clearings))
        if monotonic_s - self._changed_s < delay_s:
            return
        if fault:
            self._incidents.append(messages.new_incident(fault.code))
            self._queue(fault, "critical", now)
        elif self._notified:
            self._queue(self._notified, "cleared", now)
            self._incidents.clear()
            self._cleared_s.append(monotonic_s)
        self._notified, self._changed_s = fault, None

    def _queue(self, fault: Alarm, state: messages.State, now: datetime) -> None:
        message = messages.about(fault, state, now, exercise=self._exercise, incidents=[*self._incidents])
        self.unsent.append((message, set()))


class Sender:
    """The sender for one address. It times its waits by a monotonic clock, so no wrong date can stall it."""

    def __init__(
        self,
        service: Service,
        address: Address,
        *,
        exercise: bool,
        monotonic_s: Callable[[], float] = time.monotonic,
    ) -> None:
        self._service, self._address, self._monotonic_s = service, address, monotonic_s
        self._faults = _DatabaseFaults(exercise=exercise)
        self._fault_failures, self._fault_retry_at_s = 0, 0.0
        self._turn_seen: tuple[int, float] = -1, 0.0  # the address's turn, and when it was first seen
        self._retry_at_s: dict[tuple[tuple[int, int], ...], float] = {}  # by messages' ids and failures
        self._failing_since_s: float | None = None
        self._unrecorded: dict[str, Any] = {}  # the result of the last attempt, until it is stored

    def run(self, stopped: Event) -> None:
        while not stopped.is_set():
            try:
                if not self.turn():
                    stopped.wait(_POLL_S)
            except Exception as error:
                # The error's text and traceback are left out, because they might quote the address.
                _log.error("sending to %s failed (%s)", self._address.name, type(error).__name__)
                stopped.wait(_LEASE_S)

    def turn(self) -> bool:
        """Do what is due, and return whether more may be due at once."""
        fault, more = None, False
        try:
            with self._service.reading() as tx:
                fault = self._fault_not_in_the_outbox(tx)
                row = stored_outbox.address(tx.db, self._address.digest)
                due = any(outbox.is_due(it, tx) for it in stored_outbox.delayed(tx.db))
                rows = stored_outbox.unsent_to(tx.db, row, tx.host_now - DAY) if row else []
            if row is None or due or self._unrecorded:
                self._update_outbox()
                more = True
            else:
                more = self._send_next(row, _Backlog(row, rows, tx.host_now - DAY))
        except GpssteerError as error:
            fault = fault or conditions.of_failed_database(self._service.database.file, error)
        self._faults.observe(fault, self._service.clock(), self._monotonic_s())
        self._send_fault()
        return more

    def _fault_not_in_the_outbox(self, tx: Tx) -> Alarm | None:
        if read_only := conditions.of_read_only_database(tx):
            return read_only
        full = conditions.of_disk(tx)
        return full if full and full.severity == "critical" and not self._was_sent(tx, full) else None

    def _was_sent(self, tx: Tx, alarm: Alarm) -> bool:
        row = stored_outbox.address(tx.db, self._address.digest)
        newest = stored_outbox.newest_about(tx.db, alarm.code, "", 1)
        if not (row and newest and newest[0].state == "critical"):
            return False
        return newest[0].id <= row.sent_id and str(newest[0].id) not in (row.unsent or ())

    def _update_outbox(self) -> None:
        """Register a new address, record the last attempt, and release delayed messages that are due."""
        with self._service.database.transaction() as db:
            tx = Tx(db, self._service.steady_clock)  # as in `turn`, or what is due there never is here
            row = stored_outbox.address(db, self._address.digest)
            if row is None:
                stored_outbox.add_address(db, self._address.digest)
            elif self._unrecorded:
                stored_outbox.next_turn(db, row, rest_s=0, **self._unrecorded)
            for delayed in stored_outbox.delayed(db):
                if outbox.is_due(delayed, tx):
                    stored_outbox.release(db, delayed)
        self._unrecorded = {}

    def _has_waited(self, row: AnyRow) -> bool:
        if self._turn_seen[0] != row.turn:
            self._turn_seen = row.turn, self._monotonic_s()
        return bool(self._monotonic_s() - self._turn_seen[1] >= row.rest_s)

    def _take_turn(self, turn: int) -> bool:
        """Take the address for one attempt. Return False if another replica already has."""
        with self._service.database.transaction() as db:
            row = stored_outbox.address(db, self._address.digest)
            if row is None or row.turn != turn:
                return False
            stored_outbox.next_turn(db, row, rest_s=_LEASE_S)
        return True

    def _due(self, backlog: _Backlog) -> tuple[_Unsent, ...]:
        """Return the messages to try now: new ones first, critical before others, then the longest due."""
        now_s = self._monotonic_s()
        by_key = {tuple((it.row.id, it.failures) for it in each): each for each in backlog.candidates()}
        self._retry_at_s = {
            key: self._retry_at_s.get(key, now_s + (_backoff_s(failures) if backlog.failures else 0))
            for key in by_key
            if (failures := min(it.failures for it in by_key[key]))
        }
        due = [key for key in by_key if self._retry_at_s.get(key, now_s) <= now_s]
        due.sort(key=lambda key: (self._retry_at_s.get(key, -math.inf), not by_key[key][-1].is_critical))
        return by_key[due[0]] if due else ()

    def _send_next(self, row: AnyRow, backlog: _Backlog) -> bool:
        if not backlog.has_failures:
            self._failing_since_s = None
        due = self._due(backlog)
        if not (due and self._has_waited(row)):
            return False
        for attempt, unsent in enumerate(due):
            if not self._take_turn(row.turn + 2 * attempt):  # an attempt's start and its end are each a turn
                return False
            if self._attempt(backlog, unsent):
                break
        return True

    def _attempt(self, backlog: _Backlog, unsent: _Unsent) -> bool:
        """Try a message and store the result. Return whether any more of it was delivered."""
        row, began_s, before = unsent.row, self._monotonic_s(), len(unsent.taken)
        cause = self._deliver(Message(row.state, row.title, row.body, row.incidents or ()), unsent.taken)
        progressed = not cause or len(unsent.taken) > before
        fault: dict[str, str | None] = {}
        if cause and not progressed:
            backlog.record_failure(unsent)
            if self._failing_since_s is None:
                self._failing_since_s = began_s
            failing_s = self._monotonic_s() - self._failing_since_s
            if unsent.taken or is_refusal(cause) or failing_s >= _FAILING_AFTER_S:
                fault = {"name": self._address.name, "fault": cause}
        else:
            backlog.record_success(unsent, whole=not cause)
        self._unrecorded = backlog.columns() | (fault if backlog.has_failures else {"fault": None})
        self._update_outbox()
        return progressed

    def _send_fault(self) -> None:
        unsent = self._faults.unsent
        if not unsent or self._monotonic_s() < self._fault_retry_at_s:
            return
        (message, taken), *later = unsent
        # As in the backlog, a message that fails must not keep later news from anyone.
        may_be_passed = any(taken or it.state == "critical" for it, _ in later)
        if not self._deliver(message, taken) or may_be_passed:
            unsent.popleft()
            self._fault_failures = 0
        else:
            self._fault_failures += 1
            self._fault_retry_at_s = self._monotonic_s() + _backoff_s(self._fault_failures)

    def _deliver(self, message: Message, taken: set[str]) -> str | None:
        name, cause = self._address.name, self._address.send(message, taken)
        if cause:
            _log.error("%s did not get %r, and will be tried again: %s", name, message.title, cause)
        else:
            _log.info("%s got %r", name, message.title)
        return cause


def forget_other_addresses(service: Service, addresses: Sequence[Address]) -> None:
    """Clear the alarms of addresses that were removed. A replica that still has one raises it again."""
    with service.database.transaction() as db:
        stored_outbox.forget_faults(db, [it.digest for it in addresses])


@contextmanager
def sending(database_url: str, addresses: Sequence[Address], *, exercise: bool) -> Iterator[None]:
    """Send notifications while the block runs. Those that are unsent at its end stay in the outbox."""
    stopped = Event()
    with closing(Service(database_url, pool_size=max(2, len(addresses)))) as service:
        forget_other_addresses(service, addresses)
        senders = [Sender(service, address, exercise=exercise) for address in addresses]
        threads = [Thread(target=it.run, args=[stopped], name="sender", daemon=True) for it in senders]
        for thread in threads:
            thread.start()
        try:
            yield
        finally:
            stopped.set()
            deadline_s = time.monotonic() + 10  # let a message in flight finish, or it would be sent twice
            for thread in threads:
                thread.join(max(0, deadline_s - time.monotonic()))
