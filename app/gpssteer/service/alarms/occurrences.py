"""The history of alarms. An occurrence lasts from when an alarm is raised until it clears.

A note covers only what its writer could see. When the alarm is extended to something new or made critical, it
is no longer acknowledged, and the note stays among its events.
"""

import logging
from collections import defaultdict
from collections.abc import Iterable, Sequence
from functools import partial
from typing import Literal, NamedTuple

from gpssteer.errors import Conflict, NotFound
from gpssteer.service.alarms.checking import are_all_known
from gpssteer.service.transaction import CYCLE, Tx
from gpssteer.store import AnyRow, Span, alarms as stored_alarms
from gpssteer.wire.alarms import Alarm, AlarmEvent, OccurrenceOut

_AUDIT_ACTIONS = {
    "raised": "alarm.raise",
    "critical": "alarm.critical",
    "extended": "alarm.extend",
    "eased": "alarm.ease",
    "cleared": "alarm.clear",
}
_UPDATED_COLUMNS = {"severity", "message", "cure"}
_NOTE_COLUMNS = ("acknowledged_at", "acknowledged_by", "note")
_WORSENINGS = ("critical", "extended")
_MOST_NAMED = 5
_log = logging.getLogger("gpssteer.alarms")


class Event(NamedTuple):
    what: Literal["raised", "critical", "extended", "eased", "cleared"]
    alarm: Alarm
    occurrence: AnyRow | None  # None if the alarm has just been raised

    @property
    def is_news(self) -> bool:
        """Whether to notify people. An extension is news if somebody has noted the alarm as handled."""
        if self.what == "extended":
            return bool(self.occurrence and self.occurrence.note)
        return self.what != "eased"


def _active_by_key(tx: Tx) -> dict[tuple[str, str | None], AnyRow]:
    return {(row.code, row.subject): row for row in tx.read(stored_alarms.active)}


def _extended_to(alarm: Alarm, occurrence: AnyRow | None) -> str | None:
    """Name what the alarm covers and its stored occurrence does not, if there is anything."""
    if occurrence is None or occurrence.covers is None:
        return None
    known = set(occurrence.covers)
    new = [name for name in alarm.covers if name not in known]
    more = f" and {len(new) - _MOST_NAMED:,} more" if len(new) > _MOST_NAMED else ""
    return ", ".join(new[:_MOST_NAMED]) + more or None


def _event_of(alarm: Alarm, occurrence: AnyRow | None) -> Event | None:
    if occurrence is None:
        return Event("raised", alarm, None)
    if (occurrence.severity, alarm.severity) == ("warning", "critical"):
        return Event("critical", alarm, occurrence)
    if _extended_to(alarm, occurrence):
        return Event("extended", alarm, occurrence)
    return Event("eased", alarm, occurrence) if occurrence.severity != alarm.severity else None


def events(tx: Tx, alarms: Sequence[Alarm]) -> list[Event]:
    """Return how the active alarms differ from their stored occurrences. A failed check lets none clear."""
    active, by_key = _active_by_key(tx), {(it.code, it.subject): it for it in alarms}
    found = [event for key, alarm in by_key.items() if (event := _event_of(alarm, active.pop(key, None)))]
    if are_all_known(alarms):
        found += (Event("cleared", Alarm(**{**row._mapping, "covers": []}), row) for row in active.values())
    return found


def store(tx: Tx, alarms: Sequence[Alarm]) -> list[tuple[int, Event]]:
    """Store what has happened to the alarms, and return each event with the id of its occurrence."""
    active, stored = _active_by_key(tx), []
    for event in events(tx, alarms):
        stored.append((_store_event(tx, event), event))
        active.pop((event.alarm.code, event.alarm.subject), None)
    for alarm in alarms:
        if (row := active.get((alarm.code, alarm.subject))) is None:
            continue
        # A changed message alone is not worth a write.
        reworded = tx.state_changes and (row.message, row.cure) != (alarm.message, alarm.cure)
        if reworded or row.covers != alarm.covers:
            wording = alarm.model_dump(include=_UPDATED_COLUMNS)
            stored_alarms.change(tx.db, row.id, covers=alarm.covers, **wording)
    return stored


