"""The client's methods for the composite's clocks and the reference clock."""

from collections.abc import Iterator, Mapping
from datetime import datetime
from urllib.parse import quote

from gpssteer.calls.connection import Connection, checked_body
from gpssteer.ensemble.readings import check_name
from gpssteer.wire import clocks as wire


class ClockCalls(Connection):
    def post_clock_readings(
        self, epoch: datetime | str, readings_ns: Mapping[str, float]
    ) -> wire.ClockReadingsOut:
        """Post the readings of one epoch: each clock minus any one common reference, in ns."""
        body = checked_body(wire.ClockReadingsIn, epoch=epoch, readings=dict(readings_ns))
        return self._post_repeatable(wire.ClockReadingsOut, "/v1/clock-readings", body)

    def clocks(self) -> Iterator[wire.ClockOut]:
        return self.items(wire.ClockOut, "/v1/clocks")

    def clock(self, name: str) -> wire.ClockDetailOut:
        return self.call(wire.ClockDetailOut, "GET", _path_of(name))

    def change_clock(
        self,
        name: str,
        reason: str,
        *,
        excluded: bool | None = None,
        anchor: bool | None = None,
        dry_run: bool = False,
    ) -> wire.ChangedClock:
        """Exclude or restore a clock, or set whether it is a drift anchor."""
        body = checked_body(wire.ClockPatch, excluded=excluded, anchor=anchor, reason=reason)
        query = {"dry_run": dry_run or None}
        return self.call(wire.ChangedClock, "PATCH", _path_of(name), json=body, params=query, repeatable=True)

    def reference(self) -> wire.ReferenceDetailOut:
        return self.call(wire.ReferenceDetailOut, "GET", "/v1/reference")

    def switch_reference(
        self, clock: str, reason: str | None = None, *, dry_run: bool = False
    ) -> wire.ReferenceDetailOut:
        """Make this clock, or `composite`, the reference. Check the reply's `warnings`."""
        body = checked_body(wire.ReferenceIn, clock=clock, reason=reason, dry_run=dry_run)
        return self.call(wire.ReferenceDetailOut, "PUT", "/v1/reference", json=body, repeatable=True)


def _path_of(name: str) -> str:
    check_name(name)
    return f"/v1/clocks/{quote(name, safe='')}"
