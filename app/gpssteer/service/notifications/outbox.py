"""The outbox: notifications that wait in the database to be sent.

Every writer stores them, because a command cannot know whether a server has addresses. Only a "cleared"
message is ever delayed. That damps an alarm that flaps: if it returns during the delay, neither change is
sent.
"""

from dataclasses import asdict
from datetime import datetime, timedelta
from typing import Literal

from gpssteer.service.notifications import messages
from gpssteer.service.transaction import Tx
from gpssteer.store import outbox
from gpssteer.store.paging import AnyRow
from gpssteer.timekeeping.instants import DAY
from gpssteer.wire.alarms import Alarm

# The delay of a "cleared" message, by how many the alarm has had in the last day. Each is four times the
# last, so it soon exceeds any period of flapping: the fastest costs four messages, the worst two dozen a day.
_CLEARING_DELAYS_S = (0, 30, 120, 480, 1920, 7680)
# An alarm that alternates between warning and critical is notified as critical only once in this time.
_REPEAT_AFTER = timedelta(hours=2)


def clearing_delay_s(clearings_in_a_day: int) -> int:
    return _CLEARING_DELAYS_S[min(clearings_in_a_day, len(_CLEARING_DELAYS_S) - 1)]


def is_due(delayed: AnyRow, tx: Tx) -> bool:
    # A delay may pass by either clock, because an exercise's may stand still and a host's may jump.
    waited = max(abs(tx.now - delayed.at), abs(tx.host_now - delayed.host_at))
    return bool(waited >= timedelta(seconds=delayed.hold_s))


def _is_repeat(alarm: Alarm, last: AnyRow, now: datetime, *, returned: bool) -> bool:
    """Return whether a message about the alarm would add nothing to the last one."""
    if last.state == "cleared" or (alarm.severity, last.state) == ("critical", "warning"):
        return False
    return returned or abs(now - last.at) < _REPEAT_AFTER


def enqueue(tx: Tx, alarm_id: int, event: Literal["raised", "critical", "cleared"], alarm: Alarm) -> None:
    """Store the notification of an event, unless it is a repeat. Call this in the event's own write."""
    subject = alarm.subject or ""
    earlier = list(outbox.newest_about(tx.db, alarm.code, subject, 3 * len(_CLEARING_DELAYS_S)))
    state: messages.State = "cleared" if event == "cleared" else alarm.severity
    delay_s = 0
    if state == "cleared":
        delay_s = clearing_delay_s(sum(it.state == "cleared" and abs(tx.now - it.at) < DAY for it in earlier))
    elif earlier:
        returned = bool(earlier[0].hold_s) and not is_due(earlier[0], tx)
        if returned:
            outbox.drop(tx.db, earlier.pop(0))
        elif earlier[0].hold_s:
            outbox.release(tx.db, earlier[0])
        if earlier and _is_repeat(alarm, earlier[0], tx.now, returned=returned):
            return
    message = messages.about(
        alarm, state, tx.now, exercise=tx.exercise, scale=tx.policy.scale, flapping=bool(delay_s)
    )
    which = {"spell_id": alarm_id, "code": alarm.code, "subject": subject}
    when = {"at": tx.now, "host_at": tx.host_now, "hold_s": delay_s or None}
    outbox.add(tx.db, which | asdict(message) | when)
