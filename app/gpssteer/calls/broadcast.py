"""The navigation message."""

from collections.abc import Iterable, Iterator, Sequence
from datetime import datetime
from typing import Any
from urllib.parse import quote

from gpssteer.calls.connection import Connection
from gpssteer.wire.broadcast import IssuedSet
from gpssteer.wire.frames import CnavFrame, LnavFrame
from gpssteer.wire.on_air import (
    MeasurementOut,
    MeasurementReceipt,
    ObservationOut,
    ObservationReceipt,
    SatelliteOut,
    UploadAckOut,
)


class BroadcastCalls(Connection):
    def utc_parameters(self) -> IssuedSet:
        return self.call(IssuedSet, "GET", "/v1/nav/utc")

    def lnav_words(self, **query: Any) -> list[str]:
        """Subframe 4, page 18, as ten hex words. `upload_id` pins the set."""
        return self.call(LnavFrame, "GET", "/v1/nav/utc/lnav", params=query).lnav

    def cnav_message(self, **query: Any) -> str:
        """Message type 33, as 75 hex digits. `upload_id` pins the set."""
        return self.call(CnavFrame, "GET", "/v1/nav/utc/cnav", params=query).cnav

    def rinex_lines(self, version: int = 3, **query: Any) -> str:
        """Header lines; in version 4, after its STO records. `upload_id` pins the set."""
        return self.request("GET", "/v1/nav/utc/rinex", params={"version": version} | query).text

    def acknowledge_upload(
        self, upload_id: int, satellites: Iterable[str], at: datetime | None = None
    ) -> UploadAckOut:
        """As mcs: these satellites, such as G05, took this set. `at` defaults to now."""
        body = {"satellites": [satellites] if isinstance(satellites, str) else list(satellites), "at": at}
        return self.call(
            UploadAckOut, "POST", f"/v1/nav/uploads/{upload_id:d}/ack", json=body, repeatable=True
        )

    def observe(
        self,
        satellite: str,
        at: datetime | None = None,
        *,
        lnav: str | Sequence[str | int] | None = None,
        cnav: str | None = None,
    ) -> ObservationReceipt:
        """As usno or operator: one frame as it was received."""
        body = {"satellite": satellite, "at": at, "lnav": lnav, "cnav": cnav}
        return self.call(ObservationReceipt, "POST", "/v1/nav/observations", json=body, repeatable=True)

    def observations(self, **query: Any) -> Iterator[ObservationOut]:
        """`start`, `end` and `satellite` narrow them."""
        return self.items(ObservationOut, "/v1/nav/observations", **query)

    def measure(
        self, error_ns: float, at: datetime | None = None, *, satellite: str | None = None
    ) -> MeasurementReceipt:
        """As usno or operator: UTC(USNO) − UTC as received, from one satellite or from all together."""
        body = {"error_ns": error_ns, "at": at, "satellite": satellite}
        return self.call(
            MeasurementReceipt, "POST", "/v1/nav/measurements", json=body, repeatable=at is not None
        )

    def measurements(self, **query: Any) -> Iterator[MeasurementOut]:
        """`start`, `end` and `satellite` narrow them."""
        return self.items(MeasurementOut, "/v1/nav/measurements", **query)

    def satellites(self) -> list[SatelliteOut]:
        return list(self.items(SatelliteOut, "/v1/satellites"))

    def retire_satellite(self, name: str, reason: str, *, retired: bool = True) -> SatelliteOut:
        """As operator. `retired=False` puts it back in service."""
        path, body = f"/v1/satellites/{quote(name, safe='')}", {"retired": retired, "reason": reason}
        return self.call(SatelliteOut, "PATCH", path, json=body, repeatable=True)
