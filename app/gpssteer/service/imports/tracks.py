"""Keep satellite tracks, so that files sent one by one give the reports that they would give together."""

from collections.abc import Callable

from gpssteer.errors import Conflict
from gpssteer.formats.options import option
from gpssteer.formats.records import Track
from gpssteer.formats.text import quoted
from gpssteer.formats.tracks import daily_reports
from gpssteer.service.transaction import Tx
from gpssteer.steering.reports import Report
from gpssteer.store import imports, reports
from gpssteer.timekeeping.instants import DAY


def keep_and_reduce(
    tx: Tx,
    source: str,
    signal: str | None,
    tracks: list[Track],
    reduce: Callable[[list[Track]], list[Report]] = daily_reports,
) -> tuple[list[Report], int]:
    """The reports of the tracks' days and of other days that they change, and how many tracks are new."""
    days = {track.noon for track in tracks}
    first, last = min(days) - DAY, max(days) + DAY
    by_signal = imports.tracks_between(tx.db, source, first - 2 * DAY, last + DAY)
    held = {(track.epoch, track.prn): track for track in by_signal.pop(signal, [])}
    if by_signal:
        raise _two_signals(source, next(iter(by_signal)), signal)

    new = [track for track in tracks if held.get((track.epoch, track.prn)) != track]
    imports.drop_tracks(tx.db, source, [track for track in new if (track.epoch, track.prn) in held])
    imports.add_tracks(tx.db, source, signal, new)

    filed = {
        row.epoch: reports.report_from(row) for row in reports.newest_between(tx.db, source, first, last)
    }
    # A day's line reaches back into the day before; and that day may have been waiting for its noon.
    reached = {track.noon + DAY for track in new} | ({first} - filed.keys())
    found = [
        report
        for report in reduce([*held.values(), *new])
        if report.epoch in days or (report.epoch in reached and report != filed.get(report.epoch))
    ]
    return found, len(new)


def _two_signals(source: str, stored: str | None, offered: str | None) -> Conflict:
    """Signals have different delays in a receiver: one line through both would show a false rate."""
    theirs, ours = (f"signal {name}" if name else "USNO's track table" for name in (stored, offered))
    same = f"set {option('signal')} to {stored}, or " if stored and offered else ""
    return Conflict(
        f"the tracks of source {quoted(source)} around these days are of {theirs}, not {ours}; "
        f"{same}give another source",
        field="signal",
    )
