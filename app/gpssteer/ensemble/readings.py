"""What goes into the composite clock: at one epoch, each clock minus any one reference."""

from collections.abc import Mapping
from dataclasses import dataclass
from datetime import datetime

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
