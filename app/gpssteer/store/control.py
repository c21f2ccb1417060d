"""Queries on the service's state and on the versions of its policy."""

from datetime import datetime
from functools import lru_cache
from typing import Any

from sqlalchemy import Connection, insert, select, update

from gpssteer.steering.policy import Policy
from gpssteer.store.paging import AnyRow, RowPage, Span, page_of
from gpssteer.store.tables.control import policies, service_state

_STATE = select(service_state)
_LOCKED_STATE = _STATE.with_for_update()
_NEWEST_POLICY = select(policies).order_by(policies.c.id.desc()).limit(1)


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


def policy_page(db: Connection, span: Span) -> RowPage:
    return page_of(db, select(policies), policies.c.changed_at, policies.c.id, span, by_id=True)
