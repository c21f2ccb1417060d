"""Live replicas in the test's process, on injected clocks. Nothing sleeps, and the test runs their timers."""

from contextlib import closing, contextmanager
from datetime import datetime, timedelta

from gpssteer.api.app import create_app
from gpssteer.service.host.clock import SteadyClock
from gpssteer.service.settings import Settings
from gpssteer.service.startup import prepare
from gpssteer.service.write_path import Service, tick
from gpssteer.store.backup import reset_sequences
from gpssteer.store.database import Database
from gpssteer.store.tables import all_tables
from gpssteer.timekeeping.instants import stamp
from tests.support.alarms import WHY
from tests.support.api import START, Api
from tests.support.databases import migrate_if_empty, rows_of

SECOND = timedelta(seconds=1)


class Site:
    """One database, the true time, and the hosts that serve it."""

    def __init__(self, database_url):
        self.url, self.now, self.running = database_url, START, []

    def host(self, name="one"):
        return Host(self, name)

    def wait(self, span=SECOND):
        """Let true time pass, and then give every running replica's timer a turn."""
        self.now += span
        for host in self.running:
            tick(host.api.service)

    def suspend(self, span, *hosts):
        """Let true time pass that these hosts' monotonic clocks do not count. Other replicas run on."""
        self.now += span
        for host in self.running:
            if host in hosts:
                host.slept += span
            else:
                tick(host.api.service)

    def standby(self):
        """Copy the database. The function that is returned fails over to the copy."""
        copy, tables = rows_of(self.url), all_tables().sorted_tables

        def fail_over():
            with closing(Database(self.url)) as database, database.transaction() as db:
                for table in reversed(tables):
                    db.execute(table.delete())
                for table in tables:
                    if copy[table.name]:
                        db.execute(table.insert(), copy[table.name])
                reset_sequences(db, tables)

        return fail_over


class Host:
    def __init__(self, site, name):
        self.site, self.name = site, name
        self.error = timedelta()  # its clock − the true time
        self.slept = timedelta()

    def clock(self):
        return self.site.now + self.error

    def _service(self):
        clock = SteadyClock(self.clock, lambda: (self.site.now - self.slept - START) / SECOND, self.name)
        return Service(self.site.url, clock)

    @contextmanager
    def serving(self):
        """Start as `serve` does: one service prepares the database, and another then serves it."""
        from fastapi.testclient import TestClient

        with closing(self._service()) as starter:
            migrate_if_empty(starter.database)
            prepare(starter, wait=lambda: self.site.wait(timedelta()))
        settings = Settings(database_url=self.site.url, warm_imports=False, timer_s=3600)
        with TestClient(create_app(service := self._service(), settings)) as http:
            self.api = Api(http, service, self.site.now)
            self.site.running.append(self)
            try:
                yield self.api
            finally:
                self.site.running.remove(self)

    def set_clock(self, error):
        """Make the clock this far ahead, for long enough to raise an alarm."""
        self.error = error
        self.site.wait()
        self.site.wait(30 * SECOND)

    def confirm(self, **more):
        """Confirm the time as a person would whose own clock agrees with this host's."""
        return self.api.ok("operator", "POST", "/v1/time/confirm", WHY | {"now": stamp(self.clock())} | more)

    def service_minus_truth(self):
        return datetime.fromisoformat(self.api.get("/v1/status")["now"]) - self.site.now
