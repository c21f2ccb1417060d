"""The composite clock's speed and steadiness.

scripts/bench ensemble            speed, and steadiness on simulated clocks
scripts/bench ensemble FILE...    steadiness on real clocks: one SP3 or RINEX clock file a day
"""

import gzip
import sys
import time
from contextlib import closing, contextmanager
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np

from gpssteer.ensemble.composite import step
from gpssteer.ensemble.state import State
from gpssteer.formats.clock_files import read_clock_file
from gpssteer.formats.text import to_text
from gpssteer.service.clocks import readings as clock_readings
from gpssteer.service.startup import prepare
from gpssteer.service.transaction import COMMAND_LINE
from gpssteer.service.write_path import Service
from gpssteer.timekeeping.instants import DAY
from gpssteer.timekeeping.leaps import packaged_table
from gpssteer.wire.clocks import ClockReadingsIn
from tests.support.clocks import (
    POLICY,
    START,
    as_readings,
    evenly,
    hadamard_within_days_ns,
    model_clocks,
    name,
    rinex_clock,
    run,
    true_phases,
)

CLOCKS, EPOCHS_A_DAY, POSTS, SEEDS = 165, 288, 100, 10


@contextmanager
def scratch_service():
    with TemporaryDirectory() as folder, closing(Service(f"sqlite:///{folder}/db.sqlite")) as service:
        prepare(service, START + 30 * DAY)
        yield service


def import_and_post(days):
    """Processor seconds to import so many days from gzip, and then to post one more epoch."""
    epochs = days * EPOCHS_A_DAY
    phases = true_phases(np.geomspace(0.01, 10, CLOCKS), epochs + POSTS)
    data = gzip.compress(rinex_clock(phases[:epochs]).encode(), compresslevel=1)
    with scratch_service() as service:
        began = time.process_time()
        with service.writing(COMMAND_LINE) as tx:
            last = clock_readings.import_clock_file(tx, read_clock_file(to_text(data), tx.leaps)).last_epoch
        imported = time.process_time()
        for count, row in enumerate(phases[epochs:], 1):
            readings = {name(column): value for column, value in enumerate(row.tolist())}
            with service.writing(COMMAND_LINE) as tx:
                clock_readings.post(
                    tx, ClockReadingsIn(epoch=last + count * DAY / EPOCHS_A_DAY, readings=readings)
                )
        return imported - began, (time.process_time() - imported) / POSTS


def speed():
    (one, early), (ten, late) = (
        np.min([import_and_post(days) for _ in range(2)], axis=0) for days in (1, 10)
    )
    print(f"{CLOCKS} clocks at 5 minutes, on SQLite")
    print(f"  import a day {one:.2f} s (target: under 3); ten days {ten / one:.1f} times that (at most 12)")
    print(f"  post an epoch {early * 1e3:.1f} ms after a day; after ten, {late / early:.2f} times that")

    few, many = (min(step_seconds(count) for _ in range(2)) for count in (100, 1000))
    print(f"An epoch of 1,000 clocks costs {many / few:.1f} times one of 100 (at most 15)")


def step_seconds(clocks):
    epochs = as_readings(true_phases(np.geomspace(0.01, 10, clocks), 100))
    state, began = State(), time.process_time()
    for readings in epochs:
        state, *_ = step(state, readings, POLICY)
    return time.process_time() - began


def simulated():
    noises_ns = np.geomspace(0.3, 5, 12)
    ratios, largest = [], []
    for seed in range(SEEDS):
        phases = true_phases(noises_ns, 1000, seed)
        phases[400:600, 0] = phases[:500, 3] = np.nan
        phases[700:, 1] += 1e6
        phases[800:, 2] += 10 * np.arange(200)
        ideal_ns = np.sqrt(2 / (~np.isnan(phases) * noises_ns**-2).sum(axis=1))
        jolts = (run(phases).jolts_ns() / ideal_ns)[200:]
        ratios.append(np.sqrt(np.mean(jolts**2)))
        largest.append(jolts.max())
    print(f"12 simulated clocks that leave, join and jump, over {SEEDS} seeds, against ideal weights")
    print(f"  noise {min(ratios):.2f} to {max(ratios):.2f}")
    print(f"  largest jolt {min(largest):.1f} to {max(largest):.1f}")


