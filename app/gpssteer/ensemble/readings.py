"""What goes into the composite clock: at one epoch, each clock minus any one reference."""

from collections.abc import Mapping
from dataclasses import dataclass
from datetime import datetime

import numpy as np

from gpssteer.ensemble.composite import Scale
from gpssteer.ensemble.models import RESOLUTION_NS
from gpssteer.ensemble.state import State
from gpssteer.ensemble.weights import median
from gpssteer.errors import InvalidInput
from gpssteer.steering.reference import COMPOSITE

MAX_CLOCKS = 5000  # ever named; ids are stored in 16 bits
MAX_CLOCKS_AN_EPOCH = 1000
MAX_NAME_LENGTH = 64
# 1000 s, which a float still holds to 0.1 ps.
MAX_READING_NS = 1e12


@dataclass(frozen=True, slots=True)
class Readings:
    epoch: datetime
    gps_s: float  # the same instant in GPS seconds, which run on through a leap second
    clock_minus_reference_ns: Mapping[str, float]
    # Clocks whose phase is declared to be discontinuous since their last reading, however small the step.
    stepped: frozenset[str] = frozenset()


def check_name(name: str, *, line: int | None = None) -> None:
    if not 0 < len(name) <= MAX_NAME_LENGTH or not name.isprintable() or name != name.strip():
        cure = f"use 1 to {MAX_NAME_LENGTH} printable characters, with no space at either end"
    elif name.lower() == COMPOSITE:
        cure = "that is the composite clock's own name, so choose another"
    elif {".", ".."} & set(name.split("/")):
        cure = "a URL cannot hold it, so choose another"
    else:
        return
    raise InvalidInput(f"{name[:70]!r} cannot name a clock; {cure}", field="readings", line=line)


# Whether readings are those that an epoch of the scale was made from. Only their differences count.


@dataclass(frozen=True, slots=True)
class Difference:
    words: str
    only_more_clocks: bool = False


def difference(state: State, scale: Scale, readings: Readings) -> Difference | None:
    offered, names = readings.clock_minus_reference_ns, [state.names[id] for id in scale.ids]
    if lacking := [name for name in names if name not in offered]:
        return Difference(f"{lacking[0]!r} is not among them")
    phases_ns = scale.clock_minus_composite_ns
    reference_ns = np.array([offered[name] for name in names]) - phases_ns
    changes_ns = np.abs(reference_ns - median(reference_ns))
    rounding_ns = 8 * np.spacing(np.abs(phases_ns).max() + abs(reference_ns[0]))
    if np.ptp(reference_ns) > RESOLUTION_NS / 2 + rounding_ns:
        worst = int(changes_ns.argmax())
        size_ns = changes_ns[worst] if len(names) > 2 else np.ptp(reference_ns)
        return Difference(f"{names[worst]!r} differs by {size_ns:.6g} ns")
    if more := sorted(offered.keys() - set(names)):
        return Difference(f"{more[0]!r} was not read then", only_more_clocks=True)
    return None
