"""A request with `wait` is answered as soon as its reply changes, and holds nothing meanwhile."""

import os
import socket
import threading
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack, closing, contextmanager
from pathlib import Path
from tempfile import TemporaryDirectory
from unittest.mock import Mock

import httpx
import pytest
from sqlalchemy import make_url

from gpssteer.api import waiting
from gpssteer.client import Client, ProblemError
from gpssteer.errors import Unavailable
from gpssteer.service import tokens
from gpssteer.service.transaction import COMMAND_LINE
from gpssteer.service.write_path import Service
from tests.support.api import DAY, HOUR, START, in_process
from tests.support.follow import MockStepper, ask_for, steps_in_ledger
from tests.support.needs import program
from tests.support.processes import eventually, replicas, running, started

CURRENT, UTC = POLLED = "/v1/directives/current", "/v1/nav/utc"
each_route = pytest.mark.parametrize("path", POLLED)
sqlite_only = pytest.mark.parametrize("database_kind", ["sqlite"])
SOON_S = 40  # far past any honest delay, and short of the 60 s that each request asks to wait


@pytest.fixture(autouse=True)
def _quick_looks(monkeypatch):
    monkeypatch.setattr(waiting, "_PERIOD_S", 0.01)


def if_changed(api, path):
    return {"If-None-Match": api.send("mcs", "GET", path).headers["etag"]}


@contextmanager
def waiting_for(api, *paths, headers=None):
    """Yield a function that returns the replies, once these requests are all waiting."""
    conditions = {path: if_changed(api, path) | (headers or {}) for path in set(paths)}
    with ThreadPoolExecutor(len(paths)) as pool:
        replies = [pool.submit(api.send, "mcs", "GET", it, headers=conditions[it], wait=60) for it in paths]
        eventually(lambda: len(api.http.app.state.waiting) == len(paths), "the requests to wait")
        yield lambda: [reply.result(SOON_S) for reply in replies]


@contextmanager
def waiting_on_a_socket(server, path):
    """Yield a function that returns the status of the reply."""
    headers = if_changed(server, path) | {"Host": "here", "Authorization": f"Bearer {server.token('mcs')}"}
    lines = "".join(f"{name}: {value}\r\n" for name, value in headers.items())
    with socket.create_connection(("127.0.0.1", server.http.base_url.port), SOON_S) as link:
        link.sendall(f"GET {path}?wait=60 HTTP/1.1\r\n{lines}\r\n".encode())
        assert server.send("mcs", "GET", path, headers=if_changed(server, path), wait=0.01).status_code == 304
        yield lambda: int(link.recv(12)[9:])


@each_route
def test_with_no_news_it_gets_304_and_with_old_news_it_does_not_wait(sqlite_api, path):
    api = sqlite_api
    api.refused(404, "mcs", "GET", path, wait=60)
    api.report(500, 0)
    plain = api.send("mcs", "GET", path)
    quiet = api.send("mcs", "GET", path, headers=if_changed(api, path), wait=0.05)
    assert (quiet.status_code, quiet.headers["etag"]) == (304, plain.headers["etag"])
    for headers in ({}, {"If-None-Match": '"older"'}):
        reply = api.send("mcs", "GET", path, headers=headers, wait=60)
        assert (reply.content, reply.headers["etag"]) == (plain.content, plain.headers["etag"])
        assert "x-gpssteer-ignored-parameters" not in reply.headers
    api.refused(401, None, "GET", path, headers={"Authorization": "Bearer unknown"}, wait=60)
    for wait in (-1, 60.5, "nan", "inf", "soon"):
        assert api.refused(422, "mcs", "GET", path, wait=wait)["field"] == "wait"


def test_many_requests_wait_with_no_thread_or_connection_and_only_news_ends_their_wait(api):
    api.report(500, 0)
    with waiting_for(api, *POLLED * 25) as replies, closing(Service(api.service.database_url)) as other:
        with other.writing(COMMAND_LINE) as tx:
            tokens.create(tx, "viewer", "no news")
        assert api.send("mcs", "GET", UTC, headers=if_changed(api, UTC), wait=0.05).status_code == 304
        assert len(api.http.app.state.waiting) == 50
        assert api.service.database.engine.pool.checkedout() <= 1
        assert sum(it.name == "AnyIO worker thread" for it in threading.enumerate()) < 10
        api.report(520, 0)
        assert [it.json() for it in replies()] == [api.current(), api.get(UTC)] * 25


