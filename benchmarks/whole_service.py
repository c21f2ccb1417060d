"""Simulate the whole service under random faults, for a range of seeds, and check its invariants."""

import argparse
import gc
import logging
import multiprocessing
import sys
import time
from collections import Counter
from concurrent.futures import ProcessPoolExecutor
from functools import partial

from tests.support.whole_service.fixes import FIXES, without
from tests.support.whole_service.run import Run


def play(seed, fix):
    """Return the run's story, whether it failed, the stated limits that it met, and its CPU time."""
    logging.disable()
    gc.freeze()  # the collector need not look through all that is imported
    began_s, run = time.process_time(), Run(seed)
    with without(fix):
        broken = run.play()
    return (
        run.story(broken or "every invariant holds"),
        bool(broken),
        run.limits_met,
        time.process_time() - began_s,
    )


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("first", type=int, nargs="?", help="the first seed; with none, seeds 1 to 1000")
    parser.add_argument("last", type=int, nargs="?", help="the last seed; with none, show the first's steps")
    parser.add_argument("--without", choices=FIXES, help="take this fix out of the service")
    parser.add_argument("--processes", type=int, help="default: one for each core")
    given = parser.parse_args()
    seeds = range(1, 1001) if given.first is None else range(given.first, (given.last or given.first) + 1)
    failed, limits, cpu_s = [], Counter(), 0.0
    # A forked process would end without removing its database.
    with ProcessPoolExecutor(given.processes, multiprocessing.get_context("spawn")) as pool:
        results = pool.map(partial(play, fix=given.without), seeds)
        for seed, (story, is_broken, limits_met, its_cpu_s) in zip(seeds, results, strict=True):
            if is_broken or len(seeds) == 1:
                print(story, flush=True)
            failed += [seed] * is_broken
            limits.update(limits_met)
            cpu_s += its_cpu_s
    print(f"{len(seeds)} seeds in {cpu_s:.0f} s of CPU; {len(failed)} failed", *failed)
    for limit, count in limits.items():
        print(f"In {count}, {limit}.")
    return bool(failed)


if __name__ == "__main__":
    sys.exit(main())