def _store_event(tx: Tx, event: Event) -> int:
    what, alarm, occurrence = event
    columns = alarm.model_dump(include={"code", "subject", *_UPDATED_COLUMNS}) | {"covers": alarm.covers}
    if alarm.severity == "critical" and not (occurrence and occurrence.critical_at):
        columns["critical_at"] = tx.now
    if what in _WORSENINGS:
        columns |= dict.fromkeys(_NOTE_COLUMNS)
    if occurrence is None:
        alarm_id = stored_alarms.add(tx.db, columns | {"raised_at": tx.now})
    else:
        alarm_id = occurrence.id
        stored_alarms.change(tx.db, alarm_id, **columns, cleared_at=tx.now if what == "cleared" else None)
    detail = alarm.model_dump(include={"severity", "message"})
    if new := _extended_to(alarm, occurrence):
        detail["extended_to"] = new
    _add_event(tx, alarm_id, what, **detail)
    tx.audit(_AUDIT_ACTIONS[what], by=CYCLE, id=alarm_id, code=alarm.code, **detail)
    # Every new database raises a warning alarm, and a healthy server must log nothing above `info`.
    level = logging.WARNING if alarm.severity == "critical" and what != "cleared" else logging.INFO
    fields = {"alarm_id": alarm_id, "code": alarm.code, "severity": alarm.severity}
    log_event = partial(_log.log, level, "alarm %s: %s", what, alarm.message, extra={"fields": fields})
    tx.after_commit.append(log_event)
    return alarm_id


def _add_event(tx: Tx, alarm_id: int, kind: str, **columns: str) -> None:
    row = {"seq": tx.seq, "alarm_id": alarm_id, "at": tx.now, "kind": kind}
    stored_alarms.add_event(tx.db, row | columns)


def _by_occurrence(rows: Iterable[AnyRow]) -> dict[int, list[AlarmEvent]]:
    found = defaultdict(list)
    for row in rows:
        found[row.alarm_id].append(AlarmEvent(**row._mapping))
    return found


def with_occurrences(tx: Tx, alarms: Sequence[Alarm]) -> list[Alarm]:
    """Return the alarms, each with the id, start, events and note of its occurrence if that is stored."""
    if not alarms:
        return []
    active, recent = _active_by_key(tx), _by_occurrence(stored_alarms.recent_events(tx.db))
    completed = []
    for alarm in alarms:
        if row := active.get((alarm.code, alarm.subject)):
            known = {"id": row.id, "since": row.raised_at, "events": recent[row.id]}
            # Time alone can make an alarm worse, some seconds before the timer stores that.
            if not ((unstored := _event_of(alarm, row)) and unstored.what in _WORSENINGS):
                known |= {name: getattr(row, name) for name in _NOTE_COLUMNS}
            alarm = alarm.model_copy(update=known)
        completed.append(alarm)
    return completed


def _with_events(tx: Tx, rows: Sequence[AnyRow]) -> list[OccurrenceOut]:
    found = _by_occurrence(stored_alarms.events_of(tx.db, [row.id for row in rows]))
    first = {alarm_id: its_events[0].message for alarm_id, its_events in found.items()}
    return [OccurrenceOut(**it._mapping, events=found[it.id], first_message=first.get(it.id)) for it in rows]


def listing(
    tx: Tx, span: Span, active: bool | None, code: str | None
) -> tuple[list[OccurrenceOut], str | None]:
    rows, cursor = stored_alarms.page(tx.db, span, active, code)
    return _with_events(tx, rows), cursor


def get(tx: Tx, alarm_id: int) -> OccurrenceOut:
    if row := stored_alarms.by_id(tx.db, alarm_id):
        return _with_events(tx, [row])[0]
    raise NotFound(f"there is no alarm {alarm_id}; GET /v1/alarms?standing=true lists those that stand")


def acknowledge(tx: Tx, alarm_id: int, reason: str, last_event_id: int | None = None) -> OccurrenceOut:
    """Store a note on an occurrence. It replaces any earlier note, which stays among the events."""
    occurrence = get(tx, alarm_id)
    worsened_ids = [it.id for it in occurrence.events if it.kind in _WORSENINGS]
    if last_event_id is not None and worsened_ids and worsened_ids[-1] > last_event_id:
        raise Conflict(
            f"alarm {alarm_id} has been extended or made critical since you read it; read it again, and then "
            f"leave your note. It now says: {occurrence.message}"
        )
    if (occurrence.acknowledged_by, occurrence.note) != (tx.actor.name, reason):
        note = {"acknowledged_by": tx.actor.name, "note": reason}
        stored_alarms.change(tx.db, alarm_id, acknowledged_at=tx.now, **note)
        _add_event(tx, alarm_id, "acknowledged", **note)
        tx.audit("alarm.ack", id=alarm_id, code=occurrence.code, reason=reason)
    return get(tx, alarm_id)
