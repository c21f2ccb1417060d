"""The simulator's speed, and how the cost of it and of the smoother grows with the length of a history."""

import time
from contextlib import closing
from tempfile import TemporaryDirectory

from gpssteer.service import history
from gpssteer.service.reports.filing import file_reports
from gpssteer.service.startup import prepare
from gpssteer.service.transaction import COMMAND_LINE
from gpssteer.service.write_path import Service
from gpssteer.steering.laws import law_names
from gpssteer.timekeeping.instants import DAY
from tests.support.steering import START, run, samples

YEAR = 365


def seconds(work, *arguments, tries=3):
    """The least processor time of a few tries, which other programs disturb the least."""
    times = []
    for _ in range(tries):
        began = time.process_time()
        work(*arguments)
        times.append(time.process_time() - began)
    return min(times)


def simulator():
    print("Simulated years of the caesium model (targets: ten in under 2 s, and a ratio near 10)")
    for law in law_names():
        one, ten = (seconds(run, "caesium", years * YEAR, law) for years in (1, 10))
        print(f"  {law:10} one {one:.3f} s   ten {ten:.2f} s   ratio {ten / one:.1f}")


def queries(years):
    """Seconds for one instant in the middle of a history, and for a chart of all of it."""
    days = years * YEAR
    with TemporaryDirectory() as folder, closing(Service(f"sqlite:///{folder}/db.sqlite")) as service:
        prepare(service, START + days * DAY)
        with service.writing(COMMAND_LINE) as tx:
            file_reports(tx, "usno", [sample.report for sample in samples("composite", days)])
        with service.reading() as tx:
            return (
                seconds(history.estimate, tx, START + days / 2 * DAY, tries=20),
                seconds(lambda: history.over_range(tx, None, None, 1000, None).model_dump_json()),
            )


def smoother():
    print("Smoothed values from SQLite, with no cache (target: the same cost for one instant)")
    for name, short, long in zip(("one instant", "whole chart"), queries(1), queries(33), strict=True):
        print(
            f"  {name}  1 year {short * 1e3:.1f} ms   33 years {long * 1e3:.1f} ms   ratio {long / short:.1f}"
        )


if __name__ == "__main__":
    simulator()
    smoother()
