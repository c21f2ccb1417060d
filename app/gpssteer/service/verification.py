"""Verify a database: recompute every directive from the facts that were known when it was issued.

This release may compute a different directive from an earlier release, whose code is not kept. Such a
directive is checked against all that does not depend on the method: its seal, the audit trail, the ledger and
the limit.
"""

import math
import re
from collections.abc import Mapping, Sequence
from dataclasses import asdict, dataclass, field, replace
from datetime import datetime
from itertools import zip_longest
from typing import Any

from gpssteer import __version__, cycle
from gpssteer.errors import Conflict, GpssteerError, NotFound, Unavailable
from gpssteer.service.cycle import context_columns
from gpssteer.service.host import timeline
from gpssteer.service.ledger.reading import Values, values_before, values_of
from gpssteer.service.write_path import Service
from gpssteer.simulation.station import Station
from gpssteer.steering.directives import MANUAL, Advice, advice_columns
from gpssteer.steering.ledger import Entry, Ledger, Steer
from gpssteer.steering.limit import DECIMALS, share_that_fits
from gpssteer.steering.policy import Policy
from gpssteer.steering.reference import COMPOSITE, Reference
from gpssteer.steering.reports import Report
from gpssteer.steering.working import Explanation
from gpssteer.store import AnyRow, control, directives, facts, leaps, reports, schema, steps
from gpssteer.store.seals import seal_of
from gpssteer.timekeeping.instants import DAY, GPS_EPOCH
from gpssteer.timekeeping.leaps import packaged_table

# Another processor may round the last decimal of a directive differently.
_TOLERANCE = 1.5 * 10**-DECIMALS
_NUMBER = re.compile(r"(-?\d+\.?\d*(?:e[+-]\d+)?)")
_UNUSABLE = (GpssteerError, ValueError, ArithmeticError, LookupError, TypeError)


@dataclass(frozen=True, slots=True)
class Difference:
    field: str
    stored: Any
    expected: Any


@dataclass(frozen=True, slots=True)
class Differing:
    """A directive whose stored values differ from those expected."""

    id: int
    issued_at: datetime | None  # None, like the version, if the directive's row is missing
    software_version: str | None
    differences: list[Difference]


@dataclass
class Verification:
    directives: int = 0
    manual: int = 0
    differing: list[Differing] = field(default_factory=list)
    recorded: int = 0  # placeholders for steering that had no directive
    not_recomputed: int = 0  # from an earlier release; they pass every check except recomputation


class Replay:
    """The service's state, rebuilt in memory one stored fact at a time."""

    def __init__(self, first_held: Mapping[int, Values]) -> None:
        """Start with no facts. `first_held` gives the original values of each amended entry, by its id."""
        self._station = Station(Policy(), packaged_table(), watching=False)
        self.policy_version = 0
        self.reference = Reference(COMPOSITE, GPS_EPOCH)
        self.entries: dict[int, Values] = {}
        self.reports: dict[int, Report] = {}
        self._first_held = first_held
        self._amended_times: list[datetime] = []
        self._sources: dict[int, str] = {}  # of the reports
        self._confirmation: AnyRow | None = None
        self._recorded: dict[int, datetime] = {}  # of the entries since that confirmation

    @property
    def station(self) -> Station:
        """The station with every fact so far. Amendments wait until it is read, to share one forward pass."""
        if self._amended_times:
            start, self._amended_times = min(self._amended_times), []
            later = (it for it in self.entries.values() if it.applied_at >= start and not it.void)
            ledger = Ledger(self._station.ledger.entries)
            in_order = sorted(later, key=lambda it: it.applied_at)
            ledger.replace_from(start, (Entry(it.applied_at, it.steer) for it in in_order))
            self._station.replace_ledger(ledger, start)
        return self._station

    def ledger_by_age(self, now: datetime) -> Ledger | None:
        if self._confirmation is None or now >= self._confirmation.now + timeline.LIMIT_REACH:
            return None
        valid = ((id, it) for id, it in self.entries.items() if not it.void)
        entries = ((id, it.applied_at, self._recorded.get(id, GPS_EPOCH), it.steer) for id, it in valid)
        return timeline.ledger_by_age(self._confirmation, entries)

    def take(self, kind: str, row: AnyRow) -> None:
        match kind:
            case "policy":
                self.station.set_policy(control.policy_from(row.settings))
                self.policy_version = row.id
            case "leap_table":
                self.station.set_leaps(leaps.leap_table_from(row.leaps, row.expires))
            case "reference":
                self.reference = Reference(row.clock, row.epoch, row.base_bias_ns, row.base_rate_ns_per_day)
            case "report":
                self.reports[row.id], self._sources[row.id] = reports.report_from(row), row.source
                self.station.file([self.reports[row.id]], source=row.source)
            case "review":
                review = None if row.decision == "reset" else row.decision
                self.station.file([self.reports[row.report_id]], review, self._sources[row.report_id])
            case "step":
                self.station.add_step(row.id, steps.step_from(row))
            case "step_withdrawal":
                self.station.withdraw_step(row.step_id)
            case "entry":
                first = self._first_held.get(row.id) or Values(
                    row.applied_at, row.frequency_step_ns_per_day, row.drift_ns_per_day2
                )
                self.station.record(first.applied_at, first.steer)
                self.entries[row.id] = first
                self._recorded[row.id] = getattr(row, "written_at", None) or GPS_EPOCH
            case "amendment":
                self._amended_times += [self.entries[row.entry_id].applied_at, row.applied_at]
                self.entries[row.entry_id] = values_of(row)
            case "time_change" if row.limit_shifts is not None:
                self._confirmation, self._recorded = row, {}


