"""The parameter set that each satellite broadcasts now, and whether it can be trusted."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from datetime import datetime
from itertools import chain
from types import SimpleNamespace
from typing import NamedTuple, cast

from gpssteer.navmsg.heard import BestEstimate, Heard
from gpssteer.navmsg.inspection import leap_error_s, leap_fault
from gpssteer.navmsg.receiver import Polynomial, Signal
from gpssteer.service.broadcast.issued import FRESH, presumed_issue, signal_of, truths_at, verdict_on
from gpssteer.service.caches import UntilNextWrite
from gpssteer.service.transaction import Tx
from gpssteer.steering.words import minute
from gpssteer.store import AnyRow, broadcast, on_air as stored
from gpssteer.timekeeping.gpstime import gps_seconds
from gpssteer.timekeeping.instants import LATEST, days_between
from gpssteer.wire.on_air import SatelliteOut, SatelliteStatus


class _LastRecords:
    """Each satellite's last records. They are cached: every write checks them, but few change them."""

    def __init__(self, tx: Tx) -> None:
        self.uploads = {row.satellite: row for row in _as_namespaces(stored.last_uploads(tx.db, LATEST))}
        self.retired = {row.satellite: row for row in stored.last_retirements(tx.db, LATEST) if row.retired}
        self.measured = {row.satellite: row for row in _as_namespaces(stored.last_measurements(tx.db))}
        heard = sorted(_as_namespaces(stored.last_heard(tx.db, LATEST)), key=time_order)
        self.observations = [(row, stored.heard_from(row)) for row in heard]  # the last of each message type
        # The parameter sets named above, with their times of issue.
        ids = {row.upload_id for row in (*self.uploads.values(), *heard)} - {None}
        self.issued = {row.id: (signal_of(row), row.issued_at) for row in broadcast.uploads_in(tx.db, ids)}


class SatelliteFault(NamedTuple):
    """A satellite's last observation of one message type, or its last measurement, if that was wrong."""

    satellite: str | None
    at: datetime
    reason: str
    uploaded_since: bool


@dataclass(frozen=True, slots=True)
class Constellation:
    satellites: list[SatelliteOut]
    wrong: list[SatelliteFault]  # the newest first
    overdue: dict[str, str]  # the reason, by the satellite's name
    measured_wrong: Sequence[SatelliteFault] = ()  # the newest first


_records_cache = UntilNextWrite[_LastRecords]()
_constellation_cache = UntilNextWrite[Constellation]()  # every poll of the status needs it


def constellation_now(tx: Tx) -> Constellation:
    return _constellation_cache.of(tx, _survey)


def _survey(tx: Tx) -> Constellation:
    if (seq := stored.last_write_on_air(tx.db)) is None:
        return Constellation([], [], {})
    survey = _Survey(tx, _records_cache.since(tx, seq, _LastRecords))
    satellites = [survey.satellite(name) for name in survey.names]
    by_name = sorted(chain(*survey.wrong.values()), key=lambda it: it.satellite or "")
    wrong = sorted(by_name, key=lambda it: it.at, reverse=True)
    measured_wrong = sorted(survey.measured_wrong.values(), key=lambda it: it.at, reverse=True)
    return Constellation(satellites, wrong, survey.overdue, measured_wrong)


def time_order(row: AnyRow) -> tuple[datetime, int, int]:
    """Return a sort key. Records of one instant, which are common in an exercise, sort as written."""
    return row.at, row.seq, row.id


def _as_namespaces(rows: Iterable[AnyRow]) -> list[AnyRow]:
    """Copy rows into plain objects, whose attributes are faster to read."""
    return [cast(AnyRow, SimpleNamespace(**row._asdict())) for row in rows]


