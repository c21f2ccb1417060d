"""Slow uploads, crowds of viewers and a lack of memory harm no other request."""

import io
import multiprocessing
import re
import resource
import signal
import socket
import threading
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack
from pathlib import Path

import anyio
import httpx
import openpyxl
import pytest

from gpssteer.api import metrics, requests
from gpssteer.errors import Unavailable
from gpssteer.service import bulletin, forecasts, history, tokens
from gpssteer.service.imports import files
from gpssteer.service.transaction import COMMAND_LINE
from tests.support.processes import eventually

HEADING, ROW = b"mjd,a0_ns\n", b"58848,1\n"
LARGE_FILE = HEADING + ROW + b"# a comment\n" * 12_000  # too large to be read in a thread


def upload(api, path, chunks):
    """Post a body that an asynchronous generator yields in its own time."""
    headers = {"Authorization": f"Bearer {api.token('usno')}"}

    async def post():
        async with httpx.AsyncClient(transport=httpx.ASGITransport(api.http.app)) as http:
            return await http.post(f"http://testserver{path}", content=chunks, headers=headers)

    return api.http.portal.call(post)


def test_uploads_that_stall_hold_up_no_write(server):
    head = f"HTTP/1.1\r\nHost: here\r\nAuthorization: Bearer {server.token('usno')}\r\nContent-Length: 99\r\n"
    with ExitStack() as links:
        for path in ("/v1/imports", "/v1/reports") * 20:
            link = links.enter_context(socket.create_connection(("127.0.0.1", server.http.base_url.port), 60))
            link.sendall(f"POST {path} {head}Expect: 100-continue\r\n\r\n".encode())
            assert link.recv(100).startswith(b"HTTP/1.1 100")  # the server is now reading the body
        server.report(100)
        assert server.ack()["status"] == "applied"
        assert server.ok("usno", "POST", "/v1/imports", HEADING + ROW)["added"] == 1


@pytest.mark.parametrize("path", ["/v1/imports", "/v1/reports", "/v1/forecasts"])
@pytest.mark.parametrize("pause_s", [3600, 0.02], ids=["silent", "trickling"])
def test_a_body_that_is_too_slow_gets_408(sqlite_api, monkeypatch, path, pause_s):
    async def endless():
        yield HEADING + ROW
        while True:
            await anyio.sleep(pause_s)
            yield b"\n"

    monkeypatch.setattr(requests, "_LONGEST_SILENCE_S", 0.05)
    reply = upload(sqlite_api, path, endless())
    assert (reply.status_code, reply.headers["connection"]) == (408, "close")
    assert "nothing was stored" in reply.json()["detail"]
    assert sqlite_api.items("/v1/reports") == []


def test_a_steady_upload_may_take_longer_than_the_longest_silence(sqlite_api, monkeypatch):
    async def steady():
        yield HEADING + ROW
        for _ in range(60):
            await anyio.sleep(0.01)
            yield b"\n" * 1000

    monkeypatch.setattr(requests, "_LONGEST_SILENCE_S", 0.5)
    reply = upload(sqlite_api, "/v1/imports", steady())
    assert reply.json().get("added") == 1, reply.text


def test_the_bodies_in_memory_are_bounded_together(sqlite_api, monkeypatch):
    monkeypatch.setattr(requests, "MAX_JSON_BYTES", 100)
    monkeypatch.setattr(requests, "_MOST_HELD_BYTES", 1000)
    file, others = HEADING + ROW + b"\n" * 600, []

    async def with_another_meanwhile():
        yield file
        others.append(await anyio.to_thread.run_sync(sqlite_api.send, "usno", "POST", "/v1/imports", file))

    assert upload(sqlite_api, "/v1/imports", with_another_meanwhile()).json()["added"] == 1
    assert (others[0].status_code, others[0].headers["retry-after"]) == (503, "2")
    assert sqlite_api.ok("usno", "POST", "/v1/imports", file)["unchanged"] == 1


@pytest.mark.parametrize(
    "when", ["sent", "parsed", pytest.param("sent to a process", marks=pytest.mark.slow)]
)
def test_a_file_is_not_stored_if_its_token_is_revoked_while_it_is(sqlite_api, monkeypatch, when):
    def revoke():
        with sqlite_api.service.writing(COMMAND_LINE) as tx:
            tokens.revoke(tx, "test-usno")

    async def file():
        yield LARGE_FILE if when == "sent to a process" else HEADING + ROW
        if when != "parsed":
            revoke()

    if when == "parsed":
        read_file = files.read_file
        monkeypatch.setattr(files, "read_file", lambda *given: revoke() or read_file(*given))
    reply = upload(sqlite_api, "/v1/imports", file())
    assert (reply.status_code, "revoked" in reply.json()["detail"]) == (401, True)
    assert sqlite_api.items("/v1/reports") == []


