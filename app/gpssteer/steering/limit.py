"""The paper's limit: in any sliding 24 hours, |steps| + ∫|drift| ≤ 1e-13 = 8.64 ns/day.

A window is open at its start and closed at its end, so steps exactly a day apart never share one.
"""

from bisect import bisect_left, bisect_right
from collections.abc import Iterator, Sequence
from datetime import datetime, timedelta

from gpssteer.steering.ledger import Entry, Ledger, Steer
from gpssteer.steering.working import DECIMALS as DECIMALS, UNRECORDED, Working, to_decimals
from gpssteer.timekeeping.instants import DAY, days_between

PAPER_LIMIT_NS_PER_DAY = 8.64
LIMIT = "Limit in any 24 hours"  # its name in the working
_ROUNDING_NS_PER_DAY = 1e-9
# This is 1e-16. Some steppers are sent only seven digits, which round a setting under 1e-9 by up to this.
STEPPER_ROUNDING_NS_PER_DAY = 0.00864


class Usage:
    """The running total of |steps| + ∫|drift| over a run of ledger entries, in ns/day."""

    def __init__(self, entries: Sequence[Entry]) -> None:
        self._entries = entries
        self._times = [entry.applied_at for entry in entries]
        self._totals_before = [0.0]
        for count, at in enumerate(self._times[1:], start=1):
            self._totals_before.append(self._total(count, at))
        # The total is a straight line between these times.
        self.corners = list({*self._times, *(at + DAY for at in self._times)})

    def _total(self, count: int, at: datetime) -> float:
        if not count:
            return 0.0
        entry = self._entries[count - 1]
        if drifted := abs(entry.steer.drift_ns_per_day2):
            drifted *= min(days_between(entry.applied_at, at), 1.0)
        return self._totals_before[count - 1] + abs(entry.steer.frequency_step_ns_per_day) + drifted

    def through(self, at: datetime) -> float:
        return self._total(bisect_right(self._times, at), at)

    def before(self, at: datetime) -> float:
        return self._total(bisect_left(self._times, at), at)

    def in_day_to(self, end: datetime) -> float:
        return self.through(end) - self.through(end - DAY)

    def peak(self, first_end: datetime, last_end: datetime) -> float:
        """Return the largest use in any 24 hours that end between these times."""
        ends = {first_end, last_end, *self.corners, *(corner + DAY for corner in self.corners)}
        uses = [self.in_day_to(end) for end in ends if first_end <= end <= last_end]
        # A step leaves the window at an instant, so look just before each end too.
        uses += [self.before(end) - self.before(end - DAY) for end in ends if first_end < end <= last_end]
        return max(uses)


def exceeds(use_ns_per_day: float, limit_ns_per_day: float) -> bool:
    return use_ns_per_day > limit_ns_per_day + _ROUNDING_NS_PER_DAY


def _worst_windows(ledger: Ledger, earliest: datetime, latest: datetime) -> Iterator[tuple[float, float]]:
    """Yield (use by the ledger, days of the new drift inside it) for each window that may be the fullest."""
    # Use is piecewise linear in the time of application and in the window's start, so corners suffice.
    usage = Usage(ledger.since(earliest - DAY))
    _, drift_end = ledger.running_drift(earliest)
    for applied_at in {earliest, latest, min(drift_end or latest, latest)}:
        total, day_before = usage.through(applied_at), applied_at - DAY
        yield total - usage.through(day_before), 0.0
        for start in (applied_at, *usage.corners):
            if day_before < start <= applied_at:
                yield total - usage.before(start), days_between(day_before, start)
    for start in usage.corners:
        if earliest < start + DAY <= latest:
            yield usage.before(start + DAY) - usage.before(start), 0.0


def share_that_fits(
    steer: Steer,
    ledger: Ledger,
    limit_ns_per_day: float,
    earliest: datetime,
    latest: datetime,
    work: Working = UNRECORDED,
) -> float:
    """Return the share of `steer`, from 0 to 1, that keeps the limit if entered between these times."""
    # The windows are compared as plain floats, and only the fullest is written down.
    step, drift = abs(float(steer.frequency_step_ns_per_day)), abs(float(steer.drift_ns_per_day2))
    # Most steers would fit even if every recent entry shared their window, which is far quicker to find.
    recent = sum(it.steer.effort_ns_per_day for it in ledger.since(earliest - DAY))
    if not (step or drift) or recent + step + drift <= limit_ns_per_day:
        return 1.0
    windows = set(_worst_windows(ledger, earliest, latest))
    overfull = [it for it in windows if exceeds(it[0] + step + drift * it[1], limit_ns_per_day)]
    if not overfull:
        return 1.0
    used, days = min(overfull, key=lambda it: _share(limit_ns_per_day - it[0], step + drift * it[1]))
    allowance = work.given(LIMIT, limit_ns_per_day, "ns/day")
    if used := work.given("Used by earlier entries, in the fullest 24 hours", used, "ns/day", 0):
        allowance = work.step("Left of the limit", allowance - used, "ns/day")
    wanted = abs(steer.frequency_step_ns_per_day)
    if drift:
        wanted += abs(steer.drift_ns_per_day2) * work.given("Time of drift in those hours", days, "days", 1)
    return _share(allowance, wanted)


def _share(allowance: float, wanted: float) -> float:
    return allowance / wanted if allowance > 0 else 0.0


def trimmed(
    demand: Steer, ledger: Ledger, limit_ns_per_day: float, now: datetime, work: Working = UNRECORDED
) -> tuple[Steer, bool]:
    """Return the demand, cut so that it is safe at any time in the next day, and whether it was cut."""
    step, drift = to_decimals(demand.frequency_step_ns_per_day), to_decimals(demand.drift_ns_per_day2)
    share = share_that_fits(Steer(step, drift), ledger, limit_ns_per_day, now, now + DAY, work)
    if share == 1:
        return Steer(step, drift), False
    step, drift = step * share, drift * share
    work.step("Trimmed to the limit", step + drift, "ns/day")
    return Steer(to_decimals(step, toward_zero=True), to_decimals(drift, toward_zero=True)), True


def safe_until(steer: Steer, ledger: Ledger, limit_ns_per_day: float, now: datetime) -> datetime | None:
    """Return the last time within a day at which all of `steer` fits, or None if under a second from now."""

    def too_late(seconds: int) -> bool:
        return share_that_fits(steer, ledger, limit_ns_per_day, now, now + timedelta(seconds=seconds)) < 1

    # While an earlier drift runs it uses up the limit, so what fits now may not fit in some hours.
    safe_seconds = bisect_left(range(1, DAY // timedelta(seconds=1) + 1), True, key=too_late)
    return now + timedelta(seconds=safe_seconds) if safe_seconds else None
