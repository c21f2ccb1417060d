"""Store, import and read observations: parameter sets received from satellites. They never steer."""

from collections import defaultdict
from collections.abc import Iterator, Sequence

from gpssteer.errors import InvalidInput
from gpssteer.formats.rinex_nav import NavFile
from gpssteer.navmsg.heard import Heard, heard_in_cnav, heard_in_lnav
from gpssteer.navmsg.receiver import Polynomial
from gpssteer.service.alarms.conditions import on_air
from gpssteer.service.broadcast.constellation import constellation_now, time_order
from gpssteer.service.broadcast.issued import FRESH, IssuedLookup, is_gps, require_gps, truths_at, verdict_on
from gpssteer.service.broadcast.offline import heard_fields
from gpssteer.service.host.clock import CLOCK_SLACK
from gpssteer.service.transaction import Tx
from gpssteer.store import AnyRow, Span, on_air as stored
from gpssteer.wire.imports import ImportOut
from gpssteer.wire.on_air import ObservationIn, ObservationOut, ObservationReceipt

_MAX_WARNINGS = 10


def post(tx: Tx, body: ObservationIn) -> tuple[ObservationReceipt, bool]:
    """Store one observation. Return it, and whether it is new."""
    require_gps(tx)
    at = body.at or tx.now
    tx.refuse_future(at, "at", CLOCK_SLACK)
    if body.lnav is not None:
        heard = heard_in_lnav(body.satellite, body.lnav, at, tx.leaps)
    else:
        heard = heard_in_cnav(body.satellite, body.cnav or "", at, tx.leaps)
    # A frame can come back after a different one, while an exercise's time stands still.
    came_back = at == tx.now and any(
        (row.satellite, row.message, row.at) == (heard.satellite, heard.message, at)
        and stored.heard_from(row) != heard
        for row in stored.last_heard(tx.db, at)
    )
    added = _add(tx, [heard]) if came_back else record(tx, [heard])
    rows = (row for row in stored.heard_within(tx.db, at, at) if stored.heard_from(row) == heard)
    row = max(rows, key=time_order)
    if added:
        tx.audit("observation.post", id=row.id, satellite=heard.satellite, message=heard.message, at=at)
    (observation,) = _with_verdicts(tx, [row])
    return ObservationReceipt(**dict(observation), alarms=on_air.raised(tx)), bool(added)


def record(tx: Tx, heard: Sequence[Heard]) -> int:
    """Store the observations that are new, and return their number. The caller audits."""
    times = [each.at for each in heard]
    known = set(map(stored.heard_from, stored.heard_within(tx.db, min(times), max(times))))
    return _add(tx, [each for each in dict.fromkeys(heard) if each not in known])


def _add(tx: Tx, new: Sequence[Heard]) -> int:
    if new:
        issued, fresh_from = IssuedLookup(tx, new), tx.now - FRESH
        # A late file in which a satellite is still wrong must not clear that satellite's alarm.
        is_late = any(it.at < fresh_from for it in new)
        alarming = {it.satellite for it in constellation_now(tx).wrong} if is_late else set()
        rows = [(it, issued.id_of(it), it.at >= fresh_from or it.satellite in alarming) for it in new]
        stored.add_heard(tx.db, tx.seq, tx.now, rows)
    return len(new)


def listing(tx: Tx, span: Span, satellite: str | None) -> tuple[list[ObservationOut], str | None]:
    require_gps(tx)
    rows, cursor = stored.observation_page(tx.db, span, satellite)
    return _with_verdicts(tx, rows), cursor


def _with_verdicts(tx: Tx, rows: Sequence[AnyRow]) -> list[ObservationOut]:
    """Judge observations as they are read, so that verdicts follow revisions of reports and leap table."""
    truths, observations = truths_at(tx, (row.at for row in rows)), []
    for row in rows:
        heard = stored.heard_from(row)
        fields = row._asdict() | heard_fields(heard, verdict_on(tx, heard, row.upload_id, truths))
        observations.append(ObservationOut(**fields, foreign=row.upload_id is None))
    return observations


def import_nav_file(tx: Tx, file: NavFile) -> ImportOut:
    if not is_gps(tx):
        raise InvalidInput(
            f"this service steers {tx.policy.scale}, so it takes no navigation file; "
            "`gpssteer nav check` judges one with no server"
        )
    due = sorted((it for it in file.sets if not tx.is_future(it[1].at, CLOCK_SLACK)), key=lambda it: it[1].at)
    future = len(file.sets) - len(due)
    future_warnings = tx.skip_future(f"{future:,} of the parameter sets", future, len(file.sets))
    first, last = due[0][1].at, due[-1][1].at
    if added := record(tx, [heard for _, heard in due]):
        tx.audit("observation.import", added=added, first=first, last=last)
    warnings = list(_warnings_for(tx, due))
    if (unlisted := len(warnings) - _MAX_WARNINGS) > 0:
        warnings[_MAX_WARNINGS:] = [f"and {unlisted:,} more sets; see /v1/nav/observations"]
    if warnings and last < tx.now - FRESH:
        warnings.append(f"the file is over {FRESH.days} days old, so it raises no alarm")
    return ImportOut(
        format="rinex-nav",
        added=added,
        unchanged=len(due) - added,
        skipped=file.skipped + future,
        not_yet_due=future,
        warnings=[*warnings, *future_warnings, *file.warnings],
        quantity="broadcast UTC parameters, which never steer",
        first_epoch=first,
        last_epoch=last,
    )


def _warnings_for(tx: Tx, in_order: Sequence[tuple[int, Heard]]) -> Iterator[str]:
    """Yield at most one warning for each parameter set. Its error is linear, so only the ends are checked."""
    by_polynomial: dict[Polynomial, list[tuple[int, Heard]]] = defaultdict(list)
    for line, heard in in_order:
        by_polynomial[heard.polynomial].append((line, heard))
    ends = [heard for each in by_polynomial.values() for _, heard in (each[0], each[-1])]
    issued, truths = IssuedLookup(tx, ends), truths_at(tx, (heard.at for heard in ends))
    for each in by_polynomial.values():
        for line, heard in (each[0], each[-1]):
            if warnings := verdict_on(tx, heard, issued.id_of(heard), truths).warnings:
                names = sorted({it.satellite for _, it in each if it.satellite})
                of = f" of {', '.join(names)}" if names else ""
                yield f"line {line}: the {heard.message} set{of}: {'; '.join(warnings)}"
                break
