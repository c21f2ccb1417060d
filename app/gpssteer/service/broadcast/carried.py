"""Which set each satellite carried over a range of time."""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from datetime import datetime
from typing import Literal, NamedTuple

from gpssteer.navmsg.receiver import Polynomial
from gpssteer.service.broadcast.issued import FRESH, signal_of
from gpssteer.service.transaction import Tx
from gpssteer.store import broadcast
from gpssteer.store import on_air as stored
from gpssteer.timekeeping.instants import GPS_EPOCH


@dataclass(slots=True)
class Carried:
    since: datetime
    until: datetime  # excluded
    upload_id: int | None  # None: a foreign set
    polynomial: Polynomial
    leap_seconds: int  # at `since`. One more or less moves the offset by a second's worth of its rate.

    def offset_ns(self, moment: datetime) -> float:
        """GPS − UTC − leap seconds, as a receiver got it from this set."""
        return self.polynomial.offset_ns((moment - GPS_EPOCH).total_seconds() + self.leap_seconds)


class _Fact(NamedTuple):
    at: datetime
    seq: int
    id: int
    kind: Literal["upload", "heard", "retired", "restored"]
    upload_id: int | None = None
    polynomial: Polynomial | None = None


def carried_between(tx: Tx, start: datetime, end: datetime) -> dict[str, list[Carried]]:
    """By satellite and in order, with gaps where its set is not known or it was retired.

    A set stays until the next evidence. For a satellite with no upload on record, it lapses soon after its
    last hearing. An issued set counts as LNAV has it.
    """
    uploads, heard, retirements = stored.facts_after(tx.db, start, end)
    uploads, heard = (
        [*stored.last_uploads(tx.db, start), *uploads],
        [*stored.last_heard(tx.db, start), *heard],
    )
    facts: dict[str, list[_Fact]] = defaultdict(list)
    for row in uploads:
        facts[row.satellite].append(_Fact(row.at, row.seq, row.id, "upload", row.upload_id))
    for row in heard:
        foreign = stored.polynomial_in(row) if row.upload_id is None else None
        facts[row.satellite].append(_Fact(row.at, row.seq, row.id, "heard", row.upload_id, foreign))
    for row in (*stored.last_retirements(tx.db, start), *retirements):
        facts[row.satellite].append(_Fact(row.at, row.seq, row.id, "retired" if row.retired else "restored"))
    facts.pop(stored.UNNAMED, None)

    ids = {fact.upload_id for each in facts.values() for fact in each if fact.upload_id is not None}
    issued = {row.id: signal_of(row).polynomial for row in broadcast.uploads_in(tx.db, ids)}
    spans = {name: _spans(tx, sorted(facts[name]), issued, start, end) for name in sorted(facts)}
    return {name: each for name, each in spans.items() if each}


def _spans(
    tx: Tx, facts: Sequence[_Fact], issued: Mapping[int, Polynomial], start: datetime, end: datetime
) -> list[Carried]:
    spans: list[Carried] = []
    for since, until, fact in _stretches(facts, end):
        since = max(since, start)
        if since >= until:
            continue
        polynomial = fact.polynomial or issued[fact.upload_id or 0]
        last = spans[-1] if spans else None
        if last and (last.until, last.upload_id, last.polynomial) == (since, fact.upload_id, polynomial):
            last.until = until
        else:
            spans.append(Carried(since, until, fact.upload_id, polynomial, tx.leaps.gps_minus_utc_s(since)))
    return spans


def _stretches(facts: Sequence[_Fact], end: datetime) -> Iterator[tuple[datetime, datetime, _Fact]]:
    """From each fact to the next, with the fact that names the set."""
    evidence, has_uploads, is_retired = None, False, False
    for fact, until in zip(facts, [*(it.at for it in facts[1:]), end], strict=True):
        if fact.kind in ("retired", "restored"):
            is_retired = fact.kind == "retired"
        else:
            evidence, has_uploads = fact, has_uploads or fact.kind == "upload"
        if evidence and not is_retired:
            yield fact.at, until if has_uploads else min(until, evidence.at + FRESH), evidence
