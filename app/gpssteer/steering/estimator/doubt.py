"""Possible errors of the estimate beyond its own σ. They widen the stated uncertainty, and move nothing."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from datetime import datetime
from typing import Literal

from gpssteer.timekeeping.instants import days_between

Cause = Literal[
    "contrary reports", "unchecked rate", "known step", "backup's bias", "steering not seen", "sources apart"
]


@dataclass(frozen=True, slots=True)
class Doubt:
    """A possible error of the estimate: `offset_ns` at `epoch`, growing by `rate_ns_per_day` after it."""

    cause: Cause
    epoch: datetime
    offset_ns: float = 0.0
    rate_ns_per_day: float = 0.0
    bound_only: bool = False  # the input is not under suspicion, so it widens the bound but not the σ

    def ns_at(self, at: datetime) -> float:
        days = days_between(self.epoch, at)
        return abs(self.offset_ns) + abs(self.rate_ns_per_day) * days if days >= 0 else 0.0


def widened_ns(sigma_ns: float, doubts: Iterable[Doubt], at: datetime) -> float:
    return math.hypot(sigma_ns, *(doubt.ns_at(at) for doubt in doubts if not doubt.bound_only))


def widened_ns_per_day(sigma_ns_per_day: float, doubts: Iterable[Doubt], at: datetime) -> float:
    rates = (it.rate_ns_per_day for it in doubts if it.epoch <= at and not it.bound_only)
    return math.hypot(sigma_ns_per_day, *rates)


@dataclass(frozen=True, slots=True)
class Innovation:
    """The innovation of one report: the report minus its prediction."""

    epoch: datetime
    offset_ns: float
    rate_ns_per_day: float


def doubt_from_innovations(misses: Sequence[Innovation]) -> Doubt | None:
    """Return a doubt after two large innovations in a row, when the estimate may be what is wrong."""
    if len(misses) < 2:  # one alone is an outlier
        return None
    before, last = misses[-2:]
    growth_ns = abs(last.offset_ns) - abs(before.offset_ns) if last.offset_ns * before.offset_ns > 0 else 0.0
    slope = growth_ns / max(days_between(before.epoch, last.epoch), 1.0)
    reported = min(abs(before.rate_ns_per_day), abs(last.rate_ns_per_day))
    return Doubt("contrary reports", last.epoch, last.offset_ns, max(slope, reported))
