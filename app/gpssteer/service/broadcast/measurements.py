"""Store and read USNO's measurements of the error of UTC as received from GPS. They never steer."""

from collections.abc import Sequence

from gpssteer.errors import InvalidInput
from gpssteer.formats.measurements import Measurement, MeasurementFile
from gpssteer.formats.options import option
from gpssteer.service.alarms.conditions import on_air
from gpssteer.service.broadcast.issued import FRESH, is_gps, require_gps
from gpssteer.service.host.clock import CLOCK_SLACK
from gpssteer.service.transaction import Tx
from gpssteer.store import AnyRow, Span, on_air as stored
from gpssteer.wire.imports import ImportOut
from gpssteer.wire.on_air import MeasurementIn, MeasurementOut, MeasurementReceipt


def post(tx: Tx, body: MeasurementIn) -> tuple[MeasurementReceipt, bool]:
    """Store one measurement. Return it, and whether it is new."""
    require_gps(tx)
    at = body.at or tx.now
    tx.refuse_future(at, "at", CLOCK_SLACK)
    is_new = any(_record(tx, [Measurement(at, body.error_ns, body.satellite)]))
    name = body.satellite or stored.UNNAMED
    (row,) = (it for it in stored.measurements_between(tx.db, at, at) if it.satellite == name)
    if is_new:
        tx.audit("measurement.post", id=row.id, satellite=body.satellite, at=at, error_ns=body.error_ns)
    return MeasurementReceipt(**dict(_out(tx, row)), alarms=on_air.raised(tx)), is_new


def import_file(tx: Tx, file: MeasurementFile) -> ImportOut:
    if not is_gps(tx):
        raise InvalidInput(
            f"this service steers {tx.policy.scale}, which has no broadcast; drop {option('measurements')}",
            field="measurements",
        )
    due = [it for it in file.measurements if not tx.is_future(it.at, CLOCK_SLACK)]
    future = len(file.measurements) - len(due)
    future_warnings = tx.skip_future(f"{future:,} of the measurements", future, len(file.measurements))
    added, revised = _record(tx, due)
    if added or revised:
        tx.audit("measurement.import", added=added, revised=revised, first=due[0].at, last=due[-1].at)
    warnings = []
    if wrong := [it for it in due if _is_wrong(tx, it.error_ns)]:
        last = wrong[-1]
        old = f"; it is over {FRESH.days} days old, so it raises no alarm" if last.at < tx.now - FRESH else ""
        warnings.append(
            f"{f'line {last.line}: ' if last.line else ''}{last.error_ns:+,.0f} ns on {last.at:%Y-%m-%d} is "
            f"the last of {len(wrong):,} past {tx.policy.satellite_tolerance_ns:,g} ns{old}"
        )
    return ImportOut(
        format=file.format,
        added=added,
        revised=revised,
        unchanged=len(due) - added - revised,
        skipped=file.skipped + future,
        not_yet_due=future,
        warnings=[*warnings, *future_warnings, *file.warnings],
        quantity=file.quantity,
        sign=file.sign,
        unit=file.unit,
        reference=file.reference,
        first_epoch=due[0].at,
        last_epoch=due[-1].at,
        first_ns=due[0].error_ns,
        last_ns=due[-1].error_ns,
        largest_ns=max((it.error_ns for it in due), key=abs),
    )


def _record(tx: Tx, in_order: Sequence[Measurement]) -> tuple[int, int]:
    """Store measurements, and return how many were added and how many revised. The caller audits."""
    existing = stored.measurements_between(tx.db, in_order[0].at, in_order[-1].at)
    known = {(it.satellite, it.at): it for it in existing}
    # A late measurement that is still wrong must not clear the alarm.
    last = stored.last_measurements(tx.db)
    alarming = {it.satellite for it in last if it.is_news and _is_wrong(tx, it.error_ns)}
    rows, revised_ids = [], []
    for it in in_order:
        name = it.satellite or stored.UNNAMED
        old = known.get((name, it.at))
        if old and old.error_ns == it.error_ns:
            continue
        revised_ids += [old.id] if old else []
        rows.append(
            {"seq": tx.seq, "satellite": name, "at": it.at, "received_at": tx.now, "error_ns": it.error_ns}
            | {"is_news": it.at >= tx.now - FRESH or name in alarming}
            | {"revision": old.revision + 1 if old else 1}
        )
    if rows:
        stored.add_measurements(tx.db, rows, revised_ids)
    return len(rows) - len(revised_ids), len(revised_ids)


def listing(tx: Tx, span: Span, satellite: str | None) -> tuple[list[MeasurementOut], str | None]:
    require_gps(tx)
    rows, cursor = stored.measurement_page(tx.db, span, satellite)
    return [_out(tx, row) for row in rows], cursor


def _is_wrong(tx: Tx, error_ns: float) -> bool:
    return abs(error_ns) > tx.policy.satellite_tolerance_ns


def _out(tx: Tx, row: AnyRow) -> MeasurementOut:
    columns = row._asdict() | {"satellite": row.satellite or None}
    return MeasurementOut(**columns, wrong=_is_wrong(tx, row.error_ns), exercise=tx.exercise)
