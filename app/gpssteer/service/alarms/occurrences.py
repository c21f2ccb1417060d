"""The history of alarms. An occurrence lasts from when an alarm is raised until it clears."""

import logging
from collections.abc import Sequence
from functools import partial
from typing import Literal, NamedTuple

from gpssteer.errors import NotFound
from gpssteer.service.alarms.checking import are_all_known
from gpssteer.service.transaction import CYCLE, Tx
from gpssteer.store import alarms as stored_alarms
from gpssteer.store.paging import AnyRow, Span
from gpssteer.wire.alarms import Alarm, OccurrenceOut

_AUDIT_ACTIONS = {"raised": "alarm.raise", "critical": "alarm.critical", "cleared": "alarm.clear"}
_UPDATED_COLUMNS = {"severity", "message", "cure"}
_log = logging.getLogger("gpssteer.alarms")


class Event(NamedTuple):
    what: Literal["raised", "critical", "eased", "cleared"]  # "eased" is a fall from critical to warning
    alarm: Alarm
    occurrence: AnyRow | None  # None if the alarm has just been raised


def _active_by_key(tx: Tx) -> dict[tuple[str, str | None], AnyRow]:
    return {(row.code, row.subject): row for row in tx.read(stored_alarms.active)}


def events(tx: Tx, alarms: Sequence[Alarm]) -> list[Event]:
    """Return how the active alarms differ from their stored occurrences. A failed check lets none clear."""
    active, found = _active_by_key(tx), []
    for key, alarm in {(it.code, it.subject): it for it in alarms}.items():
        if (occurrence := active.pop(key, None)) is None:
            found.append(Event("raised", alarm, None))
        elif occurrence.severity != alarm.severity:
            found.append(Event("critical" if alarm.severity == "critical" else "eased", alarm, occurrence))
    if are_all_known(alarms):
        found += (Event("cleared", Alarm(**row._mapping), row) for row in active.values())
    return found


def store(tx: Tx, alarms: Sequence[Alarm]) -> list[tuple[int, Event]]:
    """Store what has happened to the alarms, and return each event with the id of its occurrence."""
    active, stored = _active_by_key(tx), []
    for event in events(tx, alarms):
        stored.append((_store_event(tx, event), event))
        active.pop((event.alarm.code, event.alarm.subject), None)
    if tx.state_changes:  # a changed message alone is not worth a write
        for alarm in alarms:
            occurrence = active.get((alarm.code, alarm.subject))
            if occurrence and (occurrence.message, occurrence.cure) != (alarm.message, alarm.cure):
                stored_alarms.change(tx.db, occurrence.id, **alarm.model_dump(include=_UPDATED_COLUMNS))
    return stored


def _store_event(tx: Tx, event: Event) -> int:
    what, alarm, occurrence = event
    columns = alarm.model_dump(include={"code", "subject", *_UPDATED_COLUMNS})
    if alarm.severity == "critical" and not (occurrence and occurrence.critical_at):
        columns["critical_at"] = tx.now
    if occurrence is None:
        alarm_id = stored_alarms.add(tx.db, columns | {"raised_at": tx.now})
    else:
        alarm_id = occurrence.id
        stored_alarms.change(tx.db, alarm_id, **columns, cleared_at=tx.now if what == "cleared" else None)
    detail = alarm.model_dump(include={"code", "severity", "message"})
    tx.audit(_AUDIT_ACTIONS.get(what, "alarm.ease"), by=CYCLE, id=alarm_id, **detail)
    # Every new database raises a warning alarm, and a healthy server must log nothing above `info`.
    level = logging.WARNING if alarm.severity == "critical" and what != "cleared" else logging.INFO
    fields = {"alarm_id": alarm_id, "code": alarm.code, "severity": alarm.severity}
    log_event = partial(_log.log, level, "alarm %s: %s", what, alarm.message, extra={"fields": fields})
    tx.after_commit.append(log_event)
    return alarm_id


def with_occurrences(tx: Tx, alarms: Sequence[Alarm]) -> list[Alarm]:
    """Return the alarms, each with the id, start and acknowledgement of its occurrence if that is stored."""
    active = _active_by_key(tx) if alarms else {}
    completed = []
    for alarm in alarms:
        if row := active.get((alarm.code, alarm.subject)):
            known = {"id": row.id, "since": row.raised_at, "acknowledged_by": row.acknowledged_by}
            alarm = alarm.model_copy(update=known | {"note": row.note})
        completed.append(alarm)
    return completed


def listing(
    tx: Tx, span: Span, active: bool | None, code: str | None
) -> tuple[list[OccurrenceOut], str | None]:
    rows, cursor = stored_alarms.page(tx.db, span, active, code)
    return [OccurrenceOut(**row._mapping) for row in rows], cursor


def get(tx: Tx, alarm_id: int) -> OccurrenceOut:
    row = stored_alarms.by_id(tx.db, alarm_id)
    if row is None:
        raise NotFound(f"there is no alarm {alarm_id}; GET /v1/alarms?standing=true lists those that stand")
    return OccurrenceOut(**row._mapping)


def acknowledge(tx: Tx, alarm_id: int, reason: str) -> OccurrenceOut:
    """Store a note on an occurrence. It replaces any earlier note, which stays in the audit trail."""
    occurrence = get(tx, alarm_id)
    if (occurrence.acknowledged_by, occurrence.note) != (tx.actor.name, reason):
        columns = {"acknowledged_at": tx.now, "acknowledged_by": tx.actor.name, "note": reason}
        stored_alarms.change(tx.db, alarm_id, **columns)
        tx.audit("alarm.ack", id=alarm_id, code=occurrence.code, reason=reason)
    return get(tx, alarm_id)