def _agree(stored: Any, expected: Any) -> bool:
    if isinstance(stored, float) and isinstance(expected, float | int):
        return math.isclose(stored, expected, rel_tol=1e-9, abs_tol=_TOLERANCE)
    return bool(stored == expected)


def _differences(row: AnyRow, expected: Mapping[str, Any]) -> list[Difference]:
    compared = (Difference(name, row._mapping[name], it) for name, it in expected.items())
    return [it for it in compared if not _agree(it.stored, it.expected)]


def _audited_steer(audited: Mapping[str, Any]) -> Steer:
    return Steer(audited["frequency_step_ns_per_day"], audited["drift_ns_per_day2"])


def _past_the_limit(replay: Replay, row: AnyRow) -> list[Difference]:
    station = replay.station
    steer, limit = directives.steer_from(row), station.policy.limit_ns_per_day
    counted = replay.ledger_by_age(row.issued_at) or station.ledger
    fits = share_that_fits(steer, counted, limit, row.issued_at, row.expires_at) == 1
    return [] if fits else [Difference("within_limit", False, True)]


def _read_alike(stored: str, expected: str) -> bool:
    """Return whether two lines differ only in their last digits, as they may on another processor."""
    ours, theirs = _NUMBER.split(stored), _NUMBER.split(expected)
    numbers = zip(map(float, ours[1::2]), map(float, theirs[1::2]), strict=True)
    return ours[::2] == theirs[::2] and all(math.isclose(*it, rel_tol=1e-5, abs_tol=1e-4) for it in numbers)


def _wrongly_explained(replay: Replay, row: AnyRow, expected: Explanation) -> list[Difference]:
    """Return the first line of the stored explanation that is not the expected one."""
    report_ids, lines = directives.explanation_from(row)
    if [replay.reports.get(it) for it in report_ids] != list(expected.reports):
        return [Difference("explanation.reports", report_ids, [it.epoch for it in expected.reports])]
    for pair in zip_longest(lines, expected.steps):
        texts = [f"{it.name}: {it.formula} = {it.value} {it.unit}" if it else "nothing" for it in pair]
        if pair[0] != pair[1] and not _read_alike(*texts):
            return [Difference("explanation", *texts)]
    return []


def _check_by_recomputing(replay: Replay, row: AnyRow, manual: Steer | None) -> list[Difference]:
    now = row.issued_at
    situation = replace(replay.station.situation(now), ledger_by_age=replay.ledger_by_age(now))
    situation = replace(situation, base_rate_ns_per_day=replay.reference.base_rate_ns_per_day)
    if manual is None:
        explained = row.software_version == __version__ or bool(getattr(row, "explanation", None))
        advice, expires_at = cycle.advise(situation, explained=explained), now + DAY
    else:
        advice = Advice(MANUAL, manual, "", outlook=situation.outlook)
        expires_at = min(row.expires_at, now + DAY)
    columns = advice_columns(advice) | {"expires_at": expires_at}
    columns |= context_columns(replay.policy_version, replay.reference, situation.ledger, now, advice.steer)
    # The reason is not compared, because a later release may reword it. Nor are the parabola's ends: they
    # come from dividing by a rate that may be nearly zero, and the drift checks the same inputs.
    expected = {name: it for name, it in columns.items() if not name.startswith(("reason", "parabola"))}
    found = _differences(row, expected) + (_past_the_limit(replay, row) if manual else [])
    return found or (_wrongly_explained(replay, row, advice.explanation) if advice.explanation else [])