def differences_ns(phases_ns, span, order):
    """The RMS of the overlapping differences."""
    for _ in range(order):
        phases_ns = phases_ns[span:] - phases_ns[:-span]
    return np.sqrt(np.mean(phases_ns**2))


def over_days():
    kinds = [(0.3, 0, 0)] * 3 + [(3, 0, 0)] * 2 + [(3, 0, 2 + n / 4) for n in range(8)]
    errors_ns = [run(evenly(model_clocks(kinds, 60, 6, seed), 6)).composite_ns for seed in range(SEEDS)]
    drift = max(abs(it[-1] - 2 * it[-121] + it[-241]) / 20**2 for it in errors_ns)
    print(
        f"3 masers, 2 caesiums and 8 drifting rubidiums: the composite drifts by at most {drift:.3f} ns/day²"
    )
    kinds = [(1, 3, 0)] * 4 + [(4, 0.03, 0)] * 4
    (white, walk, _), ratios = np.transpose(kinds), {1: [], 48: []}
    for seed in range(SEEDS):
        phases = model_clocks(kinds, 200, 6, seed)
        ours_ns = run(evenly(phases, 6)).composite_ns
        for span, found in ratios.items():
            merit = 1 / (3 * white**2 + (walk * span / 6) ** 2)
            ideal_ns = phases @ merit / merit.sum()
            found.append(differences_ns(ours_ns[360:], span, 2) / differences_ns(ideal_ns[360:], span, 2))
    print("4 clocks that wander over days and 4 that are noisy for hours, against the best fixed weights")
    for span, found in ratios.items():
        print(
            f"  noise at {4 * span} hours {min(found):.2f} to {max(found):.2f}, median {np.median(found):.2f}"
        )


def real(paths):
    days = [
        read_clock_file(to_text(Path(path).read_bytes()), packaged_table()).epochs for path in sorted(paths)
    ]
    epochs = [epoch for day in days for epoch in day]
    result = run(epochs)
    singles_ns = {
        clock: hadamard_within_days_ns([it.clock_minus_reference_ns[clock] for it in epochs], len(days[0]))
        for clock in result.state.names
        if all(clock in it.clock_minus_reference_ns for it in epochs)
    }
    best, tau_s = min(singles_ns, key=singles_ns.get), epochs[1].gps_s - epochs[0].gps_s
    composite_ns = hadamard_within_days_ns(result.composite_ns, len(days[0]))
    print(f"Hadamard deviation at {tau_s:g} s against the files' own time scale, midnights left out")
    print(f"  best clock ({best}) {singles_ns[best] * 1e-9 / tau_s:.2e}")
    print(f"  composite {composite_ns * 1e-9 / tau_s:.2e}")
    print(f"  ratio {composite_ns / singles_ns[best]:.2f}")
    if len(days) > 5:
        span = len(days[0])
        singles_ns = {
            clock: differences_ns(np.array([it.clock_minus_reference_ns[clock] for it in epochs]), span, 3)
            for clock in singles_ns
        }
        best, composite_ns = min(singles_ns, key=singles_ns.get), differences_ns(result.composite_ns, span, 3)
        print(f"At one day, midnights and all: composite {composite_ns * 1e-9 / np.sqrt(6) / 86_400:.2e}")
        print(f"  ratio to the best clock ({best}) {composite_ns / singles_ns[best]:.2f}")
        print(f"  ratio to the median clock {composite_ns / np.median(list(singles_ns.values())):.2f}")


if __name__ == "__main__":
    if sys.argv[1:]:
        real(sys.argv[1:])
    else:
        speed()
        simulated()
        over_days()
