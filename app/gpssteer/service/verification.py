"""Recompute every directive from the facts as they stood when it was issued."""

import math
from collections import defaultdict
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from datetime import datetime
from typing import Any

from gpssteer import cycle
from gpssteer.errors import Conflict, GpssteerError, NotFound
from gpssteer.service.core import Service
from gpssteer.simulation.station import Station
from gpssteer.steering.directives import MANUAL, Advice
from gpssteer.steering.history import Decision
from gpssteer.steering.ledger import Steer
from gpssteer.steering.limit import DECIMALS, share_that_fits
from gpssteer.steering.outlook import outlook
from gpssteer.steering.policy import Policy
from gpssteer.steering.reference import COMPOSITE, Reference
from gpssteer.steering.reports import Report
from gpssteer.store import broadcast, control, directives, facts, reports
from gpssteer.store.paging import AnyRow
from gpssteer.timekeeping.instants import DAY, GPS_EPOCH
from gpssteer.timekeeping.leaps import LeapTable, packaged_table

# Another processor's arithmetic may round advice to the next value of its last decimal.
_TOLERANCE = 1.5 * 10**-DECIMALS
_UNUSABLE = (GpssteerError, ValueError, ArithmeticError, LookupError, TypeError)


@dataclass(frozen=True, slots=True)
class Difference:
    field: str
    stored: Any
    expected: Any


@dataclass(frozen=True, slots=True)
class Differing:
    id: int
    issued_at: datetime | None  # None, like the version, if its row is gone
    software_version: str | None
    differences: list[Difference]


@dataclass
class Verification:
    directives: int = 0
    manual: int = 0
    differing: list[Differing] = field(default_factory=list)


class _Replay:
    """The service's state, rebuilt in memory one fact at a time."""

    def __init__(self) -> None:
        self.station = Station(Policy(), packaged_table())
        self.policy_version = 0
        self.reference = Reference(COMPOSITE, GPS_EPOCH)
        self._reports: dict[int, tuple[str, Report]] = {}
        self._newest: dict[str, dict[datetime, tuple[Report, Decision | None]]] = defaultdict(dict)

    def take(self, kind: str, row: AnyRow) -> None:
        match kind:
            case "policy":
                self._set_policy(control.policy_from(row.settings))
                self.policy_version = row.id
            case "leap_table":
                self._set_leaps(broadcast.leap_table_from(row.leaps, row.expires))
            case "reference":
                self.reference = Reference(row.clock, row.epoch, row.base_bias_ns, row.base_rate_ns_per_day)
            case "report":
                self._reports[row.id] = row.source, reports.report_from(row)
                self._file(*self._reports[row.id], None)
            case "review":
                self._file(*self._reports[row.report_id], row.decision)
            case "entry":
                self.station.record(row.applied_at, directives.steer_from(row))

    def _file(self, source: str, report: Report, review: Decision | None) -> None:
        self._newest[source][report.epoch] = report, review
        if source == self.station.policy.source:
            self.station.file([report], review)

    def _set_policy(self, policy: Policy) -> None:
        before = self.station
        if policy.source == before.policy.source:
            before.set_policy(policy)
            return
        self.station = Station(policy, before.leaps)
        self.station.ledger = before.ledger
        for report, review in self._newest[policy.source].values():
            self.station.file([report], review)

    def _set_leaps(self, leaps: LeapTable) -> None:
        last_epoch = max(self._newest[self.station.policy.source], default=GPS_EPOCH)
        if any(leap.effective <= last_epoch for leap in set(leaps.leaps) ^ set(self.station.leaps.leaps)):
            self.station.set_leaps(leaps)
        else:
            self.station.leaps = leaps  # a new table comes twice a year, and must not cost a pass over all

    def expected(self, row: AnyRow, manual: Steer | None) -> dict[str, Any]:
        """The directive's columns, but for its wording, which a later release may improve."""
        now, ledger = row.issued_at, self.station.ledger
        situation = self.station.situation(now)
        if manual is None:
            advice, expires_at = cycle.advise(situation), now + DAY
        else:
            seen = outlook(situation.estimate, ledger, now) if situation.estimate else None
            advice, expires_at = Advice(MANUAL, manual, "", outlook=seen), min(row.expires_at, now + DAY)
        bias_ns, rate_ns_per_day = self.reference.adopted(ledger, now)
        columns = directives.columns_of(advice) | {
            "expires_at": expires_at,
            "policy_version": self.policy_version,
            "reference_clock": self.reference.clock,
            "reference_bias_ns": bias_ns,
            "reference_rate_ns_per_day": rate_ns_per_day + advice.steer.frequency_step_ns_per_day,
        }
        # A parabola's ends are a quotient by a rate that may be nearly nil; the drift follows from the same.
        return {name: it for name, it in columns.items() if not name.startswith(("reason", "parabola"))}

    def keeps_limit(self, row: AnyRow) -> bool:
        steer, limit = directives.steer_from(row), self.station.policy.limit_ns_per_day
        return share_that_fits(steer, self.station.ledger, limit, row.issued_at, row.expires_at) == 1


def _agree(stored: Any, expected: Any) -> bool:
    if isinstance(stored, float) and isinstance(expected, float | int):
        return math.isclose(stored, expected, rel_tol=1e-9, abs_tol=_TOLERANCE)
    return bool(stored == expected)


def _differences(replay: _Replay, row: AnyRow, audited: Mapping[str, Any] | None) -> Iterator[Difference]:
    manual = directives.steer_from(row) if row.law == MANUAL else None
    if audited is None:
        yield Difference("audited", False, True)
    else:
        # Nothing computes an operator's values, but the audit trail has them too.
        written = Steer(audited["frequency_step_ns_per_day"], audited["drift_ns_per_day2"])
        manual = written if audited["manual"] else None
    for name, expected in replay.expected(row, manual).items():
        if not _agree(getattr(row, name), expected):
            yield Difference(name, getattr(row, name), expected)
    if manual and not replay.keeps_limit(row):
        yield Difference("within_limit", False, True)


def verify(service: Service) -> Verification:
    """It only reads, from one snapshot, so the service may go on running."""
    database = service.database
    if database.file and not database.file.exists():
        raise NotFound(f"there is no database at {database.file}; check GPSSTEER_DATABASE_URL")
    result, replay = Verification(), _Replay()
    try:
        with database.snapshot() as db:
            history, audited = facts.in_order(db), facts.audited_directives(db)
    except (ValueError, LookupError, TypeError):
        raise Conflict("a stored row cannot be read; restore a backup into a new database") from None
    for kind, row in history:
        try:
            if kind != "directive":
                replay.take(kind, row)
                continue
            differences = list(_differences(replay, row, audited.pop(row.id, None)))
        except _UNUSABLE as error:
            raise Conflict(
                f"{kind.replace('_', ' ')} {row.id}, or a row that it rests on, holds a value that gpssteer "
                "never writes; compare the database with a backup"
            ) from error
        result.directives += 1
        result.manual += row.law == MANUAL
        if differences:
            result.differing.append(Differing(row.id, row.issued_at, row.software_version, differences))
    result.directives += len(audited)
    result.differing += [Differing(gone, None, None, [Difference("exists", False, True)]) for gone in audited]
    result.differing.sort(key=lambda directive: directive.id)
    return result
