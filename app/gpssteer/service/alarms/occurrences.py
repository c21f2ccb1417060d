"""Store each spell of an alarm, from when it is raised until it clears."""

import logging
from collections.abc import Sequence
from functools import partial
from typing import Literal, NamedTuple

from gpssteer.service.alarms.checking import are_all_known
from gpssteer.service.transaction import CYCLE, Tx
from gpssteer.store import alarms as stored_alarms
from gpssteer.store.paging import AnyRow
from gpssteer.wire.alarms import Alarm

_ACTIONS = {"raised": "alarm.raise", "critical": "alarm.critical", "cleared": "alarm.clear"}
_WORDS = {"severity", "message", "cure"}
_log = logging.getLogger("gpssteer.alarms")


class Event(NamedTuple):
    what: Literal["raised", "critical", "eased", "cleared"]
    alarm: Alarm
    spell: AnyRow | None


def _spells_by_key(tx: Tx) -> dict[tuple[str, str | None], AnyRow]:
    return {(row.code, row.subject): row for row in tx.read(stored_alarms.standing)}


def events(tx: Tx, alarms: Sequence[Alarm]) -> list[Event]:
    spells, found = _spells_by_key(tx), []
    for key, alarm in {(it.code, it.subject): it for it in alarms}.items():
        if (spell := spells.pop(key, None)) is None:
            found.append(Event("raised", alarm, None))
        elif spell.severity != alarm.severity:
            found.append(Event("critical" if alarm.severity == "critical" else "eased", alarm, spell))
    if are_all_known(alarms):
        found += (Event("cleared", Alarm(**spell._mapping), spell) for spell in spells.values())
    return found


def store(tx: Tx, alarms: Sequence[Alarm]) -> list[tuple[int, Event]]:
    """Store what has happened to the alarms, and return each event with the id of its occurrence."""
    spells, stored = _spells_by_key(tx), []
    for event in events(tx, alarms):
        stored.append((_store(tx, event), event))
        spells.pop((event.alarm.code, event.alarm.subject), None)
    if tx.state_changes:  # new words alone are not worth a write
        for alarm in alarms:
            spell = spells.get((alarm.code, alarm.subject))
            if spell and (spell.message, spell.cure) != (alarm.message, alarm.cure):
                stored_alarms.change(tx.db, spell.id, **alarm.model_dump(include=_WORDS))
    return stored


def _store(tx: Tx, event: Event) -> int:
    what, alarm, spell = event
    columns = alarm.model_dump(include={"code", "subject", *_WORDS})
    if alarm.severity == "critical" and not (spell and spell.critical_at):
        columns["critical_at"] = tx.now
    if spell is None:
        spell_id = stored_alarms.add(tx.db, columns | {"raised_at": tx.now})
    else:
        spell_id = spell.id
        stored_alarms.change(tx.db, spell_id, **columns, cleared_at=tx.now if what == "cleared" else None)
    told = alarm.model_dump(include={"code", "severity", "message"})
    tx.audit(_ACTIONS.get(what, "alarm.ease"), by=CYCLE, id=spell_id, **told)
    # A new database has a warning of its own, and a healthy log has always held nothing above `info`.
    level = logging.WARNING if alarm.severity == "critical" and what != "cleared" else logging.INFO
    fields = {"alarm_id": spell_id, "code": alarm.code, "severity": alarm.severity}
    say = partial(_log.log, level, "alarm %s: %s", what, alarm.message, extra={"fields": fields})
    tx.after_commit.append(say)
    return spell_id


def with_spells(tx: Tx, alarms: Sequence[Alarm]) -> list[Alarm]:
    """Each with what is stored of it, if anything is yet."""
    spells = _spells_by_key(tx) if alarms else {}
    return [
        alarm.model_copy(
            update={
                "id": it.id,
                "since": it.raised_at,
                "acknowledged_by": it.acknowledged_by,
                "note": it.note,
            }
        )
        if (it := spells.get((alarm.code, alarm.subject)))
        else alarm
        for alarm in alarms
    ]
