"""The client's methods for the policy, the status, the audit trail and the alarms."""

from collections.abc import Iterator
from datetime import datetime
from typing import Any

from gpssteer.calls.connection import Connection
from gpssteer.wire import status as wire
from gpssteer.wire.alarms import OccurrenceOut
from gpssteer.wire.policy import ChangedPolicy, PolicyOut


class ControlCalls(Connection):
    def policy(self) -> PolicyOut:
        return self.call(PolicyOut, "GET", "/v1/policy")

    def change_policy(
        self, *, if_version: int | None = None, dry_run: bool = False, **settings: Any
    ) -> ChangedPolicy:
        """Change settings. With `if_version`, it is refused unless that version is still in force."""
        query = {"if_version": if_version, "dry_run": dry_run or None}
        return self.call(ChangedPolicy, "PATCH", "/v1/policy", json=settings, params=query, repeatable=True)

    def status(self) -> wire.StatusOut:
        return self.call(wire.StatusOut, "GET", "/v1/status")

    def identity(self) -> wire.Identity:
        return self.call(wire.Identity, "GET", "/v1/me")

    def audit(self, **query: Any) -> Iterator[wire.AuditOut]:
        """Yield the audit trail. The filters are `start`, `end` and `action`."""
        return self.items(wire.AuditOut, "/v1/audit", **query)

    def set_exercise_time(self, now: datetime | str) -> datetime:
        time = self.call(wire.ExerciseTimeOut, "PUT", "/v1/exercise/time", json={"now": now}, repeatable=True)
        return time.now

    def alarms(self, **query: Any) -> Iterator[OccurrenceOut]:
        """Yield the occurrences of alarms. The filters are `start`, `end`, `standing` and `code`."""
        return self.items(OccurrenceOut, "/v1/alarms", **query)

    def alarm(self, alarm_id: int) -> OccurrenceOut:
        return self.call(OccurrenceOut, "GET", f"/v1/alarms/{int(alarm_id)}")

    def acknowledge_alarm(
        self, alarm_id: int, reason: str, last_event_id: int | None = None
    ) -> OccurrenceOut:
        """Leave a note. It is refused if the alarm has become worse since the event `last_event_id`."""
        body = {"reason": reason, "last_event_id": last_event_id}
        return self._post_repeatable(OccurrenceOut, f"/v1/alarms/{int(alarm_id)}/ack", body)

    def confirm_time(
        self, reason: str, *, now: datetime | str | None = None, dry_run: bool = False
    ) -> wire.TimeConfirmed:
        """Move the service's time to its host's clock. `now`, by your own clock, checks that clock."""
        body = {"reason": reason, "now": now or None, "dry_run": dry_run or None}
        return self.call(wire.TimeConfirmed, "POST", "/v1/time/confirm", json=body)

    def confirm_restore(self, reason: str) -> wire.RestoreConfirmed:
        """Confirm that the ledger is complete again after a restore, so that steering resumes."""
        return self.call(wire.RestoreConfirmed, "POST", "/v1/restore/confirm", json={"reason": reason})