def test_sixty_heavy_reads_take_one_thread_and_hold_up_nothing_else(sqlite_api, monkeypatch):
    api, released, running = sqlite_api, threading.Event(), []

    def slowed(work):
        def run(*arguments):
            running.append(work)
            assert released.wait(60)
            return work(*arguments)

        return run

    api.report(100)
    api.token("viewer")
    for module, name in ((history, "over_range"), (bulletin, "over_range"), (forecasts, "look_ahead")):
        monkeypatch.setattr(module, name, slowed(getattr(module, name)))
    reads = [("GET", "/v1/history"), ("GET", "/v1/history?format=csv"), ("GET", "/v1/bulletin")]
    reads.append(("POST", "/v1/forecasts", {"days": 2}))
    with ThreadPoolExecutor(61) as pool:
        try:
            replies = [pool.submit(api.send, "viewer", *read) for read in reads * 15]
            eventually(lambda: running, "the first read")
            for path in ("/readyz", "/v1/nav/utc", "/v1/status", "/v1/alarms"):
                assert pool.submit(api.get, path).result(30)
            assert pool.submit(api.ack).result(30)["status"] == "applied"
            assert len(running) == 1
        finally:
            released.set()
        assert {reply.result().status_code for reply in replies} == {200}


def test_a_csv_that_fails_part_way_counts_as_an_error(sqlite_api, monkeypatch):
    def counts():
        text = sqlite_api.get("/metrics")
        failed = re.search(r'count\{method="GET",route="/v1/history",status="500"\} (\S+)', text)
        return metrics.SERVER_ERRORS.collect()[0].samples[0].value, float(failed[1]) if failed else 0

    def first_part_only(tx, start, end, source):
        if start:
            raise Unavailable("the database has gone")
        return history.over_range(tx, start, end, 10, source), tx.now

    sqlite_api.report(100)
    monkeypatch.setattr(history, "part_of_range", first_part_only)
    errors, failed = counts()
    with pytest.raises(RuntimeError, match="response already started"):
        sqlite_api.get("/v1/history", format="csv", headers={"Accept-Encoding": "identity"})
    assert counts() == (errors + 1, failed + 1)


@pytest.mark.parametrize("where", ["gpssteer.api.importing.unpack", "openpyxl.load_workbook"])
def test_an_import_that_runs_out_of_memory_in_the_server_gets_503(sqlite_api, monkeypatch, where):
    def fail(*_, **__):
        raise MemoryError

    openpyxl.Workbook().save(workbook := io.BytesIO())
    monkeypatch.setattr(where, fail)
    assert "memory" in sqlite_api.refused(503, "usno", "POST", "/v1/imports", workbook.getvalue())["detail"]
    monkeypatch.undo()
    assert sqlite_api.ok("usno", "POST", "/v1/imports", HEADING + ROW)["added"] == 1


@pytest.mark.slow
@pytest.mark.skipif(not hasattr(resource, "prlimit"), reason="Linux, to limit another process's memory")
def test_an_import_whose_process_runs_out_of_memory_gets_503_and_the_next_succeeds(server):
    server.ok("usno", "POST", "/v1/imports", LARGE_FILE, dry_run=True)
    tasks = Path(f"/proc/{server.process.pid}/task").glob("*/children")
    (child,) = (int(pid) for task in tasks for pid in task.read_text().split())
    size_kib = int(re.search(r"VmSize:\s+(\d+)", Path(f"/proc/{child}/status").read_text())[1])
    resource.prlimit(child, resource.RLIMIT_AS, (size_kib * 1024 + 2**20,) * 2)

    too_large = HEADING + ROW * 9 * 2**20  # more than any free space that the process already has
    assert "memory" in server.refused(503, "usno", "POST", "/v1/imports", too_large)["detail"]
    assert server.ok("usno", "POST", "/v1/imports", LARGE_FILE)["added"] == 1


@pytest.mark.filterwarnings("ignore:.*fork:DeprecationWarning")
@pytest.mark.parametrize("is_stuck", [False, True])
def test_the_process_of_an_import_dies_if_python_is_stuck_but_not_if_it_is_busy(monkeypatch, is_stuck):
    def work():
        files.set_up.__wrapped__()
        while time.process_time() < 0.3:
            pass
        if is_stuck:
            sum(range(10**9))  # one call, in which no handler runs

    monkeypatch.setattr(files, "_STUCK_CPU_S", 0.15)
    child = multiprocessing.get_context("fork").Process(target=work)
    child.start()
    child.join()
    assert child.exitcode == (-signal.SIGPROF if is_stuck else 0)
