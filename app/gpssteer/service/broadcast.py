"""The UTC parameters in force."""

from dataclasses import asdict

from gpssteer.errors import Conflict, NotFound
from gpssteer.navmsg.utc import UtcParameters
from gpssteer.service.core import Tx
from gpssteer.store import broadcast as stored
from gpssteer.wire.alarms import Alarm
from gpssteer.wire.broadcast import BroadcastStatus, UtcValues


def utc_values(parameters: UtcParameters) -> UtcValues:
    return UtcValues(**asdict(parameters), raw=parameters.raw)


def current(tx: Tx) -> UtcValues:
    if tx.state.upload_fault:
        raise Conflict(tx.state.upload_fault)
    row = stored.newest_upload(tx.db)
    if row is None:
        raise NotFound("there are no UTC parameters yet; post a report first")
    return utc_values(UtcParameters(**row.parameters))


def summary(tx: Tx) -> BroadcastStatus | None:
    row = stored.newest_upload(tx.db)
    return BroadcastStatus(meets_100_ns=row.parameters["meets_100_ns"]) if row else None


def alarms(tx: Tx) -> list[Alarm]:
    return []
