"""Queries on the composite clock: its state, its published scale, its events and its reference."""

from collections.abc import Iterator, Sequence
from dataclasses import asdict, dataclass, replace
from datetime import datetime
from itertools import takewhile
from typing import Any, NamedTuple

import numpy as np
from sqlalchemy import Connection, bindparam, delete, func, insert, select, true, update

from gpssteer.ensemble.composite import Scale
from gpssteer.ensemble.events import FAULTS, JUMPS, Event, Kind
from gpssteer.ensemble.state import State
from gpssteer.steering.reference import COMPOSITE, Reference
from gpssteer.store.paging import AnyRow, RowPage, Span, among, execute_for_each, page_of
from gpssteer.store.tables.ensemble import clock_epochs, clock_events, ensemble_state, reference_switches
from gpssteer.store.tables.steering import openings, reference_clocks
from gpssteer.store.tables.time import ensemble_checkpoints as checkpoints, withdrawn_readings
from gpssteer.timekeeping.instants import GPS_EPOCH, LATEST

_CHUNK = 512
_CHECKPOINTS_KEPT = 40  # more days than a false time can last unnoticed
_STATE = select(ensemble_state)
_INSERT_STATE, _UPDATE_STATE = insert(ensemble_state), update(ensemble_state)
_INSERT_EPOCHS = insert(clock_epochs)
_BETWEEN = select(clock_epochs).where(clock_epochs.c.epoch.between(bindparam("start"), bindparam("end")))
_FORWARD = _BETWEEN.order_by(clock_epochs.c.epoch).limit(_CHUNK)
_BACKWARD = _BETWEEN.order_by(clock_epochs.c.epoch.desc()).limit(_CHUNK)
_REFERENCES = select(reference_clocks).order_by(reference_clocks.c.id.desc())
_events = clock_events.c
_EVENTS = select(clock_events)
_NEWEST_FIRST = _EVENTS.order_by(_events.id.desc())
_LAST_SWITCHED = _REFERENCES.where(reference_clocks.c.switched).limit(1)
_SWITCH_SEQ = _LAST_SWITCHED.with_only_columns(reference_clocks.c.seq).scalar_subquery()
_FAULTS = _NEWEST_FIRST.where(
    _events.clock == bindparam("clock"), _events.kind.in_(FAULTS), _events.seq > _SWITCH_SEQ
)
_LAST_AMBIGUOUS = _NEWEST_FIRST.where(_events.ambiguous == true()).limit(1)


@dataclass(frozen=True, slots=True)
class Saved:
    state: State
    epoch: datetime
    received_at: datetime


@dataclass(frozen=True, slots=True)
class Published:
    epoch: datetime
    gps_s: float
    scale: Scale
    closes_file: bool = False
    seq: int = 0


class EpochReadings(NamedTuple):
    """One epoch's readings, against the composite, with the number of the write that first stored them."""

    seq: int
    epoch: datetime
    closes_file: bool
    readings: dict[str, float]


@dataclass(frozen=True, slots=True)
class Switch:
    """The uncertainty of the new bias and rate at a switch of the reference clock, with its warnings."""

    sigma_ns: float
    sigma_ns_per_day: float
    better_clock: str | None
    warnings: tuple[str, ...]


def load(db: Connection) -> Saved | None:
    row = db.execute(_STATE).first()
    return Saved(State.from_bytes(row.state), row.epoch, row.received_at) if row else None


def save(db: Connection, saved: Saved) -> None:
    row = {"epoch": saved.epoch, "received_at": saved.received_at, "state": saved.state.to_bytes()}
    if not db.execute(_UPDATE_STATE, row).rowcount:
        db.execute(_INSERT_STATE, row | {"id": 1})


def publish(db: Connection, seq: int, epochs: list[Published]) -> None:
    db.execute(_INSERT_EPOCHS, [_columns(seq, published) for published in epochs])


