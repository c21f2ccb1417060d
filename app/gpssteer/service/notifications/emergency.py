"""The alarms that cannot be stored, because the database is what has failed. They are kept in memory."""

from collections import deque
from datetime import datetime

from gpssteer.service.notifications import messages
from gpssteer.service.notifications.outbox import hold_s
from gpssteer.timekeeping.instants import SECONDS_PER_DAY
from gpssteer.wire.alarms import Alarm

# A restart or a failover of PostgreSQL takes less, and wakes nobody.
PATIENCE_S = 10.0


class Emergency:
    def __init__(self, *, exercise: bool) -> None:
        self.unsent: deque[messages.Message] = deque(maxlen=8)
        self._exercise = exercise
        self._told: Alarm | None = None
        self._changed_s: float | None = None  # since when what is seen has differed from what was told
        self._cleared_s: deque[float] = deque(maxlen=8)

    def see(self, fault: Alarm | None, now: datetime, monotonic_s: float) -> None:
        """Call it at every turn. It damps flapping as the outbox does."""
        if (fault and fault.code) == (self._told and self._told.code):
            self._changed_s = None
            return
        if self._changed_s is None:
            self._changed_s = monotonic_s
        clearings = sum(monotonic_s - it < SECONDS_PER_DAY for it in self._cleared_s)
        if monotonic_s - self._changed_s < max(PATIENCE_S, 0 if fault else hold_s(clearings)):
            return
        if fault:
            self.unsent.append(messages.about(fault, "critical", now, exercise=self._exercise))
        elif self._told:
            self.unsent.append(messages.about(self._told, "cleared", now, exercise=self._exercise))
            self._cleared_s.append(monotonic_s)
        self._told, self._changed_s = fault, None
