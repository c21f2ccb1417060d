"""Send the outbox, in order. Each address has its own thread and its own place, so none waits for another.

Replicas take turns by the address's row. No lock is held while a gateway is spoken to, so a server that is
killed between the gateway's answer and the note of it sends that message again.
"""

import logging
import threading
import time
from collections import deque
from collections.abc import Callable, Iterator, Sequence
from contextlib import closing, contextmanager
from datetime import datetime

from gpssteer.errors import GpssteerError
from gpssteer.service.alarms.conditions import service as conditions
from gpssteer.service.notifications import messages, outbox
from gpssteer.service.notifications.addresses import SEND_LIMIT_S, Address
from gpssteer.service.notifications.messages import Message
from gpssteer.service.notifications.outbox import hold_s
from gpssteer.service.transaction import Tx
from gpssteer.service.write_path import Service
from gpssteer.store import outbox as stored_outbox
from gpssteer.store.paging import AnyRow
from gpssteer.timekeeping.instants import DAY, SECONDS_PER_DAY
from gpssteer.wire.alarms import Alarm

_TURN_S = 0.5
_LEASE_S = SEND_LIMIT_S + 15
_log = logging.getLogger(__name__)


def _rest_s(failures: int) -> int:
    return min(1 << min(failures, 6), 60)


class Sender:
    """Waits are timed by this process's monotonic clock, so no host's clock, however wrong, can stall it."""

    def __init__(
        self,
        service: Service,
        address: Address,
        *,
        exercise: bool,
        monotonic_s: Callable[[], float] = time.monotonic,
    ) -> None:
        self._service, self._address, self._monotonic_s = service, address, monotonic_s
        self._emergency = Emergency(exercise=exercise)
        self._emergency_failures, self._emergency_rests_until_s = 0, 0.0
        self._turn_seen: tuple[int, float] = -1, 0.0  # the address's turn, and when it was first seen
        self._unnoted_id: int | None = None  # taken by the gateway, and not yet noted in the database

    def run(self, stopped: threading.Event) -> None:
        while not stopped.is_set():
            try:
                if not self.turn():
                    stopped.wait(_TURN_S)
            except Exception as error:
                # No text or traceback, which might quote the address.
                _log.error("sending to %s failed (%s)", self._address.name, type(error).__name__)
                stopped.wait(_LEASE_S)

    def turn(self) -> bool:
        """Do what is due. True if there may be more at once."""
        fault, more = None, False
        try:
            with self._service.reading() as tx:
                fault = self._fault_not_in_the_outbox(tx)
                row = stored_outbox.address(tx.db, self._address.digest)
                due = any(outbox.is_due(it, tx) for it in stored_outbox.held(tx.db))
                message = row and stored_outbox.next_for(tx.db, row, tx.host_now - DAY)
            if row is None or due or self._unnoted_id:
                self._bring_up_to_date()
                more = True
            elif message and self._has_rested(row):
                more = self._send(row, message)
        except GpssteerError as error:
            fault = fault or conditions.of_failed_database(self._service.database.file, error)
        self._emergency.see(fault, self._service.clock(), self._monotonic_s())
        self._send_emergency()
        return more

    def _fault_not_in_the_outbox(self, tx: Tx) -> Alarm | None:
        if read_only := conditions.of_read_only_database(tx):
            return read_only
        full = conditions.of_disk(tx)
        return full if full and full.severity == "critical" and not self._was_told(tx, full) else None

    def _was_told(self, tx: Tx, alarm: Alarm) -> bool:
        row = stored_outbox.address(tx.db, self._address.digest)
        newest = stored_outbox.newest_about(tx.db, alarm.code, "", 1)
        return bool(row and newest and newest[0].state == "critical" and newest[0].id <= row.sent_id)

    def _bring_up_to_date(self) -> None:
        with self._service.database.transaction() as db:
            tx = Tx(db, self._service.clock)
            row = stored_outbox.address(db, self._address.digest)
            if row is None:
                stored_outbox.add_address(db, self._address.digest)
            elif self._unnoted_id:
                stored_outbox.next_turn(
                    db, row, sent_id=max(row.sent_id, self._unnoted_id), failures=0, rest_s=0
                )
            for held in stored_outbox.held(db):
                if outbox.is_due(held, tx):
                    stored_outbox.release(db, held)
        self._unnoted_id = None

    def _has_rested(self, row: AnyRow) -> bool:
        if self._turn_seen[0] != row.turn:
            self._turn_seen = row.turn, self._monotonic_s()
        return bool(self._monotonic_s() - self._turn_seen[1] >= row.rest_s)

    def _take_turn(self, turn: int, **changes: int) -> bool:
        """False if another replica has moved the address on from that turn."""
        with self._service.database.transaction() as db:
            row = stored_outbox.address(db, self._address.digest)
            if row is None or row.turn != turn:
                return False
            stored_outbox.next_turn(db, row, **changes)
        return True

    def _send(self, row: AnyRow, stored: AnyRow) -> bool:
        if not self._take_turn(row.turn, rest_s=_LEASE_S):
            return False
        if not self._delivered(Message(stored.state, stored.title, stored.body)):
            self._take_turn(row.turn + 1, failures=row.failures + 1, rest_s=_rest_s(row.failures + 1))
            return False
        self._unnoted_id = stored.id
        self._bring_up_to_date()
        return True

    def _send_emergency(self) -> None:
        unsent = self._emergency.unsent
        if not unsent or self._monotonic_s() < self._emergency_rests_until_s:
            return
        if self._delivered(unsent[0]):
            unsent.popleft()
            self._emergency_failures = 0
        else:
            self._emergency_failures += 1
            self._emergency_rests_until_s = self._monotonic_s() + _rest_s(self._emergency_failures)

    def _delivered(self, message: Message) -> bool:
        if cause := self._address.send(message):
            _log.error(
                "%s did not get %r, and will be tried again: %s", self._address.name, message.title, cause
            )
        else:
            _log.info("%s got %r", self._address.name, message.title)
        return not cause


