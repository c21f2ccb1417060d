"""The MCS's poll for the current directive: the one read that must stay quick whatever else goes on."""

from dataclasses import dataclass
from datetime import datetime
from hashlib import blake2b

from gpssteer.service import directives, tokens
from gpssteer.service._reuse import UntilNextWrite
from gpssteer.service.core import Service, service_time
from gpssteer.steering.directives import OPEN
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

    def fetch(self, token: str) -> Rendered:
        service = self._service
        state = tokens.checked(service, token)
        now = service_time(service.exercise, state.now, service.clock())
        if (last := self._replies.kept(service, state, now)) and now < last.good_until:
            return last
        with service.reading() as tx:
            directive = directives.current(tx)
        json = directive.model_dump_json().encode()
        good_until = directive.expires_at if directive.status in OPEN else LATEST
        etag = f'"{blake2b(json, digest_size=12).hexdigest()}"'
        return self._replies.keep(service, tx, Rendered(json, etag, (tx.state.seq, tx.state.now), good_until))
