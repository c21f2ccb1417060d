"""Requests that wait for a reply to change.

A waiting request is only an entry in a set. While there are any, one task reads the database a few times a
second for them all. So it sees a write by any process, and a reply that time alone has changed. It needs no
LISTEN, which SQLite lacks and a connection pooler may not pass on.
"""

import asyncio
import signal
import threading
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager, suppress
from contextvars import Context
from dataclasses import dataclass, field
from functools import partial

from anyio import CancelScope, current_time, sleep, to_thread
from fastapi import Request
from pydantic import BaseModel
from starlette.requests import ClientDisconnect

from gpssteer.api.headers import is_cached, known_etags
from gpssteer.errors import GpssteerError, InvalidInput, TooFast
from gpssteer.service import tokens
from gpssteer.service.cached_replies import Rendered, rendered
from gpssteer.service.caches import UntilNextWrite
from gpssteer.service.transaction import Tx
from gpssteer.service.write_path import Service
from gpssteer.store import AnyRow
from gpssteer.wire.base import MAX_WAIT_S

MAX_WAITING = 2000  # in one process; twice the number in the benchmark
_PERIOD_S = 0.2  # a look takes about 2 ms, so this costs 1% of a processor
Read = Callable[[Tx], BaseModel]
# The routes describe `wait` with this, and read it with `wait_in`. FastAPI's own way would slow each poll.
_WAIT = {
    "name": "wait",
    "in": "query",
    "required": False,
    "description": "With If-None-Match, the most seconds to wait for a change before the reply 304. Past "
    f"{MAX_WAITING:,} waiting requests in one worker, the reply is 429 in place of a wait.",
    "schema": {"type": "number", "minimum": 0, "maximum": MAX_WAIT_S, "default": 0},
}
TAKES_WAIT = {"parameters": [_WAIT]}


def wait_in(request: Request) -> float:
    """Return the seconds that the request asks to wait."""
    with suppress(ValueError):
        if 0 <= (wait_s := float(request.query_params.get("wait", 0))) <= MAX_WAIT_S:
            return wait_s
    raise InvalidInput(f"wait is not a number of seconds from 0 to {MAX_WAIT_S}; give one", field="wait")


@dataclass(eq=False, slots=True)
class _Waiter:
    read: Read
    token_digest: str
    etags: set[str]
    until_s: float
    outcome: Rendered | Exception | None = None
    scope: CancelScope = field(default_factory=CancelScope)


class WaitingRequests:
    def __init__(self, service: Service) -> None:
        self._service, self._waiters = service, set[_Waiter]()
        self._tokens = UntilNextWrite[dict[str, AnyRow]]()
        self._watcher: asyncio.Task[None] | None = None
        self._stopping = False

    def __len__(self) -> int:
        return len(self._waiters)

    async def reply(self, request: Request, token: str, read: Read, wait_s: float) -> Rendered:
        """Return the result of `read` as soon as it is news to the client, or else after `wait_s`."""
        is_full = len(self) >= MAX_WAITING
        until_s = current_time() + (0 if is_full else wait_s)
        waiter = _Waiter(read, tokens.digest_of(token), known_etags(request), until_s)
        self._waiters.add(waiter)
        if self._watcher is None or self._watcher.done():
            self._watcher = asyncio.create_task(self._watch(), context=Context())
        try:
            with waiter.scope:
                while (await request.receive())["type"] != "http.disconnect":
                    pass
        finally:
            self._waiters.discard(waiter)
        if waiter.outcome is None:
            raise ClientDisconnect
        if isinstance(waiter.outcome, Exception):
            raise waiter.outcome.with_traceback(None)  # it is shared, and each raise would lengthen it
        if is_full and is_cached(waiter.outcome.etag, waiter.etags):
            raise TooFast(
                f"{MAX_WAITING:,} requests are waiting already; poll without `wait`, or add workers"
            )
        return waiter.outcome

    async def _watch(self) -> None:
        # A request that comes during a look is left for the next, since it may know of a later write.
        while waiters := list(self._waiters):
            try:
                outcomes = await to_thread.run_sync(self._look, waiters)
            except Exception as error:  # if this task died, no wait would ever end
                outcomes = [error] * len(waiters)
            now_s = current_time()
            for waiter, outcome in zip(waiters, outcomes, strict=True):
                is_news = isinstance(outcome, Exception) or not is_cached(outcome.etag, waiter.etags)
                if is_news or now_s >= waiter.until_s or self._stopping:
                    waiter.outcome = outcome
                    waiter.scope.cancel()
                    await sleep(0)  # one by one, so that other requests do not wait for a thousand replies
            await sleep(_PERIOD_S)

    def _look(self, waiters: list[_Waiter]) -> list[Rendered | Exception]:
        """Return what each request would be answered now."""
        with self._service.reading() as tx:
            rows = self._tokens.of(tx, tokens.by_digest)
            replies = {read: _reply_or_refusal(tx, read) for read in {it.read for it in waiters}}
        return [
            tokens.refusal(self._service, rows.get(it.token_digest)) or replies[it.read] for it in waiters
        ]

    @contextmanager
    def ending_at_shutdown(self) -> Iterator[None]:
        """End all waits at the signal to stop. Uvicorn tells the app only once every request has ended."""
        with ExitStack() as on_exit:
            if threading.current_thread() is threading.main_thread():
                for number in (signal.SIGINT, signal.SIGTERM):
                    if callable(handler := signal.getsignal(number)):
                        signal.signal(number, partial(self._on_signal, handler))
                        on_exit.callback(signal.signal, number, handler)
            yield

    def _on_signal(self, handler: Callable[..., object], *arguments: object) -> None:
        self._stopping = True
        handler(*arguments)


def _reply_or_refusal(tx: Tx, read: Read) -> Rendered | GpssteerError:
    try:
        return rendered(tx, read(tx))
    except GpssteerError as refusal:
        return refusal
