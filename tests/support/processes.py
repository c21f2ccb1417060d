"""The real command, and real servers on loopback."""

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


class Server(Api):
    """`gpssteer serve` in a process group of its own, with the methods of Api."""

    def __init__(self, database_url, start, arguments, variables, log, popen):
        super().__init__(None, Service(database_url), start)
        self.log, self._popen = log, popen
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
        with suppress(ProcessLookupError):
            os.killpg(self.process.pid, signal.SIGKILL)
        self.process.wait()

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
