"""Find which parameter set each satellite broadcast over a range of time."""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from datetime import datetime
from itertools import pairwise
from typing import Literal, NamedTuple

from gpssteer.navmsg.inspection import leap_error_s, leap_fault
from gpssteer.navmsg.receiver import Polynomial, Signal
from gpssteer.service.broadcast.constellation import time_order
from gpssteer.service.broadcast.issued import FRESH, signal_of
from gpssteer.service.transaction import Tx
from gpssteer.store import AnyRow, broadcast, on_air as stored
from gpssteer.timekeeping.instants import DAY, GPS_EPOCH
from gpssteer.timekeeping.leaps import LeapTable


@dataclass(slots=True)
class Carried:
    """An interval in which a satellite broadcast one parameter set."""

    since: datetime
    until: datetime  # excluded
    upload_id: int | None  # None for a parameter set that this service did not issue
    polynomial: Polynomial
    leap_seconds: int  # at `since`; an error of one changes the offset only by its rate times 1 s
    leap_error_s: int = 0  # the set's count of leap seconds, less the table's; 0 for a foreign set

    def offset_ns(self, moment: datetime) -> float:
        """Return GPS − UTC as a receiver computed it from this parameter set, less the true leap seconds."""
        gps_s = (moment - GPS_EPOCH).total_seconds() + self.leap_seconds
        return self.polynomial.offset_ns(gps_s) + 1e9 * self.leap_error_s


class _Record(NamedTuple):
    order: tuple[datetime, int, int]
    kind: Literal["upload", "heard", "retirement"]
    row: AnyRow


def carried_between(tx: Tx, start: datetime, end: datetime) -> dict[str, list[Carried]]:
    """Return each satellite's intervals in order, with gaps where it was retired or nothing is known.

    A parameter set lasts until the next upload or observation. If the satellite has no recorded upload, it
    expires soon after the last observation. An issued parameter set has the values that LNAV gives it.
    """
    uploads, heard, retirements = stored.facts_after(tx.db, start, end)
    records: dict[str, list[_Record]] = defaultdict(list)
    for row in (*stored.last_uploads(tx.db, start), *uploads):
        records[row.satellite].append(_Record(time_order(row), "upload", row))
    for row in (*stored.last_heard(tx.db, start), *heard):
        records[row.satellite].append(_Record(time_order(row), "heard", row))
    for row in (*stored.last_retirements(tx.db, start), *retirements):
        records[row.satellite].append(_Record(time_order(row), "retirement", row))
    records.pop(stored.UNNAMED, None)

    ids = {it.row.upload_id for each in records.values() for it in each if it.kind != "retirement"} - {None}
    issued = {row.id: signal_of(row) for row in broadcast.uploads_in(tx.db, ids)}
    spans = {name: _spans(tx, sorted(records[name]), issued, start, end) for name in sorted(records)}
    return {name: each for name, each in spans.items() if each}


def _spans(
    tx: Tx, records: Sequence[_Record], issued: Mapping[int, Signal], start: datetime, end: datetime
) -> list[Carried]:
    spans: list[Carried] = []
    for since, until, row in _intervals(records, end):
        since = max(since, start)
        if since >= until:
            continue
        polynomial = stored.polynomial_in(row) if row.upload_id is None else issued[row.upload_id].polynomial
        last = spans[-1] if spans else None
        if last and (last.until, last.upload_id, last.polynomial) == (since, row.upload_id, polynomial):
            last.until = until
        else:
            spans.append(Carried(since, until, row.upload_id, polynomial, tx.leaps.gps_minus_utc_s(since)))
    return [part for it in spans for part in _cut_at_leaps(it, issued.get(it.upload_id or 0), tx.leaps)]


def _cut_at_leaps(span: Carried, signal: Signal | None, leaps: LeapTable) -> list[Carried]:
    """Return the parts of an interval, in each of which the error in the leap seconds stays the same."""
    if signal is None or not (leap_fault(signal, span.since, leaps) or leap_fault(signal, span.until, leaps)):
        return [span]
    midnights = {GPS_EPOCH + signal.leap_day * DAY, *(leap.effective for leap in leaps.leaps)}
    cuts = sorted(at for at in midnights if span.since < at < span.until)
    return [
        replace(span, since=since, until=until, leap_error_s=leap_error_s(signal, since, leaps))
        for since, until in pairwise([span.since, *cuts, span.until])
    ]


def _intervals(records: Sequence[_Record], end: datetime) -> Iterator[tuple[datetime, datetime, AnyRow]]:
    """Yield the interval from each record to the next, with the record that names its parameter set."""
    evidence, has_uploads, is_retired = None, False, False
    for (_, kind, row), until in zip(records, [*(it.row.at for it in records[1:]), end], strict=True):
        if kind == "retirement":
            is_retired = row.retired
        else:
            evidence, has_uploads = row, has_uploads or kind == "upload"
        if evidence and not is_retired:
            yield row.at, until if has_uploads else min(until, evidence.at + FRESH), evidence
