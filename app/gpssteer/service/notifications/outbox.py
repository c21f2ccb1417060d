"""What there is to tell. Every writer stores it, since a command cannot know whether a server has addresses.

Bad news never waits. An alarm that flaps is damped by holding back the news that it has cleared: if it
returns in that time, neither change is told.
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

# By how often the alarm has been told as cleared in a day. Each is four times the last, so that flapping of
# any period is outwaited in a few steps: the fastest costs four messages, the worst two dozen a day.
_HOLDS_S = (0, 30, 120, 480, 1920, 7680)
# An alarm that wavers between warning and critical is told as critical once in this time.
_WAVERING = timedelta(hours=2)


def hold_s(clearings_in_a_day: int) -> int:
    return _HOLDS_S[min(clearings_in_a_day, len(_HOLDS_S) - 1)]


def is_due(held: AnyRow, tx: Tx) -> bool:
    """By the service's clock or the host's, since an exercise's may stand still and a host's may leap."""
    waited = max(abs(tx.now - held.at), abs(tx.host_now - held.host_at))
    return bool(waited >= timedelta(seconds=held.hold_s))


def _is_known(alarm: Alarm, told: AnyRow, now: datetime, *, returned: bool) -> bool:
    """Whether the last message about it says as much."""
    if told.state == "cleared" or (alarm.severity, told.state) == ("critical", "warning"):
        return False
    return returned or abs(now - told.at) < _WAVERING


def enqueue(tx: Tx, spell_id: int, event: Literal["raised", "critical", "cleared"], alarm: Alarm) -> None:
    """Call it in the write that changes the spell."""
    subject = alarm.subject or ""
    earlier = list(outbox.newest_about(tx.db, alarm.code, subject, 3 * len(_HOLDS_S)))
    state: messages.State = "cleared" if event == "cleared" else alarm.severity
    wait_s = 0
    if state == "cleared":
        wait_s = hold_s(sum(it.state == "cleared" and abs(tx.now - it.at) < DAY for it in earlier))
    elif earlier:
        returned = bool(earlier[0].hold_s) and not is_due(earlier[0], tx)
        if returned:
            outbox.drop(tx.db, earlier.pop(0))
        elif earlier[0].hold_s:
            outbox.release(tx.db, earlier[0])
        if earlier and _is_known(alarm, earlier[0], tx.now, returned=returned):
            return
    message = messages.about(
        alarm, state, tx.now, exercise=tx.exercise, scale=tx.policy.scale, flapping=bool(wait_s)
    )
    which = {"spell_id": spell_id, "code": alarm.code, "subject": subject}
    when = {"at": tx.now, "host_at": tx.host_now, "hold_s": wait_s or None}
    outbox.add(tx.db, which | asdict(message) | when)
