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

from gpssteer.formats.clock_files import read_clock_file
from gpssteer.formats.text import to_text
from gpssteer.service import clock_readings
from gpssteer.service.core import COMMAND_LINE, Service
from gpssteer.service.startup import prepare
from gpssteer.timekeeping.instants import DAY
from gpssteer.timekeeping.leaps import packaged_table
from gpssteer.wire.clocks import ClockReadingsIn
from tests.support.clocks import START, hadamard_within_days_ns, name, rinex_clock, run, true_phases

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


if __name__ == "__main__":
    if sys.argv[1:]:
        real(sys.argv[1:])
    else:
        speed()
        simulated()
