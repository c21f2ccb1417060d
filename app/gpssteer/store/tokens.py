"""The query of the alarm about tokens, which runs in every write."""

from collections.abc import Sequence

from sqlalchemy import Connection, select

from gpssteer.store.paging import AnyRow
from gpssteer.store.tables.control import tokens

_UNREVOKED = (
    select(tokens.c.id, tokens.c.name, tokens.c.role, tokens.c.expires_at)
    .where(tokens.c.revoked_at.is_(None))
    .order_by(tokens.c.id)
)


def unrevoked(db: Connection) -> Sequence[AnyRow]:
    return db.execute(_UNREVOKED).all()
