"""Drive the API as its users do, in this process or over a socket."""

from contextlib import contextmanager
from datetime import UTC, datetime, timedelta

from gpssteer.api.app import create_app
from gpssteer.service import tokens
from gpssteer.service.settings import Settings
from gpssteer.service.startup import prepare
from gpssteer.service.transaction import COMMAND_LINE, host_clock
from gpssteer.service.write_path import Service
from gpssteer.timekeeping.instants import stamp
from tests.support.databases import migrate_if_empty

START = datetime(2020, 1, 1, tzinfo=UTC)
DAY = timedelta(days=1)
HOUR = timedelta(hours=1)


class Api:
    def __init__(self, http, service, now):
        self.http, self.service, self.now = http, service, now
        self._tokens = {}

    def token(self, role):
        if role not in self._tokens:
            with self.service.writing(COMMAND_LINE) as tx:
                self._tokens[role] = tokens.create(tx, role, f"test-{role}")
        return self._tokens[role]

    def send(self, role, method, path, body=None, headers=None, **params):
        """The raw reply. Bytes go as they are, anything else as JSON."""
        headers = ({"Authorization": f"Bearer {self.token(role)}"} if role else {}) | (headers or {})
        content = {"content": body} if isinstance(body, bytes) else {"json": body}
        return self.http.request(method, path, headers=headers, params=params or None, **content)

    def ok(self, role, method, path, body=None, **params):
        reply = self.send(role, method, path, body, **params)
        assert reply.is_success, f"{method} {path}: {reply.status_code} {reply.text}"
        return reply.json() if "json" in reply.headers["content-type"] else reply.text

    def refused(self, status, role, method, path, body=None, **params):
        """The problem document of a request that must fail with this status."""
        reply = self.send(role, method, path, body, **params)
        assert reply.status_code == status, reply.text
        assert reply.headers["content-type"] == "application/problem+json"
        return reply.json()

    def get(self, path, **params):
        return self.ok("viewer", "GET", path, **params)

    def items(self, path, **params):
        page = self.get(path, **params)
        found = page["items"]
        while page["next"]:
            page = self.get(page["next"])
            found += page["items"]
        return found

    def advance(self, by):
        """Move exercise time by a timedelta, or to a datetime."""
        self.now = by if isinstance(by, datetime) else self.now + by
        self.ok("operator", "PUT", "/v1/exercise/time", {"now": stamp(self.now)})

    def report(self, a0_ns, a1_ns_per_day=None, epoch=None, **more):
        body = {"epoch": stamp(epoch or self.now), "a0_ns": a0_ns, "a1_ns_per_day": a1_ns_per_day}
        return self.ok("usno", "POST", "/v1/reports", body | more)

    def current(self):
        return self.get("/v1/directives/current")

    def ack(self, directive=None, **body):
        return self.ok("mcs", "POST", f"/v1/directives/{(directive or self.current())['id']}/ack", body)

    def set_policy(self, **settings):
        return self.ok("operator", "PATCH", "/v1/policy", settings)

    def alarms(self):
        return {alarm["code"] for alarm in self.get("/v1/status")["alarms"]}


def new_app(database_url, start=START, clock=host_clock, **settings):
    service = Service(database_url, clock)
    migrate_if_empty(service.database)
    prepare(service, start)
    return create_app(service, Settings(**{"database_url": database_url, "warm_imports": False} | settings))


@contextmanager
def in_process(database_url, start=START, clock=host_clock, **settings):
    """An exercise that begins at `start`; with None, a live service on `clock`."""
    from fastapi.testclient import TestClient  # it warns on import, and benchmarks do not need it

    with TestClient(new_app(database_url, start, clock, **settings)) as http:
        yield Api(http, http.app.state.service, start or clock())
