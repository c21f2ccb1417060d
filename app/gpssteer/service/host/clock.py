"""The host's clock, checked against the monotonic clock and the other replicas.

    the clocks agree ─▶ use the host's time
    the host's jumps ─▶ count on by the monotonic clock ─▶ the jump is undone: no alarm
                                                        └▶ it lasts: an alarm, until the time is confirmed

Small jumps add up, since the monotonic time is only slewed toward the host's.
"""

import math
import multiprocessing
import platform
import threading
import time
from collections.abc import Callable
from dataclasses import dataclass
from datetime import datetime, timedelta

from pydantic import BaseModel, TypeAdapter

from gpssteer.store import AnyRow
from gpssteer.timekeeping.instants import GPS_EPOCH

# Two hosts' clocks may differ by this much without a fault.
CLOCK_SLACK = timedelta(minutes=1)
# In s/s. This is twice the 500 ppm that NTP allows a crystal, so NTP's corrections never add up to a jump.
_MAX_SLEW = 1e-3
# A time daemon gets this long to undo a bad jump. A resumed machine steers on its old time for this long.
_JUMP_GRACE_S = 30.0
# The workers of one server share its name.
_SERVER = multiprocessing.parent_process() or multiprocessing.current_process()
_THIS_REPLICA = f"{platform.node()} (process {_SERVER.pid})"
# The lock is global so that a `SteadyClock` can be pickled for the child process of an import.
_LOCK = threading.Lock()


class ReplicaClock(BaseModel):
    """One replica's clock. While any disagrees with the service's time, the state lists them all."""

    host: str
    host_minus_service_s: float
    lasting: bool = True  # false while a jump may yet be undone
    first_seq: int | None = None  # the first write since the difference began
    seen_at: datetime = GPS_EPOCH

    def differs_from(self, ahead_s: float = 0.0) -> bool:
        """Return whether the clock disagrees with one that is this far ahead of the service's time."""
        return abs(self.host_minus_service_s - ahead_s) > CLOCK_SLACK.total_seconds()


REPLICA_CLOCKS = TypeAdapter(list[ReplicaClock])


def clocks_in(json: str | None) -> list[ReplicaClock]:
    return REPLICA_CLOCKS.validate_json(json) if json else []


@dataclass(frozen=True, slots=True)
class Reading:
    steady: datetime  # the host's time, without any jump
    host_time: datetime
    may_pass: bool = False  # the host's clock has only just jumped, and may yet jump back
    host: str = _THIS_REPLICA
    checked: bool = False  # it is from a `SteadyClock`


class SteadyClock:
    """A process's clock, which ignores jumps. A host's processes must all have the same `monotonic_s`."""

    def __init__(
        self,
        host_clock: Callable[[], datetime],
        monotonic_s: Callable[[], float] = time.monotonic,
        host: str = _THIS_REPLICA,
    ) -> None:
        self._host_clock, self._monotonic_s, self._host = host_clock, monotonic_s, host
        self._steady, self._read_s = host_clock(), monotonic_s()
        self._jumped_s = math.inf  # when the jump began: +inf with no jump, -inf if one gets no grace
        # These describe the newest service state that `read` was given. Version (0, 0) means none yet.
        self._version, self._state_seen_s = (0, 0), self._read_s
        self._confirmed_at: datetime | None = None

    def __call__(self) -> datetime:
        return self.read().steady

    def count_from(self, now: datetime) -> Reading:
        """Count on from this time, because the host's is in doubt."""
        with _LOCK:
            self._steady, self._read_s, self._jumped_s = now, self._monotonic_s(), -math.inf
        return self.read()

    def read(self, state: AnyRow | None = None) -> Reading:
        """Read the clock. The service's `state` tells it what other processes have done."""
        with _LOCK:
            host_time, now_s = self._host_clock(), self._monotonic_s()
            elapsed = timedelta(seconds=now_s - self._read_s)
            steady = self._steady + elapsed
            # A restore lowers the write number, but raises the floor of the ids.
            if state is not None and state.mode == "live" and (state.id_floor, state.seq) >= self._version:
                steady = self._reconciled(state, steady, host_time, now_s - self._state_seen_s)
                self._version, self._state_seen_s = (state.id_floor, state.seq), now_s
                self._confirmed_at = state.time_confirmed_at
            if abs(host_time - steady) <= CLOCK_SLACK:
                max_slew = _MAX_SLEW * abs(elapsed)
                self._steady = steady + max(-max_slew, min(host_time - steady, max_slew))
                steady, self._jumped_s = host_time, math.inf
            else:
                self._steady, self._jumped_s = steady, min(self._jumped_s, now_s)
            self._read_s = now_s
            may_pass = 0 <= now_s - self._jumped_s < _JUMP_GRACE_S
            return Reading(steady, host_time, may_pass, self._host, checked=True)

    def _reconciled(self, state: AnyRow, steady: datetime, host_time: datetime, unseen_s: float) -> datetime:
        """Return the steady time, corrected for disputes, confirmations and other replicas' writes."""
        earliest = state.now - CLOCK_SLACK
        if self._version == (0, 0):
            # A restart confirms nothing, and may bring a new host name. So any recorded jump may be ours.
            jumps_s = (it.host_minus_service_s for it in clocks_in(state.clock_fault) if it.differs_from())
            possible = [steady, *(host_time - timedelta(seconds=it) for it in jumps_s)]
            steady, self._jumped_s = min((it for it in possible if it >= earliest), default=steady), -math.inf
        elif state.time_confirmed_at != self._confirmed_at:
            # The time was confirmed since the state was last read, perhaps for another replica's clock.
            latest = state.now + timedelta(seconds=unseen_s) + CLOCK_SLACK
            steady = next((it for it in (host_time, steady) if earliest <= it <= latest), state.now)
        # If the clock falls back into the outage that a start recorded, it was wrong at that start.
        if state.outage_from and state.outage_from <= host_time + CLOCK_SLACK < state.outage_until:
            self._jumped_s = -math.inf
        if steady >= earliest:
            return steady
        # Another replica ran while this one did not, or this one started with a clock that is behind.
        return host_time if abs(host_time - state.now) <= CLOCK_SLACK else state.now


def read_clock(clock: Callable[[], datetime], state: AnyRow) -> Reading:
    """Read a clock. Only a `SteadyClock` is checked for jumps; any other is trusted."""
    if isinstance(clock, SteadyClock):
        return clock.read(state)
    now = clock()
    return Reading(now, now)
