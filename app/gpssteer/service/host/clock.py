"""The host's clock, checked against the monotonic clock.

    the clocks agree ─▶ use the host's time
    the host's jumps ─▶ count on by the monotonic clock ─▶ the jump is undone: nothing is recorded
                                                        └▶ it lasts: an alarm, until the time is confirmed

Small jumps add up, since the monotonic time is only slewed toward the host's. When a process starts, it can
check the host's clock only against the time of the last write.
"""

import math
import platform
import threading
import time
from collections.abc import Callable
from dataclasses import dataclass
from datetime import datetime, timedelta

from pydantic import BaseModel

from gpssteer.store.paging import AnyRow

# Two hosts' clocks may differ by this much without a fault.
CLOCK_SLACK = timedelta(minutes=1)
# In s/s. This is twice the 500 ppm that NTP allows a crystal, so NTP's corrections never add up to a jump.
_MAX_SLEW = 1e-3
# A time daemon gets this long to undo a bad jump. A resumed machine steers on its old time for this long.
_JUMP_GRACE_S = 30.0
_THIS_HOST = platform.node()
# The lock is global so that a `SteadyClock` can be pickled for the child process of an import.
_LOCK = threading.Lock()


class Fault(BaseModel):
    """A difference between one host's clock and the service's time. It is stored, so all replicas hold."""

    host: str
    host_minus_service_s: float


def fault_in(json: str | None) -> Fault | None:
    return Fault.model_validate_json(json) if json else None


@dataclass(frozen=True, slots=True)
class Reading:
    steady: datetime  # the host's time, without any jump
    host_time: datetime
    may_pass: bool = False  # the host's clock has only just jumped, and may yet jump back
    host: str = _THIS_HOST


class SteadyClock:
    """A process's clock, which ignores jumps. A host's processes must all have the same `monotonic_s`."""

    def __init__(
        self,
        host_clock: Callable[[], datetime],
        monotonic_s: Callable[[], float] = time.monotonic,
        host: str = _THIS_HOST,
    ) -> None:
        self._host_clock, self._monotonic_s, self._host = host_clock, monotonic_s, host
        self._steady, self._read_s = host_clock(), monotonic_s()
        self._jumped_s = math.inf
        # These describe the newest service state that `read` was given.
        self._seq, self._state_seen_s = -1, self._read_s
        self._confirmed_at: datetime | None = None

    def __call__(self) -> datetime:
        return self.read().steady

    def read(self, state: AnyRow | None = None) -> Reading:
        """Read the clock. The service's `state` tells it what other processes have done."""
        with _LOCK:
            host_time, now_s = self._host_clock(), self._monotonic_s()
            elapsed = timedelta(seconds=now_s - self._read_s)
            steady = self._steady + elapsed
            if state is not None and state.mode == "live" and state.seq >= self._seq:
                steady = self._reconciled(state, steady, host_time, now_s - self._state_seen_s)
                self._seq, self._state_seen_s, self._confirmed_at = state.seq, now_s, state.time_confirmed_at
            if abs(host_time - steady) <= CLOCK_SLACK:
                max_slew = _MAX_SLEW * abs(elapsed)
                self._steady = steady + max(-max_slew, min(host_time - steady, max_slew))
                steady, self._jumped_s = host_time, math.inf
            else:
                self._steady, self._jumped_s = steady, min(self._jumped_s, now_s)
            self._read_s = now_s
            return Reading(steady, host_time, 0 <= now_s - self._jumped_s < _JUMP_GRACE_S, self._host)

    def _reconciled(self, state: AnyRow, steady: datetime, host_time: datetime, unseen_s: float) -> datetime:
        """Return the steady time, corrected for faults and confirmations in the service's state."""
        if self._seq < 0:
            # A restart does not confirm the time, so a recorded jump still applies.
            fault = fault_in(state.clock_fault)
            if fault and fault.host == self._host and fault.host_minus_service_s > 0:
                steady, self._jumped_s = host_time - timedelta(seconds=fault.host_minus_service_s), -math.inf
        elif (confirmed := state.time_confirmed_at) != self._confirmed_at:
            # The time was confirmed since the state was last read, perhaps for another replica's clock.
            latest = confirmed + timedelta(seconds=unseen_s) + CLOCK_SLACK
            fitting = (it for it in (host_time, steady) if confirmed - CLOCK_SLACK <= it <= latest)
            steady = next(fitting, state.now)
        # If the clock falls back into the outage that a start recorded, it was wrong at that start.
        began, ended = state.outage_from, state.outage_until
        wrong_at_start = began and began <= host_time + CLOCK_SLACK < ended
        # A steady time that is earlier than the last write does not show that the host's is wrong.
        return host_time if wrong_at_start or steady < state.now - CLOCK_SLACK else steady


def read_clock(clock: Callable[[], datetime], state: AnyRow) -> Reading:
    """Read a clock. Only a `SteadyClock` is checked for jumps; any other is trusted."""
    if isinstance(clock, SteadyClock):
        return clock.read(state)
    now = clock()
    return Reading(now, now)
