"""The demo's twelve simulated clocks, with a phase jump, a dropout and a clock that joins late."""

import math
import random
from collections.abc import Iterator
from itertools import count

READINGS_A_DAY = 4
# White frequency noise, in ns after one day.
_NOISES_NS = {
    "MASER-1": 0.9,
    "MASER-2": 1.1,
    "CS-1": 1.8,
    "CS-2": 2.0,
    "CS-3": 2.3,
    "CS-4": 2.6,
    "SV-01": 3.0,
    "SV-02": 3.4,
    "SV-03": 3.8,
    "SV-04": 4.5,
    "SV-05": 5.5,
    "SV-06": 7.0,
}
_JUMPING_CLOCK, _JUMP_DAY, _JUMP_NS = "CS-2", 19, 450.0
# Each of these clocks has no readings from the first day given until the second.
_GAPS = {"SV-03": (23, 26), "SV-06": (0, 33)}


def readings(seed: int) -> Iterator[dict[str, float]]:
    """Yield each clock minus MASER-1, in ns, for one epoch after another without end."""
    normal, step_days = random.Random(seed).gauss, 1 / READINGS_A_DAY
    phases_ns = {name: normal(0, 3000) for name in _NOISES_NS}
    rates_ns_per_day = {name: normal(0, 15) for name in _NOISES_NS}
    for epoch in count():
        day = epoch * step_days
        for name, noise_ns in _NOISES_NS.items():
            phases_ns[name] += normal(rates_ns_per_day[name] * step_days, noise_ns * math.sqrt(step_days))
        if day == _JUMP_DAY:
            phases_ns[_JUMPING_CLOCK] += _JUMP_NS
        unread = {name for name, (start, end) in _GAPS.items() if start <= day < end}
        yield {name: ns - phases_ns["MASER-1"] for name, ns in phases_ns.items() if name not in unread}
