"""The timer of a live service. Every process runs one; the database lets only one of them act."""

import logging
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager

from gpssteer.errors import Unavailable
from gpssteer.service.write_path import Service, tick
from gpssteer.store.database import WRITE_WAIT_S

# This is well past the longest that one run of the timer can wait for other writers.
_LONGEST_TURN_S = 5 * WRITE_WAIT_S
_FAILURES_TOLERATED = 2
_log = logging.getLogger(__name__)


class _Timer(threading.Thread):
    def __init__(self, service: Service, period_s: float) -> None:
        super().__init__(name="timer", daemon=True)
        self._service, self._period_s = service, period_s
        self._turn_ended_s, self._failures = time.monotonic(), 0
        self.stopped = threading.Event()

    def run(self) -> None:
        while not self.stopped.wait(self._period_s):
            try:
                tick(self._service)
                self._failures = 0
            except Unavailable as error:
                _log.error("the timer must wait: %s", error)
            except Exception:
                self._failures += 1
                _log.exception("the timer failed, and will try again")
            self._turn_ended_s = time.monotonic()

    def fault(self) -> str | None:
        """Return what is wrong with this process's timer, or None if it works."""
        if not self.is_alive():
            return "has stopped"
        if time.monotonic() - self._turn_ended_s > self._period_s + _LONGEST_TURN_S:
            return "is stuck"
        return "fails at every turn" if self._failures > _FAILURES_TOLERATED else None


@contextmanager
def ticking(service: Service, period_s: float) -> Iterator[_Timer]:
    """Run the timer for as long as the block lasts."""
    timer = _Timer(service, period_s)
    timer.start()
    try:
        yield timer
    finally:
        timer.stopped.set()
        timer.join(timeout=10)
