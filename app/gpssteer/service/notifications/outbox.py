"""The outbox: notifications that wait in the database to be sent.

Every writer stores them, because a command cannot know whether a server has addresses. Only a "cleared"
message is ever delayed. That damps an alarm that flaps: if it returns during the delay, neither change is
sent. One fault sends one critical message: the alarms that come from it are follow-ups, in the same incident.
"""

from collections.abc import Sequence
from dataclasses import asdict
from datetime import datetime, timedelta

from gpssteer.alarms import kinds
from gpssteer.alarms.catalogue.reports import STALE_REPORTS
from gpssteer.service.notifications import messages
from gpssteer.service.transaction import Tx
from gpssteer.store import AnyRow, alarms, outbox
from gpssteer.timekeeping.instants import DAY
from gpssteer.wire.alarms import Alarm

# The delay of a "cleared" message, by how many the alarm has had in the last day. Each is four times the
# last, so it soon exceeds any period of flapping: the fastest costs four messages, the worst two dozen a day.
_CLEARING_DELAYS_S = (0, 30, 120, 480, 1920, 7680)
# An alarm that alternates between warning and critical is notified as critical only once in this time.
_REPEAT_AFTER = timedelta(hours=2)
# A step takes two daily reports to run its course. An alarm that comes later than this calls somebody again.
_FOLLOW_UP_WITHIN = timedelta(days=3)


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


def _first_news_of(alarm: Alarm, others: Sequence[AnyRow], now: datetime) -> AnyRow | None:
    """Return a recent critical message about the fault from which this alarm comes, if there is one."""
    if alarm.severity != "critical" or alarm.holds_steering:
        return None
    for other in others:
        kind, is_recent = kinds().get(other.code), abs(now - other.at) < _FOLLOW_UP_WITHIN
        is_cause = kind and alarm.code in (*kind.explains, *kind.leads_to)
        if is_cause and is_recent and other.state in messages.CRITICAL_STATES and other.incidents:
            return other
    return None


def enqueue(tx: Tx, alarm_id: int, event: str, alarm: Alarm) -> None:
    """Store the notification of an event, unless it is no news. Call this in the event's own write."""
    if alarm.code == STALE_REPORTS.code and "mode" in tx.state_changes:  # a new database has no reports
        return
    subject = alarm.subject or ""
    earlier = list(outbox.newest_about(tx.db, alarm.code, subject, 3 * len(_CLEARING_DELAYS_S)))
    others = [it for it in outbox.uncleared(tx.db) if (it.code, it.subject) != (alarm.code, subject)]
    if event != "cleared" and earlier:
        returned = bool(earlier[0].hold_s) and not is_due(earlier[0], tx)
        is_news = event == "extended"
        if returned:
            outbox.drop(tx.db, clearing := earlier.pop(0))
            # The clearing may have left its incident to a follow-up, which has closed it since.
            still_open = {key for it in (clearing, *others) for key in it.incidents or ()}
            is_news |= bool(earlier and earlier[0].incidents and earlier[0].incidents[-1] not in still_open)
        elif earlier[0].hold_s:
            outbox.release(tx.db, earlier[0])
        if earlier and not is_news and _is_repeat(alarm, earlier[0], tx.now, returned=returned):
            return
    was_notified = bool(earlier) and earlier[0].state != "cleared"
    incidents = list(earlier[0].incidents or ()) if was_notified else []
    state: messages.State = alarm.severity
    delay_s = 0
    if event == "cleared":
        if not was_notified:
            return
        state = "cleared"
        delay_s = clearing_delay_s(sum(it.state == "cleared" and abs(tx.now - it.at) < DAY for it in earlier))
        # The last alarm of an incident closes it.
        incidents = [key for key in incidents if not any(key in (it.incidents or ()) for it in others)]
    elif event != "extended" and (first := _first_news_of(alarm, others, tx.now)):
        state = "follow-up"
        incidents.append(first.incidents[-1])
    else:
        # A pager stays silent for a key that is open, so a warning that turns critical needs a new one.
        incidents.append(messages.new_incident(alarm.code))
    message = messages.about(
        alarm,
        state,
        tx.now,
        exercise=tx.exercise,
        scale=tx.policy.scale,
        flapping=bool(delay_s),
        incidents=incidents,
        others_active=len(alarms.active(tx.db)) if state == "cleared" else 0,
    )
    which = {"spell_id": alarm_id, "code": alarm.code, "subject": subject}
    when = {"at": tx.now, "host_at": tx.host_now, "hold_s": delay_s or None}
    outbox.add(tx.db, which | asdict(message) | when)
