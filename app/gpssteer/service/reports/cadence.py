"""How often a source is usually heard from, and how late it is.

It goes by deliveries, not by epochs: Circular T has a point every five days, and comes once a month.
"""

from dataclasses import dataclass
from datetime import datetime, timedelta
from itertools import pairwise
from statistics import median_high

from gpssteer.service.transaction import Tx
from gpssteer.store.reports import newest_arrivals
from gpssteer.timekeeping.instants import DAY

# Three deliveries missed, and half an interval for the hour to vary. A weekend off is no silence.
_SILENT_AFTER_INTERVALS = 3.5
# However dense the reports, a shorter gap does no harm, and this spares most writes the longer query.
_LEAST_SILENCE = timedelta(hours=6)
_REPORTS_READ = 48  # six weeks of UTCr, or eight months of Circular T
_GAPS_THAT_TELL = 3


@dataclass(frozen=True, slots=True)
class Cadence:
    newest_epoch: datetime
    heard_at: datetime  # when the first report of that epoch arrived, so a revision does not count
    every: timedelta  # the usual time from one delivery to the next
    is_a_guess: bool = False  # too few deliveries have been seen

    def intervals_since(self, now: datetime) -> float:
        """Up to about 1 while the source is on time."""
        return (now - self.heard_at) / self.every


def cadence_of(tx: Tx, source: str) -> Cadence | None:
    """From the newest reports of any status, in one bounded query. None until there are two."""
    rows = newest_arrivals(tx.db, source, _REPORTS_READ)
    if len(rows) < 2:
        return None
    spacing = median_high([later.epoch - earlier.epoch for later, earlier in pairwise(rows)])
    # Reports posted one by one in a burst are one delivery, and a gap filled in late is none.
    deliveries = [rows[0].received_at]
    for row in rows:
        if deliveries[-1] - row.received_at >= spacing / 2:
            deliveries.append(row.received_at)
    gaps = [later - earlier for later, earlier in pairwise(deliveries)]
    if len(gaps) >= _GAPS_THAT_TELL:
        every = median_high(gaps)
    else:
        # Whoever fetches a bulletin at random finds its last point a day and half an interval old.
        # Dense reports that came in a file are taken to come in one a day.
        every = max(2 * (rows[0].received_at - rows[0].epoch) - DAY, DAY, *gaps)
    return Cadence(rows[0].epoch, rows[0].received_at, max(every, spacing), len(gaps) < _GAPS_THAT_TELL)


def late_after(tx: Tx) -> timedelta:
    """The age of the newest accepted report at which the next is late."""
    stale, cadence = timedelta(days=tx.policy.stale_after_days), cadence_of(tx, tx.policy.source)
    delay, every = (cadence.heard_at - cadence.newest_epoch, cadence.every) if cadence else (timedelta(), DAY)
    if cadence and cadence.is_a_guess:  # a bulletin that is fetched as it comes out looks twice as frequent
        every = 2 * every - DAY
    # A day's grace, or a week's for a monthly bulletin; but half of what is left stays for the cure.
    grace = min(max(DAY, every / 4), (stale - delay - every) / 2)
    return min(delay + every + grace, stale)


def silence_of(tx: Tx, source: str) -> Cadence | None:
    """The cadence of a source that has missed several of its usual deliveries."""
    newest = newest_arrivals(tx.db, source, 1)
    if not newest or tx.now - newest[0].received_at < _LEAST_SILENCE:
        return None
    cadence = cadence_of(tx, source)
    return cadence if cadence and cadence.intervals_since(tx.now) > _SILENT_AFTER_INTERVALS else None
