"""Whether the database has room."""

from collections.abc import Iterator
from pathlib import Path

from gpssteer.alarms.catalogue.service import DISK_FULL
from gpssteer.service.transaction import Tx
from gpssteer.store import disk_space
from gpssteer.wire.alarms import Alarm


def short_of_room(file: Path | None) -> Alarm | None:
    if not disk_space.is_below(file, disk_space.LOW):
        return None
    if disk_space.is_below(file, disk_space.FULL):
        return DISK_FULL.alarm("The database's disk is full: reports and entries fail, or are about to.")
    return DISK_FULL.alarm("The database's disk is nearly full.", severity="warning")


def raised(tx: Tx) -> Iterator[Alarm]:
    url = tx.db.engine.url
    # Only this server knows of a refusal, so it is kept out of the spells, which replicas share.
    if disk_space.refused_after_seq[url].value == tx.state.seq:
        yield DISK_FULL.alarm(
            "The database refused the last write for want of room.", case="when a write was refused"
        )
    elif url.get_backend_name() == "sqlite" and (alarm := short_of_room(Path(url.database or ""))):
        yield alarm
