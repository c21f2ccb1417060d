"""The timer of a live service. Every process runs one; the database lets only one of them act."""

import logging
import threading
from collections.abc import Iterator
from contextlib import contextmanager

from gpssteer.errors import Unavailable
from gpssteer.service.core import Service
from gpssteer.service.cycle import tick

_log = logging.getLogger(__name__)


@contextmanager
def ticking(service: Service, period_s: float) -> Iterator[None]:
    stopped = threading.Event()

    def run() -> None:
        while not stopped.wait(period_s):
            try:
                tick(service)
            except Unavailable as error:
                _log.error("the timer must wait: %s", error)
            except Exception:
                _log.exception("the timer failed, and will try again")

    thread = threading.Thread(target=run, name="timer", daemon=True)
    thread.start()
    try:
        yield
    finally:
        stopped.set()
        thread.join(timeout=10)
