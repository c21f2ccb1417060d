"""Collect the records of a RINEX clock or SP3 file, in any order, into readings by epoch."""

from bisect import bisect_left
from calendar import monthrange
from collections import Counter
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass
from datetime import UTC, datetime, timedelta
from statistics import median

from gpssteer.ensemble.readings import MAX_CLOCKS_AN_EPOCH, Readings, check_name
from gpssteer.errors import InvalidInput, TooLarge
from gpssteer.formats.rows import first_few
from gpssteer.formats.screening import order_warning, out_of_order
from gpssteer.formats.text import quoted
from gpssteer.timekeeping.gpstime import gps_seconds, gps_to_utc_label, utc_to_gps
from gpssteer.timekeeping.instants import in_gps_era
from gpssteer.timekeeping.leaps import LeapTable

# GPS time minus each system's time. Both formats write GLONASS epochs in UTC, without Moscow's three hours.
_GPS_MINUS_SYSTEM_S = {"GPS": 0, "GAL": 0, "QZS": 0, "IRN": 0, "BDS": 14, "BDT": 14, "TAI": -19}
_UTC_SYSTEMS = ("UTC", "GLO")
# No clock that is this far from the reference passes through exactly zero by its next reading.
_FAR_NS = 1000

_Epochs = Mapping[datetime, Mapping[str, float]]


@dataclass(frozen=True, slots=True)
class ClockFile:
    format: str
    unit: str
    epochs: tuple[Readings, ...]  # oldest first; never empty
    skipped: int
    warnings: tuple[str, ...]


class ClockFileBuilder:
    def __init__(self, leaps: LeapTable) -> None:
        self._leaps = leaps
        self._system = "GPS"
        self._epochs: dict[datetime, dict[str, float]] = {}
        self._names: dict[str, str] = {}
        self._skipped: Counter[str] = Counter()
        self._first_lines: dict[datetime, int] = {}
        self._with_a_zero: set[str] = set()
        self._stepped: dict[datetime, set[str]] = {}
        self._step_pending: set[str] = set()
        self.references: set[str] = set()  # the clocks that the header names as the file's reference

    def use_time_system(self, system: str, line: int) -> None:
        if system not in _GPS_MINUS_SYSTEM_S and system not in _UTC_SYSTEMS:
            raise InvalidInput(
                f"the time system {quoted(system)} is unknown; give a file in GPS time", line=line
            )
        self._system = system

    def epoch(self, fields: Sequence[str], line: int) -> datetime | None:
        """Convert year, month, day, hour, minute and second to UTC. Return None within a leap second."""
        try:
            year, month, day, hour, minute = map(int, fields[:5])
            (second,) = map(float, fields[5:])
            # Some writers round 59.9999999 up to 60, or end a day at 24:00, without carrying.
            in_month = 1 <= day <= monthrange(year, month)[1] + (hour == minute == 0)
            if not (in_month and 0 <= hour <= 24 and 0 <= minute <= 60 and 0 <= second <= 60):
                raise ValueError
            label = datetime(year, month, 1, tzinfo=UTC)
            label += timedelta(days=day - 1, hours=hour, minutes=minute, seconds=second)
            if self._system in _UTC_SYSTEMS:
                if second == 60 and self._leaps.step_after_s(label - timedelta(seconds=1)) > 0:
                    return None
                gps = utc_to_gps(in_gps_era(label), self._leaps)
            else:
                gps = label.replace(tzinfo=None) + timedelta(seconds=_GPS_MINUS_SYSTEM_S[self._system])
            moment, in_leap_second = gps_to_utc_label(gps, self._leaps)
        except (ValueError, OverflowError, InvalidInput):
            raise bad_text(" ".join(fields), "a date and time from 1980 to 2199", line) from None
        if in_leap_second:
            return None
        self._first_lines.setdefault(moment, line)
        return moment

    def declare_step(self, name: str) -> None:
        """Mark the clock's next reading as following a phase step."""
        self._step_pending.add(name)

    def add(self, epoch: datetime | None, name: str, value_ns: float, line: int) -> None:
        if epoch is None:
            return self.skip("within a leap second")
        if name not in self._names:
            check_name(name, line=line)
        name = self._names.setdefault(name, name)  # all lines share one string, to save memory
        readings = self._epochs.setdefault(epoch, {})
        if name not in readings:
            readings[name] = value_ns
            if not value_ns:
                self._with_a_zero.add(name)
            elif name in self._step_pending:
                self._step_pending.remove(name)
                self._stepped.setdefault(epoch, set()).add(name)
        elif readings[name] == value_ns:
            self.skip("repeated")
        else:
            raise InvalidInput(
                f"clock {quoted(name)} has two different values at this epoch; remove one", line=line
            )
        if len(readings) > MAX_CLOCKS_AN_EPOCH:
            raise TooLarge(f"an epoch has more than {MAX_CLOCKS_AN_EPOCH} clocks; leave some out", line=line)

    def skip(self, why: str) -> None:
        self._skipped[why] += 1

    def finish(self, format: str, unit: str, warnings: Sequence[str] = ()) -> ClockFile:
        warnings = [*warnings, *self._drop_zeros(format), *self._step_warnings()]
        if misplaced := out_of_order(list(self._first_lines)):
            lines = list(self._first_lines.values())
            warnings.append(order_warning([lines[place] for place in misplaced]))
        self._epochs = {epoch: readings for epoch, readings in self._epochs.items() if readings}
        skips = [f"skipped {n:,} value{'' if n == 1 else 's'}: {why}" for why, n in self._skipped.items()]
        if not self._epochs:
            why = f" ({'; '.join(skips)})" if skips else ""
            raise InvalidInput(f"the file holds no measured clock values{why}; give one with observed clocks")
        epochs = tuple(
            Readings(at, gps_seconds(at, self._leaps), values_ns, frozenset(self._stepped.get(at, ())))
            for at, values_ns in sorted(self._epochs.items())
        )
        return ClockFile(format, unit, epochs, self._skipped.total(), (*warnings, *skips))

    def _drop_zeros(self, format: str) -> list[str]:
        """Drop zeros that are not readings, and return warnings. They would look like a perfect clock."""
        flat = always_zero(self._epochs, self._with_a_zero)
        for epoch, name in zero_fills(self._epochs, self._with_a_zero.difference(flat)):
            del self._epochs[epoch][name]
            self.skip("a zero in place of a missing value")
        if len(flat) == 1:
            taken = f"clock {quoted(flat[0])} is zero throughout, and is taken for the file's reference"
            return [] if format == "rinex-clock" else [taken]
        if len(named := self.references.intersection(flat)) == 1:
            flat = [name for name in flat if name not in named]
        for readings in self._epochs.values():
            for name in flat:
                if readings.pop(name, None) is not None:
                    self.skip("zero throughout")
        warning = "a clock that is zero throughout is no measurement, so it is left out"
        return [f"{warning}: {first_few(flat, 12)}"] if flat else []

    def _step_warnings(self) -> list[str]:
        names = sorted({name for names in self._stepped.values() for name in names})
        warning = f"a clock event is flagged for {first_few(names, 12)}: each is taken as a phase jump"
        return [warning] if names else []


