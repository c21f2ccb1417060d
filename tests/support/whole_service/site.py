"""The machines of the simulation: two hosts whose clocks can be false, and a database that can lose writes.

Time passes in hops, and each running replica's timer has one turn at the end of a hop.
"""

import atexit
import os
import sqlite3
from contextlib import closing
from dataclasses import dataclass, replace
from datetime import timedelta
from functools import cache
from tempfile import TemporaryDirectory

from gpssteer.service.host import faults
from gpssteer.service.host.clock import CLOCK_SLACK, SteadyClock, clocks_in
from gpssteer.service.notifications.sender import Sender
from gpssteer.service.startup import prepare
from gpssteer.service.write_path import Service, tick
from gpssteer.store import backup, control
from gpssteer.store.database import Database
from tests.support.api import START
from tests.support.databases import migrate_if_empty
from tests.support.gateways import FakeGateway

NOTHING, SECOND = timedelta(), timedelta(seconds=1)
TIMER = 5 * SECOND
_MOST_TURNS = 200  # a run makes a few dozen messages at most


class Endless(Exception):
    """A sender always has more to do."""


@cache
def _database(_process_id):
    """Return this process's database, and an empty copy. The engine is kept, for its compiled SQL."""
    folder = TemporaryDirectory(dir="/dev/shm" if os.access("/dev/shm", os.W_OK) else None)
    database = Database(f"sqlite:///{folder.name}/gpssteer.sqlite")
    atexit.register(folder.cleanup)
    atexit.register(database.close)
    migrate_if_empty(database)
    return database, Copy(_pages_of(database), START, Evidence())


def _pages_of(database):
    pages = sqlite3.connect(":memory:")
    with closing(sqlite3.connect(database.file)) as live:
        live.backup(pages)
    return pages


@dataclass(frozen=True)
class Evidence:
    """What a database can know of the time. Each error is a time less the true time."""

    service_error: timedelta = NOTHING
    clock_errors: frozenset = frozenset()  # of the replicas that last ran
    given_up: timedelta | None = None  # the service's error before the last confirmation
    # For each start that nothing could contradict: its true time, and how much of its outage never happened.
    false_outages: tuple = ()


@dataclass(frozen=True)
class Copy:
    pages: sqlite3.Connection
    made_at: object
    evidence: Evidence


class Host:
    def __init__(self, site, name):
        self.site, self.name = site, name
        self.error = NOTHING  # its clock − the true time
        self.slept = NOTHING
        self.service, self.senders, self.process = None, [], 0

    def clock(self):
        return self.site.now + self.error

    def monotonic_s(self):
        return (self.site.now - self.slept - START) / SECOND

    @property
    def replica(self):
        return f"{self.name} (process {self.process})"

    def _new_service(self):
        service = Service(self.site.url, self.clock)
        service.steady_clock = SteadyClock(self.clock, self.monotonic_s, self.replica)
        # The service's caches go by the engine, so each gets its own view of the one that is kept.
        service.database.engine = self.site.database.engine.execution_options()
        return service

    def start(self):
        """Start as `serve` does, with one service to prepare, one to serve and one to notify."""
        site, self.process = self.site, self.process + 1
        site.note_start(self)
        prepare(self._new_service(), wait=lambda: site.wait(TIMER))
        self.service, notifying = self._new_service(), self._new_service()
        self.senders = [
            Sender(notifying, it, exercise=False, monotonic_s=self.monotonic_s) for it in site.gateways
        ]
        site.note_time(site.running)

    def notify(self):
        for sender in self.senders:
            if all(sender.turn() for _ in range(_MOST_TURNS)):
                raise Endless

    def stop(self):
        self.service, self.senders = None, []


