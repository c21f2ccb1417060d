"""Stated limits, token expiry, and a host clock that steps back."""

import socket
import time
from concurrent.futures import ThreadPoolExecutor
from datetime import UTC, datetime, timedelta
from urllib.parse import urlsplit

import pytest

from gpssteer.service import tokens
from gpssteer.service.transaction import COMMAND_LINE
from gpssteer.service.verification import verify
from gpssteer.service.write_path import tick
from gpssteer.timekeeping.instants import stamp
from tests.support.api import DAY, HOUR, START, in_process

sqlite_only = pytest.mark.parametrize("database_kind", ["sqlite"])
MIB = 2**20
REPORT = b'{"mjd": 58849, "a0_ns": 1}'


class HostClock:
    def __init__(self):
        self.now = datetime(2024, 3, 1, tzinfo=UTC)

    def __call__(self):
        return self.now


def test_a_body_past_1_mib_is_refused_before_its_end_has_come(server):
    assert server.send("usno", "POST", "/v1/reports", REPORT.ljust(MIB)).status_code == 201
    assert "1 MiB" in server.refused(413, "usno", "POST", "/v1/reports", REPORT.ljust(MIB + 1))["detail"]
    start = f"POST /v1/reports HTTP/1.1\r\nHost: here\r\nAuthorization: Bearer {server.token('usno')}\r\n"
    chunks = b"%x\r\n%s\r\n" % (2**16, b" " * 2**16) * 17
    for rest in (b"Content-Length: 9999999999\r\n\r\n", b"Transfer-Encoding: chunked\r\n\r\n" + chunks):
        with socket.create_connection(("127.0.0.1", urlsplit(server.url).port), timeout=60) as client:
            client.sendall(start.encode() + rest)
            assert client.recv(1000).startswith(b"HTTP/1.1 413")

    # A client that hangs up halfway stores nothing and is no failure of ours.
    with socket.create_connection(("127.0.0.1", urlsplit(server.url).port)) as client:
        client.sendall(start.encode() + b'Content-Length: 99\r\n\r\n{"mjd": 58848, "a0_ns": 1}')
    assert len(server.items("/v1/reports")) == 1
    assert {entry["level"] for entry in server.log_entries()} == {"info"}


@sqlite_only
def test_each_stated_limit_is_refused_with_its_figure(api):
    api.report(1)

    def readings(count):
        return {"epoch": stamp(START), "readings": {f"c{number}": 0.0 for number in range(count)}}

    for figure, request, query in (
        ("16", ("usno", "POST", "/v1/reports", b"[" * 17 + b"]" * 17), {}),
        ("16", ("usno", "POST", "/v1/reports", b'{"a":' * 100_000), {}),
        ("10000", ("viewer", "GET", "/v1/reports"), {"limit": 10_001}),
        ("20000", ("viewer", "GET", "/v1/history"), {"points": 20_001}),
        ("365", ("viewer", "POST", "/v1/forecasts", {"days": 366}), {}),
        ("1000", ("mcs", "POST", "/v1/clock-readings", readings(1001)), {}),
    ):
        assert figure in api.refused(422, *request, **query)["detail"].replace(",", "")
    assert "nested" not in api.refused(422, "usno", "POST", "/v1/reports", b"[" * 16 + b"]" * 16)["detail"]
    assert len(api.get("/v1/reports", limit=10_000)["items"]) == 1
    api.ok("mcs", "POST", "/v1/clock-readings", readings(1000))


@sqlite_only
@pytest.mark.parametrize("start", [None, START])
def test_a_token_that_writes_too_fast_gets_429_but_not_in_an_exercise(database_url, start, monkeypatch):
    class Stopwatch:
        seconds = 0.0

        def monotonic(self):
            return self.seconds

    monkeypatch.setattr("gpssteer.api.access.time", stopwatch := Stopwatch())
    with in_process(database_url, start, writes_per_s=3) as api:
        replies = [api.send("usno", "POST", "/v1/reports", REPORT) for _ in range(4)]
        assert [reply.status_code for reply in replies] == [201, 200, 200, 200 if start else 429]
        assert start or replies[-1].headers["retry-after"] == "1"
        api.ok("usno", "GET", "/v1/status")
        api.set_policy(law="optimal")  # another token
        stopwatch.seconds += 1
        api.ok("usno", "POST", "/v1/reports", REPORT)


@pytest.mark.parametrize("start", [None, START])
def test_a_token_expires_by_the_hosts_clock(database_url, start):
    clock = HostClock()
    with in_process(database_url, start, clock) as api:
        api.report(1)
        with api.service.writing(COMMAND_LINE) as tx:
            api._tokens["viewer"] = tokens.create(tx, "viewer", "visitor", clock.now + HOUR)
        clock.now += HOUR - timedelta(seconds=1)
        api.current()
        clock.now += timedelta(seconds=1)
        for path in ("/v1/directives/current", "/v1/status"):
            assert "expired at 2024-03-01T01:00:00Z" in api.refused(401, "viewer", "GET", path)["detail"]


def test_a_host_clock_that_steps_back_does_not_double_a_days_steering(database_url):
    clock = HostClock()
    begin = clock.now
    with in_process(database_url, None, clock) as api:
        api.set_policy(law="winkler")
        api.report(300, 40, begin - 3 * DAY)
        assert api.ack()["applied"]["frequency_step_ns_per_day"] == -8.64

    clock.now -= 2 * DAY
    with in_process(database_url, None, clock) as api:  # a restart must not forget the time
        assert "host_clock_behind" in api.alarms()
        for hours in range(0, 72, 6):
            clock.now = begin - 2 * DAY + hours * HOUR
            tick(api.service)
            api.report(340 + hours * 40 / 24, 40, clock.now)
            if api.current()["status"] == "issued":
                api.ack()
        ledger = api.items("/v1/ledger")
        assert (
            sum(abs(it["frequency_step_ns_per_day"]) + abs(it["drift_ns_per_day2"]) for it in ledger) == 8.64
        )
        assert min(it["applied_at"] for it in ledger) == stamp(begin)

        clock.now = begin + 2 * DAY
        tick(api.service)
        assert api.current()["frequency_step_ns_per_day"] + api.current()["drift_ns_per_day2"] == -8.64
        assert "host_clock_behind" not in api.alarms()
        assert verify(api.service).differing == []


def test_writes_queued_behind_a_long_one_hold_up_no_read(api):
    api.report(100)
    directive = api.current()
    with ThreadPoolExecutor(61) as pool:
        with api.service.writing(COMMAND_LINE):
            writes = [pool.submit(api.report, 100) for _ in range(60)]  # more than the server has threads
            time.sleep(0.5)
            for path in ("/v1/directives/current", "/v1/nav/utc", "/readyz"):
                assert pool.submit(api.get, path).result(timeout=30)
            assert not any(write.done() for write in writes)
        assert {write.result()["revision"] for write in writes} == {1}
    assert api.current() == directive
