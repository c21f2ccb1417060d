"""The host's clock, checked against the monotonic clock.

    they agree ─▶ the host's time
    the host's leaps ─▶ the time goes on by the monotonic clock ─▶ the leap ends, and leaves no trace
                                                                └▶ it lasts: an alarm, until it is confirmed

Small leaps add up, since the monotonic time is only slewed toward the host's. A start has nothing to check
the host's clock against but the last write.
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

# Two hosts' clocks may differ by this much with nothing amiss.
CLOCK_SLACK = timedelta(minutes=1)
# Seconds a second: twice the 500 ppm that NTP allows a crystal, so its corrections never add up to a leap.
_MOST_SLEW = 1e-3
# Long enough for a time daemon to undo a bad step. A resumed machine steers on its old time for this long.
LASTING_S = 30.0
_THIS_HOST = platform.node()
# Not a clock's own, so that a clock can be pickled for an import's process.
_LOCK = threading.Lock()


class Fault(BaseModel):
    """One host's clock disagrees with the service's time. It is stored, so that all replicas hold alike."""

    host: str
    host_minus_service_s: float


def fault_in(json: str | None) -> Fault | None:
    return Fault.model_validate_json(json) if json else None


@dataclass(frozen=True, slots=True)
class Reading:
    steady: datetime  # the host's time, less any leap
    host_time: datetime
    may_pass: bool = False  # it has leapt, and only just
    host: str = _THIS_HOST


class SteadyClock:
    """One for each process. `monotonic_s` must be the same in all of a host's processes."""

    def __init__(
        self,
        host_clock: Callable[[], datetime],
        monotonic_s: Callable[[], float] = time.monotonic,
        host: str = _THIS_HOST,
    ) -> None:
        self._host_clock, self._monotonic_s, self._host = host_clock, monotonic_s, host
        self._steady, self._read_s = host_clock(), monotonic_s()
        self._leapt_s = math.inf
        # Of the newest state that it has been shown.
        self._seq, self._shown_s = -1, self._read_s
        self._confirmed_at: datetime | None = None

    def __call__(self) -> datetime:
        return self.read().steady

    def read(self, state: AnyRow | None = None) -> Reading:
        """`state` is the service's, from which it learns what other processes have done."""
        with _LOCK:
            host_time, now_s = self._host_clock(), self._monotonic_s()
            elapsed = timedelta(seconds=now_s - self._read_s)
            steady = self._steady + elapsed
            if state is not None and state.mode == "live" and state.seq >= self._seq:
                steady = self._in_the_light_of(state, steady, host_time, now_s - self._shown_s)
                self._seq, self._shown_s, self._confirmed_at = state.seq, now_s, state.time_confirmed_at
            if abs(host_time - steady) <= CLOCK_SLACK:
                most = _MOST_SLEW * abs(elapsed)
                self._steady = steady + max(-most, min(host_time - steady, most))
                steady, self._leapt_s = host_time, math.inf
            else:
                self._steady, self._leapt_s = steady, min(self._leapt_s, now_s)
            self._read_s = now_s
            return Reading(steady, host_time, 0 <= now_s - self._leapt_s < LASTING_S, self._host)

    def _in_the_light_of(
        self, state: AnyRow, steady: datetime, host_time: datetime, unseen_s: float
    ) -> datetime:
        if self._seq < 0:
            # A restart is not an operator's word, so a leap that was noted goes on.
            fault = fault_in(state.clock_fault)
            if fault and fault.host == self._host and fault.host_minus_service_s > 0:
                steady, self._leapt_s = host_time - timedelta(seconds=fault.host_minus_service_s), -math.inf
        elif (confirmed := state.time_confirmed_at) != self._confirmed_at:
            # It may have been of another replica's clock, and it came after the last look at the state.
            latest = confirmed + timedelta(seconds=unseen_s) + CLOCK_SLACK
            fitting = (it for it in (host_time, steady) if confirmed - CLOCK_SLACK <= it <= latest)
            steady = next(fitting, state.now)
        # A clock that falls back into what a start took for an outage was wrong at that start.
        belies_start = state.outage_from and state.outage_from <= host_time + CLOCK_SLACK < state.outage_until
        # And a time before the last write is no evidence against the host's.
        return host_time if belies_start or steady < state.now - CLOCK_SLACK else steady


def read_clock(clock: Callable[[], datetime], state: AnyRow) -> Reading:
    """A clock that was injected is taken at its word."""
    if isinstance(clock, SteadyClock):
        return clock.read(state)
    now = clock()
    return Reading(now, now)
