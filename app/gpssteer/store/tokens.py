"""Queries on the API's bearer tokens."""

from collections.abc import Sequence
from datetime import datetime
from typing import Any

from sqlalchemy import Connection, bindparam, insert, select, true, update

from gpssteer.store.paging import AnyRow
from gpssteer.store.tables.control import service_state, tokens

_SUMMARIES = select(tokens.c.id, tokens.c.name, tokens.c.role, tokens.c.expires_at)
_UNREVOKED = _SUMMARIES.where(tokens.c.revoked_at.is_(None)).order_by(tokens.c.id)
_TOKEN = (
    select(tokens, service_state.c.seq, service_state.c.now)
    .join_from(tokens, service_state, true())
    .where(tokens.c.sha256 == bindparam("sha256"))
)


def unrevoked(db: Connection) -> Sequence[AnyRow]:
    return db.execute(_UNREVOKED).all()


def token_with(db: Connection, sha256: str) -> AnyRow | None:
    """Return the token with the service's `seq` and `now`, so that a poll needs only one statement."""
    return db.execute(_TOKEN, {"sha256": sha256}).first()


def all_tokens(db: Connection) -> Sequence[AnyRow]:
    return db.execute(select(tokens).order_by(tokens.c.id)).all()


def add_token(db: Connection, row: dict[str, Any]) -> int:
    return int(db.execute(insert(tokens).returning(tokens.c.id), row).scalar_one())


def revoke_token(db: Connection, token_id: int, now: datetime) -> None:
    db.execute(update(tokens).where(tokens.c.id == token_id), {"revoked_at": now})
