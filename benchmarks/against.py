"""This tree beside an earlier one, in one run: a report, the poll, a long import and `advise`.

scripts/bench against COMMIT_OR_FOLDER [--database postgresql] [post] [satellites] [poll] [import] [advise]

Both are real servers, and take turns. The cost is the CPU time of the server's processes, which a busy
machine hardly moves; the elapsed time beside it includes the database's. Linux only.
"""

import argparse
import io
import os
import re
import subprocess
import tarfile
import time
from contextlib import ExitStack, contextmanager
from datetime import timedelta
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np

from benchmarks.imports import usage
from benchmarks.load import Connection
from benchmarks.service import CURRENT, TODAY, YEARS_33, record
from gpssteer.timekeeping.instants import stamp
from tests.support.databases import scratch_database
from tests.support.needs import ROOT
from tests.support.processes import COMMAND, environment, eventually, running

FIRST = TODAY - timedelta(300)
ROUNDS = 10


@contextmanager
def tree_of(name):
    if Path(name, "app", "gpssteer").is_dir():
        yield Path(name).resolve()
        return
    archive = subprocess.run(["git", "-C", ROOT, "archive", name], stdout=subprocess.PIPE, check=True).stdout
    with TemporaryDirectory() as folder, tarfile.open(fileobj=io.BytesIO(archive)) as files:
        files.extractall(folder)
        yield Path(folder)


class Served:
    """Reached only by its own command line and over HTTP, since its schema may not be this tree's."""

    def __init__(self, stack, tree, kind):
        log = Path(stack.enter_context(TemporaryDirectory()), "log")
        env = environment(
            PYTHONPATH=str(tree / "app"),
            GPSSTEER_DATABASE_URL=stack.enter_context(scratch_database(kind)),
            GPSSTEER_WRITES_PER_S="10000",
        )
        self._pid = stack.enter_context(running([*COMMAND, "serve", "--port", "0"], env, log, cwd=tree)).pid
        self._port = int(eventually(lambda: re.search(r"127\.0\.0\.1:(\d+)", log.read_text()), "a server")[1])
        create = [*COMMAND, "token", "create", "--name", "bench", "--role"]
        self._tokens = {
            role: subprocess.check_output([*create, role], env=env, cwd=tree, stderr=subprocess.DEVNULL)
            for role in ("usno", "mcs")
        }

    def connect(self, role):
        return Connection(self._port, self._tokens[role].decode().strip())

    def cost_s(self, role, requests):
        """CPU time and elapsed time."""
        connection, cpu_s, started = self.connect(role), usage(self._pid)[0], time.perf_counter()
        for request in requests:
            connection.ask(*request)
        return np.array([usage(self._pid)[0] - cpu_s, time.perf_counter() - started])


def in_turns(pair, role, requests):
    """Each one's mean cost of a request."""
    size = len(requests) // ROUNDS
    turns = [requests[start : start + size] for start in range(0, len(requests), size)]
    return np.sum([[it.cost_s(role, turn) for it in pair] for turn in turns], axis=0) / len(requests)


def with_a_year(serve):
    pair = serve()
    for it in pair:
        it.cost_s("usno", [("POST", "/v1/imports", record(365, FIRST)), *reports(1, 11)])
    return pair


def reports(first_day, end_day):
    return [
        ("POST", "/v1/reports", {"epoch": stamp(FIRST + timedelta(day)), "a0_ns": day % 5})
        for day in range(first_day, end_day)
    ]


def post(serve):
    return "posting a report", in_turns(with_a_year(serve), "usno", reports(11, 211)), 1.15


def satellites(serve):
    pair, names = with_a_year(serve), [f"G{prn:02}" for prn in range(1, 33)]
    for it in pair:
        mcs, usno = it.connect("mcs"), it.connect("usno")
        mcs.ask("POST", f"/v1/nav/uploads/{mcs.get('/v1/nav/utc')['id']}/ack", {"satellites": names})
        for name in names:
            usno.ask("POST", "/v1/nav/observations", {"satellite": name} | usno.get("/v1/nav/utc/lnav"))
    return "posting one with 32 satellites", in_turns(pair, "usno", reports(11, 211)), 1.15


def poll(serve):
    return "the MCS's poll", in_turns(with_a_year(serve), "mcs", [("GET", CURRENT)] * 3000), 1.05


def long_import(serve):
    pair = serve()
    # Dry runs, so that each finds the database empty. The first starts the process that does them.
    request = [("POST", "/v1/imports?dry_run=true", record(YEARS_33, TODAY))]
    costs = [[it.cost_s("usno", request) for it in pair] for _ in range(1 + ROUNDS)]
    return "importing 33 years", np.mean(costs[1:], axis=0), 1.15


def advise(trees):
    """The whole process, on the example, as a person runs it. The first run compiles, and is left out."""

    def cost_s(tree):
        before, started = os.times(), time.perf_counter()
        command, env = [*COMMAND, "advise", "examples/gps2utc.clk"], environment(PYTHONPATH=str(tree / "app"))
        env.pop("PYTHONDONTWRITEBYTECODE", None)
        subprocess.run(command, env=env, cwd=tree, stdout=subprocess.DEVNULL, check=True)
        after = os.times()
        cpu_s = after.children_user + after.children_system - before.children_user - before.children_system
        return cpu_s, time.perf_counter() - started

    costs = [[cost_s(tree) for tree in trees] for _ in range(1 + 2 * ROUNDS)]
    return "advise on the example", np.median(costs[1:], axis=0), 1.05


def main():
    works = {"post": post, "satellites": satellites, "poll": poll, "import": long_import}
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("earlier", help="A commit, or a folder that holds its files.")
    parser.add_argument("names", nargs="*", default=[*works, "advise"])
    parser.add_argument("--database", choices=["sqlite", "postgresql"], default="sqlite")
    options = parser.parse_intermixed_args()
    with tree_of(options.earlier) as earlier:
        for name in options.names:
            with ExitStack() as stack:
                trees = ROOT, earlier
                work, (now, then), limit = (
                    advise(trees)
                    if name == "advise"
                    else works[name](
                        lambda: [Served(stack, tree, options.database) for tree in (ROOT, earlier)]
                    )
                )
            print(
                f"{work}: {now[0] / then[0]:.2f} times the CPU time ({now[0] * 1e3:,.2f} ms against "
                f"{then[0] * 1e3:,.2f}), {now[1] / then[1]:.2f} times the elapsed time; limit {limit}",
                flush=True,
            )


if __name__ == "__main__":
    main()
