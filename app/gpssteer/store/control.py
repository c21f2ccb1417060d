"""Queries on the service's state, its policies, its tokens and its audit trail."""

from collections.abc import Sequence
from datetime import datetime
from functools import lru_cache
from typing import Any

from sqlalchemy import Connection, bindparam, insert, select, true, update

from gpssteer.steering.policy import Policy
from gpssteer.store.paging import AnyRow, Span, page_of
from gpssteer.store.tables.control import audit, policies, service_state, tokens

_STATE = select(service_state)
_LOCKED_STATE = _STATE.with_for_update()
_NEWEST_POLICY = select(policies).order_by(policies.c.id.desc()).limit(1)
_TOKEN = (
    select(tokens, service_state.c.seq, service_state.c.now)
    .join_from(tokens, service_state, true())
    .where(tokens.c.sha256 == bindparam("sha256"))
)


def state(db: Connection, *, lock: bool = False) -> AnyRow:
    return db.execute(_LOCKED_STATE if lock else _STATE).one()


def save_state(db: Connection, changes: dict[str, Any]) -> None:
    db.execute(update(service_state), changes)


@lru_cache(maxsize=8)
def policy_from(settings_json: str) -> Policy:
    return Policy.model_validate_json(settings_json)


def newest_policy(db: Connection) -> AnyRow:
    return db.execute(_NEWEST_POLICY).one()


def add_policy(db: Connection, version: int, seq: int, now: datetime, by: str, policy: Policy) -> None:
    row = {"id": version, "seq": seq, "changed_at": now, "changed_by": by}
    db.execute(insert(policies), row | {"settings": policy.model_dump_json()})


def policy_page(db: Connection, span: Span) -> tuple[Sequence[AnyRow], str | None]:
    return page_of(db, select(policies), policies.c.changed_at, policies.c.id, span, by_id=True)


def token_with(db: Connection, sha256: str) -> AnyRow | None:
    """With the state's `seq` and `now`, so that a poll can tell in one statement that nothing is new."""
    return db.execute(_TOKEN, {"sha256": sha256}).first()


def all_tokens(db: Connection) -> Sequence[AnyRow]:
    return db.execute(select(tokens).order_by(tokens.c.id)).all()


def add_token(db: Connection, row: dict[str, Any]) -> int:
    token_id: int = db.execute(insert(tokens).returning(tokens.c.id), row).scalar_one()
    return token_id


def revoke_token(db: Connection, token_id: int, now: datetime) -> None:
    db.execute(update(tokens).where(tokens.c.id == token_id), {"revoked_at": now})


def add_audit(db: Connection, row: dict[str, Any]) -> None:
    db.execute(insert(audit).inline(), row)


def audit_page(db: Connection, span: Span, action: str | None) -> tuple[Sequence[AnyRow], str | None]:
    query = select(audit).where(audit.c.action == action) if action else select(audit)
    return page_of(db, query, audit.c.at, audit.c.id, span, by_id=True)
