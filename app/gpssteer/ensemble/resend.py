"""Compare readings that are sent again with the stored result of their epoch."""

from dataclasses import dataclass

import numpy as np

from gpssteer.ensemble.composite import Scale
from gpssteer.ensemble.models import RESOLUTION_NS
from gpssteer.ensemble.readings import Readings
from gpssteer.ensemble.state import State
from gpssteer.ensemble.weights import median


@dataclass(frozen=True, slots=True)
class Difference:
    words: str  # a description for the error message
    only_more_clocks: bool = False  # the readings agree, but include further clocks


def difference(state: State, scale: Scale, readings: Readings) -> Difference | None:
    """Return how the readings differ from those that gave `scale`, or None. Their reference may differ."""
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
