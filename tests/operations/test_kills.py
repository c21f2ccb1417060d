"""kill -9 at random moments under writes. GPSSTEER_TEST_KILLS=100 for the long run."""

import os
import random
import threading
import time
from collections import Counter
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from datetime import datetime
from itertools import count

import httpx
import psycopg
import pytest
from sqlalchemy import make_url

from gpssteer.service.verification import verify
from gpssteer.timekeeping.instants import stamp
from tests.support.api import DAY, HOUR, START
from tests.support.databases import run_sql
from tests.support.needs import tries
from tests.support.processes import eventually, serving

KILLS = int(os.environ.get("GPSSTEER_TEST_KILLS", tries(3, in_ci=4)))
ROWS_A_FILE = 400
FILE = "\n".join(
    ["epoch,a0_ns", *(f"{stamp(START - day * DAY)},{day}" for day in range(ROWS_A_FILE))]
).encode()


class Writers:
    """They write until the server is gone, and remember what it answered."""

    def __init__(self, server):
        self.server = server
        self.reports, self.entries, self.imports = {}, {}, set()
        self.answering = {job: threading.Event() for job in (self.steer, self.import_files)}
        self._numbers = count()

    def steer(self):
        server = self.server
        server.advance(datetime.fromisoformat(server.get("/v1/status")["now"]) + DAY)
        report = server.report(random.Random(str(server.now)).gauss(100, 2))
        self.reports[report["id"]] = report["a0_ns"]
        directive = server.ack()
        self.entries[directive["id"]] = directive["applied"]["drift_ns_per_day2"]

    def import_files(self):
        source = f"file-{next(self._numbers)}"
        reply = self.server.ok("usno", "POST", "/v1/imports", FILE, source=source)
        assert reply["added"] == ROWS_A_FILE
        self.imports.add(source)

    def until_killed(self, job):
        try:
            with suppress(httpx.TransportError):
                while True:
                    job()
                    self.answering[job].set()
                    for answering in self.answering.values():
                        answering.wait()  # or the quicker writer would pile up rows while the other starts
        finally:
            self.answering[job].set()


@pytest.mark.slow
def test_no_answered_write_is_lost_and_no_import_is_partial(database_url):
    chance = random.Random(9)
    with serving(database_url) as server, ThreadPoolExecutor(2) as pool:
        writers = Writers(server)
        for role in ("usno", "mcs", "operator", "viewer"):
            server.token(role)
        for _ in range(KILLS):
            running = [pool.submit(writers.until_killed, job) for job in writers.answering]
            for answering in writers.answering.values():
                answering.wait()
            time.sleep(chance.uniform(0, 0.25))
            server.kill()
            for job in running:
                job.result()
            for answering in writers.answering.values():
                answering.clear()
            server.launch()

        reports = {it["id"]: it["a0_ns"] for it in server.items("/v1/reports", source="usno")}
        entries = {it["directive_id"]: it["drift_ns_per_day2"] for it in server.items("/v1/ledger")}
        assert len(writers.reports) >= KILLS and writers.reports.items() <= reports.items()
        assert len(writers.entries) >= KILLS and writers.entries.items() <= entries.items()
        files = dict(
            run_sql(database_url, "SELECT source, count(*) FROM reports WHERE source <> 'usno' GROUP BY 1")
        )
        assert len(writers.imports) >= KILLS and writers.imports <= files.keys()
        assert set(files.values()) == {ROWS_A_FILE}

        # Nor is any write half there: each has its audit entry, and its cycle.
        actions = Counter(it["action"] for it in server.items("/v1/audit"))
        assert (actions["report.post"], actions["directive.ack"]) == (len(reports), len(entries))
        assert len(server.items("/v1/directives", status="applied")) == len(entries)
        assert verify(server.service).differing == []
        print(f"{KILLS} kills; answered: {len(reports)} reports, {len(entries)} entries, {len(files)} files")


def is_being_written(url):
    """Whether a transaction that has not ended has written reports."""
    if url.startswith("sqlite"):
        return os.path.getsize(f"{make_url(url).database}-wal") > 1_000_000
    held = "SELECT 1 FROM pg_locks WHERE relation = 'reports'::regclass AND mode = 'RowExclusiveLock'"
    with psycopg.connect(url) as connection:
        return connection.execute(held).fetchall()


@pytest.mark.slow
def test_a_large_import_killed_midway_in_its_own_process_leaves_nothing(database_url):
    hours = 40_000 if database_url.startswith("sqlite") else 10_000  # SQLite must outgrow its cache
    rows = (f"{stamp(START - hour * HOUR)},{hour % 7}" for hour in range(hours))
    file = "\n".join(["epoch,a0_ns", *rows]).encode()
    with serving(database_url) as server, ThreadPoolExecutor(1) as pool:
        server.report(100)
        directive = server.current()
        importing = pool.submit(server.send, "usno", "POST", "/v1/imports", file, source="large")
        eventually(lambda: is_being_written(database_url), "the import to write")
        assert server.current() == directive
        server.kill()
        assert isinstance(importing.exception(), httpx.TransportError)
    assert run_sql(database_url, "SELECT count(*) FROM reports") == [(1,)]
