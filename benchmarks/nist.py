"""Steer NIST's own free scale of 1997 to 2006 by NIST's rules of the time, beside what NIST made of it.

scripts/bench nist FOLDER

The folder holds nist2tai.clk (TAI − TA(NIST)) and nist2utc.clk (UTC − UTC(NIST)), from TEMPO2's clock files.
By its Time Scale Data Archive, NIST steered once a month from Circular T, by at most 2 ns/day, with steers
of about 0.31 ns/day RMS. `optimal_effort_days` is searched for until ours are as large, so that neither side
buys its accuracy with rougher steering. NIST then put smoothness before accuracy, and is near 1 ns today.
"""

import sys
from datetime import UTC, datetime
from pathlib import Path

from gpssteer.cli.simulation.inputs import load_clock, recorded_plant
from gpssteer.formats.options import ReadOptions
from gpssteer.simulation.replay import Scenario, days_of_steers, replay
from gpssteer.simulation.scores import rms
from gpssteer.steering.policy import PRESETS, Policy
from gpssteer.timekeeping.instants import DAY, days_between
from gpssteer.timekeeping.leaps import packaged_table

NISTS_STEER_NS_PER_DAY = 0.31
RULES = PRESETS["laboratory"] | {"scale": "UTC(NIST)", "steer_every_days": 30, "limit_ns_per_day": 2}
# The age of the newest result when it is acted on: as Circular T comes out, or at the turn of the next month.
DELAYS_DAYS = 12, 30
SCORED_FROM = datetime(1997, 11, 27, tzinfo=UTC)  # 120 days after the record begins


def free_scale(path):
    """UTC(NIST) was already being steered, so it starts level, and at the rate of its first month."""
    plant = recorded_plant(load_clock([path], ReadOptions()).latest(), Policy(), None, None, 0)
    days = [days_between(plant[0].report.epoch, it.report.epoch) for it in plant]
    rate = plant[6].truth_ns / days[6]
    return [it.moved(-rate * day, 0) for it, day in zip(plant, days, strict=True)]


def steered(plant, delay_days, effort_days):
    """The offsets by epoch, and the RMS of the steers."""
    start, policy = plant[0].report.epoch, Policy(**RULES, optimal_effort_days=effort_days)
    days = (plant[-1].report.epoch - start).days
    trace = replay(
        plant, Scenario(start, days, report_delay_days=delay_days, batch_days=30), policy, packaged_table()
    )
    scored = (
        day for day in days_of_steers(policy, days, 1) if start + day * DAY >= SCORED_FROM and day < days
    )
    offsets = {start + day * DAY: it for day, it in zip(trace.sample_days, trace.offsets_ns, strict=True)}
    return offsets, rms(trace.steers[day].frequency_step_ns_per_day for day in scored)


def at_nists_effort(plant, delay_days):
    low, high = 10.0, 1000.0
    for _ in range(7):
        effort_days = (low * high) ** 0.5
        offsets, steer = steered(plant, delay_days, effort_days)
        low, high = (effort_days, high) if steer > NISTS_STEER_NS_PER_DAY else (low, effort_days)
    return offsets, f"steers of {steer:.2f} ns/day RMS, optimal_effort_days={effort_days:.0f}"


def main(folder):
    plant = free_scale(folder / "nist2tai.clk")
    epochs = {it.report.epoch for it in plant if it.report.epoch >= SCORED_FROM}
    record = load_clock([folder / "nist2utc.clk"], ReadOptions(scale="UTC(NIST)")).latest()
    theirs = {it.epoch: it.a0_ns for it in record if it.epoch in epochs}
    print(f"{len(theirs)} values, {min(theirs):%Y-%m-%d} to {max(theirs):%Y-%m-%d}")
    print(f"NIST: {rms(theirs.values()):.1f} ns RMS")
    for delay_days in DELAYS_DAYS:
        ours, how = at_nists_effort(plant, delay_days)
        print(f"gpssteer, on results {delay_days} days old: {rms(map(ours.get, theirs)):.1f} ns RMS ({how})")


if __name__ == "__main__":
    main(Path(sys.argv[1]) if sys.argv[1:] else sys.exit(__doc__))
