"""Several real processes on one database."""

import random
from collections import Counter
from datetime import UTC, datetime, timedelta
from functools import partial
from itertools import pairwise

import httpx
import pytest

from gpssteer.service.verification import verify
from gpssteer.timekeeping.instants import stamp
from tests.support.api import DAY, HOUR, START, Api
from tests.support.command import refusal, run
from tests.support.databases import run_sql, scratch_database
from tests.support.processes import eventually, replicas, serving, together


def most_in_24_hours(ledger):
    """|steps| + ∫|drift|, by brute force over the windows that end at each ten minutes."""
    times = [datetime.fromisoformat(entry["applied_at"]) for entry in ledger]
    drift_ends = [min(at + DAY, following) for at, following in pairwise([*times, times[-1] + DAY])]

    def use(end):
        return sum(
            abs(entry["frequency_step_ns_per_day"]) * (end - DAY < at <= end)
            + abs(entry["drift_ns_per_day2"]) * max((min(until, end) - max(at, end - DAY)) / DAY, 0)
            for entry, at, until in zip(ledger, times, drift_ends, strict=True)
        )

    step = timedelta(minutes=10)
    return max(use(START + count * step) for count in range((times[-1] + DAY - START) // step + 1))


def race(clients, rounds=12):
    """Each round, every client sends the same report and the same acknowledgement at once."""
    first, chance = clients[0], random.Random(8)
    for role in ("usno", "mcs", "operator", "viewer"):
        first.token(role)
    for client in clients:
        client._tokens = first._tokens
    first.report(20_000, 0)  # so far out that every law asks for more than the limit
    for number in range(rounds):
        first.set_policy(law=["damped", "winkler", "optimal"][number % 3], gate_floor_ns=10_000)
        first.advance(chance.randint(3, 20) * HOUR)
        report, directive = {"epoch": stamp(first.now), "a0_ns": 20_000 - number}, first.current()
        posts = [partial(it.send, "usno", "POST", "/v1/reports", report) for it in clients]
        acks = [
            partial(it.send, "mcs", "POST", f"/v1/directives/{directive['id']}/ack", {}) for it in clients
        ]
        replies = together(posts + acks)
        assert Counter(reply.status_code for reply in replies) == {201: 1, 200: 2 * len(clients) - 1}
        assert len({reply.json()["id"] for reply in replies[: len(clients)]}) == 1
        statuses = Counter(it["status"] for it in first.items("/v1/directives"))
        assert statuses["issued"] == 1 or first.current()["status"] == "applied"
        assert statuses["issued"] <= 1 and statuses["applied"] == number + 1
        assert len({client.current()["id"] for client in clients}) == 1

    assert [it["revision"] for it in first.items("/v1/reports")] == [1] * (rounds + 1)
    ledger = first.items("/v1/ledger")
    assert len(ledger) == len(first.items("/v1/audit", action="directive.ack")) == rounds
    assert 8 < most_in_24_hours(ledger) <= 8.64 + 1e-9
    assert verify(first.service).differing == []


def clients_of(servers, each):
    """Each request has a connection of its own, so that they spread over a server's workers."""
    options = {"timeout": 120, "verify": False, "headers": {"Connection": "close"}}
    return [Api(httpx.Client(base_url=it.url, **options), it.service, it.now) for it in servers * each]


def test_two_replicas_race_on_postgresql():
    with scratch_database("postgresql") as url, replicas(2, url) as servers:
        race(clients_of(servers, 3))
        assert len(servers[0].items("/v1/audit", action="service.begin")) == 1


@pytest.mark.slow
def test_two_workers_race_on_sqlite():
    with scratch_database("sqlite") as url, serving(url, START, "--workers", "2") as server:
        eventually(lambda: server.log.read_text().count("startup complete") == 2, "both workers")
        race(clients_of([server], 6))
        # Whichever worker is scraped counts the requests of both.
        counted = 'duration_seconds_count{method="POST",route="/v1/reports",status="200"} 60.0'
        assert counted in server.get("/metrics")


@pytest.fixture(scope="module")
def live_pair():
    with scratch_database("postgresql") as url, replicas(2, url, None, GPSSTEER_TIMER_S="0.05") as servers:
        yield url, *servers


def test_of_two_timers_one_acts(live_pair):
    _, one, other = live_pair
    one.token("usno")
    one.report(100, 0, datetime.now(UTC) - 5 * DAY + timedelta(seconds=2))
    eventually(lambda: other.current()["hold"], "the report to go stale")
    assert [it["hold"] for it in one.items("/v1/directives")].count(True) == 1
    assert {entry["level"] for it in (one, other) for entry in it.log_entries() if "code" not in entry} == {
        "info"
    }


def test_a_token_is_revoked_at_once_on_every_replica(live_pair):
    url, *servers = live_pair
    token = run("token", "create", "--role", "mcs", "--name", "desk", GPSSTEER_DATABASE_URL=url)
    headers = {"Authorization": f"Bearer {token.strip()}"}

    def statuses():
        paths = ("/v1/directives/current", "/v1/status")
        return {it.http.get(path, headers=headers).status_code for it in servers for path in paths}

    assert statuses() <= {200, 404}
    run("token", "revoke", "desk", GPSSTEER_DATABASE_URL=url)
    assert statuses() == {401}


def test_a_replica_stands_down_when_another_has_migrated(api, database_url):
    api.report(100)
    directive, _ = api.current(), api.token("mcs")
    ((ours,),) = run_sql(database_url, "SELECT version_num FROM alembic_version")
    run_sql(database_url, "UPDATE alembic_version SET version_num = '9000'")
    for request in (
        (None, "GET", "/readyz"),
        ("viewer", "GET", "/v1/status"),
        ("mcs", "POST", f"/v1/directives/{directive['id']}/ack", {}),
    ):
        assert "upgrade gpssteer" in api.refused(503, *request)["detail"]
    assert api.send(None, "GET", "/healthz").status_code == 200

    # Not even a table that has changed under it is a 500.
    run_sql(database_url, "ALTER TABLE tokens RENAME COLUMN role TO roles")
    api.refused(503, "viewer", "GET", "/v1/directives/current")
    run_sql(
        database_url,
        "ALTER TABLE tokens RENAME COLUMN roles TO role",
        f"UPDATE alembic_version SET version_num = '{ours}'",
    )
    assert api.current() == directive


@pytest.mark.parametrize("command", ["serve --port 0", "migrate", "token list", "verify", "backup FILE"])
def test_a_newer_schema_is_refused_with_the_cure(database_url, command, tmp_path, monkeypatch):
    monkeypatch.setattr("gpssteer.api.logs.configure", lambda level: None)
    monkeypatch.chdir(tmp_path)
    run("migrate", GPSSTEER_DATABASE_URL=database_url)
    run_sql(database_url, "UPDATE alembic_version SET version_num = '9000'")
    text = refusal(*command.split(), GPSSTEER_DATABASE_URL=database_url)
    assert "revision 9000, newer than" in text and "upgrade gpssteer" in text