@pytest.mark.parametrize("how", ["revoked", "expired"])
def test_a_wait_ends_with_its_token(database_url, how):
    now = [START]
    with in_process(database_url, START, lambda: now[0]) as api:
        api.report(500, 0)
        with api.service.writing(COMMAND_LINE) as tx:
            brief = tokens.create(tx, "mcs", "brief", START + HOUR)
        with waiting_for(api, *POLLED, headers={"Authorization": f"Bearer {brief}"}) as replies:
            if how == "expired":
                now[0] += HOUR
            else:
                with api.service.writing(COMMAND_LINE) as tx:
                    tokens.revoke(tx, "brief")
            assert [(it.status_code, how in it.json()["detail"]) for it in replies()] == [(401, True)] * 2


@sqlite_only
def test_time_alone_ends_a_wait(database_url):
    now = [START]
    with in_process(database_url, None, lambda: now[0], timer_s=3600) as api:
        api.set_policy(steer_every_days=7)
        api.report(500, 0)
        api.ack()
        now[0] = START + 6.3 * DAY - HOUR / 3600  # a second before the last tenth of the week
        api.report(450, -8, now[0])
        assert (api.current()["status"], api.current()["due"]) == ("issued", False)
        for later, field, value in ((HOUR / 3600, "due", True), (DAY, "status", "expired")):
            with waiting_for(api, CURRENT) as replies:
                now[0] += later
                assert replies()[0].json()[field] == api.current()[field] == value
        with waiting_for(api, UTC) as replies:
            now[0] += 3 * DAY
            assert replies()[0].status_code == 409  # the parameters are too old to upload


def test_past_the_limit_a_request_gets_news_but_cannot_wait(sqlite_api, monkeypatch):
    api = sqlite_api
    monkeypatch.setattr(waiting, "MAX_WAITING", 2)
    api.report(500, 0)
    with waiting_for(api, *POLLED) as replies:
        refusal = api.refused(429, "mcs", "GET", CURRENT, headers=if_changed(api, CURRENT), wait=60)
        assert "2 requests are waiting" in refusal["detail"]
        assert api.ok("mcs", "GET", CURRENT, headers={"If-None-Match": '"older"'}, wait=60) == api.current()
        api.report(520, 0)
        assert [it.status_code for it in replies()] == [200, 200]


def test_a_database_that_fails_ends_each_wait_with_503(sqlite_api, monkeypatch):
    def fail():
        raise Unavailable("the database cannot be used")

    sqlite_api.report(500, 0)
    with waiting_for(sqlite_api, *POLLED) as replies, monkeypatch.context() as patch:
        patch.setattr(sqlite_api.service, "reading", fail)
        assert [it.status_code for it in replies()] == [503, 503]
    assert sqlite_api.get(CURRENT, wait=60)["status"] == "issued"


def test_a_host_that_cannot_start_a_thread_leaves_no_request_waiting(sqlite_api, monkeypatch):
    run_sync = Mock(side_effect=RuntimeError("can't start new thread"))
    sqlite_api.report(500, 0)
    with waiting_for(sqlite_api, *POLLED) as replies, monkeypatch.context() as patch:
        patch.setattr(waiting, "to_thread", Mock(run_sync=run_sync))
        assert [it.status_code for it in replies()] == [500, 500]
    assert sqlite_api.get(CURRENT, wait=60)["status"] == "issued"


@pytest.mark.slow
def test_it_hears_of_a_write_through_another_process_and_ends_at_shutdown(database_url):
    with replicas(2, database_url) as (one, other):
        other.report(500, 0)
        with ExitStack() as stack:
            statuses = [stack.enter_context(waiting_on_a_socket(one, path)) for path in POLLED]
            other.report(520, 0)
            assert [status() for status in statuses] == [200, 200]
        with waiting_on_a_socket(one, CURRENT):
            pass  # this client goes away
        eventually(lambda: 'current",status="400"' in one.get("/metrics"), "its request to end", SOON_S)
        with waiting_on_a_socket(one, CURRENT) as status:
            one.process.terminate()
            assert status() == 304
        assert one.process.wait(SOON_S) == 0
        assert "error" not in {entry["level"] for entry in one.log_entries()}