def bad_text(text: str, expected: str, line: int) -> InvalidInput:
    return InvalidInput(f"{quoted(text)} is not {expected}; mend the line or fetch the file again", line=line)


def cut_off(line: int) -> InvalidInput:
    return InvalidInput("the file is cut off (truncated) here; fetch or copy it again", line=line)


def second_file_error(line: int) -> InvalidInput:
    return InvalidInput("a second file begins here; give the files one by one, oldest first", line=line)


def always_zero(epochs: _Epochs, with_a_zero: Collection[str]) -> list[str]:
    """Return the clocks whose readings are all zero: the file's reference, or columns with no data."""
    return sorted(name for name in with_a_zero if not any(readings.get(name) for readings in epochs.values()))


def zero_fills(epochs: _Epochs, names: Collection[str]) -> list[tuple[datetime, str]]:
    """Return the zeros that stand for missing values, but not those of a clock that became the reference."""
    order = sorted(epochs)
    zeros, filled = [], set()
    for name in names:
        valued = [epoch for epoch in order if epochs[epoch].get(name)]
        for epoch in order:
            if epochs[epoch].get(name) == 0:
                zeros.append((epoch, name))
                nearest = valued[max(bisect_left(valued, epoch) - 1, 0)]
                if epoch not in filled and _jumps_alone(epochs[nearest], epochs[epoch], name):
                    filled.add(epoch)
    return [(epoch, name) for epoch, name in zeros if epoch in filled]


def _jumps_alone(valued: Mapping[str, float], zeroed: Mapping[str, float], name: str) -> bool:
    """Return whether only this clock jumped to zero. A change of reference moves every clock alike."""
    if abs(valued[name]) < _FAR_NS:
        return False
    moves = [value - valued[other] for other, value in zeroed.items() if value and other in valued]
    return abs(valued[name] + (median(moves) if moves else 0)) > abs(valued[name]) / 2
