"""A year's bulletin with 33 years stored, over the same with one year stored, in CPU time.

scripts/bench bulletin [--database postgresql]

Each day has a report and a set of UTC parameters. With PostgreSQL, which is the one in
GPSSTEER_TEST_DATABASE_URL, the time is the wall clock's, so that the server's share is in it.
"""

import argparse
import time
from contextlib import contextmanager
from statistics import median

from sqlalchemy import insert, select

from benchmarks.service import TODAY, YEARS_33, record
from gpssteer.service import bulletin
from gpssteer.service.transaction import COMMAND_LINE
from gpssteer.store.tables.broadcast import uploads
from tests.support.api import DAY, in_process
from tests.support.databases import scratch_database

ROUNDS = 15


@contextmanager
def history_of(kind, days):
    with scratch_database(kind) as url, in_process(url, TODAY) as api:
        api.ok("usno", "POST", "/v1/imports", record(days, TODAY))
        # Running the cycle for each day would take minutes, and what the sets say does not affect the cost.
        with api.service.writing(COMMAND_LINE) as tx:
            row = {
                name: it for name, it in tx.db.execute(select(uploads)).one()._mapping.items() if name != "id"
            }
            tx.db.execute(insert(uploads), [row | {"issued_at": TODAY - day * DAY} for day in range(1, days)])
        yield api.service


def cost_s(service, clock, years_back=0):
    """Not through the route, which would answer from memory."""
    last, began_s = (TODAY - 365 * years_back * DAY).date(), clock()
    with service.reading() as tx:
        made = bulletin.over_range(tx, last - 364 * DAY, last)
    made.model_dump_json()
    assert len(made.days) == 365 and made.broadcast.span_days >= 364
    return clock() - began_s


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--database", choices=["sqlite", "postgresql"], default="sqlite")
    kind = parser.parse_args().database
    clock = time.process_time if kind == "sqlite" else time.perf_counter
    with history_of(kind, 365) as short, history_of(kind, YEARS_33) as long:
        rounds = [(cost_s(short, clock), cost_s(long, clock), cost_s(long, clock, 16)) for _ in range(ROUNDS)]
    alone_s, *others_s = map(median, zip(*rounds, strict=True))
    print(f"The only year stored: {alone_s * 1e3:.1f} ms")
    for name, other_s in zip(("last", "middle"), others_s, strict=True):
        print(f"The {name} year of 33: {other_s * 1e3:.1f} ms, a ratio of {other_s / alone_s:.2f} (≤ 1.5)")


if __name__ == "__main__":
    main()