class Site:
    def __init__(self, copy=None):
        self.database, empty = _database(os.getpid())
        self.url = f"sqlite:///{self.database.file}"
        self.hosts = [Host(self, "A"), Host(self, "B")]
        self.gateways = [FakeGateway(1), FakeGateway(2)]
        self.now = (copy or empty).made_at
        self.fail_over(copy or empty)
        # The true times of gaps, which no monotonic clock counted, and of confirmations that claimed one.
        self.gaps, self.claimed_gaps, self._last_error = [], [], NOTHING
        self.lags_ended = []  # the true times of lone starts that took the service's lag for an outage

    @property
    def running(self):
        return [it for it in self.hosts if it.service]

    def wait(self, span, suspended=()):
        """Let true time pass. The monotonic clocks of suspended hosts do not count it."""
        self.now += span
        for host in suspended:
            host.slept += span
        if awake := [it for it in self.running if it not in suspended]:
            self._stand_in_for_heartbeats(span, awake)
            for host in awake:
                tick(host.service)
            self.note_time(awake)

    def _stand_in_for_heartbeats(self, span, awake):
        """Keep a replica's record of its clock as fresh as its timer would have during the hop."""
        if span <= CLOCK_SLACK or not (clocks := clocks_in(self._state().clock_fault)):
            return
        for clock in clocks:
            if clock.host in [it.replica for it in awake]:
                clock.seen_at += span - 5 * TIMER  # so that the next heartbeat is due
        with self.database.transaction() as db:
            control.save_state(db, {"clock_fault": faults.as_stored(clocks)})

    def _state(self):
        with self.database.statement() as db:
            return control.state(db)

    def note_time(self, awake, *, confirmed=False):
        error, errors = self._state().now - self.now, frozenset(it.error for it in awake)
        if confirmed and error > self._last_error + CLOCK_SLACK:
            self.claimed_gaps.append(self.now)
        elif not confirmed and abs(error - self._last_error) > CLOCK_SLACK:
            self.gaps.append(self.now)
        self._last_error = error
        self.evidence = replace(self.evidence, service_error=error, clock_errors=errors)

    def note_confirmation(self):
        before = self.evidence.service_error
        self.note_time(self.running, confirmed=True)
        if abs(self.evidence.service_error - before) > CLOCK_SLACK:
            is_true = abs(self.evidence.service_error) <= CLOCK_SLACK
            outages = () if is_true else self.evidence.false_outages
            self.evidence = replace(self.evidence, given_up=before, false_outages=outages)

    def note_start(self, host):
        """Note the one fault that is excused: a lone host whose clock has gained unseen, as in an outage."""
        known = self.evidence
        gained = host.error - known.service_error
        seen = [*known.clock_errors, *([] if known.given_up is None else [known.given_up])]
        if self.running:
            return
        if self._state().now and self.now + known.service_error - self._state().now > CLOCK_SLACK:
            self.gaps.append(self.now)
        if gained > CLOCK_SLACK and all(abs(host.error - it) > CLOCK_SLACK for it in seen):
            self.evidence = replace(known, false_outages=(*known.false_outages, (self.now, gained)))
            if known.service_error < -CLOCK_SLACK:
                self.lags_ended.append(self.now)

    def is_between_gaps(self, at):
        """Return whether no evidence can date what happened then, once the time has had to be confirmed.

        A confirmation tells how much time went uncounted in all, but not how it divides among the gaps.
        """
        possible = [*self.gaps, *self.claimed_gaps]
        return bool(self.gaps) and self.evidence.given_up is not None and min(possible) <= at < max(possible)

    def copy(self):
        return Copy(_pages_of(self.database), self.now, self.evidence)

    def fail_over(self, copy):
        with closing(sqlite3.connect(self.database.file)) as live:
            copy.pages.backup(live)
        # A replica that runs on keeps the false time with which it started.
        kept = self.evidence.false_outages if self.running else ()
        self.evidence = replace(copy.evidence, false_outages=kept or copy.evidence.false_outages)

    def restore(self, copy):
        """Do what `gpssteer restore` does, but with no migration."""
        self.fail_over(copy)
        with self.database.transaction() as db:
            backup.mark_as_restored(db, self.now - copy.made_at)

    def probe(self):
        """Let every replica read the database, as its timer would within seconds."""
        for host in self.running:
            with host.service.reading():
                pass
