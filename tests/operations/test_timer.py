"""A timer that dies is seen, and a system with no POSIX calls keeps its timer."""

import os
import signal
import threading

import pytest

from gpssteer.errors import Unavailable
from gpssteer.service.imports import files
from tests.support.api import in_process
from tests.support.processes import eventually

pytestmark = pytest.mark.parametrize("database_kind", ["sqlite"])


class Turns:
    """Stands in for the timer's work, and counts it."""

    def __init__(self, monkeypatch):
        self.count, self.failure, self.free = 0, None, threading.Event()
        self.free.set()
        monkeypatch.setattr("gpssteer.api.timer.tick", self)

    def __call__(self, service):
        self.free.wait()
        self.count += 1
        if self.failure:
            raise self.failure

    def await_more(self, count=4):
        goal = self.count + count
        eventually(lambda: self.count >= goal, "the timer")


def fault(api):
    return api.send(None, "GET", "/readyz").json().get("detail", "")


@pytest.mark.filterwarnings("ignore::pytest.PytestUnhandledThreadExceptionWarning")
def test_a_timer_that_fails_sticks_or_stops_fails_readyz(database_url, monkeypatch):
    turns = Turns(monkeypatch)
    with in_process(database_url, None, timer_s=0.05) as api:
        turns.failure = Unavailable("the disk is full")  # reads must go on
        turns.await_more()
        assert not fault(api) and "gpssteer_timer_failed 0.0" in api.get("/metrics")

        turns.failure = ZeroDivisionError()
        eventually(lambda: "fails at every turn" in fault(api), "the failures to show")
        turns.failure = None
        eventually(lambda: not fault(api), "recovery")

        with monkeypatch.context() as patch:
            patch.setattr("gpssteer.api.timer._LONGEST_TURN_S", 0.1)
            turns.free.clear()
            eventually(lambda: "is stuck" in fault(api), "the stuck turn to show")

        turns.failure = SystemExit()
        turns.free.set()
        eventually(lambda: "has stopped" in fault(api), "the timer's end to show")
        assert "restart" in api.refused(503, None, "GET", "/readyz")["detail"]
        assert "gpssteer_timer_failed 1.0" in api.get("/metrics")
        assert api.send(None, "GET", "/healthz").status_code == 200
    turns.failure = None
    with in_process(database_url, None) as restarted:
        assert not fault(restarted)


def test_a_failure_to_warm_up_does_not_end_the_timer(database_url, monkeypatch, caplog):
    turns = Turns(monkeypatch)
    monkeypatch.setattr("gpssteer.api.importing._ensure_process", None)
    with in_process(database_url, None, timer_s=0.05, warm_imports=True) as api:
        turns.await_more()
        assert not fault(api)
    assert caplog.messages == ["the process for large imports did not start"]


def test_a_large_import_needs_no_call_that_windows_lacks(database_url, monkeypatch):
    async def here(function, *arguments, **_):
        return function(*arguments)

    for module, name in ((signal, "pthread_sigmask"), (signal, "SIG_BLOCK"), (os, "nice"), (os, "chown")):
        monkeypatch.delattr(module, name)
    monkeypatch.delattr(signal, "setitimer")
    # In this process, where those are missing, and which must keep its own settings.
    monkeypatch.setattr("anyio.to_process.run_sync", here)
    monkeypatch.setattr("gc.set_threshold", lambda *_: None)
    monkeypatch.setattr("gpssteer.api.importing._IN_THREAD_BYTES", 0)
    files.set_up.cache_clear()
    with in_process(database_url) as api:
        assert api.ok("usno", "POST", "/v1/imports", b"epoch,a0_ns\n2019-12-31T00:00:00Z,1\n")["added"] == 1
    assert files.set_up.cache_info().currsize == 1
