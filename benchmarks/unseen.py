"""How soon `steering_not_seen` comes, and how often it comes falsely: unseen [SEEDS]."""

import random
import sys

import numpy as np

from tests.support.truth import Loop, clock, rubidium_found

ONSET = 30


def first_alarm(loop, days, gain=1):
    for day in range(1, days):
        loop.day(day, gain if day > ONSET else 1)
        if loop.findings(day).unseen:
            return day
    return None


def after_a_jump(seed):
    chance = random.Random(seed)
    loop = Loop(
        clock(chance.choice(["caesium", "composite"])), 50, seed, law=chance.choice(["damped", "optimal"])
    )
    loop.jump(ONSET + chance.random(), ns_per_day=chance.uniform(-150, 150))
    return first_alarm(loop, 50)


if __name__ == "__main__":
    seeds = range(int(sys.argv[1]) if sys.argv[1:] else 100)
    print(f"{len(seeds)} seeds: median, 95th percentile")
    for law, gain in (("optimal", -1), ("optimal", 0), ("damped", -1)):
        found = []
        for seed in seeds:
            loop = Loop(clock("caesium"), 200, seed, law=law)
            day = first_alarm(loop, 200, gain) or 200
            found.append((day - ONSET, abs(loop.offset_ns(day))))
        days, offsets_ns = np.percentile(found, [50, 95], axis=0).T.round()
        print(f"  {law} × {gain:2}: days to the alarm {days}, offset by then {offsets_ns} ns")
    faultless = (Loop(clock("caesium"), 300, seed, law=("damped", "optimal")[seed % 2]) for seed in seeds)
    false = sum(bool(first_alarm(loop, 300)) for loop in faultless)
    print(f"  false alarms in {300 * len(seeds):,} faultless days: {false}")
    false = sum(bool(after_a_jump(seed)) for seed in range(3 * len(seeds)))
    print(f"  false alarms after {3 * len(seeds)} jumps of rate of up to 150 ns/day: {false}")
    for gain, onset in ((-1, 0), (0, 0), (-1, 60), (0, 60)):
        days = [(rubidium_found(seed, 100, gain, onset) or 100) - onset for seed in seeds]
        print(f"  a rubidium × {gain:2} from day {onset}: days to the alarm {np.percentile(days, [50, 95])}")
    false = sum(bool(rubidium_found(seed, 240)) for seed in range(10 * len(seeds)))
    print(f"  false alarms on {10 * len(seeds)} rubidiums, in 240 days each: {false}")
