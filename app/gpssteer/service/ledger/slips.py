"""Find slips: signs that an entry is a mistake. Such an entry is still recorded, since it may be true."""

from bisect import bisect_left, bisect_right
from collections.abc import Sequence
from datetime import datetime, timedelta

from gpssteer.steering.ledger import Entry, Steer
from gpssteer.steering.limit import Usage, exceeds
from gpssteer.steering.words import minute
from gpssteer.store import AnyRow
from gpssteer.store.directives import RECORDED, steer_from
from gpssteer.timekeeping.instants import DAY
from gpssteer.wire.directives import Slip

# The MCS may fetch a directive just before it expires and enter it just after. That is not a slip.
LONG_EXPIRED = timedelta(hours=6)
# Entries further apart never share a window of the limit: a drift runs one day, and a window is one day.
REACH = 2 * DAY
# Rounding changes a size by a factor of 2 at most, or to zero. A wrong unit or decimal point gives over 8.
_FAR_FACTOR = 3
_LEAST_SLIP_NS_PER_DAY = 0.01  # less than this takes over three months to add 1 ns


def describe_steer(steer: Steer) -> str:
    values = steer.frequency_step_ns_per_day, steer.drift_ns_per_day2
    step, drift = (f"{value:+.10g}" if value else "0" for value in values)
    return f"step {step} ns/day and drift {drift} ns/day²"


def opposes(steer: Steer, other: Steer) -> bool:
    """Return whether two steers are opposite in step or drift. A lone step is compared with a lone drift."""
    step, drift = steer.frequency_step_ns_per_day, steer.drift_ns_per_day2
    other_step, other_drift = other.frequency_step_ns_per_day, other.drift_ns_per_day2
    if step * other_step or drift * other_drift:
        return step * other_step < 0 or drift * other_drift < 0
    return (step + drift) * (other_step + other_drift) < 0


def _is_far_from(steer: Steer, advised: Steer, least_step_ns_per_day: float | None) -> bool:
    """Return whether a steer's size differs from the advice by more than any rounding could explain."""
    steps = abs(steer.frequency_step_ns_per_day), abs(advised.frequency_step_ns_per_day)
    drifts = abs(steer.drift_ns_per_day2), abs(advised.drift_ns_per_day2)
    # A step may be entered as a drift, so the parts are compared only if both steers have both.
    sizes = [steps, drifts] if all(steps + drifts) else [(steer.effort_ns_per_day, advised.effort_ns_per_day)]
    rounding = max(_LEAST_SLIP_NS_PER_DAY, least_step_ns_per_day or 0.0)
    return steer.effort_ns_per_day > 0 and any(
        larger > _FAR_FACTOR * smaller and exceeds(larger - smaller, rounding)
        for smaller, larger in map(sorted, sizes)
    )


def use_of_limit(
    entries: Sequence[Entry], ids: Sequence[int], index: int, limit_ns_per_day: float
) -> tuple[float, bool]:
    """Return the peak use of the limit in any 24 hours that include an entry, and whether that broke it."""
    entry = entries[index]
    first = bisect_left(entries, entry.applied_at - REACH, key=lambda it: it.applied_at)
    last = bisect_right(entries, entry.applied_at + REACH, key=lambda it: it.applied_at)
    # Its step leaves the sliding window after one day, and its drift after two.
    last_end = entry.applied_at + (REACH if entry.steer.drift_ns_per_day2 else DAY - timedelta.resolution)
    # Only earlier entries count, so the order of recording does not matter, nor does a later slip.
    earlier = entries[first : index + 1]
    use = Usage(earlier).peak(entry.applied_at, last_end)
    # But an entry that was recorded late is also blamed for a breach together with those already recorded.
    if already_there := [entries[later] for later in range(index + 1, last) if ids[later] < ids[index]]:
        with_them = Usage([*earlier, *already_there]).peak(entry.applied_at, last_end)
        use = with_them if exceeds(max(use, with_them), limit_ns_per_day) else use
    return use, entry.steer.effort_ns_per_day > 0 and exceeds(use, limit_ns_per_day)


def slips_of(
    directive: AnyRow | None,
    advised: Steer,
    applied_at: datetime,
    steer: Steer,
    excess_use: float | None,
    acknowledged_again_by: str | None = None,
    least_step_ns_per_day: float | None = None,
) -> list[Slip]:
    """Return an entry's slips. `excess_use` is its use of the limit in ns/day, if it broke the limit."""
    found = {}
    if excess_use is not None:
        use = f"{excess_use:.4g} ns/day"
        found["limit_broken"] = f"It takes the change of rate to {use} in 24 hours, past the limit."
    if directive is not None and directive.law != RECORDED:
        issued = directive.true_issued_at or directive.issued_at
        expired = issued + (directive.expires_at - directive.issued_at)
        if opposes(steer, advised):
            found["entry_opposite_sign"] = f"Its sign is opposite to the advice, {describe_steer(advised)}."
        if excess_use is None and _is_far_from(steer, advised, least_step_ns_per_day):
            found["entry_wrong_size"] = f"Its size is far from the advice, {describe_steer(advised)}."
        if applied_at > expired + LONG_EXPIRED:
            found["entry_long_expired"] = (
                f"It is dated long after its directive expired, at {minute(expired)}."
            )
        if applied_at < issued:
            found["entry_before_issue"] = f"It is dated before its directive was issued, at {minute(issued)}."
        if not directive.cleared:
            found["unapproved_entry"] = "Its directive was rejected, or never approved."
    if acknowledged_again_by:
        found["acknowledged_twice"] = f"A second token, {acknowledged_again_by!r}, has acknowledged it too."
    return [Slip(code=code, message=message) for code, message in found.items()]


def slips_in(entry: AnyRow, least_step_ns_per_day: float | None = None) -> list[Slip]:
    """Return the slips of a stored entry, from a row that also has its directive's columns."""
    if entry.void:
        return []
    steer, advised = steer_from(entry), Steer(entry.advised_step_ns_per_day, entry.advised_drift_ns_per_day2)
    return stored_slips(entry, advised, steer, least_step_ns_per_day)


def stored_slips(row: AnyRow, advised: Steer, steer: Steer, least_step: float | None) -> list[Slip]:
    excess_use = row.peak_use_ns_per_day if row.broke_limit else None
    return slips_of(row, advised, row.applied_at, steer, excess_use, row.acknowledged_again_by, least_step)