def _check_without_recomputing(replay: Replay, row: AnyRow, audited: Mapping[str, Any]) -> list[Difference]:
    steer, now = _audited_steer(audited), audited["at"]
    expected = {
        "law": MANUAL if audited["manual"] else replay.station.policy.law,
        "issued_at": now,
        "expires_at": min(row.expires_at, now + DAY) if audited["manual"] else now + DAY,
    }
    context = context_columns(replay.policy_version, replay.reference, replay.station.ledger, now, steer)
    return _differences(row, expected | asdict(steer) | context) + _past_the_limit(replay, row)


def _check(
    replay: Replay, row: AnyRow, audited: Mapping[str, Any] | None, result: Verification
) -> list[Difference]:
    if audited is None:
        manual = directives.steer_from(row) if row.law == MANUAL else None
        unchecked = row.law == directives.RECORDED
        found = [] if unchecked else _check_by_recomputing(replay, row, manual)
        return [Difference("audited", False, True), *found]
    # A schema from before seals has no such column, and no release that makes seals has written to it.
    sealed = "seal" not in row._fields or row.seal == seal_of(row._mapping)
    if audited["recorded"]:
        found = _differences(row, asdict(_audited_steer(audited)) | {"law": directives.RECORDED})
    else:
        # A manual steer cannot be recomputed, so it is compared with the audit trail.
        found = _check_by_recomputing(replay, row, _audited_steer(audited) if audited["manual"] else None)
        if found and row.software_version != __version__:
            found = _check_without_recomputing(replay, row, audited)
            result.not_recomputed += sealed and not found
    return found if found or sealed else [Difference("seal", False, True)]


def _edited_entries(replay: Replay, history: Sequence[tuple[str, AnyRow]]) -> dict[int, list[Difference]]:
    """Return how entries differ from what their amendments should have left, by the directive's id."""
    edited = {}
    for kind, row in history:
        if kind == "entry":
            columns = replay.entries[row.id].columns()
            if found := _differences(row, {name: it for name, it in columns.items() if name in row._fields}):
                edited[row.directive_id] = [replace(it, field=f"entry.{it.field}") for it in found]
    return edited


def _read(service: Service) -> tuple[list[tuple[str, AnyRow]], dict[int, dict[str, Any]]]:
    database = service.database
    if database.file and not database.file.exists():
        raise NotFound(f"there is no database at {database.file}; check GPSSTEER_DATABASE_URL")
    try:
        with database.snapshot(any_revision=True) as db:  # the schema may be an older one
            if schema.revision_of(db) is None:
                raise Unavailable(
                    "the database is empty; check GPSSTEER_DATABASE_URL, or restore a backup into it"
                )
            return list(facts.in_order(db)), facts.audited_directives(db)
    except (ValueError, LookupError, TypeError):
        raise Conflict("a stored row cannot be read; restore a backup into a new database") from None


def verify(service: Service) -> Verification:
    """Check every directive and entry. This reads one snapshot, so the service may keep running."""
    history, audited = _read(service)
    amended = (row for kind, row in reversed(history) if kind == "amendment")
    result, replay = Verification(), Replay({row.entry_id: values_before(row) for row in amended})
    checked = []
    for kind, row in history:
        try:
            if kind == "directive":
                checked.append((row, _check(replay, row, audited.pop(row.id, None), result)))
            else:
                replay.take(kind, row)
        except _UNUSABLE as error:
            raise Conflict(
                f"{kind.replace('_', ' ')} {row.id}, or a row that it rests on, holds a value that gpssteer "
                "never writes; compare the database with a backup"
            ) from error
    edited = _edited_entries(replay, history)
    for row, differences in checked:
        result.manual += row.law == MANUAL
        result.recorded += row.law == directives.RECORDED
        if differences := differences + edited.get(row.id, []):
            result.differing.append(Differing(row.id, row.issued_at, row.software_version, differences))
    result.directives = len(checked) + len(audited)
    result.differing += [Differing(gone, None, None, [Difference("exists", False, True)]) for gone in audited]
    result.differing.sort(key=lambda directive: directive.id)
    return result
