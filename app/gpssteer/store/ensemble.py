"""Queries on the composite clock's state and its published scale."""

from collections.abc import Iterator
from dataclasses import dataclass
from datetime import datetime
from typing import Any

import numpy as np
from sqlalchemy import Connection, bindparam, insert, select, update

from gpssteer.ensemble.composite import Scale
from gpssteer.ensemble.state import State
from gpssteer.steering.reference import Reference
from gpssteer.store.tables.ensemble import clock_epochs, ensemble_state
from gpssteer.store.tables.steering import reference_clocks

_CHUNK = 512
_STATE = select(ensemble_state)
_INSERT_STATE, _UPDATE_STATE, _INSERT_EPOCHS = (
    insert(ensemble_state),
    update(ensemble_state),
    insert(clock_epochs),
)
_BETWEEN = select(clock_epochs).where(clock_epochs.c.epoch.between(bindparam("start"), bindparam("end")))
_FORWARD = _BETWEEN.order_by(clock_epochs.c.epoch).limit(_CHUNK)
_BACKWARD = _BETWEEN.order_by(clock_epochs.c.epoch.desc()).limit(_CHUNK)
_REFERENCES = select(reference_clocks).order_by(reference_clocks.c.id.desc())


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
    return {
        "seq": seq,
        "epoch": published.epoch,
        "gps_s": published.gps_s,
        "closes_file": published.closes_file,
        "clock_ids": published.scale.ids.astype("<u2").tobytes(),
        "clock_minus_composite_ns": published.scale.clock_minus_composite_ns.astype("<f8").tobytes(),
        "weights": published.scale.weights.astype("<f8").tobytes(),
    }


def between(db: Connection, start: datetime, end: datetime, *, backward: bool = False) -> Iterator[Published]:
    """Both ends included. Rows are fetched as they are needed, so a caller may stop at any time."""
    while True:
        rows = db.execute(_BACKWARD if backward else _FORWARD, {"start": start, "end": end}).all()
        for row in rows:
            scale = Scale(
                np.frombuffer(row.clock_ids, "<u2").astype(np.intp),
                np.frombuffer(row.clock_minus_composite_ns, "<f8"),
                np.frombuffer(row.weights, "<f8"),
            )
            yield Published(row.epoch, row.gps_s, scale, row.closes_file)
        if len(rows) < _CHUNK:
            return
        if backward:
            end = rows[-1].epoch - datetime.resolution
        else:
            start = rows[-1].epoch + datetime.resolution


def reference_at(db: Connection, moment: datetime) -> Reference:
    """The reference that was in force then; before the service began, its first."""
    rows = db.execute(_REFERENCES).all()
    row = next((row for row in rows if row.epoch <= moment), rows[-1])
    return Reference(row.clock, row.epoch, row.base_bias_ns, row.base_rate_ns_per_day)
