"""The notifications that one address has yet to take, and which of them may be tried next.

Each alarm has its own queue, so a message that a gateway refuses never delays another alarm's. Within a queue
the first is always tried first. If it fails, a later one may pass it and replace it, but only a critical
message may pass a critical one that nobody has got.
"""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import datetime
from typing import Any

from gpssteer.service.notifications.messages import CRITICAL_STATES, Message
from gpssteer.store.paging import AnyRow


@dataclass(eq=False)
class Unsent:
    row: AnyRow  # of the outbox
    failures: int
    taken: set[str]  # the parts that have reached a recipient, as `Address.send` marks them

    @property
    def message(self) -> Message:
        return Message(self.row.state, self.row.title, self.row.body, self.row.incidents or ())

    @property
    def is_critical(self) -> bool:
        return self.row.state in CRITICAL_STATES


class Backlog:
    def __init__(self, address: AnyRow, rows: Sequence[AnyRow], old_before: datetime) -> None:
        self._sent_id = max([address.sent_id, *(row.id for row in rows)])
        self.failures: int = address.failures  # since the address last took anything
        self._old_before = old_before
        self._queues: dict[tuple[str, str], list[Unsent]] = defaultdict(list)
        for row in rows:
            failures, taken = (address.unsent or {}).get(str(row.id), (0, ()))
            self._queues[row.code, row.subject].append(Unsent(row, failures, set(taken)))

    @property
    def has_failures(self) -> bool:
        return any(it.failures for queue in self._queues.values() for it in queue)

    def candidates(self) -> list[tuple[Unsent, ...]]:
        """Return each queue's first message, with the one to try if that fails."""
        found: list[tuple[Unsent, ...]] = []
        for queue in self._queues.values():
            urgent = [it for it in queue if it.is_critical and not it.taken]
            second = (urgent or queue)[-1]
            found.append((second,) if second is queue[0] else (queue[0], second))
        return found

    def record_success(self, unsent: Unsent, *, whole: bool) -> None:
        """Record that all or part of a message was taken. It replaces the earlier ones about its alarm."""
        queue = self._queues[unsent.row.code, unsent.row.subject]
        place, self.failures = queue.index(unsent), 0
        queue[: place + 1] = [] if whole else [it for it in queue[: place + 1] if it.taken]

    def record_failure(self, unsent: Unsent) -> None:
        """Count a failure. Give up an old message that is out of date, or is a clearing that is refused."""
        queue = self._queues[unsent.row.code, unsent.row.subject]
        unsent.failures += 1
        self.failures += 1
        is_refused = unsent.taken or unsent.failures > self.failures  # another got through since it failed
        is_needless = unsent is not queue[-1] or (unsent.row.state == "cleared" and is_refused)
        if is_needless and unsent.row.host_at < self._old_before:
            queue.remove(unsent)

    def columns(self) -> dict[str, Any]:
        """Return the backlog as the address's row stores it."""
        unsent = {it.row.id: (it.failures, sorted(it.taken)) for each in self._queues.values() for it in each}
        return {"sent_id": self._sent_id, "failures": self.failures, "unsent": unsent}
