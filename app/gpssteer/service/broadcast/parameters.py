"""Read the UTC parameters that were issued, as JSON, as LNAV or CNAV frames, or as RINEX lines."""

import math
from collections.abc import Mapping
from contextlib import suppress
from datetime import timedelta

from gpssteer.errors import Conflict, NotFound
from gpssteer.navmsg import cnav, lnav
from gpssteer.navmsg.release import ReleaseRefused
from gpssteer.navmsg.rinex import header_lines, sto_record
from gpssteer.navmsg.utc import TARGET_NS, UtcParameters
from gpssteer.service.broadcast import scores
from gpssteer.service.broadcast.issued import cnav_fields, is_gps, require_gps, signal_of
from gpssteer.service.host.faults import disputing
from gpssteer.service.transaction import Tx
from gpssteer.store import AnyRow, Span, broadcast as stored, estimates, leaps as stored_leaps
from gpssteer.timekeeping.gpstime import gps_seconds
from gpssteer.timekeeping.instants import DAY
from gpssteer.wire.broadcast import BroadcastStatus, IssuedSet, Prediction, UploadOut
from gpssteer.wire.frames import CnavFrame, LnavFrame

# The timer renews the parameters every few hours. This is just under the shortest time from issue to tot.
_MAX_AGE = timedelta(hours=68)


def why_not_released(tx: Tx, newest: AnyRow | None) -> str | None:
    """Return why the newest parameter set must not be released, or None if it may be."""
    if tx.state.upload_fault or newest is None:
        return tx.state.upload_fault or None
    if tx.read(estimates.newest) is None:
        return "the steering source no longer has an accepted report; post or accept one"
    if tx.now > newest.issued_at + _MAX_AGE:
        return (
            "the newest parameter set is days old, so the timer is not running; "
            "see the log, and restart the service"
        )
    return None


def _get_row(tx: Tx, upload_id: int | None) -> AnyRow:
    """Return the parameter set with this id, or with no id the one to upload now."""
    require_gps(tx)
    if upload_id is not None:
        if row := stored.upload(tx.db, upload_id):
            return row
        raise NotFound(f"there is no parameter set {upload_id}; GET /v1/nav/uploads lists them")
    row = tx.read(stored.newest_upload)
    if fault := why_not_released(tx, row):
        raise Conflict(f"no UTC parameters can be released: {fault}")
    if row is None:
        raise NotFound("there are no UTC parameters yet; post a report first")
    return row


def _issued(tx: Tx, row: AnyRow) -> IssuedSet:
    return IssuedSet(
        **row.parameters,
        raw=UtcParameters(**row.parameters).raw,
        id=row.id,
        issued_at=row.issued_at,
        exercise=tx.exercise,
        estimate=Prediction(**row._mapping),
        line=Prediction(
            offset_ns=row.line_offset_ns, rate_ns_per_day=row.line_rate_ns_per_day, sigma_ns=row.line_sigma_ns
        ),
    )


def current(tx: Tx, upload_id: int | None = None) -> IssuedSet:
    issued = _issued(tx, _get_row(tx, upload_id))
    disputed = upload_id is None and disputing(tx)
    return issued.model_copy(update={"meets_100_ns": False}) if disputed else issued


def listing(tx: Tx, span: Span) -> tuple[list[UploadOut], str | None]:
    require_gps(tx)
    rows, cursor = stored.upload_page(tx.db, span, tx.policy.source)
    reports = stored.measurements(tx.db, {row.report_id for row in rows if row.report_id is not None})
    items = []
    for row in rows:
        report, score = reports.get(row.report_id), None
        if report and report.epoch <= row.issued_at + DAY:
            score = scores.score_of(tx, row.id, UtcParameters(**row.parameters), report)
        items.append(UploadOut(**dict(_issued(tx, row)), score=score))
    return items, cursor


def lnav_frame(tx: Tx, upload_id: int | None, inputs: Mapping[str, object]) -> LnavFrame:
    raw = UtcParameters(**_get_row(tx, upload_id).parameters).raw
    return LnavFrame(lnav=lnav.to_hex(lnav.encode({**inputs, **raw})))


def cnav_frame(tx: Tx, upload_id: int | None, inputs: Mapping[str, object]) -> CnavFrame:
    row = _get_row(tx, upload_id)
    try:
        raw = cnav_fields(row, stored_leaps.leap_table(tx.db, row.leap_table_id))
    except ReleaseRefused as refusal:
        raise Conflict(str(refusal), field=refusal.field) from None
    return CnavFrame(cnav=cnav.to_hex(cnav.encode({**inputs, **raw})))


def rinex_lines(tx: Tx, upload_id: int | None, version: int, satellite: str = "G01") -> str:
    """Return RINEX header lines. Version 4 first has a record for each message that can hold the values."""
    row = _get_row(tx, upload_id)
    moment = tx.now if upload_id is None else row.issued_at
    header = header_lines(UtcParameters(**row.parameters), version, moment)
    if version != 4:
        return header
    sent_gps_s = gps_seconds(moment, tx.leaps)
    records = sto_record(satellite, "LNAV", signal_of(row).polynomial, sent_gps_s)
    with suppress(ReleaseRefused):
        in_cnav = signal_of(row, cnav_fields(row, stored_leaps.leap_table(tx.db, row.leap_table_id)))
        records += sto_record(satellite, "CNAV", in_cnav.polynomial, sent_gps_s)
    return records + header


def summary(tx: Tx) -> BroadcastStatus | None:
    row = tx.read(stored.newest_upload) if is_gps(tx) else None
    if row is None:
        return None
    recent = scores.recent(tx)
    errors_ns = [score.error_ns for score in recent]
    promised = row.parameters["meets_100_ns"] and not (why_not_released(tx, row) or disputing(tx))
    return BroadcastStatus(
        **row.parameters | {"meets_100_ns": promised},
        upload_id=row.id,
        issued_at=row.issued_at,
        target_ns=TARGET_NS,
        scored=len(recent),
        within_100_ns=sum(abs(error) <= TARGET_NS for error in errors_ns),
        scored_from=recent[0].epoch if recent else None,
        rms_error_ns=math.hypot(*errors_ns) / math.sqrt(len(recent)) if recent else None,
        peak_error_ns=max(map(abs, errors_ns), default=None),
        last_error_ns=errors_ns[-1] if recent else None,
    )
