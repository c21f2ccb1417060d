"""Bearer tokens. Only their hashes are stored, and they expire by the host's clock, in an exercise too."""

import secrets
from datetime import datetime
from hashlib import sha256

from gpssteer.errors import Conflict, InvalidInput, NotFound, Unauthenticated
from gpssteer.service.transaction import Actor, Tx
from gpssteer.service.write_path import Service
from gpssteer.store import AnyRow, tokens
from gpssteer.timekeeping.instants import stamp
from gpssteer.wire.base import Role

_NEW_ONE = "ask for a new one (`gpssteer token create`)"


def digest_of(token: str) -> str:
    # 256 random bits need neither salt nor a slow hash.
    return sha256(token.encode()).hexdigest()


def create(tx: Tx, role: Role, name: str, expires_at: datetime | None = None) -> str:
    if not (name.strip() and name.isprintable() and len(name) <= 64):
        raise InvalidInput("a token's name is 1 to 64 printable characters", field="name")
    if expires_at and expires_at <= tx.host_now:
        raise InvalidInput(f"the expiry {stamp(expires_at)} is past; give a later one", field="expires")
    token = f"gps_{secrets.token_urlsafe(32)}"
    columns = {"name": name.strip(), "role": role, "expires_at": expires_at}
    token_id = tokens.add_token(tx.db, columns | {"sha256": digest_of(token), "created_at": tx.host_now})
    tx.audit("token.create", id=token_id, name=name.strip(), role=role, expires_at=expires_at)
    return token


def revoke(tx: Tx, id_or_name: str) -> AnyRow:
    rows = tokens.all_tokens(tx.db)
    with_that_id = [row for row in rows if str(row.id) == id_or_name]
    matches = with_that_id or [row for row in rows if row.name == id_or_name]
    if not matches:
        raise NotFound("no token has that id or name; `gpssteer token list` shows them")
    live = [row for row in matches if not row.revoked_at]
    if len(live) > 1:
        raise Conflict(f"tokens {', '.join(str(row.id) for row in live)} share that name; give one id")
    for row in live:
        tokens.revoke_token(tx.db, row.id, tx.host_now)
        tx.audit("token.revoke", id=row.id, name=row.name)
    return (live or matches)[0]


def checked(service: Service, token: str) -> AnyRow:
    """Return a valid token's row. It is read each time, so a revocation acts at once on every replica."""
    with service.database.statement() as db:
        row = tokens.token_with(db, digest_of(token))
    if error := refusal(service, row):
        raise error
    assert row is not None
    return row


def check_again(service: Service, tx: Tx, actor: Actor) -> None:
    """Refuse a request whose token has been revoked, or has expired, since the request began."""
    for row in tokens.all_tokens(tx.db):
        if row.id == actor.token_id and (error := refusal(service, row)):
            raise error


def by_digest(tx: Tx) -> dict[str, AnyRow]:
    return {row.sha256: row for row in tokens.all_tokens(tx.db)}


def refusal(service: Service, row: AnyRow | None) -> Unauthenticated | None:
    """Return the error for a token that is unknown, revoked or expired, or None for a valid one."""
    if row is None:
        return Unauthenticated(f"the token is not known here; check it, or {_NEW_ONE}")
    if not (row.revoked_at or has_expired(service, row)):
        return None
    what = "has been revoked" if row.revoked_at else f"expired at {stamp(row.expires_at)}"
    error = Unauthenticated(f"the token {what}; {_NEW_ONE}")
    vars(error)["log_fields"] = {"token_id": row.id, "token_name": row.name}  # to find who still uses it
    return error


def has_expired(service: Service, row: AnyRow) -> bool:
    # Both clocks must say so. If they disagree, an operator needs a valid token to confirm which is right.
    return bool(row.expires_at and row.expires_at <= min(service.clock(), service.steady_clock()))


def authenticate(service: Service, token: str) -> Actor:
    row = checked(service, token)
    return Actor(row.name, row.role, row.id, row.expires_at)
