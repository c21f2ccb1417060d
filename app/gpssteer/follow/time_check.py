"""Whether the service's time can be steered by.

A false time makes good reports stale and reopens the day's limit, and `follow` often shares a host with the
service, so the two may be wrong together. The monotonic clock is not, so it decides, counted from the last
time that all was well. Only after a boot, when there is nothing to count from, does the host's clock.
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

_SLACK = timedelta(minutes=2)  # the service allows its own host one
_MOST_RATE_ERROR = 1e-3  # of a monotonic clock that no time daemon steers
_NOTED_EVERY_S = 3600


class _Mark(BaseModel):
    boot: str
    uptime_s: float
    at: datetime  # by the service


def uptime_s() -> float:
    """On Linux it goes on through a suspension."""
    return time.clock_gettime(getattr(time, "CLOCK_BOOTTIME", time.CLOCK_MONOTONIC))


def host_time() -> datetime:
    return datetime.now(UTC)


def _boot() -> str:
    """Where the system does not name its boots, a mark is good for this run only."""
    with suppress(OSError):
        return Path("/proc/sys/kernel/random/boot_id").read_text(encoding="ascii").strip()
    return uuid.uuid4().hex


class Witness:
    def __init__(self, path: Path, client: Client) -> None:
        self._path, self._client, self._boot = path, client, _boot()

    def doubt(self, service_time: datetime) -> str | None:
        """Why nothing may be entered, with the cure; or None."""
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
        """An operator's word for a leap forward comes after the mark, and for one back, before it."""
        start = marked_at if service_time > marked_at else service_time - DAY
        return any(it.action == "time.confirm" for it in self._client.audit(start=start))
