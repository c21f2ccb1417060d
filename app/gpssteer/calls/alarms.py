"""Alarms, and the confirmations that end a hold."""

from collections.abc import Iterator
from typing import Any

from gpssteer.calls.connection import Connection
from gpssteer.wire.alarms import SpellOut
from gpssteer.wire.status import RestoreConfirmed, TimeConfirmed


class AlarmCalls(Connection):
    def alarms(self, **query: Any) -> Iterator[SpellOut]:
        """Every spell. Filters: `start`, `end`, `standing`, `code`."""
        return self.items(SpellOut, "/v1/alarms", **query)

    def acknowledge_alarm(self, alarm_id: int, reason: str) -> SpellOut:
        path = f"/v1/alarms/{int(alarm_id)}/ack"
        return self.call(SpellOut, "POST", path, json={"reason": reason}, repeatable=True)

    def confirm_time(self, reason: str) -> TimeConfirmed:
        """The host's clock is right now."""
        return self.call(TimeConfirmed, "POST", "/v1/time/confirm", json={"reason": reason})

    def confirm_restore(self, reason: str) -> RestoreConfirmed:
        """The ledger is whole again."""
        return self.call(RestoreConfirmed, "POST", "/v1/restore/confirm", json={"reason": reason})
