"""The real command, and real servers on loopback."""

import json
import os
import re
import signal
import ssl
import subprocess
import sys
import threading
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack, closing, contextmanager, suppress
from pathlib import Path
from tempfile import TemporaryDirectory

import httpx

from gpssteer.service.write_path import Service
from gpssteer.timekeeping.instants import stamp
from tests.support.api import START, Api
from tests.support.forking import Forked
from tests.support.needs import ROOT

COMMAND = [sys.executable, "-m", "gpssteer"]


def environment(**variables):
    inherited = {name: value for name, value in os.environ.items() if not name.startswith("GPSSTEER_")}
    inherited.pop("PYTHONDONTWRITEBYTECODE", None)  # or each of many starts compiles the package anew
    return inherited | {"PYTHONPATH": str(ROOT / "app"), "GPSSTEER_WARM_IMPORTS": "false"} | variables


def _in_a_test():
    """Benchmarks share these helpers, and must measure a process as a user starts it."""
    return "PYTEST_CURRENT_TEST" in os.environ


def _kill_group(process):
    with suppress(ProcessLookupError):
        os.killpg(process.pid, signal.SIGKILL)
    process.kill()  # a fork that is only just made has no group yet
    process.wait()


@contextmanager
def started(arguments, log, errors=None, **variables):
    """The command, in a process group that is killed at the end."""
    if not _in_a_test():
        with running([*COMMAND, *map(str, arguments)], environment(**variables), log) as process:
            yield process
        return
    process = Forked(arguments, environment(**variables), log, errors)
    try:
        yield process
    finally:
        _kill_group(process)


def gpssteer(*arguments, stdin=None, **variables):
    """Run the command to its end, in a process. Keywords are environment variables."""
    command = [*COMMAND, *map(str, arguments)]
    if stdin is not None or not _in_a_test():
        env = environment(**variables)
        return subprocess.run(command, env=env, input=stdin, capture_output=True, text=True, timeout=120)
    with TemporaryDirectory() as folder:
        files = Path(folder, "stdout"), Path(folder, "stderr")
        with started(arguments, *files, **variables) as process:
            return subprocess.CompletedProcess(command, process.wait(120), *(it.read_text() for it in files))


def eventually(condition, what, within_s=60):
    """Its first true value. The bound is far past any honest wait, even on a busy machine."""
    deadline = time.monotonic() + within_s
    while not (value := condition()):
        assert time.monotonic() < deadline, f"still waiting for {what}"
        time.sleep(0.02)
    return value


class Server(Api):
    """`gpssteer serve` in a process group of its own, with the methods of Api."""

    def __init__(self, database_url, start, arguments, variables, log, popen):
        super().__init__(None, Service(database_url), start)
        self.log, self._popen, self.process = log, popen, None
        self._command = [
            *COMMAND,
            "serve",
            "--port",
            "0",
            *(["--exercise", stamp(start)] if start else []),
            *arguments,
        ]
        self._env = environment(**{"GPSSTEER_DATABASE_URL": database_url} | variables)

    def launch(self):
        self.spawn()
        self.await_start()

    def spawn(self):
        if self._popen is None and "--workers" not in self._command and _in_a_test():
            self.process = Forked(self._command[len(COMMAND) :], self._env, self.log)
            return
        with self.log.open("w") as log:
            self.process = subprocess.Popen(
                self._command,
                env=self._env,
                stdout=log,
                stderr=log,
                start_new_session=True,
                **self._popen or {},
            )

    def await_start(self):
        deadline = time.monotonic() + 120
        while self.process.poll() is None and time.monotonic() < deadline:
            if found := re.search(r"https?://127\.0\.0\.1:\d+", self.log.read_text()):
                self.url = found[0]
                self.http = httpx.Client(base_url=self.url, timeout=120, verify=self._trust())
                self.http.get("/healthz").raise_for_status()
                return
            time.sleep(0.02)
        raise AssertionError(f"the server did not start: {self.log.read_text()}")

    def _trust(self):
        if "--tls-cert" not in self._command:
            return False  # there is no TLS, and loading the system's roots is slow
        return ssl.create_default_context(cafile=self._command[self._command.index("--tls-cert") + 1])

    def kill(self):
        """kill -9, with its workers. `launch` starts it again, on another port."""
        if self.process:
            _kill_group(self.process)

    def log_entries(self):
        return [json.loads(line) for line in self.log.read_text().splitlines()]

    def cli(self, role, *arguments, **options):
        return gpssteer(*arguments, GPSSTEER_URL=self.url, GPSSTEER_TOKEN=self.token(role), **options)


@contextmanager
def replicas(count, database_url, start=START, *arguments, popen=None, **variables):
    """Servers that start at the same moment: an exercise that begins at `start`; with None, live.

    With `popen`, a dict of options for it, each is a new interpreter rather than a fork.
    """
    with ExitStack() as stack:
        folder, servers = stack.enter_context(TemporaryDirectory()), []
        for number in range(count):
            server = Server(database_url, start, arguments, variables, Path(folder, f"log{number}"), popen)
            stack.enter_context(closing(server.service))
            stack.callback(server.kill)
            server.spawn()
            servers.append(server)
        for server in servers:
            server.await_start()
        yield servers


@contextmanager
def serving(database_url, start=START, *arguments, **options):
    """One of them."""
    with replicas(1, database_url, start, *arguments, **options) as (server,):
        yield server


def together(calls):
    """Run them all at the same moment, each in a thread. Returns their results."""
    barrier = threading.Barrier(len(calls))

    def run(call):
        barrier.wait()
        return call()

    with ThreadPoolExecutor(len(calls)) as pool:
        return list(pool.map(run, calls))


@contextmanager
def running(command, env, log, **options):
    """Any command, in a process group that is killed at the end."""
    with log.open("w") as file:
        process = subprocess.Popen(
            command, env=env, stdout=file, stderr=file, start_new_session=True, **options
        )
    try:
        yield process
    finally:
        _kill_group(process)
