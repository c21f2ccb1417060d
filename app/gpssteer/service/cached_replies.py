"""The MCS's poll for the current directive: the one read that must stay quick whatever else goes on."""

import threading
from collections.abc import Callable, Hashable
from dataclasses import dataclass
from datetime import datetime
from hashlib import blake2b

from pydantic import BaseModel

from gpssteer.service import directives, tokens
from gpssteer.service.caches import UntilNextWrite
from gpssteer.service.transaction import Tx, service_time
from gpssteer.service.write_path import Service
from gpssteer.steering.directives import OPEN
from gpssteer.store.paging import AnyRow
from gpssteer.timekeeping.instants import LATEST


@dataclass(frozen=True, slots=True)
class Rendered:
    json: bytes
    etag: str
    last_write: tuple[int, datetime]
    good_until: datetime


class CurrentDirective:
    def __init__(self, service: Service) -> None:
        self._service = service
        self._replies = UntilNextWrite[Rendered]()
        # For each token's hash: the database's mark before the token was last checked, and its row.
        self._checked: dict[str, tuple[int | None, AnyRow]] = {}

    def without_query(self, token: str) -> Rendered | None:
        """With no query, and so with no thread, which costs most of all: if nothing at all was committed."""
        mark, state = self._checked.get(tokens.digest_of(token), (None, None))
        if state is None or mark is None or mark != self._service.database.commits.mark():
            return None
        return None if tokens.has_expired(self._service, state) else self._kept(state)

    def _kept(self, state: AnyRow) -> Rendered | None:
        now = service_time(self._service.exercise, state.now, self._service.steady_clock())
        last = self._replies.kept(self._service, state, now)
        return last if last and now < last.good_until else None

    def fetch(self, token: str) -> Rendered:
        service = self._service
        mark, state = service.database.commits.mark(), tokens.checked(service, token)
        self._checked[tokens.digest_of(token)] = mark, state
        if last := self._kept(state):
            return last
        with service.reading() as tx:
            directive = directives.current(tx)
        json = directive.model_dump_json().encode()
        good_until = directive.expires_at if directive.status in OPEN else LATEST
        etag = f'"{blake2b(json, digest_size=12).hexdigest()}"'
        return self._replies.keep(service, tx, Rendered(json, etag, (tx.state.seq, tx.state.now), good_until))


# Costly replies that many dashboards ask for at once: each is worked out once for each state of the data.


class Remembered:
    def __init__(self) -> None:
        self._replies = UntilNextWrite[bytes](most=16)
        # One at a time: the others then find the reply made, and leave the processor to the MCS's requests.
        self._working = threading.Lock()

    def json(self, service: Service, question: Hashable, answer: Callable[[Tx], BaseModel]) -> bytes:
        with service.reading() as tx:
            if json := self._replies.kept(service, tx.state, tx.now, question):
                return json
        with self._working, service.reading() as tx:
            if json := self._replies.kept(service, tx.state, tx.now, question):
                return json
            json = answer(tx).model_dump_json(by_alias=True).encode()
            return self._replies.keep(service, tx, json, question)
