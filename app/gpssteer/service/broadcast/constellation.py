"""The set that each satellite carries now, and whether to trust it."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from datetime import datetime
from itertools import chain
from types import SimpleNamespace
from typing import NamedTuple, cast

from gpssteer.navmsg.heard import Heard, Truth
from gpssteer.navmsg.receiver import Polynomial, Signal
from gpssteer.service.broadcast.issued import FRESH, presumed_issue, signal_of, truths_at, verdict_on
from gpssteer.service.caches import UntilNextWrite
from gpssteer.service.transaction import Tx
from gpssteer.steering.words import minute
from gpssteer.store import broadcast
from gpssteer.store import on_air as stored
from gpssteer.store.paging import AnyRow
from gpssteer.timekeeping.gpstime import gps_seconds
from gpssteer.timekeeping.instants import DAY, LATEST, days_between
from gpssteer.wire.on_air import SatelliteOut, SatelliteStatus

# Each satellite's last facts. Every write judges them again, but few writes change them.


@dataclass(frozen=True, slots=True)
class Facts:
    uploads: dict[str, AnyRow]
    retired: dict[str, AnyRow]
    measured: dict[str, AnyRow]
    hearings: list[tuple[AnyRow, Heard]]  # the last in each message, in order
    issued: dict[int, tuple[Signal, datetime]]  # the sets that these name, and when each was issued


_kept_facts = UntilNextWrite[Facts]()


def last_facts(tx: Tx) -> Facts | None:
    seq = stored.last_write_on_air(tx.db)
    return None if seq is None else _kept_facts.since(tx, seq, _read)


def place_in_time(row: AnyRow) -> tuple[datetime, int, int]:
    """Facts of one instant, as are common in an exercise, count in the order of their writing."""
    return row.at, row.seq, row.id


def _read(tx: Tx) -> Facts:
    uploads = _plain(stored.last_uploads(tx.db, LATEST))
    hearings = sorted(_plain(stored.last_heard(tx.db, LATEST)), key=place_in_time)
    ids = {row.upload_id for row in (*uploads, *hearings)} - {None}
    return Facts(
        uploads={row.satellite: row for row in uploads},
        retired={row.satellite: row for row in stored.last_retirements(tx.db, LATEST) if row.retired},
        measured={row.satellite: row for row in _plain(stored.last_measurements(tx.db))},
        hearings=[(row, stored.heard_from(row)) for row in hearings],
        issued={row.id: (signal_of(row), row.issued_at) for row in broadcast.uploads_in(tx.db, ids)},
    )


def _plain(rows: Iterable[AnyRow]) -> list[AnyRow]:
    """A row's attributes are slow to read."""
    return [cast(AnyRow, SimpleNamespace(**row._asdict())) for row in rows]


class Wrong(NamedTuple):
    """A satellite's last hearing in one message, or its last measurement, which was wrong."""

    satellite: str | None
    at: datetime
    reason: str
    uploaded_since: bool


@dataclass(frozen=True, slots=True)
class Constellation:
    satellites: list[SatelliteOut]
    wrong: list[Wrong]  # the newest first
    overdue: dict[str, str]  # why, by name
    measured_wrong: Sequence[Wrong] = ()  # the newest first


class _Carried(NamedTuple):
    polynomial: Polynomial
    signal: Signal | None  # with the leap fields, where they are known
    made_at: datetime


_kept = UntilNextWrite[Constellation]()  # every poll of the status needs it


def present(tx: Tx) -> Constellation:
    return _kept.of(tx, _survey)


def _survey(tx: Tx) -> Constellation:
    if not (facts := last_facts(tx)):
        return Constellation([], [], {})
    survey = _Survey(tx, facts)
    satellites = [survey.satellite(name) for name in survey.names]
    wrong = sorted(
        sorted(chain(*survey.wrong.values()), key=lambda it: it.satellite or ""),
        key=lambda it: it.at,
        reverse=True,
    )
    measured_wrong = sorted(survey.measured_wrong.values(), key=lambda it: it.at, reverse=True)
    return Constellation(satellites, wrong, survey.overdue, measured_wrong)