def _columns(seq: int, published: Published) -> dict[str, Any]:
    long_term = published.scale.long_term_weights
    return {
        "seq": seq,
        "epoch": published.epoch,
        "gps_s": published.gps_s,
        "closes_file": published.closes_file,
        "clock_ids": published.scale.ids.astype("<u2").tobytes(),
        "clock_minus_composite_ns": published.scale.clock_minus_composite_ns.astype("<f8").tobytes(),
        "weights": published.scale.weights.astype("<f8").tobytes(),
        "long_term_weights": None if long_term is None else long_term.astype("<f8").tobytes(),
    }


def between(db: Connection, start: datetime, end: datetime, *, backward: bool = False) -> Iterator[Published]:
    """Yield the published epochs, both ends included. Rows are fetched lazily, so a caller may stop."""
    while True:
        rows = db.execute(_BACKWARD if backward else _FORWARD, {"start": start, "end": end}).all()
        for row in rows:
            scale = Scale(
                np.frombuffer(row.clock_ids, "<u2").astype(np.intp),
                np.frombuffer(row.clock_minus_composite_ns, "<f8"),
                np.frombuffer(row.weights, "<f8"),
                np.frombuffer(row.long_term_weights, "<f8") if row.long_term_weights else None,
            )
            yield Published(row.epoch, row.gps_s, scale, row.closes_file, row.seq)
        if len(rows) < _CHUNK:
            return
        if backward:
            end = rows[-1].epoch - datetime.resolution
        else:
            start = rows[-1].epoch + datetime.resolution


def keep_checkpoint(db: Connection, saved: Saved) -> None:
    kept = select(checkpoints.c.epoch).where(checkpoints.c.epoch < saved.epoch)
    kept = kept.order_by(checkpoints.c.epoch.desc()).limit(_CHECKPOINTS_KEPT)
    db.execute(delete(checkpoints).where(checkpoints.c.epoch.not_in(kept)))
    db.execute(insert(checkpoints), {"epoch": saved.epoch, "state": saved.state.to_bytes()})


def checkpoint_before(db: Connection, epoch: datetime) -> tuple[datetime, State]:
    query = select(checkpoints).where(checkpoints.c.epoch < epoch).order_by(checkpoints.c.epoch.desc())
    row = db.execute(query.limit(1)).first()
    return (row.epoch, State.from_bytes(row.state)) if row else (GPS_EPOCH, State())


def readings_after(db: Connection, epoch: datetime, names: Sequence[str]) -> Iterator[EpochReadings]:
    for it in between(db, epoch + datetime.resolution, LATEST):
        pairs = zip(it.scale.ids, it.scale.clock_minus_composite_ns.tolist(), strict=True)
        yield EpochReadings(it.seq, it.epoch, it.closes_file, {names[id]: ns for id, ns in pairs})


def unpublish_from(db: Connection, epoch: datetime) -> None:
    """Delete the scale from this epoch on, with the events that were found in it, and the state."""
    db.execute(delete(clock_events).where(_events.epoch >= epoch, _events.actor.is_(None)))
    for table in (clock_epochs, checkpoints):
        db.execute(delete(table).where(table.c.epoch >= epoch))
    db.execute(delete(ensemble_state))


def withdrawn(db: Connection) -> list[EpochReadings]:
    return [EpochReadings(*row[1:]) for row in db.execute(select(withdrawn_readings))]


def exchange_withdrawn(
    db: Connection, new: Sequence[EpochReadings], restored: Sequence[EpochReadings]
) -> None:
    db.execute(delete(withdrawn_readings).where(among(withdrawn_readings.c.seq, {it.seq for it in restored})))
    execute_for_each(db, insert(withdrawn_readings), [it._asdict() for it in new])


