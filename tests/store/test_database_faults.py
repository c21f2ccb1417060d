"""Tests of the service on a database that is down, hung, cut off or full."""

import resource
import time
from concurrent.futures import ThreadPoolExecutor
from functools import partial

import pytest

from gpssteer.service.transaction import COMMAND_LINE
from gpssteer.service.verification import verify
from gpssteer.service.write_path import Service
from gpssteer.timekeeping.instants import stamp
from tests.support.api import DAY, HOUR, START
from tests.support.command import refusal
from tests.support.databases import rows_of, run_sql, scratch_database
from tests.support.processes import eventually, serving, together
from tests.support.proxy import proxied


@pytest.fixture(scope="module")
def behind_proxy():
    with scratch_database("postgresql") as url, proxied(url) as proxy, serving(proxy.url) as server:
        server.service.close()
        server.service, server.proxy, server.direct_url = Service(url), proxy, url
        for role in ("usno", "mcs", "operator", "viewer"):
            server.token(role)
        yield server
        server.service.close()


def ready(server):
    return server.http.get("/readyz").status_code == 200


@pytest.fixture
def server(behind_proxy):
    """Return the server on a new day, with a directive open."""
    behind_proxy.proxy.mend()
    eventually(lambda: ready(behind_proxy), "recovery")
    behind_proxy.advance(DAY)
    behind_proxy.report(100)
    return behind_proxy


def requests_of(server):
    return [
        partial(server.send, None, "GET", "/readyz"),
        partial(server.send, "mcs", "GET", "/v1/directives/current"),
        partial(server.send, "viewer", "GET", "/v1/status"),
        partial(server.send, "usno", "POST", "/v1/reports", {"epoch": stamp(server.now - HOUR), "a0_ns": 99}),
    ]


def assert_unavailable(reply):
    assert reply.status_code == 503, reply.text
    assert reply.headers["retry-after"] == "2"
    assert reply.headers["content-type"] == "application/problem+json"


@pytest.mark.parametrize("fault", ["refuse", "hang"])
def test_with_the_database_down_all_get_503_and_it_recovers_by_itself(server, fault):
    before = rows_of(server.direct_url)
    getattr(server.proxy, fault)()
    started_s = time.monotonic()
    for reply in together(requests_of(server) * 24):
        assert_unavailable(reply)
    # Had each waited out a time-out in turn, the 24 polls alone would take 24 s.
    assert time.monotonic() - started_s < 15
    assert server.http.get("/healthz").status_code == 200
    server.proxy.mend()
    eventually(lambda: ready(server), "recovery")
    assert rows_of(server.direct_url) == before
    assert [request().status_code for request in requests_of(server)] == [200, 200, 200, 201]


@pytest.mark.parametrize("fault", ["drop_connections", "swallow"])
def test_a_restart_or_a_failover_between_requests_fails_none(server, fault):
    getattr(server.proxy, fault)()
    assert [request().status_code for request in requests_of(server)] == [200, 200, 200, 201]


def test_a_write_that_waits_for_the_lock_is_not_taken_for_a_hang(server):
    *reads, write = requests_of(server)
    with ThreadPoolExecutor(1) as pool:
        with server.service.writing(COMMAND_LINE):
            waiting = pool.submit(write)
            time.sleep(3.5)
            assert [read().status_code for read in reads] == [200, 200, 200]
            assert not waiting.done()
        assert waiting.result().status_code == 201


def test_a_hang_in_the_middle_of_a_write_ends_in_503(server):
    *_, write = requests_of(server)
    with ThreadPoolExecutor(1) as pool, server.service.writing(COMMAND_LINE):
        waiting = pool.submit(write)
        time.sleep(0.3)
        server.proxy.hang()
        assert_unavailable(waiting.result(timeout=30))


