"""Tokens that are about to lock someone out."""

from collections.abc import Iterator
from datetime import timedelta

from gpssteer.alarms.catalogue.service import TOKEN_EXPIRING
from gpssteer.service.transaction import Tx
from gpssteer.steering.words import minute
from gpssteer.store import tokens
from gpssteer.wire.alarms import Alarm

_NOTICE = timedelta(days=7)  # so that it takes in working days, whenever it begins


def raised(tx: Tx) -> Iterator[Alarm]:
    unrevoked = tokens.unrevoked(tx.db)
    roles_served = {it.role for it in unrevoked if not it.expires_at or it.expires_at > tx.host_now}
    for token in unrevoked:
        if not token.expires_at or token.expires_at > tx.host_now + _NOTICE:
            continue
        expired = token.expires_at <= tx.host_now
        if expired and token.role in {*roles_served, "viewer"}:
            continue
        yield TOKEN_EXPIRING.alarm(
            f"The {token.role} token {token.id} ({token.name}) {'expired' if expired else 'expires'} at "
            f"{minute(token.expires_at)}.",
            subject=f"token {token.id}",
            role=token.role,
            id=token.id,
        )
