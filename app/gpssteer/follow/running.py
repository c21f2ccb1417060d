"""The polling loop of `follow`, which runs until a signal ends it and tries again after temporary faults."""

import signal
import time
from collections.abc import Iterator
from contextlib import contextmanager

from gpssteer.client import ProblemError, Unreachable
from gpssteer.follow.failures import CommandFailed
from gpssteer.follow.follower import Follower

_SIGNAL_CHECK_S = 0.2


@contextmanager
def _signals() -> Iterator[list[int]]:
    """Collect SIGINT and SIGTERM in a list instead of exiting, so that an entry under way is finished."""
    received: list[int] = []
    handlers = {
        number: signal.signal(number, lambda number, _: received.append(number))
        for number in (signal.SIGINT, signal.SIGTERM)
    }
    try:
        yield received
    finally:
        for number, handler in handlers.items():
            signal.signal(number, handler)


def run(follower: Follower, every_s: float | None) -> None:
    """Poll every `every_s` seconds. If it is None, poll once and raise any failure."""
    with _signals() as received:
        if every_s is None:
            follower.poll()
            return
        last_fault = None
        while not received:
            fault = _fault_in_poll(follower)
            if fault and fault != last_fault:
                follower.warn(f"{fault} (trying again every {every_s:g} s)")
            elif last_fault and not fault:
                follower.say("The fault has passed.")
            last_fault, due_s = fault, time.monotonic() + every_s
            while not received and (left_s := due_s - time.monotonic()) > 0:
                time.sleep(min(left_s, _SIGNAL_CHECK_S))


def _fault_in_poll(follower: Follower) -> str | None:
    try:
        follower.poll()
    except (Unreachable, CommandFailed) as error:
        return str(error)
    except ProblemError as error:
        if error.status < 500 and error.status != 429:
            raise
        return str(error)
    return None
