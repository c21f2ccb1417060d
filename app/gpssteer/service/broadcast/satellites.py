"""List the satellites, record the uploads to each, and retire or restore one."""

from gpssteer.errors import InvalidInput, NotFound
from gpssteer.navmsg.heard import never_seen
from gpssteer.service.broadcast import parameters
from gpssteer.service.broadcast.constellation import constellation_now, time_order
from gpssteer.service.broadcast.issued import require_gps
from gpssteer.service.host.clock import CLOCK_SLACK
from gpssteer.service.transaction import Tx
from gpssteer.store import Span, on_air as stored
from gpssteer.timekeeping.instants import LATEST, stamp
from gpssteer.wire.on_air import SatelliteOut, SatellitePatch, SatelliteUploadOut, UploadAckIn, UploadAckOut


def listing(tx: Tx) -> list[SatelliteOut]:
    require_gps(tx)
    return constellation_now(tx).satellites


def get(tx: Tx, name: str) -> SatelliteOut:
    if found := next((it for it in listing(tx) if it.name == name), None):
        return found
    raise NotFound(
        f"{name} has had no upload and has not been heard; GET /v1/satellites lists those that have"
    )


def uploads_to(tx: Tx, name: str, span: Span) -> tuple[list[SatelliteUploadOut], str | None]:
    rows, cursor = stored.upload_page(tx.db, span, get(tx, name).name)
    return [SatelliteUploadOut(**row._mapping) for row in rows], cursor


def acknowledge(tx: Tx, upload_id: int, body: UploadAckIn) -> UploadAckOut:
    issued_at, at = parameters.current(tx, upload_id).issued_at, body.at or tx.now
    if at < issued_at - CLOCK_SLACK or tx.is_future(at, CLOCK_SLACK):
        raise InvalidInput(
            f"parameter set {upload_id} cannot have been uploaded at {stamp(at)}; check its id, or give a "
            f"time from its issue, {stamp(issued_at)}, to the service's time, {stamp(tx.now)}",
            field="at",
        )
    named = set(body.satellites)
    resent = named & stored.uploaded_at(tx.db, upload_id, body.at) if body.at else named
    if at == tx.now:  # while an exercise's time stands still, one set can be uploaded twice at one instant
        resent = resent & _carrying(tx, upload_id)
    warnings = never_seen(named, {it.name for it in listing(tx)})
    if new := sorted(named - resent):
        stored.add_uploads(tx.db, tx.seq, upload_id, at, new)
        tx.audit("upload.ack", upload_id=upload_id, satellites=new, at=at)
    retirements = stored.last_retirements(tx.db, LATEST)
    if retired := sorted(named & {row.satellite for row in retirements if row.retired}):
        warnings.append(f"retired, so raising no alarm until an operator restores them: {', '.join(retired)}")
    known = sorted(resent)
    return UploadAckOut(upload_id=upload_id, at=at, satellites=new, unchanged=known, warnings=warnings)


def _carrying(tx: Tx, upload_id: int) -> set[str]:
    """Return the satellites that were last given this parameter set, and have sent no other since."""
    last = {row.satellite: row for row in stored.last_uploads(tx.db, LATEST) if row.upload_id == upload_id}
    return last.keys() - {
        heard.satellite
        for heard in stored.last_heard(tx.db, LATEST)
        if heard.satellite in last
        and heard.upload_id != upload_id
        and time_order(heard) > time_order(last[heard.satellite])
    }


def change(tx: Tx, name: str, body: SatellitePatch) -> SatelliteOut:
    if get(tx, name).retired != body.retired:
        stored.add_retirement(tx.db, {"seq": tx.seq, "satellite": name, "at": tx.now} | body.model_dump())
        tx.audit("satellite.retire" if body.retired else "satellite.restore", name=name, reason=body.reason)
    return get(tx, name)
