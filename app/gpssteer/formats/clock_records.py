"""What the readers of clock files share: their result, and gathering it from records in any order."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import UTC, datetime, timedelta

from gpssteer.ensemble.readings import MAX_CLOCKS_AN_EPOCH, Readings, check_name
from gpssteer.errors import InvalidInput, TooLarge
from gpssteer.formats.text import quoted
from gpssteer.timekeeping.gpstime import gps_seconds, gps_to_utc_label, utc_to_gps
from gpssteer.timekeeping.instants import in_gps_era
from gpssteer.timekeeping.leaps import LeapTable

# GPS time minus each system's time. Both formats write GLONASS epochs in UTC, without Moscow's three hours.
_GPS_MINUS_SYSTEM_S = {"GPS": 0, "GAL": 0, "QZS": 0, "IRN": 0, "BDS": 14, "BDT": 14, "TAI": -19}
_UTC_SYSTEMS = ("UTC", "GLO")


@dataclass(frozen=True, slots=True)
class ClockFile:
    format: str
    unit: str
    epochs: tuple[Readings, ...]  # oldest first; never empty
    skipped: int
    warnings: tuple[str, ...]


class Gatherer:
    def __init__(self, leaps: LeapTable) -> None:
        self._leaps = leaps
        self._system = "GPS"
        self._epochs: dict[datetime, dict[str, float]] = {}
        self._names: dict[str, str] = {}
        self._skipped: Counter[str] = Counter()

    def use_time_system(self, system: str, line: int) -> None:
        if system not in _GPS_MINUS_SYSTEM_S and system not in _UTC_SYSTEMS:
            raise InvalidInput(
                f"the time system {quoted(system)} is unknown; give a file in GPS time", line=line
            )
        self._system = system

    def epoch(self, fields: Sequence[str], line: int) -> datetime | None:
        """UTC of a year, month, day, hour, minute and second in the file's time; None in a leap second."""
        try:
            year, month, day, hour, minute = map(int, fields[:5])
            (second,) = map(float, fields[5:])
            # Some writers round 59.9999999 up to 60, and some end a day at 24:00.
            if not (0 <= hour <= 24 and 0 <= minute < 60 and 0 <= second <= 60):
                raise ValueError
            label = datetime(year, month, day, tzinfo=UTC)
            label += timedelta(hours=hour, minutes=minute, seconds=second)
            if self._system in _UTC_SYSTEMS:
                if second == 60 and self._leaps.step_after_s(label - timedelta(seconds=1)) > 0:
                    return None
                gps = utc_to_gps(in_gps_era(label), self._leaps)
            else:
                gps = label.replace(tzinfo=None) + timedelta(seconds=_GPS_MINUS_SYSTEM_S[self._system])
            moment, in_leap_second = gps_to_utc_label(gps, self._leaps)
        except (ValueError, OverflowError, InvalidInput):
            raise InvalidInput(
                f"{quoted(' '.join(fields))} is not a date and time from 1980 to 2199; "
                "mend the line or fetch the file again",
                line=line,
            ) from None
        return None if in_leap_second else moment

    def add(self, epoch: datetime | None, name: str, value_ns: float, line: int) -> None:
        if epoch is None:
            return self.skip("within a leap second")
        if name not in self._names:
            check_name(name, line=line)
        name = self._names.setdefault(name, name)  # one string a clock, not one a line
        readings = self._epochs.setdefault(epoch, {})
        if name not in readings:
            readings[name] = value_ns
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
        skips = [
            f"skipped {count:,} value{'' if count == 1 else 's'}: {why}"
            for why, count in self._skipped.items()
        ]
        if not self._epochs:
            why = f" ({'; '.join(skips)})" if skips else ""
            raise InvalidInput(f"the file holds no measured clock values{why}; give one with observed clocks")
        epochs = tuple(
            Readings(epoch, gps_seconds(epoch, self._leaps), self._epochs[epoch])
            for epoch in sorted(self._epochs)
        )
        return ClockFile(format, unit, epochs, self._skipped.total(), (*warnings, *skips))


def cut_off(line: int) -> InvalidInput:
    return InvalidInput("the file is cut off (truncated) here; fetch or copy it again", line=line)


def joined(line: int) -> InvalidInput:
    return InvalidInput("a second file begins here; give the files one by one, oldest first", line=line)
