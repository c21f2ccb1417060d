"""Conditions of the alarms about the service itself: its database and its tokens."""

from collections.abc import Iterator
from datetime import timedelta
from pathlib import Path

from gpssteer.alarms.catalogue import service as kinds
from gpssteer.errors import GpssteerError
from gpssteer.service.transaction import Tx
from gpssteer.steering.words import minute
from gpssteer.store import disk_space, outbox, tokens
from gpssteer.store.database import takes_writes
from gpssteer.wire.alarms import Alarm

_TOKEN_NOTICE = timedelta(days=7)  # a whole week always includes working days
_FULL = "The database's disk is full: reports and entries fail, or are about to."


def raised(tx: Tx) -> Iterator[Alarm]:
    if alarm := of_disk(tx):
        yield alarm
    yield from _of_tokens(tx)
    for name, fault in outbox.failing_addresses(tx.db):
        message = f"Messages to {name} of GPSSTEER_NOTIFY_URLS are failing: {fault}."
        yield kinds.NOTIFICATION_FAILING.alarm(message, subject=name)


def of_disk(tx: Tx) -> Alarm | None:
    url = tx.db.engine.url
    # Only this server knows of a refused write. The next write that succeeds ends the alarm.
    if disk_space.refused_after_seq[url].value == tx.state.seq:
        return kinds.DISK_FULL.alarm(
            "The database refused the last write for want of room.", case="when a write was refused"
        )
    file = Path(url.database or "") if url.get_backend_name() == "sqlite" else None
    if not disk_space.is_below(file, disk_space.LOW):
        return None
    if disk_space.is_below(file, disk_space.FULL):
        return kinds.DISK_FULL.alarm(_FULL)
    return kinds.DISK_FULL.alarm("The database's disk is nearly full.", severity="warning")


def _of_tokens(tx: Tx) -> Iterator[Alarm]:
    unrevoked = tokens.unrevoked(tx.db)
    roles_served = {it.role for it in unrevoked if not it.expires_at or it.expires_at > tx.host_now}
    for token in unrevoked:
        if not token.expires_at or token.expires_at > tx.host_now + _TOKEN_NOTICE:
            continue
        expired = token.expires_at <= tx.host_now
        if expired and token.role in {*roles_served, "viewer"}:
            continue
        yield kinds.TOKEN_EXPIRING.alarm(
            f"The {token.role} token {token.id} ({token.name}) {'expired' if expired else 'expires'} at "
            f"{minute(token.expires_at)}.",
            subject=f"token {token.id}",
            role=token.role,
            id=token.id,
        )


def of_read_only_database(tx: Tx) -> Alarm | None:
    """Return an alarm if the database takes no writes. It cannot be stored, so only the sender asks."""
    if takes_writes(tx.db):
        return None
    return kinds.DATABASE_UNAVAILABLE.alarm("The database is read-only, so nothing can be stored.")


def of_failed_database(file: Path | None, error: GpssteerError) -> Alarm:
    """Return the alarm for a database that gave this error. A full disk is named if it may be the cause."""
    if disk_space.is_below(file, disk_space.FULL):
        return kinds.DISK_FULL.alarm(_FULL)
    return kinds.DATABASE_UNAVAILABLE.alarm(f"Nothing can be stored, and no other alarm told: {error}.")
