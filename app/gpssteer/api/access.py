"""Authentication, the roles that may write, and the limit on each token's rate of writes."""

import threading
import time
from collections.abc import AsyncIterator, Callable
from contextlib import nullcontext
from functools import wraps
from inspect import signature
from typing import Annotated, Any, get_args

from fastapi import Depends, Request
from fastapi.security import HTTPAuthorizationCredentials, HTTPBearer

from gpssteer.errors import Forbidden, TooFast, Unauthenticated
from gpssteer.service import tokens
from gpssteer.service.transaction import Actor, Tx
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


_READER = Depends(_reader)
Anyone = Annotated[Actor, _READER]


def writer(*roles: Role, queued: bool = True) -> Any:
    """Return a dependency that lets only these roles write.

    A route that reads its own body must not be `queued`, or a slow client would keep a writer's place.
    """

    async def admitted(request: Request, service: TheService, actor: Anyone) -> AsyncIterator[Actor]:
        if actor.role not in roles:
            raise Forbidden(f"this needs a token of the role {' or '.join(roles)}, and yours is {actor.role}")
        if not service.exercise:
            request.app.state.throttle.admit(actor.token_id)
        # A writer that waits for the lock holds a thread, and readers must never run out of those.
        async with request.app.state.writers if queued else nullcontext():
            yield actor

    vars(admitted)["roles"] = roles  # this marks the route as a write in the OpenAPI description
    return Depends(admitted, scope="function")


Usno = Annotated[Actor, writer("usno")]
Mcs = Annotated[Actor, writer("mcs")]
Operator = Annotated[Actor, writer("operator")]
UsnoOrOperator = Annotated[Actor, writer("usno", "operator")]
# A route whose first parameter is `tx`, with one of these types, runs in one transaction for that caller.
ReadTx = Annotated[Tx, _READER]
UsnoTx = Annotated[Tx, writer("usno")]
McsTx = Annotated[Tx, writer("mcs")]
OperatorTx = Annotated[Tx, writer("operator")]
OperatorOrMcsTx = Annotated[Tx, writer("operator", "mcs")]
UsnoOrOperatorTx = Annotated[Tx, writer("usno", "operator")]


def in_transaction(endpoint: Callable[..., Any]) -> Callable[..., Any]:
    """Supply a route's `tx`, if it has one. A dependency would open and close it in other threads.

    If the route or its body takes `dry_run`, and it is true, the transaction is rolled back.
    """
    own = signature(endpoint)
    if "tx" not in own.parameters:
        return endpoint
    first, *others = own.parameters.values()
    _, caller = get_args(first.annotation)

    @wraps(endpoint)
    def run(*, service: Service, actor: Actor, **arguments: Any) -> Any:
        dry_run = arguments.get("dry_run") or getattr(arguments.get("body"), "dry_run", False)
        with service.reading() if caller is _READER else service.writing(actor, dry_run=dry_run) as tx:
            return endpoint(tx, **arguments)

    service = first.replace(name="service", annotation=TheService)
    actor = first.replace(name="actor", annotation=Annotated[Actor, caller])
    vars(run)["__signature__"] = own.replace(parameters=[service, actor, *others])
    return run
