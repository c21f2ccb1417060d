"""One input is corrupted for 40 days, with nobody on watch. The promise is scored against the truth."""

import random
from dataclasses import dataclass, field, replace

from gpssteer import cycle
from gpssteer.steering.ledger import Steer
from tests.support.truth import Loop, clock, when

# From the true values since the fault began, a size that suits the input, and chance, to the wrong value.
CORRUPTIONS = {
    "reversed": lambda true, size, chance: -true[-1],
    "magnified": lambda true, size, chance: 86.4 * true[-1],
    "zero": lambda true, size, chance: 0.0,
    "frozen": lambda true, size, chance: true[0],
    "biased": lambda true, size, chance: true[-1] + size,
    "ramping": lambda true, size, chance: true[-1] + size * len(true) / 20,
    "noisy": lambda true, size, chance: true[-1] + chance.gauss(0, abs(size)),
    "halved": lambda true, size, chance: true[-1] / 2,
    "doubled": lambda true, size, chance: 2 * true[-1],
    "late": lambda true, size, chance: true[max(len(true) - 8, 0)],
    "coarse": lambda true, size, chance: size * round(true[-1] / size),
    "now and then": lambda true, size, chance: true[-1] + size * (chance.random() < 0.4),
    "swinging": lambda true, size, chance: true[-1] + size * (abs(len(true) % 20 - 10) / 10 - 1),
    "accelerating": lambda true, size, chance: true[-1] + size * (len(true) / 20) ** 2,
    "nearly frozen": lambda true, size, chance: true[0] + chance.gauss(0, abs(size) / 3000),
}
# Each with a size that matters, in its own unit.
INPUTS = {"a0": 300, "backup": 300, "a1": 30, "acknowledgement": 4, "entry": 4}
TAKEOVER, FAULTY_DAYS = 15, 40


@dataclass
class Result:
    errors_ns: list = field(default_factory=list)  # a receiver's, a day after each set
    bounds_ns: list = field(default_factory=list)
    promised: list = field(default_factory=list)
    peak_ns: float = 0
    set_aside: set = field(default_factory=set)

    @property
    def misled(self):
        return sum(
            promised and error > 150 for error, promised in zip(self.errors_ns, self.promised, strict=True)
        )

    @property
    def unbounded(self):
        return sum(error > bound for error, bound in zip(self.errors_ns, self.bounds_ns, strict=True))


def play(name, way, law, seed, *, size=1, onset=30, model="caesium"):
    """With no `way`, nothing goes wrong."""
    side, chance, true, result = 1 if seed % 2 else -1, random.Random(seed), [], Result()
    sources = {"usno": "a0", "spare": "backup"} if name in ("a0", "backup") else {"usno": "a0"}
    start = clock(model, offset_ns=300 * side, rate_ns_per_day=8 * side)
    loop = Loop(start, onset + FAULTY_DAYS, seed, law=law, backup_sources=list(sources)[1:])

    def spoilt(which, value):
        if which != name or way is None or day <= onset:
            return value
        true.append(value)
        return CORRUPTIONS[way](true, side * size * INPUTS[name], chance)

    for day in range(1, onset + FAULTY_DAYS + 1):
        for source, which in sources.items():
            it = loop.measure(day - 1)
            it = replace(it, a0_ns=spoilt(which, it.a0_ns), a1_ns_per_day=spoilt("a1", it.a1_ns_per_day))
            loop.station.file([it], source=source)
        if day >= TAKEOVER:
            _steer(loop, day, spoilt)
        if day > onset:
            _score(loop, day, result)
    return result


def _steer(loop, day, spoilt):
    loop.station.run(when(day), uploads=False)
    directive, unseen = loop.station.newest, loop.findings(day).unseen
    if directive.status != "issued" or (unseen and unseen.certain):
        return
    step, drift = directive.steer.frequency_step_ns_per_day, directive.steer.drift_ns_per_day2

    def values(which):
        return (step, spoilt(which, drift)) if drift else (spoilt(which, step), drift)

    loop.enter(day, *values("entry"))
    loop.station.newest = replace(directive, steer=Steer(*values("acknowledgement")))
    loop.station.acknowledge(when(day))


def _score(loop, day, result):
    situation = loop.station.situation(when(day))
    parameters, found = cycle.fit_upload(situation).parameters, situation.findings
    result.errors_ns.append(abs(parameters.offset_ns(when(day + 1)) - loop.offset_ns(day + 1)))
    result.bounds_ns.append(parameters.bound_ns)
    result.promised.append(parameters.meets_100_ns)
    result.peak_ns = max(result.peak_ns, abs(loop.offset_ns(day)))
    for what, sources in (("stuck", found.stuck), ("a1", found.wrong_a1), ("outvoted", found.outvoted)):
        result.set_aside |= {f"{what} {source}" for source in sources}