class _Survey:
    """A check of each satellite's last records against the current estimate, policy and leap table."""

    def __init__(self, tx: Tx, records: _LastRecords) -> None:
        self._tx, self._gps_s = tx, gps_seconds(tx.now, tx.leaps)
        self._uploads, self._retired, self._measured = records.uploads, records.retired, records.measured
        self._heard, self._issued = {row.satellite: row for row, _ in records.observations}, records.issued
        self.names = sorted({*self._uploads, *self._heard} - {stored.UNNAMED})
        self.overdue: dict[str, str] = {}
        self.wrong: dict[str, list[SatelliteFault]] = defaultdict(list)
        self.measured_wrong: dict[str, SatelliteFault] = {}
        for name, row in self._measured.items():  # no frame clears one: frames are judged by our own estimate
            counts = row.is_news and name not in self._retired
            if counts and abs(row.error_ns) > tx.policy.satellite_tolerance_ns:
                reason = f"{row.error_ns:+,.0f} ns out at {minute(row.at)}"
                self.measured_wrong[name] = SatelliteFault(name or None, row.at, reason, False)
        observations = [it for it in records.observations if self._is_current(it[0])]
        self._truth = self._judge(observations) if self.names or observations else None

    def _was_measured_right_since(self, heard: AnyRow, offset_error_ns: float) -> bool:
        """Return whether a later measurement rules out this error. The measuring receivers use only LNAV."""
        measured, tolerance_ns = self._measured.get(heard.satellite), self._tx.policy.satellite_tolerance_ns
        if measured is None or heard.message != "LNAV" or time_order(measured) < time_order(heard):
            return False
        return bool(abs(measured.error_ns) <= tolerance_ns < abs(offset_error_ns))

    def _is_current(self, row: AnyRow) -> bool:
        """Return whether an observation counts. One that was fresh on arrival counts until the next."""
        if row.satellite == stored.UNNAMED:  # an unnamed satellite cannot be retired, so this expires
            return bool(self._tx.now - row.at <= FRESH)
        return row.satellite not in self._retired and row.is_news

    def _judge(self, observations: Sequence[tuple[AnyRow, Heard]]) -> BestEstimate | None:
        """Record the wrong observations. Return the current estimate, which the same query gives."""
        truths = truths_at(self._tx, [self._tx.now, *(row.at for row, _ in observations)])
        for row, heard in observations:
            verdict = verdict_on(self._tx, heard, row.upload_id, truths)
            # This leaves out whole seconds, which a measurement of pulses cannot see.
            error_ns = verdict.offset_ns - (truths[row.at].offset_ns if row.at in truths else 0)
            if (faults := verdict.faults) and not self._was_measured_right_since(row, error_ns):
                upload = self._uploads.get(row.satellite)
                since = upload is not None and time_order(upload) > time_order(row)
                reason = f"{row.message} at {minute(row.at)}: {'; '.join(faults)}"
                self.wrong[row.satellite].append(SatelliteFault(row.satellite or None, row.at, reason, since))
        return truths.get(self._tx.now)

    def satellite(self, name: str) -> SatelliteOut:
        upload, heard, measured = self._uploads.get(name), self._heard.get(name), self._measured.get(name)
        last = max(filter(None, (upload, heard)), key=time_order)
        if upload and heard and self._may_be_of(upload, heard):
            last = upload
        now, leaps = self._tx.now, self._tx.leaps
        polynomial, signal, made_at = self._carried(last, last is heard)
        error_s = leap_error_s(signal, now, leaps) if signal else None
        fault = leap_fault(signal, now, leaps) if signal else None
        age_days = max(days_between(made_at, now), 0)
        offset_ns = polynomial.offset_ns(self._gps_s)
        error_ns = offset_ns - self._truth.offset_ns if self._truth else None
        status, reason = self._status(name, last, self._why_overdue(fault, age_days, error_ns), fault)
        return SatelliteOut(
            name=name,
            status="wrong" if error_s and status == "overdue" else status,
            reason=reason,
            retired=name in self._retired,
            known_from="observation" if last is heard else "upload",
            upload_id=last.upload_id,
            foreign=last.upload_id is None,
            uploaded_at=upload.at if upload else None,
            observed_at=heard.at if heard else None,
            age_days=age_days,
            offset_ns=offset_ns,
            error_ns=None if error_ns is None else error_ns + 1e9 * (error_s or 0),
            leap_error_s=error_s,
            leap_fault=fault,
            measured_at=measured.at if measured else None,
            measured_error_ns=measured.error_ns if measured else None,
        )

    def _may_be_of(self, upload: AnyRow, heard: AnyRow) -> bool:
        """Return whether a file, which has no leap fields, may have taken the uploaded set for another."""
        if heard.frame or heard.upload_id in (None, upload.upload_id):
            return False
        return self._issued[heard.upload_id][0].polynomial == self._issued[upload.upload_id][0].polynomial

    def _carried(self, last: AnyRow, was_heard: bool) -> tuple[Polynomial, Signal | None, datetime]:
        """Return a record's parameter set, the same with its leap fields if known, and when it was made."""
        if last.upload_id is None:
            heard, leaps = stored.heard_from(last), self._tx.leaps
            # Once the leap table has expired, the satellite may know better.
            signal = heard.signal(leaps) if leaps.vouches_for(self._tx.now) else None
            return heard.polynomial, signal, min(presumed_issue(last.tot_gps_s), last.at)
        signal, issued_at = self._issued[last.upload_id]
        return stored.polynomial_in(last) if was_heard else signal.polynomial, signal, issued_at

    def _why_overdue(self, of_leap: str | None, age_days: float, error_ns: float | None) -> str | None:
        tx = self._tx
        reasons = [of_leap] if of_leap else []
        if age_days > tx.policy.satellite_overdue_days:
            reasons.append(f"is {age_days:,.1f} days old")
        if error_ns is not None and abs(error_ns) > tx.policy.satellite_tolerance_ns:
            reasons.append(f"is {error_ns:+,.0f} ns from the estimate")
        return f"its parameter set {' and '.join(reasons)}" if reasons else None

    def _status(
        self, name: str, last: AnyRow, why_overdue: str | None, of_leap: str | None
    ) -> tuple[SatelliteStatus, str | None]:
        if name in self._retired:
            return "retired", self._retired[name].reason
        wrong, is_known = self.wrong[name], name in self._uploads or self._tx.now - last.at <= FRESH
        # A wrong foreign set is reported only as wrong. With no upload recorded, only a leap counts.
        if why_overdue and is_known and (self._uploads or of_leap) and not (wrong and last.upload_id is None):
            self.overdue[name] = why_overdue
        if wrong:
            return "wrong", f"heard wrong in {wrong[-1].reason}"
        if name in self.measured_wrong:
            return "wrong", f"measured {self.measured_wrong[name].reason}"
        if not is_known:
            return "unheard", f"last heard on {last.at:%Y-%m-%d}, and no upload to it is on record"
        return ("overdue", why_overdue) if why_overdue else ("good", None)
