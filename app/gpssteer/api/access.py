"""Authentication, the roles that may write, and the limit on each token's rate of writes."""

import threading
import time
from collections.abc import AsyncIterator
from typing import Annotated, Any

from fastapi import Depends, Request
from fastapi.security import HTTPAuthorizationCredentials, HTTPBearer

from gpssteer.errors import Forbidden, TooFast, Unauthenticated
from gpssteer.service import tokens
from gpssteer.service.transaction import Actor
from gpssteer.service.write_path import Service
from gpssteer.wire.base import Role

_BEARER = HTTPBearer(auto_error=False, description="A token from `gpssteer token create`.")


class WriteThrottle:
    """A rate limit for each token in this process: a token bucket that holds one second of writes."""

    def __init__(self, writes_per_s: int) -> None:
        self._per_s = writes_per_s
        self._buckets: dict[int | None, tuple[float, float]] = {}
        self._lock = threading.Lock()

    def admit(self, token_id: int | None) -> None:
        with self._lock:
            now_s = time.monotonic()
            left, then_s = self._buckets.get(token_id, (self._per_s, now_s))
            left = min(self._per_s, left + (now_s - then_s) * self._per_s)
            if left < 1:
                raise TooFast(
                    f"this token is past {self._per_s} writes a second; wait a second, "
                    "or send many values as one file to POST /v1/imports"
                )
            self._buckets[token_id] = left - 1, now_s


async def _service(request: Request) -> Service:
    service: Service = request.app.state.service
    return service


def token_in(credentials: HTTPAuthorizationCredentials | None) -> str:
    if credentials is None:
        raise Unauthenticated("there is no token; send the header `Authorization: Bearer TOKEN`")
    return credentials.credentials


TheService = Annotated[Service, Depends(_service)]
Credentials = Annotated[HTTPAuthorizationCredentials | None, Depends(_BEARER)]


def _reader(service: TheService, credentials: Credentials) -> Actor:
    return tokens.authenticate(service, token_in(credentials))


Anyone = Annotated[Actor, Depends(_reader)]


def writer(*roles: Role) -> Any:
    """Return a dependency that lets only these roles write."""

    async def admitted(request: Request, service: TheService, actor: Anyone) -> AsyncIterator[Actor]:
        if actor.role not in roles:
            raise Forbidden(f"this needs a token of the role {' or '.join(roles)}, and yours is {actor.role}")
        if not service.exercise:
            request.app.state.throttle.admit(actor.token_id)
        # A writer that waits for the lock holds a thread, and readers must never run out of those.
        async with request.app.state.writers:
            yield actor

    vars(admitted)["roles"] = roles  # this marks the route as a write in the OpenAPI description
    return Depends(admitted, scope="function")


Usno = Annotated[Actor, writer("usno")]
Mcs = Annotated[Actor, writer("mcs")]
Operator = Annotated[Actor, writer("operator")]
