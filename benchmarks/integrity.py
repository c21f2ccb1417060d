"""The bound against the truth: integrity faults [SEEDS] | records FILE... | plot FILE.png"""

import sys
from itertools import pairwise, product
from pathlib import Path
from statistics import median

from gpssteer import cycle
from gpssteer.formats.detect import read_reports
from gpssteer.formats.options import ReadOptions
from gpssteer.navmsg.utc import MAX_BOUND_NS
from gpssteer.service.alarms.conditions.wording import of_inputs
from gpssteer.simulation.station import Station
from gpssteer.steering.policy import Policy
from gpssteer.timekeeping.instants import days_between
from gpssteer.timekeeping.leaps import packaged_table
from tests.support.integrity import CORRUPTIONS, INPUTS, play
from tests.support.steering import rms

LAWS = ("damped", "optimal")


def faults(seeds="4"):
    seeds = range(1, int(seeds) + 1)
    for law in LAWS:
        runs = [play("a0", None, law, seed) for seed in range(1, 5 * len(seeds) + 1)]
        ratios = [median(it.bounds_ns) / rms(it.errors_ns) for it in runs]
        promised = [day for it in runs for day in it.promised]
        print(
            f"faultless, {law}: {len(promised)} days, {promised.count(False)} not promised, "
            f"{sum(it.unbounded for it in runs)} beyond the bound, {sum(bool(it.set_aside) for it in runs)} "
            f"runs set an input aside; median bound over RMS error {median(ratios):.1f}, at most "
            f"{max(ratios):.1f}"
        )
    for name in INPUTS:
        cases = product(enumerate(CORRUPTIONS), seeds)
        runs = {(way, seed): play(name, way, LAWS[(n + seed // 2) % 2], seed) for (n, way), seed in cases}
        promised = [day for it in runs.values() for day in it.promised]
        print(
            f"{name}: {len(promised)} days, {sum(it.misled for it in runs.values())} misled, "
            f"{sum(it.unbounded for it in runs.values())} beyond the bound, "
            f"{sum(promised) / len(promised):.0%} promised; peak "
            f"{max(it.peak_ns for it in runs.values()):.0f} ns"
        )
        for (way, seed), it in runs.items():
            if it.misled or (it.unbounded > 3 and name != "entry"):
                print(
                    f"  {way}, seed {seed}: {it.misled} misled, {it.unbounded} beyond the bound", flush=True
                )


def records(*paths):
    """Each set is scored against the next day's report, unless one of the two came in a jump."""
    for path in map(Path, paths):
        station, scored, jumps, alarmed = Station(Policy(), packaged_table()), [], 0, 0
        upload = newest = None
        for before, report in pairwise(read_reports(path.read_bytes(), ReadOptions()).latest()):
            station.file([report])
            situation = station.situation(report.epoch)
            if (newest, situation.estimate.epoch) != (before.epoch, report.epoch):
                jumps += upload is not None
            elif days_between(before.epoch, report.epoch) < 1.1:
                scored.append((abs(upload.offset_ns(report.epoch) - report.a0_ns), upload.bound_ns))
            alarmed += any(of_inputs(situation.findings, report.epoch, situation.policy))
            upload, newest = cycle.fit_upload(situation).parameters, situation.estimate.epoch
        errors_ns, bounds_ns = zip(*scored, strict=True)
        print(
            f"{path.name}: {len(scored)} days, "
            f"{sum(error <= bound for error, bound in scored) / len(scored):.2%} within the bound, whose "
            f"median is {median(bounds_ns):.1f} ns; error {rms(errors_ns):.1f} ns RMS; {jumps} days in a "
            f"jump; {alarmed} with an input set aside"
        )


def plot(path):
    from matplotlib import pyplot

    cases = {
        "Nothing is wrong": ("a0", None),
        "USNO's offset ramps, beside a backup": ("a0", "ramping"),
        "Each acknowledgement is reversed": ("acknowledgement", "reversed"),
    }
    figure, panels = pyplot.subplots(1, len(cases), figsize=(11, 3.3), sharey=True, layout="constrained")
    for panel, (title, case) in zip(panels, cases.items(), strict=True):
        run, days = play(*case, "optimal", 2), range(1, 41)
        panel.plot(days, run.bounds_ns, label="bound")
        panel.plot(days, run.errors_ns, ".", label="a receiver's error, a day on")
        panel.axhline(MAX_BOUND_NS, color="grey", linestyle=":", label="no promise above this")
        panel.set(title=title, xlabel="day")
    panels[0].set(ylabel="ns")
    panels[0].legend(frameon=False)
    figure.savefig(path, dpi=90)


if __name__ == "__main__":
    command, *arguments = sys.argv[1:] or ["faults"]
    {"faults": faults, "records": records, "plot": plot}[command](*arguments)
