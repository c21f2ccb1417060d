"""The leap table: when TAI − UTC changed or will change, and the date up to which that is known."""

from bisect import bisect_right
from dataclasses import dataclass, field
from datetime import UTC, datetime, time, timedelta
from functools import cache
from importlib import resources
from itertools import pairwise

from gpssteer.errors import Conflict, InvalidInput, NotFound
from gpssteer.timekeeping.instants import DAY, stamp

TAI_MINUS_GPS_S = 19
# UTC is continuous from this day, by Resolution 5 of the 28th CGPM (2026).
END_OF_LEAPS = datetime(2027, 5, 20, tzinfo=UTC)
MONTHS = ("JAN", "FEB", "MAR", "APR", "MAY", "JUN", "JUL", "AUG", "SEP", "OCT", "NOV", "DEC")


@dataclass(frozen=True, slots=True)
class Leap:
    """The value of TAI − UTC from `effective`, which is the midnight after the added or dropped second."""

    effective: datetime
    tai_minus_utc: int

    def __str__(self) -> str:
        return f"TAI − UTC = {self.tai_minus_utc} s from {self.effective:%Y-%m-%d}"


# This is no leap second, but every list starts with it: TAI − UTC has been whole seconds since then.
FIRST_LEAP = Leap(datetime(1972, 1, 1, tzinfo=UTC), 10)


def check_follows(before: Leap, leap: Leap, *, line: int | None = None) -> None:
    effective, wrong_field = leap.effective.astimezone(UTC), "effective"
    if effective.day != 1 or effective.time() != time():
        cause = f"a leap second cannot take effect at {stamp(effective)}"
        remedy = "give the midnight UTC that follows it, on the first of a month, like 2017-01-01T00:00:00Z"
    elif effective <= before.effective:
        cause, remedy = f"{leap} is not later than {before}", "give each leap once, oldest first"
    elif abs(leap.tai_minus_utc - before.tai_minus_utc) != 1:
        cause, wrong_field = f"{leap} cannot follow {before}", "tai_minus_utc"
        count = before.tai_minus_utc
        remedy = f"a leap changes it by one second, to {count + 1} or {count - 1}"
    else:
        return
    raise InvalidInput(f"{cause}; {remedy}", field=wrong_field, line=line)


@dataclass(frozen=True, slots=True)
class LeapTable:
    """The leap seconds, oldest first. The table may lack a leap from `expires` on, unless it is `final`."""

    leaps: tuple[Leap, ...]
    expires: datetime | None
    _effective: tuple[datetime, ...] = field(init=False, repr=False, compare=False)

    def __hash__(self) -> int:
        return hash((len(self.leaps), self.expires))  # kept cheap, because tables are cache keys

    def __post_init__(self) -> None:
        if not self.leaps:
            raise InvalidInput("the list holds no leap seconds; fetch it again")
        for before, leap in pairwise(self.leaps):
            check_follows(before, leap)
        object.__setattr__(self, "_effective", tuple(leap.effective for leap in self.leaps))

    def last_leap(self, moment: datetime) -> Leap:
        """Return the entry in force at `moment`."""
        index = bisect_right(self._effective, moment)
        if index == 0:
            raise InvalidInput(f"the leap table starts at {stamp(self._effective[0])}; give a later time")
        return self.leaps[index - 1]

    def next_leap(self, moment: datetime) -> Leap | None:
        index = bisect_right(self._effective, moment)
        return self.leaps[index] if index < len(self.leaps) else None

    def gps_minus_utc_s(self, moment: datetime) -> int:
        """Return GPS − UTC in whole seconds, which is the count of leap seconds since 1980-01-06."""
        return self.last_leap(moment).tai_minus_utc - TAI_MINUS_GPS_S

    def step_after_s(self, moment: datetime) -> int:
        """Return +1 if 23:59:60 follows this second, −1 if a negative leap drops this second, or else 0."""
        return self.gps_minus_utc_s(moment + timedelta(seconds=1)) - self.gps_minus_utc_s(moment)

    @property
    def final(self) -> bool:
        """True if the table is valid up to the end of leap seconds, so that its expiry no longer matters."""
        return self.expires is not None and self.expires >= END_OF_LEAPS

    def covers(self, moment: datetime) -> bool:
        """Return whether `moment` is before the stated expiry. Only then can the table rule out a leap."""
        return self.expires is not None and moment < self.expires

    def vouches_for(self, moment: datetime) -> bool:
        """Return whether every leap up to `moment` is known to be in the table."""
        return self.final or self.covers(moment)


def _last_published_table() -> LeapTable:
    """Return the table as of IERS Bulletin C 72, of July 2026. Every leap so far has added a second."""
    july = (1972, 1981, 1982, 1983, 1985, 1992, 1993, 1994, 1997, 2012, 2015)
    january = (*range(1972, 1981), 1988, 1990, 1991, 1996, 1999, 2006, 2009, 2017)
    months = sorted([*((year, 7) for year in july), *((year, 1) for year in january)])
    days = [datetime(year, month, 1, tzinfo=UTC) for year, month in months]
    leaps = tuple(Leap(day, count) for count, day in enumerate(days, FIRST_LEAP.tai_minus_utc))
    return LeapTable(leaps, datetime(2027, 6, 28, tzinfo=UTC))


