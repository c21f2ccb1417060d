"""How fast the database grows, in this tree and in an earlier one.

scripts/bench growth COMMIT_OR_FOLDER [--database postgresql] [--days 300]

Each day of an exercise has a report, a directive and its acknowledgement. The first days are left out, since
they fill pages that an empty database already has.
"""

import argparse
import random
import re
import subprocess
from contextlib import ExitStack
from datetime import UTC, datetime, timedelta
from pathlib import Path
from tempfile import TemporaryDirectory

from sqlalchemy import create_engine

from benchmarks.against import tree_of
from benchmarks.load import Connection
from gpssteer.timekeeping.instants import stamp
from tests.support.databases import scratch_database
from tests.support.needs import ROOT
from tests.support.processes import COMMAND, environment, eventually, running

START = datetime(2020, 1, 1, tzinfo=UTC)
SETTLING_DAYS = 30
LIMIT = 1.5
# The law, and whether reports have a1. The slope of the offsets makes the longest working.
CASES = ("damped", True), ("winkler", False)
_SIZES = {
    "sqlite": "SELECT (page_count - freelist_count) * page_size "
    "FROM pragma_page_count, pragma_freelist_count, pragma_page_size",
    "postgresql": "SELECT sum(pg_total_relation_size(oid)) FROM pg_class "
    "WHERE relkind = 'r' AND relnamespace = current_schema()::regnamespace",
}


def size_bytes(url, kind):
    engine = create_engine(url.replace("postgresql://", "postgresql+psycopg://"))
    with engine.connect() as db:
        size = db.exec_driver_sql(_SIZES[kind]).scalar()
    engine.dispose()
    return float(size)


def connections(stack, tree, url):
    """Serve an exercise, and return a connection for each of USNO, the MCS and an operator."""
    log = Path(stack.enter_context(TemporaryDirectory()), "log")
    env = environment(PYTHONPATH=str(tree / "app"), GPSSTEER_DATABASE_URL=url, GPSSTEER_WRITES_PER_S="10000")
    stack.enter_context(
        running([*COMMAND, "serve", "--port", "0", "--exercise", stamp(START)], env, log, cwd=tree)
    )
    port = int(eventually(lambda: re.search(r"127\.0\.0\.1:(\d+)", log.read_text()), "a server")[1])
    create = [*COMMAND, "token", "create", "--name", "bench", "--role"]
    tokens = [
        subprocess.check_output([*create, role], env=env, cwd=tree, stderr=subprocess.DEVNULL)
        for role in ("usno", "mcs", "operator")
    ]
    return [Connection(port, token.decode().strip()) for token in tokens]


def bytes_a_day(tree, kind, days, law, with_a1):
    with ExitStack() as stack:
        url = stack.enter_context(scratch_database(kind))
        usno, mcs, operator = connections(stack, tree, url)
        operator.ask("PATCH", "/v1/policy", {"law": law})
        noise, offset_ns, rate = random.Random(1), 400.0, 5.0
        for day in range(1, SETTLING_DAYS + days + 1):
            report = {"epoch": stamp(START + timedelta(day)), "a0_ns": offset_ns + noise.gauss(0, 3)}
            operator.ask("PUT", "/v1/exercise/time", {"now": report["epoch"]})
            usno.ask(
                "POST",
                "/v1/reports",
                report | {"a1_ns_per_day": rate + noise.gauss(0, 1) if with_a1 else None},
            )
            directive = mcs.get("/v1/directives/current")
            mcs.ask("POST", f"/v1/directives/{directive['id']}/ack", {})
            step, drift = directive["frequency_step_ns_per_day"], directive["drift_ns_per_day2"]
            offset_ns, rate = offset_ns + rate + step + drift / 2, rate + step + drift + noise.gauss(0, 0.5)
            if day == SETTLING_DAYS:
                settled = size_bytes(url, kind)
        return (size_bytes(url, kind) - settled) / days


def main():
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("earlier", help="A commit, or a folder that holds its files.")
    parser.add_argument("--database", choices=list(_SIZES), default="sqlite")
    parser.add_argument("--days", type=int, default=300)
    options = parser.parse_args()
    with tree_of(options.earlier) as earlier:
        for law, with_a1 in CASES:
            now, then = (
                bytes_a_day(it, options.database, options.days, law, with_a1) for it in (ROOT, earlier)
            )
            print(
                f"{law}, {'with' if with_a1 else 'without'} a1: {now / then:.2f} times the growth "
                f"({now:,.0f} bytes a day against {then:,.0f}); limit {LIMIT}",
                flush=True,
            )


if __name__ == "__main__":
    main()
