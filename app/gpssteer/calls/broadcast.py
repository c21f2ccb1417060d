"""The client's methods for the navigation message and the satellites."""

from collections.abc import Iterable, Iterator, Sequence
from datetime import datetime
from typing import Any
from urllib.parse import quote

from gpssteer.calls.connection import Connection
from gpssteer.wire import on_air as wire
from gpssteer.wire.broadcast import IssuedSet
from gpssteer.wire.frames import CnavFrame, LnavFrame


class BroadcastCalls(Connection):
    def utc_parameters(self, *, wait_s: float = 0) -> IssuedSet:
        """Return the UTC parameters, after waiting up to `wait_s` (at most 60) for others than last time."""
        return self._poll(IssuedSet, "/v1/nav/utc", wait_s)

    def lnav_words(self, **query: Any) -> list[str]:
        """Return LNAV subframe 4, page 18, as ten hex words. `upload_id` chooses the parameter set."""
        return self.call(LnavFrame, "GET", "/v1/nav/utc/lnav", params=query).lnav

    def cnav_message(self, **query: Any) -> str:
        """Return CNAV message type 33, as 75 hex digits. `upload_id` chooses the parameter set."""
        return self.call(CnavFrame, "GET", "/v1/nav/utc/cnav", params=query).cnav

    def rinex_lines(self, version: int = 3, **query: Any) -> str:
        """Return RINEX header lines, after the STO records in version 4. `upload_id` chooses the set."""
        return self.request("GET", "/v1/nav/utc/rinex", params={"version": version} | query).text

    def acknowledge_upload(
        self, upload_id: int, satellites: Iterable[str], at: datetime | None = None
    ) -> wire.UploadAckOut:
        """Record that these satellites, such as G05, took this upload at `at` or now. Role: mcs."""
        body = {"satellites": [satellites] if isinstance(satellites, str) else list(satellites), "at": at}
        return self._post_repeatable(wire.UploadAckOut, f"/v1/nav/uploads/{upload_id:d}/ack", body)

    def observe(
        self,
        satellite: str,
        at: datetime | None = None,
        *,
        lnav: str | Sequence[str | int] | None = None,
        cnav: str | None = None,
    ) -> wire.ObservationReceipt:
        """Post one frame as it was received from a satellite. Role: usno or operator."""
        body = {"satellite": satellite, "at": at, "lnav": lnav, "cnav": cnav}
        return self._post_repeatable(wire.ObservationReceipt, "/v1/nav/observations", body)

    def observations(self, **query: Any) -> Iterator[wire.ObservationOut]:
        """Yield the observations of the broadcast. The filters are `start`, `end` and `satellite`."""
        return self.items(wire.ObservationOut, "/v1/nav/observations", **query)

    def measure(
        self, error_ns: float, at: datetime | None = None, *, satellite: str | None = None
    ) -> wire.MeasurementReceipt:
        """Post UTC(USNO) − UTC as received from one satellite or from all. Role: usno or operator."""
        body = {"error_ns": error_ns, "at": at, "satellite": satellite}
        return self.call(
            wire.MeasurementReceipt, "POST", "/v1/nav/measurements", json=body, repeatable=at is not None
        )

    def measurements(self, **query: Any) -> Iterator[wire.MeasurementOut]:
        """Yield the measurements of the broadcast. The filters are `start`, `end` and `satellite`."""
        return self.items(wire.MeasurementOut, "/v1/nav/measurements", **query)

    def satellites(self) -> list[wire.SatelliteOut]:
        return list(self.items(wire.SatelliteOut, "/v1/satellites"))

    def retire_satellite(self, name: str, reason: str, *, retired: bool = True) -> wire.SatelliteOut:
        """Retire a satellite, or put it back in service with `retired=False`. Role: operator."""
        path, body = f"/v1/satellites/{quote(name, safe='')}", {"retired": retired, "reason": reason}
        return self.call(wire.SatelliteOut, "PATCH", path, json=body, repeatable=True)
