"""The limit and the ledger worked out the slow, plain way. Entries are (time in days, step, drift)."""

_NUDGE_DAYS = 1e-9


def _runs(entries):
    entries = sorted(entries, key=lambda entry: entry[0])
    next_starts = [entry[0] for entry in entries[1:]] + [float("inf")]
    return [
        (t, min(t + 1, cut), step, drift) for (t, step, drift), cut in zip(entries, next_starts, strict=False)
    ]


def use_in_day_to(entries, end):
    return sum(
        abs(step) * (end - 1 + _NUDGE_DAYS / 2 < start <= end)
        + abs(drift) * max(0, min(stop, end) - max(start, end - 1))
        for start, stop, step, drift in _runs(entries)
    )


def peak_use(entries, first_end, last_end):
    corners = [
        entry[0] + days - nudge for entry in entries for days in (0, 1, 2) for nudge in (0, _NUDGE_DAYS)
    ]
    grid = [first_end + (last_end - first_end) * step / 48 for step in range(49)]
    return max(use_in_day_to(entries, end) for end in corners + grid if first_end <= end <= last_end)


def peak_with(entries, at, step, drift):
    """The largest use in any window that would hold some of a new entry."""
    return peak_use([*entries, (at, step, drift)], at, at + 1 - _NUDGE_DAYS)


def phase_ns(entries, at):
    total = 0.0
    for start, stop, step, drift in _runs(entries):
        if start < at:
            ran = min(stop, at) - start
            total += step * (at - start) + drift * ran**2 / 2 + drift * ran * (at - start - ran)
    return total