class _Survey:
    """The last facts, judged by the present estimate, policy and leap table."""

    def __init__(self, tx: Tx, facts: Facts) -> None:
        self._tx, self._gps_s = tx, gps_seconds(tx.now, tx.leaps)
        self._uploads, self._retired, self._measured = facts.uploads, facts.retired, facts.measured
        self._heard, self._issued = {row.satellite: row for row, _ in facts.hearings}, facts.issued
        # A day's warning, in which to upload a set that has the leap.
        self._tomorrow = gps_seconds(tx.now + DAY, tx.leaps), tx.leaps.gps_minus_utc_s(tx.now + DAY)
        self.names = sorted({*self._uploads, *self._heard} - {stored.UNNAMED})
        self.overdue: dict[str, str] = {}
        self.wrong: dict[str, list[Wrong]] = defaultdict(list)
        self.measured_wrong = dict(self._past_the_tolerance())
        hearings = [it for it in facts.hearings if self._speaks_of_today(it[0])]
        self._truth = self._judge(hearings) if self.names or hearings else None

    def _past_the_tolerance(self) -> Iterator[tuple[str, Wrong]]:
        """Only a later measurement clears one. A frame is judged by our estimate, which this checks."""
        for name, row in self._measured.items():
            counts = row.is_news and name not in self._retired
            if counts and abs(row.error_ns) > self._tx.policy.satellite_tolerance_ns:
                reason = f"{row.error_ns:+,.0f} ns out at {minute(row.at)}"
                yield name, Wrong(name or None, row.at, reason, False)

    def _was_measured_right_since(self, heard: AnyRow, offset_error_ns: float) -> bool:
        """By a measurement that would have shown this set. Receivers that are measured use LNAV."""
        measured, tolerance_ns = self._measured.get(heard.satellite), self._tx.policy.satellite_tolerance_ns
        if measured is None or heard.message != "LNAV" or place_in_time(measured) < place_in_time(heard):
            return False
        return bool(abs(measured.error_ns) <= tolerance_ns < abs(offset_error_ns))

    def _speaks_of_today(self, row: AnyRow) -> bool:
        """What was news when it came stands until it is heard otherwise. An old file never was."""
        if row.satellite == stored.UNNAMED:  # it cannot be retired, so it lapses
            return bool(self._tx.now - row.at <= FRESH)
        return row.satellite not in self._retired and row.is_news

    def _judge(self, hearings: Sequence[tuple[AnyRow, Heard]]) -> Truth | None:
        """Note the wrong ones, and return the estimate of now, which the same reading gives."""
        truths = truths_at(self._tx, [self._tx.now, *(row.at for row, _ in hearings)])
        for row, heard in hearings:
            verdict = verdict_on(self._tx, heard, row.upload_id, truths)
            error_ns = verdict.offset_ns if verdict.error_ns is None else verdict.error_ns
            if (faults := verdict.faults) and not self._was_measured_right_since(row, error_ns):
                upload = self._uploads.get(row.satellite)
                since = upload is not None and place_in_time(upload) > place_in_time(row)
                reason = f"{row.message} at {minute(row.at)}: {'; '.join(faults)}"
                self.wrong[row.satellite].append(Wrong(row.satellite or None, row.at, reason, since))
        return truths.get(self._tx.now)

    def satellite(self, name: str) -> SatelliteOut:
        upload, heard, measured = self._uploads.get(name), self._heard.get(name), self._measured.get(name)
        last = max(filter(None, (upload, heard)), key=place_in_time)
        carried = self._carried(last, last is heard)
        age_days = max(days_between(carried.made_at, self._tx.now), 0)
        offset_ns = carried.polynomial.offset_ns(self._gps_s)
        error_ns = offset_ns - self._truth.offset_ns if self._truth else None
        status, reason = self._standing(name, last, self._distrust(carried, age_days, error_ns))
        return SatelliteOut(
            name=name,
            status=status,
            reason=reason,
            retired=name in self._retired,
            known_from="observation" if last is heard else "upload",
            upload_id=last.upload_id,
            foreign=last.upload_id is None,
            uploaded_at=upload.at if upload else None,
            observed_at=heard.at if heard else None,
            age_days=age_days,
            offset_ns=offset_ns,
            error_ns=error_ns,
            measured_at=measured.at if measured else None,
            measured_error_ns=measured.error_ns if measured else None,
        )

    def _carried(self, last: AnyRow, was_heard: bool) -> _Carried:
        if last.upload_id is None:
            heard = stored.heard_from(last)
            made_at = min(presumed_issue(last.tot_gps_s), last.at)
            return _Carried(heard.polynomial, heard.signal(self._tx.leaps), made_at)
        signal, issued_at = self._issued[last.upload_id]
        return _Carried(stored.polynomial_in(last) if was_heard else signal.polynomial, signal, issued_at)

    def _distrust(self, carried: _Carried, age_days: float, error_ns: float | None) -> str | None:
        tx = self._tx
        reasons = []
        if age_days > tx.policy.satellite_overdue_days:
            reasons.append(f"is {age_days:,.1f} days old")
        if error_ns is not None and abs(error_ns) > tx.policy.satellite_tolerance_ns:
            reasons.append(f"is {error_ns:+,.0f} ns from the estimate")
        gps_s, leap_seconds = self._tomorrow
        if carried.signal and carried.signal.leap_seconds(gps_s) != leap_seconds:
            reasons.append("does not have the leap table's seconds")
        return f"its set {' and '.join(reasons)}" if reasons else None

    def _standing(self, name: str, last: AnyRow, distrust: str | None) -> tuple[SatelliteStatus, str | None]:
        if name in self._retired:
            return "retired", self._retired[name].reason
        wrong, is_known = self.wrong[name], name in self._uploads or self._tx.now - last.at <= FRESH
        # A foreign set that is wrong is reported as that. With no upload on record, none can be overdue.
        if distrust and is_known and self._uploads and not (wrong and last.upload_id is None):
            self.overdue[name] = distrust
        if wrong:
            return "wrong", f"heard wrong in {wrong[-1].reason}"
        if name in self.measured_wrong:
            return "wrong", f"measured {self.measured_wrong[name].reason}"
        if not is_known:
            return "unheard", f"last heard on {last.at:%Y-%m-%d}, and no upload to it is on record"
        return ("overdue", distrust) if distrust else ("good", None)
