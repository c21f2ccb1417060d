"""The check that the service's time is right, before `follow` enters anything.

A wrong time makes good reports stale and reopens the day's limit. `follow` often shares a host with the
service, so both wall clocks may be wrong together. The check therefore counts on the monotonic clock from the
last time that passed it. It uses the host's wall clock only after a boot, when there is no such time.
"""

import time
import uuid
from contextlib import suppress
from datetime import UTC, datetime, timedelta
from pathlib import Path

from pydantic import BaseModel, ValidationError

from gpssteer.client import Client
from gpssteer.steering.words import minute
from gpssteer.timekeeping.instants import DAY

_SLACK = timedelta(minutes=2)  # the service allows its own host one minute
_MOST_RATE_ERROR = 1e-3  # of a monotonic clock that no time daemon steers
_NOTED_EVERY_S = 3600


class _Mark(BaseModel):
    boot: str
    uptime_s: float
    at: datetime  # by the service's clock


def uptime_s() -> float:
    """Return the seconds on a monotonic clock. On Linux they include the time spent suspended."""
    return time.clock_gettime(getattr(time, "CLOCK_BOOTTIME", time.CLOCK_MONOTONIC))


def host_time() -> datetime:
    return datetime.now(UTC)


def _boot() -> str:
    """Return the id of this boot. If the system has none, make one that is valid for this run only."""
    with suppress(OSError):
        return Path("/proc/sys/kernel/random/boot_id").read_text(encoding="ascii").strip()
    return uuid.uuid4().hex


class TimeCheck:
    def __init__(self, path: Path, client: Client) -> None:
        self._path, self._client, self._boot = path, client, _boot()

    def fault(self, service_time: datetime) -> str | None:
        """Return why the service's time cannot be trusted and how to cure that, or None if it can be."""
        now_s, mark = uptime_s(), self._mark()
        if mark is None:
            if abs(service_time - host_time()) > _SLACK:
                return (
                    f"this host's clock reads {minute(host_time())} and the service's "
                    f"{minute(service_time)}, so nothing is entered; correct the one that is wrong"
                )
        else:
            passed = timedelta(seconds=now_s - mark.uptime_s)
            if abs(service_time - (expected := mark.at + passed)) <= _SLACK + _MOST_RATE_ERROR * passed:
                if passed.total_seconds() < _NOTED_EVERY_S:
                    return None
            elif not self._was_confirmed(mark.at, service_time):
                return (
                    f"the service's time has leapt to {minute(service_time)}, where {minute(expected)} was "
                    f"expected, so nothing is entered; correct its clock, or if it is right, remove "
                    f"{str(self._path)!r}"
                )
        with suppress(OSError):  # a full disk stops the entry itself, with its own message
            self._path.write_text(_Mark(boot=self._boot, uptime_s=now_s, at=service_time).model_dump_json())
        return None

    def _mark(self) -> _Mark | None:
        with suppress(OSError, ValidationError):
            if (mark := _Mark.model_validate_json(self._path.read_bytes())).boot == self._boot:
                return mark
        return None

    def _was_confirmed(self, marked_at: datetime, service_time: datetime) -> bool:
        """Return whether an operator has confirmed the jump in the service's time."""
        # The confirmation of a jump forward is dated after the mark, and that of a jump back before it.
        start = marked_at if service_time > marked_at else service_time - DAY
        return any(it.action == "time.confirm" for it in self._client.audit(start=start))
