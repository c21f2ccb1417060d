"""Match observed parameter sets to the issued ones, and judge them against the estimate."""

from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from contextlib import suppress
from datetime import datetime, timedelta
from functools import cache, partial

from gpssteer.errors import NotFound
from gpssteer.navmsg.heard import BestEstimate, Heard, Verdict, judge, same_values
from gpssteer.navmsg.receiver import CNAV, LNAV, Signal
from gpssteer.navmsg.release import ReleaseRefused, release_cnav
from gpssteer.navmsg.utc import TOT_LEAD_S, Line, UtcParameters
from gpssteer.service import history
from gpssteer.service.transaction import Tx
from gpssteer.store import AnyRow, broadcast as stored, leaps
from gpssteer.timekeeping.gpstime import SECONDS_PER_WEEK
from gpssteer.timekeeping.instants import GPS_EPOCH
from gpssteer.timekeeping.leaps import LeapTable

# An older observation says nothing about a satellite now. Daily files come a day or two late.
FRESH = timedelta(days=3)
# An issued tot is `TOT_LEAD_S` after the issue, rounded down by up to one count.
_TOT_ROUNDING = timedelta(seconds=LNAV.tot_s + 200)
_MAX_GAP_IN_A_QUERY = timedelta(days=120)


def is_gps(tx: Tx) -> bool:
    return tx.policy.names.is_gps


def require_gps(tx: Tx) -> None:
    if not is_gps(tx):
        raise NotFound(
            f"this service steers {tx.policy.scale}, which has no navigation message and no satellites; "
            "they belong to the scale GPS. `gpssteer nav check` judges navigation files with no server"
        )


def cnav_fields(upload: AnyRow, leaps: LeapTable) -> dict[str, int]:
    line = Line(upload.issued_at, upload.line_offset_ns, upload.line_rate_ns_per_day, upload.line_sigma_ns)
    return release_cnav(line, UtcParameters(**upload.parameters), leaps)


def signal_of(upload: AnyRow, cnav: dict[str, int] | None = None) -> Signal:
    """Return an issued parameter set as a receiver reads it: from LNAV, or from the CNAV fields given."""
    parameters = UtcParameters(**upload.parameters)
    gps_s = parameters.wnt_full * SECONDS_PER_WEEK
    return Signal.read(cnav, CNAV, gps_s) if cnav else Signal.read(parameters.raw, LNAV, gps_s)


def presumed_issue(tot_gps_s: int) -> datetime:
    """Return roughly when a parameter set with this reference time was issued."""
    return GPS_EPOCH + timedelta(seconds=tot_gps_s - TOT_LEAD_S)


class IssuedLookup:
    """A lookup from observed parameter sets to issued ones. It reads those issued about 70 h before tot."""

    def __init__(self, tx: Tx, heard: Sequence[Heard]) -> None:
        self._tx = tx
        self._by_tot: dict[int, list[AnyRow]] = defaultdict(list)
        self._signals: dict[tuple[int, str], Signal | None] = {}
        self._leap_table = cache(partial(leaps.leap_table, tx.db))
        issues = sorted({presumed_issue(each.polynomial.tot_gps_s) for each in heard})
        for run in _runs(issues):
            for upload in stored.uploads_between(tx.db, run[0] - _TOT_ROUNDING, run[-1] + _TOT_ROUNDING):
                self._by_tot[signal_of(upload).tot_gps_s].append(upload)

    def id_of(self, heard: Heard) -> int | None:
        """Return the id of the matching parameter set. Of several, take the last issued by then."""
        matching = [it for it in self._by_tot.get(heard.polynomial.tot_gps_s, ()) if self._matches(it, heard)]
        issued_by_then = (it.id for it in matching if it.issued_at <= heard.at)
        return max(issued_by_then, default=matching[0].id if matching else None)

    def _matches(self, upload: AnyRow, heard: Heard) -> bool:
        key = upload.id, heard.message
        if key not in self._signals:
            self._signals[key] = signal_of(upload) if heard.message == "LNAV" else self._in_cnav(upload)
        ours, theirs = self._signals[key], heard.signal(self._tx.leaps)
        if ours is None or not same_values(ours.polynomial, heard.polynomial):
            return False
        return theirs is None or _leap_fields(theirs) == _leap_fields(ours)

    def _in_cnav(self, upload: AnyRow) -> Signal | None:
        with suppress(ReleaseRefused):
            return signal_of(upload, cnav_fields(upload, self._leap_table(upload.leap_table_id)))
        return None


def _leap_fields(signal: Signal) -> tuple[int, int, int]:
    """Return the leap fields with the week truncated, since two signals may lie either side of a rollover."""
    return signal.delta_t_ls, signal.leap_day % (7 << LNAV.week_bits), signal.delta_t_lsf


def truths_at(tx: Tx, times: Iterable[datetime]) -> dict[datetime, BestEstimate]:
    """Return the estimate of GPS − UTC at each of these times that has one."""
    return {
        point.at: BestEstimate(point.offset_ns, point.sigma_ns)
        for run in _runs(sorted(set(times)))
        for point in history.estimates_at(tx, run)
    }


def verdict_on(
    tx: Tx, heard: Heard, upload_id: int | None, truths: Mapping[datetime, BestEstimate]
) -> Verdict:
    is_ours, tolerance_ns = upload_id is not None, tx.policy.satellite_tolerance_ns
    return judge(heard, truths.get(heard.at), tx.leaps, is_ours=is_ours, tolerance_ns=tolerance_ns)


def _runs(times: Sequence[datetime]) -> list[list[datetime]]:
    """Split sorted times at long gaps, so that one old time does not cause years of data to be read."""
    runs: list[list[datetime]] = []
    for time in times:
        if not runs or time - runs[-1][-1] > _MAX_GAP_IN_A_QUERY:
            runs.append([])
        runs[-1].append(time)
    return runs
