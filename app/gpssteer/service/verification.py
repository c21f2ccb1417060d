"""Recompute every directive from the facts as they stood when it was issued.

Today's method may not give what an earlier release's did, and no copy of that is kept. Such a directive is
held to all that does not depend on the method: its seal, the audit trail, the ledger and the limit.
"""

import math
from collections.abc import Mapping, Sequence
from dataclasses import asdict, dataclass, field, replace
from datetime import datetime
from typing import Any

from gpssteer import __version__, cycle
from gpssteer.errors import Conflict, GpssteerError, NotFound, Unavailable
from gpssteer.service.ledger.reading import held_before
from gpssteer.service.replay import Replay
from gpssteer.service.write_path import Service
from gpssteer.steering.directives import MANUAL, Advice
from gpssteer.steering.ledger import Steer
from gpssteer.steering.limit import DECIMALS, share_that_fits
from gpssteer.steering.outlook import outlook
from gpssteer.store import directives, facts, schema
from gpssteer.store.paging import AnyRow
from gpssteer.store.seals import seal_of
from gpssteer.timekeeping.instants import DAY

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
    recorded: int = 0  # stand-ins for steering that had no directive
    not_recomputed: int = 0  # of an earlier release, and sound by every check but today's method


def _agree(stored: Any, expected: Any) -> bool:
    if isinstance(stored, float) and isinstance(expected, float | int):
        return math.isclose(stored, expected, rel_tol=1e-9, abs_tol=_TOLERANCE)
    return bool(stored == expected)


def _compared(row: AnyRow, expected: Mapping[str, Any]) -> list[Difference]:
    stored = row._mapping
    return [
        Difference(name, stored[name], it) for name, it in expected.items() if not _agree(stored[name], it)
    ]


def _written(audited: Mapping[str, Any]) -> Steer:
    return Steer(audited["frequency_step_ns_per_day"], audited["drift_ns_per_day2"])


def _setting(replay: Replay, now: datetime, steer: Steer) -> dict[str, Any]:
    """The columns that come from the policy, the reference and the ledger."""
    bias_ns, rate_ns_per_day = replay.reference.adopted(replay.station.ledger, now)
    return {
        "policy_version": replay.policy_version,
        "reference_clock": replay.reference.clock,
        "reference_bias_ns": bias_ns,
        "reference_rate_ns_per_day": rate_ns_per_day + steer.frequency_step_ns_per_day,
    }


def _past_the_limit(replay: Replay, row: AnyRow) -> list[Difference]:
    station = replay.station
    steer, limit = directives.steer_from(row), station.policy.limit_ns_per_day
    fits = share_that_fits(steer, station.ledger, limit, row.issued_at, row.expires_at) == 1
    return [] if fits else [Difference("within_limit", False, True)]


def _by_todays_method(replay: Replay, row: AnyRow, manual: Steer | None) -> list[Difference]:
    now = row.issued_at
    situation = replace(
        replay.station.situation(now), base_rate_ns_per_day=replay.reference.base_rate_ns_per_day
    )
    if manual is None:
        advice, expires_at = cycle.advise(situation), now + DAY
    else:
        seen = outlook(situation.estimate, situation.ledger, now) if situation.estimate else None
        advice, expires_at = Advice(MANUAL, manual, "", outlook=seen), min(row.expires_at, now + DAY)
    columns = directives.columns_of(advice) | {"expires_at": expires_at} | _setting(replay, now, advice.steer)
    # A later release may improve the wording. A parabola's ends are a quotient by a rate that may be nearly
    # nil; the drift follows from the same.
    expected = {name: it for name, it in columns.items() if not name.startswith(("reason", "parabola"))}
    return _compared(row, expected) + (_past_the_limit(replay, row) if manual else [])


def _by_any_method(replay: Replay, row: AnyRow, audited: Mapping[str, Any]) -> list[Difference]:
    steer, now = _written(audited), audited["at"]
    expected = {
        "law": MANUAL if audited["manual"] else replay.station.policy.law,
        "issued_at": now,
        "expires_at": min(row.expires_at, now + DAY) if audited["manual"] else now + DAY,
    }
    return _compared(row, expected | asdict(steer) | _setting(replay, now, steer)) + _past_the_limit(
        replay, row
    )


def _check(
    replay: Replay, row: AnyRow, audited: Mapping[str, Any] | None, result: Verification
) -> list[Difference]:
    if audited is None:
        manual = directives.steer_from(row) if row.law == MANUAL else None
        unchecked = row.law == directives.RECORDED
        return [
            Difference("audited", False, True),
            *([] if unchecked else _by_todays_method(replay, row, manual)),
        ]
    # A schema from before seals has none, and was written by no later release either.
    sealed = "seal" not in row._fields or row.seal == seal_of(row._mapping)
    if audited["recorded"]:
        found = _compared(row, asdict(_written(audited)) | {"law": directives.RECORDED})
    else:
        # Nothing computes an operator's values, but the audit trail has them too.
        found = _by_todays_method(replay, row, _written(audited) if audited["manual"] else None)
        if found and row.software_version != __version__:
            found = _by_any_method(replay, row, audited)
            result.not_recomputed += sealed and not found
    return found if found or sealed else [Difference("seal", False, True)]


def _edited_entries(replay: Replay, history: Sequence[tuple[str, AnyRow]]) -> dict[int, list[Difference]]:
    """By directive, the entries that do not hold what their amendments leave."""
    edited = {}
    for kind, row in history:
        if kind == "entry":
            expected = {
                name: it for name, it in replay.entries[row.id].columns().items() if name in row._fields
            }
            if found := _compared(row, expected):
                edited[row.directive_id] = [
                    Difference(f"entry.{it.field}", it.stored, it.expected) for it in found
                ]
    return edited


def _read(service: Service) -> tuple[list[tuple[str, AnyRow]], dict[int, dict[str, Any]]]:
    database = service.database
    if database.file and not database.file.exists():
        raise NotFound(f"there is no database at {database.file}; check GPSSTEER_DATABASE_URL")
    try:
        with database.snapshot(any_revision=True) as db:
            if schema.revision_of(db) is None:
                raise Unavailable(
                    "the database is empty; check GPSSTEER_DATABASE_URL, or restore a backup into it"
                )
            return list(facts.in_order(db)), facts.audited_directives(db)
    except (ValueError, LookupError, TypeError):
        raise Conflict("a stored row cannot be read; restore a backup into a new database") from None


def verify(service: Service) -> Verification:
    """It only reads, from one snapshot, so the service may go on running. The schema may be older."""
    history, audited = _read(service)
    amended = (row for kind, row in reversed(history) if kind == "amendment")
    result, replay = Verification(), Replay({row.entry_id: held_before(row) for row in amended})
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
