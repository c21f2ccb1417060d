"""The service, and the path that every write takes through it.

    lock ─▶ use case ─▶ cycle ─▶ alarms ─▶ hold ─▶ history of alarms ─▶ outbox ─▶ commit

`Service.writing` and `_finish` run these steps in order. The use case calls the cycle itself, as its last
step, because only it knows whether anything changed, and its reply may show what the cycle decided.
"""

import threading
from collections.abc import Iterator
from contextlib import contextmanager
from functools import cached_property

from sqlalchemy import Connection

from gpssteer.errors import Unavailable
from gpssteer.service.alarms import checking, hold, occurrences
from gpssteer.service.cycle import decide, memory, run_cycle
from gpssteer.service.estimation.present import situation
from gpssteer.service.host import faults
from gpssteer.service.host.clock import SteadyClock
from gpssteer.service.host.lost_writes import Witness
from gpssteer.service.notifications import outbox
from gpssteer.service.transaction import COMMAND_LINE, CYCLE, Actor, Clock, Tx, host_clock
from gpssteer.store import backup, control, directives
from gpssteer.store.database import POOL_SIZE, WRITE_WAIT_S, Database


class Service:
    """A database and a clock. It holds nothing that another process needs."""

    def __init__(self, database_url: str, clock: Clock = host_clock, *, pool_size: int = POOL_SIZE) -> None:
        self.database_url = database_url
        self.database = Database(database_url, pool_size)
        self.clock = clock
        self.steady_clock: Clock = SteadyClock(clock) if clock is host_clock else clock
        self.witness = Witness()
        # Writers queue here, not in the database, where each would hold a connection that readers need.
        self._writer = threading.Lock()

    @cached_property
    def exercise(self) -> bool:
        """Whether the database is an exercise, which its first `serve` decides for good."""
        with self.reading() as tx:
            return tx.exercise

    @contextmanager
    def reading(self) -> Iterator[Tx]:
        seen = self.witness.newest
        with self.database.snapshot() as db:
            tx = Tx(db, self.steady_clock)
            if whole_until := self.witness.lost_after(tx, seen):  # shown now, and stored by the next write
                tx.state_changes.update(restored_as_of=whole_until, restore_held_at=None)
                tx.become_snapshot()
            yield tx

    @contextmanager
    def writing(self, actor: Actor, *, dry_run: bool = False) -> Iterator[Tx]:
        """Open a transaction for a use case, once no other process is writing. A dry run is rolled back."""
        if not self._writer.acquire(timeout=WRITE_WAIT_S):
            raise Unavailable("a long write, such as an import, is under way; try again shortly")
        try:
            with self.database.transaction(commit=not dry_run) as db:
                tx = self._begin(db, actor)
                yield tx
                if not dry_run:
                    _finish(tx)
            if not dry_run:
                self.witness.committed(tx)
        finally:
            self._writer.release()
        for call in tx.after_commit:
            call()

    def _begin(self, db: Connection, actor: Actor) -> Tx:
        """Lock the state. If writes are lost, first mark the database as restored, and hold the steering."""
        seen, tx = self.witness.newest, Tx(db, self.steady_clock, actor)
        if whole_until := self.witness.lost_after(tx, seen):
            backup.mark_as_restored(db, tx.now - whole_until, whole_until, seen.id_floor)
            lost_a_confirmation = seen.time_confirmed_at != tx.state.time_confirmed_at
            if lost_a_confirmation and isinstance(self.steady_clock, SteadyClock):
                self.steady_clock.count_from(tx.state.now)  # so that it must be made again
            marking = Tx(db, self.steady_clock, CYCLE)
            marking.audit("restore.detect", as_of=whole_until)
            _finish(marking)
            tx = Tx(db, self.steady_clock, actor)
            tx.after_commit, tx.audited = marking.after_commit, marking.audited
        return tx

    def close(self) -> None:
        self.database.close()


def _finish(tx: Tx) -> None:
    # A command has no past against which to check the host's clock, so it leaves the time and alarms alone.
    serving = tx.actor is not COMMAND_LINE
    if serving and tx.state_now("mode") and (tx.state_changes or tx.actor is CYCLE):
        if tx.is_newly_restored:
            tx.state_changes["restore_held_at"] = tx.now
        tx.become_snapshot()
        alarms = checking.active(tx)
        if hold_or_release := hold.action(tx, alarms):
            hold_or_release()
            tx.clear_cache()
            tx.become_snapshot()
            alarms = checking.active(tx)
        for occurrence_id, event in occurrences.store(tx, alarms):
            if event.is_news:
                outbox.enqueue(tx, occurrence_id, event.what, event.alarm)
    if tx.state_changes:
        tx.state_changes["seq"] = tx.seq
    # A heartbeat alone takes no number, since to lose one is to lose nothing.
    tx.state_changes |= faults.heartbeat(tx) if serving else {}
    if tx.state_changes:
        tx.state_changes["now"] = tx.now if serving else tx.state.now or tx.now
        control.save_state(tx.db, tx.state_changes)


def tick(service: Service) -> None:
    """Do the timer's work. It reads before it takes the lock, since there is nearly always none."""
    with service.reading() as tx:
        due = _has_work(tx)
    if due:
        with service.writing(CYCLE) as tx:
            run_cycle(tx)


def _has_work(tx: Tx) -> bool:
    """Return whether any step of the write path would change something."""
    if faults.heartbeat(tx) or tx.is_newly_restored:
        return True
    outcome = decide(tx, tx.once(situation), tx.read(directives.newest))
    if outcome.advice or outcome.memory != memory(tx):
        return True
    alarms = checking.active(tx)
    return bool(hold.action(tx, alarms) or occurrences.events(tx, alarms))
