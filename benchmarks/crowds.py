"""What a crowd of readers costs the service's other users, each figure a ratio within one run.

scripts/bench crowds [--database postgresql] [waiting] [history] [bulletin] [csv] [pages] [forecasts]

`waiting` has 1,000 requests wait for news. The others have sixty viewers read 33 years, again and again.
PostgreSQL is the one in GPSSTEER_TEST_DATABASE_URL.
"""

import argparse
import http.client
import json
import multiprocessing
import socket
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack, contextmanager
from datetime import timedelta
from itertools import count
from statistics import fmean, median

from benchmarks.load import Connection
from benchmarks.service import CURRENT, TODAY, YEARS_33, live_service
from gpssteer.timekeeping.instants import stamp

WAITING, VIEWERS, ROUNDS = 1000, 60, 15
POLLED = (CURRENT, "/v1/nav/utc")
# Each viewer asks for something of its own, so that no cache can help.
HEAVY_READS = {
    "history": lambda n: ("GET", f"/v1/history?points={1000 + n}"),
    "bulletin": lambda n: ("GET", f"/v1/bulletin?from={TODAY - timedelta(YEARS_33 - n):%Y-%m-%d}"),
    "csv": lambda n: ("GET", f"/v1/{('history', 'reports')[n % 2]}?format=csv"),
    "pages": lambda n: ("GET", f"/v1/reports?limit={(500, 10_000)[n % 2]}"),
    "forecasts": lambda n: ("POST", "/v1/forecasts", json.dumps({"days": 365 - n})),
}


def posting(server):
    """Return a function that posts news, and returns the seconds that it took."""
    token, numbers = server.token("usno"), count()

    def post():
        report = {"epoch": stamp(TODAY), "a0_ns": next(numbers) % 7}
        return Connection(server.port, token).ask("POST", "/v1/reports", report)

    return post


def waiting(kind):
    with live_service(kind, 365) as server:
        post, alone, crowded, told = posting(server), [], [], []
        head = f"HTTP/1.1\r\nHost: localhost\r\nAuthorization: Bearer {server.token('mcs')}\r\n"
        for _ in range(ROUNDS):
            time.sleep(1)  # as before the other post, so that both find the processor idle
            alone.append(post())
            etags = {path: server.send("mcs", "GET", path).headers["etag"] for path in POLLED}
            with ExitStack() as stack:
                links = []
                for path in POLLED * (WAITING // len(POLLED)):
                    link = stack.enter_context(socket.create_connection(("127.0.0.1", server.port), 60))
                    link.sendall(f"GET {path}?wait=60 {head}If-None-Match: {etags[path]}\r\n\r\n".encode())
                    links.append(link)
                server.send("mcs", "GET", CURRENT, wait=1)  # it is answered once the others are waiting
                time.sleep(1)
                crowded.append(post())
                replied_s = time.perf_counter()
                if any(not link.recv(12).endswith(b"200") for link in links):
                    raise RuntimeError("a waiting request was not told")
                told.append(time.perf_counter() - replied_s)
    print(f"the last is told {median(told):.2f} s after the reply, at worst {max(told):.2f} (≤ 2)")
    show(f"a post with {WAITING:,} waiting against none", median(crowded), median(alone), 1.5)


def view(port, token, name):
    def viewer(number):
        connection = http.client.HTTPConnection("127.0.0.1", port, timeout=900)
        headers = {"Authorization": f"Bearer {token}", "Accept-Encoding": "gzip"}
        while True:
            connection.request(*HEAVY_READS[name](number), headers=headers)
            connection.getresponse().read()

    with ThreadPoolExecutor(VIEWERS) as pool:
        list(pool.map(viewer, range(VIEWERS)))


@contextmanager
def viewed(server, name):
    arguments = server.port, server.token("viewer"), name
    viewers = multiprocessing.get_context("spawn").Process(target=view, args=arguments)
    viewers.start()
    try:
        time.sleep(4)
        yield
        if not viewers.is_alive():
            raise RuntimeError("the load failed")
    finally:
        viewers.kill()
        viewers.join()


def mean_times_s(requests, seconds):
    times, deadline = [], time.monotonic() + seconds
    while time.monotonic() < deadline:
        times.append([request() for request in requests.values()])
        time.sleep(0.05)
    return dict(zip(requests, map(fmean, zip(*times, strict=True)), strict=True))


def viewing(kind, name):
    with live_service(kind, YEARS_33) as server:
        token = server.token("mcs")
        requests = {"a post": posting(server)} | {
            path: lambda path=path: Connection(server.port, token).ask("GET", path)
            for path in ("/v1/nav/utc", "/readyz")
        }
        mean_times_s(requests, 1)
        idle = mean_times_s(requests, 3)
        with viewed(server, name):
            busy = mean_times_s(requests, 10)
    for request in requests:
        show(f"{request} with {VIEWERS} viewers of {name} against none", busy[request], idle[request], 20)


def show(work, over_s, under_s, most):
    print(f"{work}: {over_s / under_s:.2f} times ({1e3 * over_s:,.1f} and {1e3 * under_s:,.1f} ms; ≤ {most})")


def main():
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("--database", choices=["sqlite", "postgresql"], default="sqlite")
    parser.add_argument("names", nargs="*", default=["waiting", *HEAVY_READS])
    options = parser.parse_args()
    for name in options.names:
        if name == "waiting":
            waiting(options.database)
        else:
            viewing(options.database, name)


if __name__ == "__main__":
    main()
