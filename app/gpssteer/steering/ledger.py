"""The ledger of the steers that the MCS really entered, and the phase and rate that they add to GPS time."""

from bisect import bisect_left, bisect_right
from collections.abc import Iterable
from dataclasses import dataclass
from datetime import datetime

from gpssteer.timekeeping.instants import DAY, SECONDS_PER_DAY, days_between

NS_PER_DAY_IN_UNIT_RATE = SECONDS_PER_DAY * 1e9


@dataclass(frozen=True, slots=True)
class Steer:
    """A frequency step, then a drift for one day. Positive speeds GPS time up. There is no phase step."""

    frequency_step_ns_per_day: float = 0.0
    drift_ns_per_day2: float = 0.0

    @property
    def change_ns_per_day(self) -> float:
        """The change of rate that the steer has made when its drift ends."""
        return self.frequency_step_ns_per_day + self.drift_ns_per_day2

    @property
    def effort_ns_per_day(self) -> float:
        """The amount of the limit that the steer uses if its drift runs for the whole day."""
        return abs(self.frequency_step_ns_per_day) + abs(self.drift_ns_per_day2)


NO_STEER = Steer()


@dataclass(frozen=True, slots=True)
class Entry:
    """One applied directive, with the sum of all earlier steering at the instant before it."""

    applied_at: datetime
    steer: Steer
    phase_before_ns: float = 0.0
    rate_before_ns_per_day: float = 0.0

    @property
    def drift_ends_at(self) -> datetime:
        """The time at which its drift ends, unless a later entry ends it sooner."""
        return self.applied_at + DAY

    def carried_to(self, at: datetime) -> tuple[float, float]:
        """Return the added phase (ns) and rate (ns/day) at a later time, if no other entry comes between."""
        days = days_between(self.applied_at, at)
        drifting_days = days if days < 1 else 1.0  # `min` would slow the forecasts
        stepped = self.rate_before_ns_per_day + self.steer.frequency_step_ns_per_day
        drifted = self.steer.drift_ns_per_day2 * drifting_days
        return self.phase_before_ns + stepped * days + drifted * (days - drifting_days / 2), stepped + drifted


class Ledger:
    """The entries in order of application.

    It may hold only an unbroken part of the whole ledger. Each entry carries the sum of those before it, so
    answers are right from the first entry held, and cost the same however long the history is.
    """

    def __init__(self, entries: Iterable[Entry] = ()) -> None:
        self.entries = list(entries)
        self._times = [entry.applied_at for entry in self.entries]

    def record(self, applied_at: datetime, steer: Steer) -> int:
        """Add an entry and return its index. The sums of any later entries are computed again."""
        index = bisect_right(self._times, applied_at)
        self._redo(index, [Entry(applied_at, steer), *self.entries[index:]])
        return index

    def replace_from(self, start: datetime, entries: Iterable[Entry]) -> None:
        """Replace all entries from `start` on with these, which must be in order, and compute their sums."""
        self._redo(bisect_left(self._times, start), entries)

    def _redo(self, index: int, entries: Iterable[Entry]) -> None:
        del self.entries[index:], self._times[index:]
        for entry in entries:
            sums = self.entries[-1].carried_to(entry.applied_at) if self.entries else (0.0, 0.0)
            self.entries.append(Entry(entry.applied_at, entry.steer, *sums))
            self._times.append(entry.applied_at)

    def in_force(self, at: datetime) -> Entry | None:
        index = bisect_right(self._times, at)
        return self.entries[index - 1] if index else None

    def added(self, at: datetime) -> tuple[float, float]:
        """Return the phase (ns) and rate (ns/day) added by steering, including a step at this instant."""
        entry = self.in_force(at)
        return entry.carried_to(at) if entry else (0.0, 0.0)

    def added_before(self, at: datetime) -> tuple[float, float]:
        """Return the added phase and rate as a measurement sees them: without a step at this instant."""
        index = bisect_left(self._times, at)
        return self.entries[index - 1].carried_to(at) if index else (0.0, 0.0)

    def running_drift(self, at: datetime) -> tuple[float, datetime | None]:
        """Return the drift (ns/day²) that runs at this time and when it ends, or (0, None) if none runs."""
        entry = self.in_force(at)
        if entry and entry.steer.drift_ns_per_day2 and at < entry.drift_ends_at:
            return entry.steer.drift_ns_per_day2, entry.drift_ends_at
        return 0.0, None

    def since(self, start: datetime) -> list[Entry]:
        """Return the entry that was in force just before `start`, and all entries from `start` on."""
        return self.entries[max(bisect_left(self._times, start) - 1, 0) :]
