"""Time and memory to read a counter's log at 1 Hz: three days of it, and a month, in each layout.

scripts/bench counter. Each file is read in a process of its own. Linux only.
"""

import multiprocessing
import re
import time
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np

from benchmarks.imports import show
from gpssteer.formats.detect import read_reports
from gpssteer.formats.options import ReadOptions

START, START_MJD = "2026-03-01T00:00:00", 61100
BARE = {"start": START, "interval": "1s", "sign": "scale-reference", "unit": "s"}
# The heading, and what stands before the reading of a given second.
LAYOUTS = {
    "bare": ("", lambda seconds: [""] * len(seconds)),
    "ISO times": (
        "time,UTC(LAB)-GPS (s)\n",
        lambda it: np.char.add((np.datetime64(START) + it).astype(str), ","),
    ),
    "MJD and SoD": (
        "MJD SoD UTC(LAB)-GPS (s)\n",
        lambda seconds: [f"{START_MJD + it // 86400} {it % 86400} " for it in seconds.tolist()],
    ),
}


def write(path, layout, days):
    """A clock that gains 10 ns a day and crosses zero, on a counter that wraps and has a glitch an hour."""
    heading, times = LAYOUTS[layout]
    with path.open("w") as file:
        file.write(heading)
        for day in range(days):
            seconds = np.arange(86400) + 86400 * day
            values_ns = 10 * (seconds / 86400 - 2) + np.random.default_rng(day).normal(0, 5, len(seconds))
            values_ns[::3600] += 1e5
            values_s = (values_ns * 1e-9 % 1).tolist()
            file.writelines(
                f"{at}{value:+.14E}\n" for at, value in zip(times(seconds), values_s, strict=True)
            )


def peak_mib():
    return int(re.search(r"VmHWM:\s+(\d+)", Path("/proc/self/status").read_text())[1]) / 1024


def measure(path, layout):
    idle_mib, started = peak_mib(), time.process_time()
    file = read_reports(
        path.read_bytes(), ReadOptions(scale="UTC(LAB)", **(BARE if layout == "bare" else {}))
    )
    used = time.process_time() - started, peak_mib() - idle_mib
    worst_ns = max(abs(it.a0_ns - 10 * (quarter / 96 - 2)) for quarter, it in enumerate(file.reports))
    return np.array([path.stat().st_size / 2**20, *used, worst_ns])


def main():
    print(f"{'':18}{'file MiB':>9}{'CPU s':>9}{'MiB':>9}{'worst ns':>9}")
    for layout in LAYOUTS:
        print(layout)
        found = []
        for days in (3, 30):
            with TemporaryDirectory() as folder, multiprocessing.get_context("spawn").Pool(1) as pool:
                write(path := Path(folder, "log"), layout, days)
                found.append(pool.apply(measure, (path, layout)))
            show(f"  {days} days", found[-1])
        show("  ratio", (found[1] / found[0])[:3], "target: at most 12")


if __name__ == "__main__":
    main()
