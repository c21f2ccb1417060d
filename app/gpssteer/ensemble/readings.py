"""The input of the composite clock: at one epoch, each clock minus a common reference, which may be any."""

from collections.abc import Mapping
from dataclasses import dataclass
from datetime import datetime

from gpssteer.errors import InvalidInput
from gpssteer.steering.reference import COMPOSITE

MAX_CLOCKS = 5000  # over the life of a database; ids are stored in 16 bits
MAX_CLOCKS_AN_EPOCH = 1000
MAX_NAME_LENGTH = 64
# This is 1000 s, at which a float still resolves 0.1 ps.
MAX_READING_NS = 1e12


@dataclass(frozen=True, slots=True)
class Readings:
    epoch: datetime
    gps_s: float  # the same instant in GPS seconds, which have no leap seconds
    clock_minus_reference_ns: Mapping[str, float]
    # Clocks whose phase is declared to be discontinuous since their last reading, however small the step.
    stepped: frozenset[str] = frozenset()


def check_name(name: str, *, line: int | None = None) -> None:
    if not 0 < len(name) <= MAX_NAME_LENGTH or not name.isprintable() or name != name.strip():
        remedy = f"use 1 to {MAX_NAME_LENGTH} printable characters, with no space at either end"
    elif name.lower() == COMPOSITE:
        remedy = "that is the composite clock's own name, so choose another"
    elif {".", ".."} & set(name.split("/")):
        remedy = "a URL cannot hold it, so choose another"
    else:
        return
    raise InvalidInput(f"{name[:70]!r} cannot name a clock; {remedy}", field="readings", line=line)
