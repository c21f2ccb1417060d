"""The running service, each figure a ratio within one run. Linux only, since it reads /proc.

scripts/bench service [--database postgresql] [reads] [posts] [latency] [memory] [export]

PostgreSQL is the one in GPSSTEER_TEST_DATABASE_URL.
"""

import argparse
import multiprocessing
import random
import re
import socket
import subprocess
import sys
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from datetime import UTC, datetime, timedelta
from pathlib import Path
from statistics import fmean, median, quantiles

from benchmarks.imports import usage
from benchmarks.load import Connection, requests_per_s
from gpssteer.timekeeping.instants import stamp, to_mjd
from tests.support.databases import scratch_database
from tests.support.processes import environment, serving

CURRENT = "/v1/directives/current"
TODAY = datetime.now(UTC).replace(hour=0, minute=0, second=0, microsecond=0)
YEARS_33 = 12_053
DASHBOARDS = 50
# All that the Now view asks for. It does so every 30 s, and for the status every 5 s; these are keener.
DASHBOARD_PERIOD_S = 2.0
DASHBOARD_REQUESTS = (
    ("GET", "/v1/status", b""),
    ("GET", f"/v1/history?from={to_mjd(TODAY) - 21:.0f}&points=200", b""),
    ("POST", "/v1/forecasts", {"laws": ["damped"], "days": 14}),
    ("GET", f"/v1/directives?from={to_mjd(TODAY) - 7:.0f}", b""),
)


def record(reports, last, seed=1, step_days=1):
    gauss = random.Random(seed).gauss
    rows = (f"{to_mjd(last) - n * step_days:.1f} {gauss(0, 3e-9):.3e}\n" for n in reversed(range(reports)))
    return ("# UTC(GPST) UTC(USNO)\n" + "".join(rows)).encode()


@contextmanager
def live_service(kind, days, last=TODAY):
    with scratch_database(kind) as url, serving(url, None, GPSSTEER_WARM_IMPORTS="true") as server:
        server.port = int(server.url.rpartition(":")[2])
        server.ok("usno", "POST", "/v1/imports", record(days, last))
        yield server


@contextmanager
def plain_service(kind):
    with socket.create_server(("127.0.0.1", 0)) as probe:
        port = probe.getsockname()[1]
    command = [
        sys.executable,
        "-m",
        "uvicorn",
        "benchmarks.plain_app:app",
        "--port",
        str(port),
        "--log-level",
        "error",
    ]
    with scratch_database(kind) as url:
        process = subprocess.Popen(command, env=environment(PLAIN_DATABASE_URL=url))
        try:
            for _ in range(300):
                with socket.socket() as probe:
                    if probe.connect_ex(("127.0.0.1", port)) == 0:
                        break
                time.sleep(0.1)
            yield port
        finally:
            process.kill()
            process.wait()


def reads(kind):
    with live_service(kind, 365) as server, plain_service(kind) as plain_port:
        for connections in (1, 8):
            # Turn about, so that a slow spell of the machine falls on both.
            pairs = [
                (
                    requests_per_s(server.port, server.token("mcs"), CURRENT, 1600, connections),
                    requests_per_s(plain_port, "", "/thing", 1600, connections),
                )
                for _ in range(5)
            ]
            ours, plain = map(median, zip(*pairs, strict=True))
            yield f"polls against a plain route, {connections} connections", ours, plain, "a second", "≥ 2"


def posts(kind):
    yield "a post with 33 years against 1 year", *_post_times_ms(kind, ["usno"]), "ms", "≤ 1.5"
    yield "the same with a backup source", *_post_times_ms(kind, ["spare", "usno"]), "ms", "≤ 1.5"