@contextmanager
def behind_a_pooler(database_url):
    """Yield the database's URL at a PgBouncer in transaction mode, which uses its sessions in turn."""
    url = make_url(database_url)
    with socket.create_server(("127.0.0.1", 0)) as probe:
        port = probe.getsockname()[1]
    target = {"host": url.host, "port": url.port, "user": url.username, "password": url.password}
    target["connect_query"] = f"'SET {url.query['options'].removeprefix('-c')}'"
    with TemporaryDirectory() as folder:
        settings, log = Path(folder, "pgbouncer.ini"), Path(folder, "log")
        settings.write_text(
            f"[databases]\n{url.database} = {' '.join(f'{key}={it}' for key, it in target.items() if it)}\n"
            f"[pgbouncer]\nlisten_addr = 127.0.0.1\nlisten_port = {port}\nunix_socket_dir =\n"
            "auth_type = any\npool_mode = transaction\nserver_round_robin = 1\n"
        )
        not_as_root = ["--user", "nobody"] if os.geteuid() == 0 else []
        with running([program("pgbouncer"), *not_as_root, settings], {}, log):
            eventually(lambda: "listening on" in log.read_text(), "PgBouncer to start")
            yield url.set(host="127.0.0.1", port=port, query={}).render_as_string(hide_password=False)


@pytest.mark.slow
@pytest.mark.parametrize("database_kind", ["postgresql"])
def test_it_works_behind_a_pooler_in_transaction_mode(database_url):
    with behind_a_pooler(database_url) as url, in_process(url) as api, in_process(url) as other:
        with other.service.reading():  # so that the pooler opens a second session
            api.report(500, 0)
        assert {api.current()["id"] for _ in range(12)} == {1}  # a driver prepares what it often repeats
        with waiting_for(api, *POLLED) as replies:
            other.report(520, 0)
            assert [it.json() for it in replies()] == [other.current(), other.get(UTC)]


def test_the_client_waits_for_something_other_than_it_last_returned(sqlite_api):
    api, statuses = sqlite_api, []

    def answer(request):
        reply = api.http.get(request.url, headers=request.headers)
        statuses.append(reply.status_code)
        assert request.extensions["timeout"]["read"] > float(request.url.params.get("wait", 0))
        return httpx.Response(
            reply.status_code, content=reply.content, headers={"ETag": reply.headers.get("etag", "")}
        )

    client = Client(token=api.token("mcs"), timeout_s=5, transport=httpx.MockTransport(answer))
    assert client.current_directive(wait_s=0.01) is None
    api.report(500, 0)
    for number, poll in enumerate((client.current_directive, client.utc_parameters)):
        statuses.clear()
        first = poll(wait_s=60)
        assert poll(wait_s=0.02) == first
        with ThreadPoolExecutor() as pool:
            next_one = pool.submit(poll, wait_s=60)
            eventually(lambda: len(api.http.app.state.waiting), "the request to wait")
            api.report(510 + number, 0)
            assert next_one.result(SOON_S).id == first.id + 1
        assert statuses == [200, 304, 200]
        with pytest.raises(ProblemError, match="wait"):
            poll(wait_s=61)


@pytest.mark.slow
def test_follow_enters_a_directive_at_once_and_stops_at_once(server, tmp_path):
    stepper, log = MockStepper(tmp_path), tmp_path / "log"
    arguments = "follow", *stepper.arguments(), "--exercise", "--every", 3600
    ask_for(server, 4.32)
    with started(arguments, log, GPSSTEER_URL=server.url, GPSSTEER_TOKEN=server.token("mcs")) as follow:
        eventually(lambda: steps_in_ledger(server) == [4.32], "the first entry")
        ask_for(server, -0.864)
        eventually(lambda: steps_in_ledger(server) == [4.32, -0.864], "the second entry", SOON_S)
        follow.terminate()
        assert follow.wait(SOON_S) == 0, log.read_text()
