"""The client's methods for the composite's clocks and the reference clock."""

from collections.abc import Iterator, Mapping
from datetime import datetime
from urllib.parse import quote

from gpssteer.calls.connection import Connection
from gpssteer.ensemble.readings import check_name
from gpssteer.wire.clocks import (
    ClockDetailOut,
    ClockOut,
    ClockPatch,
    ClockReadingsIn,
    ClockReadingsOut,
    ReferenceDetailOut,
    ReferenceIn,
)
from gpssteer.wire.faults import validated


class ClockCalls(Connection):
    def post_clock_readings(
        self, epoch: datetime | str, readings_ns: Mapping[str, float]
    ) -> ClockReadingsOut:
        """Post the readings of one epoch: each clock minus any one common reference, in ns."""
        body = validated(ClockReadingsIn, {"epoch": epoch, "readings": dict(readings_ns)}).model_dump()
        return self.call(ClockReadingsOut, "POST", "/v1/clock-readings", json=body, repeatable=True)

    def clocks(self) -> Iterator[ClockOut]:
        return self.items(ClockOut, "/v1/clocks")

    def clock(self, name: str) -> ClockDetailOut:
        return self.call(ClockDetailOut, "GET", _path_of(name))

    def change_clock(
        self, name: str, reason: str, *, excluded: bool | None = None, anchor: bool | None = None
    ) -> ClockOut:
        """Exclude or restore a clock, or set whether it is a drift anchor."""
        body = validated(ClockPatch, {"excluded": excluded, "anchor": anchor, "reason": reason}).model_dump()
        return self.call(ClockOut, "PATCH", _path_of(name), json=body, repeatable=True)

    def reference(self) -> ReferenceDetailOut:
        return self.call(ReferenceDetailOut, "GET", "/v1/reference")

    def switch_reference(
        self, clock: str, reason: str | None = None, *, dry_run: bool = False
    ) -> ReferenceDetailOut:
        """Make this clock, or `composite`, the reference. Check the reply's `warnings`."""
        body = validated(ReferenceIn, {"clock": clock, "reason": reason, "dry_run": dry_run}).model_dump()
        return self.call(ReferenceDetailOut, "PUT", "/v1/reference", json=body, repeatable=True)


def _path_of(name: str) -> str:
    check_name(name)
    return f"/v1/clocks/{quote(name, safe='')}"