@pytest.mark.parametrize(
    ("statement", "delivered", "stored"),
    [
        (b"BEGIN ISOLATION LEVEL READ COMMITTED", True, False),
        (b"INSERT INTO ledger", True, False),
        (b"UPDATE service_state", True, False),
        (b"COMMIT\0", False, False),
        (b"COMMIT\0", True, True),
    ],
)
def test_an_acknowledgement_cut_off_midway_counts_once_when_sent_again(server, statement, delivered, stored):
    directive, before = server.current(), rows_of(server.direct_url)
    server.proxy.drop_connections()  # an old one would send a prepared statement's name, not its text
    server.proxy.cut_at(statement, delivered=delivered)
    assert_unavailable(server.send("mcs", "POST", f"/v1/directives/{directive['id']}/ack", {}))
    if stored:
        eventually(lambda: server.current()["status"] == "applied", "the commit that went unanswered")
    else:
        assert rows_of(server.direct_url) == before
    server.ack(directive)
    assert len(server.items("/v1/ledger")) == len(before["ledger"]) + 1
    assert verify(server.service).differing == []


def many_reports(count):
    return "\n".join(["epoch,a0_ns", *(f"{stamp(START - n * HOUR)},{n}" for n in range(count))]).encode()


def test_an_import_cut_off_midway_stores_nothing(server):
    before = rows_of(server.direct_url)
    server.proxy.cut_at(b"COMMIT\0", delivered=False)
    assert_unavailable(server.send("usno", "POST", "/v1/imports", many_reports(500), source="cut"))
    assert rows_of(server.direct_url) == before
    assert server.ok("usno", "POST", "/v1/imports", many_reports(500), source="cut")["added"] == 500


def test_a_command_says_so_in_one_line_without_the_password(server):
    server.proxy.refuse()
    text = refusal("verify", GPSSTEER_DATABASE_URL=server.proxy.url.replace("@", ":hunter2@", 1))
    assert "the database cannot be used" in text and "hunter2" not in text


@pytest.mark.skipif(not hasattr(resource, "prlimit"), reason="needs prlimit")
def test_a_full_disk_refuses_writes_whole_serves_reads_and_recovers(tmp_path):
    url = f"sqlite:///{tmp_path}/capped.sqlite"
    with serving(url) as server:
        directive = server.report(100) and server.current()
        cap = max(file.stat().st_size for file in tmp_path.iterdir()) + 100_000
        resource.prlimit(server.process.pid, resource.RLIMIT_FSIZE, (cap, resource.RLIM_INFINITY))
        assert_unavailable(server.send("usno", "POST", "/v1/imports", many_reports(2000), source="big"))

        answered = []
        for number in range(1000):
            body = {"epoch": stamp(START - number * DAY), "a0_ns": number, "source": "small"}
            if (reply := server.send("usno", "POST", "/v1/reports", body)).status_code != 201:
                break
            answered.append(reply.json())
        assert_unavailable(reply)
        assert answered and server.current() == directive
        status = server.cli("viewer", "status")
        assert (status.returncode, status.stdout.startswith("CRITICAL: disk_full")) == (2, True)
        assert server.items("/v1/reports", source="small") == answered[::-1]
        assert server.items("/v1/reports", source="big") == []

        resource.prlimit(server.process.pid, resource.RLIMIT_FSIZE, (resource.RLIM_INFINITY,) * 2)
        assert server.send("usno", "POST", "/v1/reports", body).status_code == 201
        assert "disk_full" not in server.alarms()
        server.kill()
        assert run_sql(url, "PRAGMA integrity_check") == [("ok",)]
        assert len(rows_of(url)["reports"]) == len(answered) + 2


@pytest.mark.parametrize(
    ("url", "words"),
    [
        ("postgresql://me:hunter2@part@127.0.0.1/gps", "percent-encode"),
        ("postgresql://me:hunter2@127.0.0.1:1,127.0.0.1:x/gps", "cannot be read"),
        ("postgresql://me:hunter2@/gps?host=127.0.0.1,127.0.0.1&port=1,2,3", "hosts cannot be read"),
        ("hunter2", "cannot be read"),
        ("mysql://me:hunter2@127.0.0.1/gps", "not supported"),
        ("sqlite://", "in memory"),
        ("sqlite:///{folder}", "unable to open"),
        ("sqlite:///{folder}/text", "not a database"),
        ("sqlite:///{folder}/text/inside", "cannot make the database's folder"),
    ],
)
def test_a_mistaken_url_is_one_line(url, words, tmp_path):
    (tmp_path / "text").write_text("Not a database, and long enough for a header. " * 9)
    text = refusal("migrate", GPSSTEER_DATABASE_URL=url.format(folder=tmp_path))
    assert words in text and "hunter2" not in text
