"""Cached JSON replies: the current directive, which the MCS polls, and costly replies for dashboards."""

from collections.abc import Callable, Hashable
from dataclasses import dataclass
from datetime import datetime
from hashlib import blake2b

from pydantic import BaseModel

from gpssteer.service import directives, tokens
from gpssteer.service.caches import UntilNextWrite
from gpssteer.service.transaction import Tx, service_time
from gpssteer.service.write_path import Service
from gpssteer.store import AnyRow
from gpssteer.timekeeping.instants import LATEST


@dataclass(frozen=True, slots=True)
class Rendered:
    """A polled reply as JSON, with its ETag and what decides how long it stays valid."""

    json: bytes
    etag: str
    last_write: tuple[int, datetime]
    good_until: datetime


def rendered(tx: Tx, reply: BaseModel, good_until: datetime = LATEST) -> Rendered:
    json = reply.model_dump_json().encode()
    etag = f'"{blake2b(json, digest_size=12).hexdigest()}"'
    return Rendered(json, etag, (tx.state.seq, tx.state.now), good_until)


class CurrentDirective:
    """The reply to the MCS's poll, which must stay quick whatever else the service is doing."""

    def __init__(self, service: Service) -> None:
        self._service = service
        self._replies = UntilNextWrite[Rendered]()
        # By a token's hash: the database's commit mark from just before the token's last check, and its row.
        self._checked: dict[str, tuple[int | None, AnyRow]] = {}

    def without_query(self, token: str) -> Rendered | None:
        """Return the cached reply if nothing has been committed since the token was checked, or else None."""
        # With no query the caller needs no worker thread, which is the largest cost of a poll.
        mark, state = self._checked.get(tokens.digest_of(token), (None, None))
        if state is None or mark is None or mark != self._service.database.commits.mark():
            return None
        return None if tokens.has_expired(self._service, state) else self._cached(state)

    def _cached(self, state: AnyRow) -> Rendered | None:
        now = service_time(self._service.exercise, state.now, self._service.steady_clock())
        last = self._replies.get(self._service, state, now)
        # After a failover, the database may be back at the write that a cached reply was made for.
        has_every_write = state.seq >= self._service.witness.newest.seq
        return last if last and now < last.good_until and has_every_write else None

    def fetch(self, token: str) -> Rendered:
        """Check the token in the database, and return the current directive."""
        service = self._service
        mark, state = service.database.commits.mark(), tokens.checked(service, token)
        self._checked[tokens.digest_of(token)] = mark, state
        if last := self._cached(state):
            return last
        with service.reading() as tx:
            directive = directives.current(tx)
            good_until = directives.changes_at(tx, directive)
        return self._replies.put(service, tx, rendered(tx, directive, good_until))


class ReplyCache:
    """A cache of costly replies that many dashboards request at once. Each is computed once after a write."""

    def __init__(self) -> None:
        self._replies = UntilNextWrite[bytes](size=16)

    def json(self, service: Service, question: Hashable, answer: Callable[[Tx], BaseModel]) -> bytes:
        with service.reading() as tx:
            if json := self._replies.get(service, tx.state, tx.now, question):
                return json
            json = answer(tx).model_dump_json(by_alias=True).encode()
            return self._replies.put(service, tx, json, question)