@cache
def packaged_table() -> LeapTable:
    """Return the installed tzdata's leap table, or the built-in one if tzdata is older or unreadable."""
    known = _last_published_table()
    try:
        text = resources.files("tzdata").joinpath("zoneinfo/leapseconds").read_text(encoding="utf-8")
        leaps, expires = _read_tzdata(text)
        # An edition that adds a leap must count as newer, even if it has no expiry line.
        expires = max(filter(None, (expires, known.expires, leaps[-1].effective + DAY)))
        return LeapTable(leaps, expires) if len(leaps) >= len(known.leaps) else known
    except (ImportError, OSError, ValueError, InvalidInput):
        return known


def _read_tzdata(text: str) -> tuple[tuple[Leap, ...], datetime | None]:
    leaps, expires = [FIRST_LEAP], None
    for line in text.splitlines():
        match line.split():
            case ["Leap", year, month, day, _, sign, _]:
                last_day = datetime(int(year), MONTHS.index(month.upper()) + 1, int(day), tzinfo=UTC)
                leaps.append(Leap(last_day + DAY, leaps[-1].tai_minus_utc + int(f"{sign}1")))
            case ["#expires", posix_seconds, *_] if posix_seconds.isdecimal():
                expires = datetime.fromtimestamp(int(posix_seconds), UTC)
    return tuple(leaps), expires


def merged(current: LeapTable, offered: LeapTable, now: datetime | None = None) -> LeapTable:
    """Return `current` with any later leaps and any later expiry from the published list `offered`.

    If `now` is given, the list may add a future leap before the expiry of `current`, as an announcement may.
    """
    if offered.leaps[0].effective > current.leaps[0].effective:
        raise InvalidInput(
            f"the list is truncated: it starts on {offered.leaps[0].effective:%Y-%m-%d}, not "
            f"{current.leaps[0].effective:%Y-%m-%d}; fetch the whole list"
        )
    for ours, theirs in zip(current.leaps, offered.leaps, strict=False):
        if ours != theirs:
            raise Conflict(
                f"the list contradicts the leap table: it has {theirs} where the table has {ours}; "
                "fetch it again from the IERS, or withdraw the table's leap if that is the wrong one"
            )
    if offered.expires and current.expires and offered.expires < current.expires:
        raise Conflict(
            f"the list is older than the leap table: it expires on {offered.expires:%Y-%m-%d}, and the table "
            f"on {current.expires:%Y-%m-%d}; keep the table, or fetch the newest list"
        )
    for lacking in current.leaps[len(offered.leaps) :]:
        _check_may_lack(offered, lacking, now)
    for new in offered.leaps[len(current.leaps) :]:
        if current.covers(new.effective) and (now is None or new.effective <= now):
            raise Conflict(
                f"the list contradicts the leap table: it has {new}, when the table knows that there was "
                "no leap; fetch it again from the IERS"
            )
    return LeapTable(max(current.leaps, offered.leaps, key=len), offered.expires or current.expires)


def _check_may_lack(offered: LeapTable, lacking: Leap, now: datetime | None) -> None:
    """Refuse a list that lacks one of the table's leaps, unless that leap is after the time it covers."""
    to_come = now is not None and now < lacking.effective
    if offered.covers(lacking.effective) and to_come:
        raise Conflict(
            f"the list contradicts the leap table: it lacks the announced {lacking}; "
            "fetch the newest list, or withdraw that leap if it is wrong"
        )
    if offered.covers(lacking.effective) or (offered.expires is None and not to_come):
        raise Conflict(
            f"the list is older than the leap table, or truncated: it lacks {lacking}; fetch the newest list"
        )


def first_dispute(table: LeapTable, published: LeapTable) -> Leap | None:
    """Return the first leap that is in only one of the two tables, before the published list expires."""
    if table.leaps == published.leaps:
        return None
    disputed = (leap for leap in set(table.leaps) ^ set(published.leaps) if published.covers(leap.effective))
    return min(disputed, key=lambda leap: (leap.effective, leap.tai_minus_utc), default=None)


def with_leap(table: LeapTable, leap: Leap, now: datetime) -> LeapTable:
    """Return the table with this leap added, or unchanged if it has the leap already."""
    if leap in table.leaps:
        return table
    last = table.leaps[-1]
    if leap.effective <= last.effective:
        remedy = "withdraw that one first" if now < last.effective else "only a later leap can be added"
        message = f"{leap} contradicts the leap table, which ends with {last}; {remedy}"
        raise Conflict(message, field="effective")
    check_follows(last, leap)
    # A past leap may be added only if it was missed because the table had expired.
    if leap.effective <= now and table.covers(leap.effective):
        cause = f"{leap.effective:%Y-%m-%d} is past, and the leap table knows that it had no leap"
        raise Conflict(f"{cause}; give a date that is still to come", field="effective")
    return LeapTable((*table.leaps, leap), table.expires)


def without_leap(table: LeapTable, effective: datetime, now: datetime) -> LeapTable:
    """Return the table without its last leap, which must be at `effective` and still in the future."""
    if all(leap.effective != effective for leap in table.leaps):
        raise NotFound(f"no leap takes effect at {stamp(effective)}; see the leap table for the dates")
    if effective <= now:
        raise Conflict(
            f"the leap of {effective:%Y-%m-%d} has happened; only one still to come can be withdrawn"
        )
    if effective != table.leaps[-1].effective:
        raise Conflict(f"{table.leaps[-1]} builds on that leap; withdraw the later one first")
    return LeapTable(table.leaps[:-1], table.expires)


def with_expiry(table: LeapTable, expires: datetime, now: datetime) -> LeapTable:
    """Return the table with the expiry that an operator has given, which may be earlier or later."""
    if expires <= (last := table.last_leap(now)).effective:
        message = f"the table cannot expire before a leap that has happened ({last}); give a later time"
        raise InvalidInput(message, field="expires")
    return LeapTable(table.leaps, expires)