def reference_at(db: Connection, moment: datetime, state: State | None = None) -> Reference:
    """Return the reference in force at this moment, or the first one if the moment is before it.

    Given a state, pass over any clock that it lacks because all of that clock's readings were withdrawn.
    """
    rows = _references_back_from(db, moment)
    row = next(it for it in rows if state is None or it.clock in (COMPOSITE, *state.names))
    return Reference(row.clock, row.epoch, row.base_bias_ns, row.base_rate_ns_per_day)


def reference_since(db: Connection, moment: datetime) -> tuple[str, datetime]:
    """Return the reference clock at this moment, and when it was chosen. A new bias alone is no switch."""
    rows = _references_back_from(db, moment)
    return rows[0].clock, min(row.epoch for row in takewhile(lambda row: row.clock == rows[0].clock, rows))


def _references_back_from(db: Connection, moment: datetime) -> Sequence[AnyRow]:
    rows = db.execute(_REFERENCES).all()
    return rows[next((place for place, row in enumerate(rows) if row.epoch <= moment), -1) :]


def add_switch(db: Connection, seq: int, switch: Switch) -> None:
    row = asdict(switch) | {"seq": seq, "warnings": "\n".join(switch.warnings)}
    db.execute(insert(reference_switches), row)


def last_switch(db: Connection) -> Switch | None:
    row = db.execute(select(reference_switches).order_by(reference_switches.c.id.desc()).limit(1)).first()
    if row is None:
        return None
    return Switch(row.sigma_ns, row.sigma_ns_per_day, row.better_clock, tuple(row.warnings.splitlines()))


def add_events(
    db: Connection,
    seq: int,
    now: datetime,
    events: Sequence[tuple[datetime, Event]],
    reason: str | None = None,
    actor: str | None = None,
) -> None:
    common = {"seq": seq, "recorded_at": now, "reason": reason, "actor": actor}
    rows = [common | {"epoch": epoch} | asdict(event) for epoch, event in events]
    execute_for_each(db, insert(clock_events), rows)


def events_shown_at(db: Connection, epoch: datetime) -> Sequence[AnyRow]:
    """Return the events that were detected in the readings of this epoch."""
    query = _EVENTS.where(_events.epoch == epoch, _events.actor.is_(None))
    return db.execute(query.order_by(_events.id)).all()


def event_page(db: Connection, span: Span, clock: str | None, kind: Kind | None) -> RowPage:
    return page_of(db, _EVENTS, _events.epoch, _events.id, span, by_id=True, clock=clock or None, kind=kind)


def latest_events(
    db: Connection, span: Span, clock: str | None, kind: Kind | None = None
) -> Sequence[AnyRow]:
    """Return the last `span.limit` events, oldest first."""
    span, clock = replace(span, after=None), clock or None
    rows, _ = page_of(db, _EVENTS, _events.epoch, _events.id, span, backward=True, clock=clock, kind=kind)
    return rows[::-1]


def jump_epochs(db: Connection, clock: str, start: datetime) -> set[datetime]:
    jumps = select(_events.epoch).where(_events.clock == clock, _events.kind.in_(JUMPS))
    return set(db.scalars(jumps.where(_events.epoch >= start)))


def last_fault_since_switch(
    db: Connection, clock: str, least_ns: float = 0, least_ns_per_day: float = 0
) -> AnyRow | None:
    """Return the clock's last dropout, or jump of at least one of these sizes."""
    phase, rate = func.abs(_events.phase_step_ns), func.abs(_events.rate_step_ns_per_day)
    large = (_events.kind == "dropout") | (phase >= least_ns) | (rate >= least_ns_per_day)
    return db.execute(_FAULTS.where(large).limit(1), {"clock": clock}).first()


def openings_since_first_reading(db: Connection) -> Sequence[AnyRow]:
    first_seq = select(clock_epochs.c.seq).order_by(clock_epochs.c.epoch).limit(1).scalar_subquery()
    return db.execute(select(openings).where(openings.c.seq > first_seq)).all()


def last_ambiguous(db: Connection) -> AnyRow | None:
    return db.execute(_LAST_AMBIGUOUS).first()
