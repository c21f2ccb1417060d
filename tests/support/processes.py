"""The real command, and real servers on loopback."""

import json
import os
import re
import signal
import subprocess
import sys
import time
from contextlib import closing, contextmanager, suppress
from pathlib import Path
from tempfile import TemporaryDirectory

import httpx
from typer.testing import CliRunner

from gpssteer.cli.main import build
from gpssteer.errors import GpssteerError
from gpssteer.service.core import Service
from gpssteer.timekeeping.instants import stamp
from tests.support.api import START, Api
from tests.support.needs import ROOT

COMMAND = [sys.executable, "-m", "gpssteer"]


def environment(**variables):
    inherited = {name: value for name, value in os.environ.items() if not name.startswith("GPSSTEER_")}
    return inherited | {"PYTHONPATH": str(ROOT / "app")} | variables


def gpssteer(*arguments, stdin=None, **variables):
    """Run the command to its end. Keywords are environment variables."""
    command = [*COMMAND, *map(str, arguments)]
    env = environment(**variables)
    return subprocess.run(command, env=env, input=stdin, capture_output=True, text=True, timeout=120)


def run_here(*arguments, **variables):
    """The same in this process, which is quicker. Returns the exit code and all that it printed."""
    result = CliRunner().invoke(build(), list(map(str, arguments)), env=variables)
    if isinstance(result.exception, GpssteerError):
        return 1, f"{result.output}gpssteer: {result.exception}"
    if not isinstance(result.exception, SystemExit | None):
        raise result.exception
    return result.exit_code, result.output


def eventually(condition, what):
    """Its first true value. The bound is far past any honest wait, even on a busy machine."""
    deadline = time.monotonic() + 60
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
        with self.log.open("w") as log:
            self.process = subprocess.Popen(
                self._command, env=self._env, stdout=log, stderr=log, start_new_session=True, **self._popen
            )
        deadline = time.monotonic() + 120
        while self.process.poll() is None and time.monotonic() < deadline:
            if found := re.search(r"http://127\.0\.0\.1:\d+", self.log.read_text()):
                self.url = found[0]
                self.http = httpx.Client(base_url=self.url, timeout=120)
                self.http.get("/healthz").raise_for_status()
                return
            time.sleep(0.02)
        raise AssertionError(f"the server did not start: {self.log.read_text()}")

    def kill(self):
        """kill -9, with its workers. `launch` starts it again, on another port."""
        if self.process:
            with suppress(ProcessLookupError):
                os.killpg(self.process.pid, signal.SIGKILL)
            self.process.wait()

    def log_entries(self):
        return [json.loads(line) for line in self.log.read_text().splitlines()]

    def cli(self, role, *arguments, **options):
        return gpssteer(*arguments, GPSSTEER_URL=self.url, GPSSTEER_TOKEN=self.token(role), **options)


@contextmanager
def serving(database_url, start=START, *arguments, popen=None, **variables):
    """An exercise that begins at `start`; with None, a live service."""
    with TemporaryDirectory() as folder:
        server = Server(database_url, start, arguments, variables, Path(folder, "log"), popen or {})
        with closing(server.service):
            try:
                server.launch()
                yield server
            finally:
                server.kill()
