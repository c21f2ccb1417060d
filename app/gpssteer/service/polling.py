"""The MCS's poll for the current directive: the one read that must stay quick whatever else goes on."""

from dataclasses import dataclass
from datetime import datetime
from hashlib import blake2b

from gpssteer.service import directives, tokens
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
    """Keeps the last reply, and reuses it only once the database has said that nothing was written since."""

    def __init__(self, service: Service) -> None:
        self._service = service
        self._last: Rendered | None = None

    def fetch(self, token: str) -> Rendered:
        service, last = self._service, self._last
        state = tokens.checked(service, token)
        now = service_time(service.exercise, state.now, service.clock())
        if last and last.last_write == (state.seq, state.now) and now < last.good_until:
            return last
        with service.reading() as tx:
            directive = directives.current(tx)
        json = directive.model_dump_json().encode()
        good_until = directive.expires_at if directive.status in OPEN else LATEST
        etag = f'"{blake2b(json, digest_size=12).hexdigest()}"'
        self._last = fresh = Rendered(json, etag, (tx.state.seq, tx.state.now), good_until)
        return fresh