def _post_times_ms(kind, sources):
    first = TODAY - timedelta(300)
    with live_service(kind, YEARS_33, first) as long, live_service(kind, 365, first) as short:
        if backups := sources[:-1]:
            for server, days in ((long, YEARS_33), (short, 365)):
                server.ok("usno", "POST", "/v1/imports", record(days, first, seed=2), source=backups[0])
                server.set_policy(backup_sources=backups)
        connections = [Connection(server.port, server.token("usno")) for server in (long, short)]
        bodies = [
            {"epoch": stamp(first + timedelta(day)), "a0_ns": day % 5, "source": source}
            for day in range(1, 1 + 300 // len(sources))
            for source in sources
        ]
        pairs = [
            [connection.ask("POST", "/v1/reports", body) for connection in connections] for body in bodies
        ]
    return [1e3 * fmean(times) for times in zip(*pairs, strict=True)]


def poll_p99_ms(server, seconds):
    """Back to back: with pauses, the idle figure would be mostly the time that a processor takes to wake."""
    connection, times, deadline = Connection(server.port, server.token("mcs")), [], time.monotonic() + seconds
    while time.monotonic() < deadline:
        times.append(connection.ask("GET", CURRENT))
    return 1e3 * quantiles(times, n=100)[98]


def crowd(port, viewer, usno, seconds):
    """Dashboards polling, and one whole record after another being imported."""
    files = [record(YEARS_33, TODAY, seed) for seed in range(2, 6)]
    deadline = time.monotonic() + seconds

    def dashboard(number):
        time.sleep(DASHBOARD_PERIOD_S * number / DASHBOARDS)
        connection = Connection(port, viewer)
        while time.monotonic() < deadline:
            took_s = sum(connection.ask(*request) for request in DASHBOARD_REQUESTS)
            time.sleep(max(0, DASHBOARD_PERIOD_S - took_s))

    with ThreadPoolExecutor(DASHBOARDS) as pool:
        polling, imported = pool.map(dashboard, range(DASHBOARDS)), 0
        while time.monotonic() < deadline:
            Connection(port, usno).ask("POST", "/v1/imports", files[imported % len(files)])
            imported += 1
        list(polling)


def latency(kind):
    with live_service(kind, YEARS_33) as server:
        poll_p99_ms(server, 1)
        idle = poll_p99_ms(server, 15)
        arguments = server.port, server.token("viewer"), server.token("usno"), 23
        others = multiprocessing.get_context("spawn").Process(target=crowd, args=arguments)
        others.start()
        time.sleep(2)
        busy = poll_p99_ms(server, 20)
        others.join()
        if others.exitcode:
            raise RuntimeError("the load failed")
    yield "MCS's p99 under load against idle", busy, idle, "ms", "≤ 10"


def memory(kind):
    with live_service(kind, 365) as server:
        status, resident_mib = Path(f"/proc/{server.process.pid}/status"), {}
        connection = Connection(server.port, server.token("usno"))
        others = [
            *DASHBOARD_REQUESTS,
            ("GET", "/v1/nav/utc", b""),
            ("GET", "/metrics", b""),
            ("GET", "/v1/reports?limit=20", b""),
        ]
        for count in range(1, 100_001):
            if count % 100 == 0:
                connection.ask("POST", "/v1/reports", {"epoch": stamp(TODAY), "a0_ns": count % 7})
            else:
                connection.ask(*(others[count // 5 % len(others)] if count % 5 == 0 else ("GET", CURRENT)))
            if count in (10_000, 100_000):
                resident_mib[count] = int(re.search(r"VmRSS:\s+(\d+)", status.read_text())[1]) / 1024
    yield (
        "memory after 100,000 against 10,000 requests",
        resident_mib[100_000],
        resident_mib[10_000],
        "MiB",
        "≤ 1.1",
    )


def export(kind):
    with scratch_database(kind) as url:
        with serving(url, None) as server:
            server.http.timeout = 600
            for source in range(10):
                server.ok("usno", "POST", "/v1/imports", record(12_000, TODAY), source=f"source {source}")
        with serving(url, None) as server:  # a new one, whose peak is not the import's
            server.get("/v1/reports", format="csv", limit=1)
            idle_mib = usage(server.process.pid)[1]
            if (lines := server.get("/v1/reports", format="csv").count("\n")) != 120_001:
                raise RuntimeError(f"the CSV has {lines} lines")
            peak_mib = usage(server.process.pid)[1]
    yield "peak memory with 120,000 reports as CSV against idle", peak_mib, idle_mib, "MiB", "near 1"

    with scratch_database(kind) as url:
        with serving(url, None) as server:
            server.http.timeout = 600
            server.ok("usno", "POST", "/v1/imports", record(120_000, TODAY, step_days=0.1))
        with serving(url, None) as server:
            server.http.timeout = 600
            server.get("/v1/history", format="csv", to=stamp(TODAY - timedelta(11_990)))
            idle_mib = usage(server.process.pid)[1]
            if (lines := server.get("/v1/history", format="csv").count("\nreports,")) != 120_000:
                raise RuntimeError(f"the CSV has {lines} reports")
            peak_mib = usage(server.process.pid)[1]
    yield "the same with their history as CSV", peak_mib, idle_mib, "MiB", "near 1"


def main():
    benchmarks = {function.__name__: function for function in (reads, posts, latency, memory, export)}
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("--database", choices=["sqlite", "postgresql"], default="sqlite")
    parser.add_argument("names", nargs="*", default=list(benchmarks))
    options = parser.parse_args()
    for name in options.names:
        for work, over, under, unit, target in benchmarks[name](options.database):
            print(
                f"{work}: {over / under:.2f} times ({over:,.2f} and {under:,.2f} {unit}; target {target})",
                flush=True,
            )


if __name__ == "__main__":
    main()