@contextmanager
def sending(database_url: str, addresses: Sequence[Address], *, exercise: bool) -> Iterator[None]:
    """While the block runs. What is unsent at its end stays in the outbox."""
    if not addresses:
        yield
        return
    stopped = threading.Event()
    with closing(Service(database_url, pool_size=max(2, len(addresses)))) as service:
        senders = [Sender(service, address, exercise=exercise) for address in addresses]
        threads = [
            threading.Thread(target=it.run, args=[stopped], name="sender", daemon=True) for it in senders
        ]
        for thread in threads:
            thread.start()
        try:
            yield
        finally:
            stopped.set()
            deadline_s = time.monotonic() + 10  # for a message on its way, which would be sent twice
            for thread in threads:
                thread.join(max(0, deadline_s - time.monotonic()))


# The alarms that cannot be stored, because the database is what has failed. They are kept in memory.

# A restart or a failover of PostgreSQL takes less, and wakes nobody.
PATIENCE_S = 10.0


class Emergency:
    def __init__(self, *, exercise: bool) -> None:
        self.unsent: deque[messages.Message] = deque(maxlen=8)
        self._exercise = exercise
        self._told: Alarm | None = None
        self._changed_s: float | None = None  # since when what is seen has differed from what was told
        self._cleared_s: deque[float] = deque(maxlen=8)

    def see(self, fault: Alarm | None, now: datetime, monotonic_s: float) -> None:
        """Call it at every turn. It damps flapping as the outbox does."""
        if (fault and fault.code) == (self._told and self._told.code):
            self._changed_s = None
            return
        if self._changed_s is None:
            self._changed_s = monotonic_s
        clearings = sum(monotonic_s - it < SECONDS_PER_DAY for it in self._cleared_s)
        if monotonic_s - self._changed_s < max(PATIENCE_S, 0 if fault else hold_s(clearings)):
            return
        if fault:
            self.unsent.append(messages.about(fault, "critical", now, exercise=self._exercise))
        elif self._told:
            self.unsent.append(messages.about(self._told, "cleared", now, exercise=self._exercise))
            self._cleared_s.append(monotonic_s)
        self._told, self._changed_s = fault, None
