"""How often a source usually delivers reports, and how late it is."""

from dataclasses import dataclass
from datetime import datetime, timedelta
from itertools import pairwise
from statistics import median_high

from gpssteer.service.transaction import Tx
from gpssteer.store.reports import newest_arrivals
from gpssteer.timekeeping.instants import DAY

# Three missed deliveries, plus half an interval since the hour varies. A weekend's pause is not silence.
_SILENT_AFTER_INTERVALS = 3.5
# A shorter gap is harmless, however frequent the reports. This also saves most writes the longer query.
_MIN_SILENCE = timedelta(hours=6)
_REPORTS_READ = 48  # six weeks of UTCr, or eight months of Circular T
_MIN_GAPS = 3


@dataclass(frozen=True, slots=True)
class Cadence:
    newest_epoch: datetime
    heard_at: datetime  # when the first report of that epoch arrived, so a revision does not count
    every: timedelta  # the usual time from one delivery to the next
    is_a_guess: bool = False  # too few deliveries have been seen


def cadence_of(tx: Tx, source: str) -> Cadence | None:
    """Return the cadence of the newest reports of any status, or None if there are fewer than two."""
    rows = newest_arrivals(tx.db, source, _REPORTS_READ)
    if len(rows) < 2:
        return None
    spacing = median_high([later.epoch - earlier.epoch for later, earlier in pairwise(rows)])
    # Count deliveries, not epochs: Circular T has a point every five days, but comes once a month.
    # A burst of posts counts as one delivery. A late report that fills a gap does not count.
    deliveries = [rows[0].received_at]
    for row in rows:
        if deliveries[-1] - row.received_at >= spacing / 2:
            deliveries.append(row.received_at)
    gaps = [later - earlier for later, earlier in pairwise(deliveries)]
    if len(gaps) >= _MIN_GAPS:
        every = median_high(gaps)
    else:
        # At a random time, a bulletin's last point is on average one day plus half an interval old.
        # For closely spaced reports that came in a file, assume one file a day.
        every = max(2 * (rows[0].received_at - rows[0].epoch) - DAY, DAY, *gaps)
    return Cadence(rows[0].epoch, rows[0].received_at, max(every, spacing), len(gaps) < _MIN_GAPS)


def late_after(tx: Tx) -> timedelta:
    """Return the age of the newest accepted report at which the next report is late."""
    stale, cadence = timedelta(days=tx.policy.stale_after_days), cadence_of(tx, tx.policy.source)
    delay, every = (cadence.heard_at - cadence.newest_epoch, cadence.every) if cadence else (timedelta(), DAY)
    if cadence and cadence.is_a_guess:  # a bulletin that is fetched as it comes out looks twice as frequent
        every = 2 * every - DAY
    # Allow a day, or a week for a monthly bulletin. But leave the operator half the time until it is stale.
    grace = min(max(DAY, every / 4), (stale - delay - every) / 2)
    return min(delay + every + grace, stale)


def silence_of(tx: Tx, source: str) -> Cadence | None:
    """Return a source's cadence if it has missed several of its usual deliveries, or else None."""
    newest = newest_arrivals(tx.db, source, 1)
    if not newest or tx.now - newest[0].received_at < _MIN_SILENCE:
        return None
    cadence = cadence_of(tx, source)
    is_silent = cadence and (tx.now - cadence.heard_at) / cadence.every > _SILENT_AFTER_INTERVALS
    return cadence if is_silent else None
