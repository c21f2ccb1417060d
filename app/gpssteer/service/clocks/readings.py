"""Store clock readings, posted or from a file. The published scale is only ever appended to."""

from collections.abc import Sequence
from datetime import datetime

from gpssteer.ensemble.composite import Difference, difference, take_epoch
from gpssteer.ensemble.doubt import LastingJump
from gpssteer.ensemble.events import Event
from gpssteer.ensemble.readings import Readings
from gpssteer.ensemble.state import State
from gpssteer.errors import Conflict
from gpssteer.formats.clock_records import ClockFile
from gpssteer.service.clocks import jumps
from gpssteer.service.clocks.timescale import event_out, items_of
from gpssteer.service.transaction import Tx
from gpssteer.store import clocks
from gpssteer.store.clocks import Published, Saved
from gpssteer.timekeeping.gpstime import gps_seconds
from gpssteer.timekeeping.instants import from_mjd, stamp
from gpssteer.wire.clocks import ClockReadingsIn, ClockReadingsOut
from gpssteer.wire.imports import ImportOut

_BATCH = 256
_NEVER_REWRITTEN = "the published scale is never rewritten"


def post(tx: Tx, body: ClockReadingsIn) -> tuple[ClockReadingsOut, bool]:
    """Store one epoch of readings. Return the scale at that epoch, and whether the readings were new."""
    epoch = body.epoch or from_mjd(body.mjd or 0, field="mjd")
    readings = Readings(epoch, gps_seconds(epoch, tx.leaps), body.readings)
    saved = clocks.load(tx.db)
    if saved and epoch <= saved.epoch:
        stored = next(clocks.between(tx.db, epoch, epoch), None)
        if stored is None:
            raise _out_of_order(epoch, saved)
        if found := difference(saved.state, stored.scale, readings):
            raise _conflicting(epoch, found)
        state, published, eventful, is_new = saved.state, stored, True, False
    else:
        state, published, events = _append(tx, saved, [readings])
        tx.audit("clock_readings.post", epoch=epoch, clocks=len(body.readings))
        eventful, is_new = events > 0, True
    shown = [event_out(row) for row in clocks.events_shown_at(tx.db, epoch)] if eventful else []
    return ClockReadingsOut(epoch=epoch, clocks=items_of(state, published), events=shown), is_new


def import_clock_file(tx: Tx, file: ClockFile) -> ImportOut:
    """Import a file of readings. The reply counts one reading for each clock at each epoch."""
    saved = clocks.load(tx.db)
    old = [readings for readings in file.epochs if saved and readings.epoch <= saved.epoch]
    new = file.epochs[len(old) :]
    skipped_epochs = _check_published(tx, saved, old, file) if saved and old else []
    boundary = "skipped {}: an earlier file ended there with other readings, which stand"
    reply = ImportOut(
        format=file.format,
        added=_count(new),
        unchanged=_count(old) - _count(skipped_epochs),
        skipped=file.skipped + _count(skipped_epochs),
        warnings=[*file.warnings, *(boundary.format(stamp(it.epoch)) for it in skipped_epochs)],
        quantity="each clock − the file's reference",
        unit=file.unit,
        first_epoch=file.epochs[0].epoch,
        last_epoch=file.epochs[-1].epoch,
    )
    if new:
        _append(tx, saved, new, closes_file=len(file.epochs) > 1)
        facts = reply.model_dump(include={"format", "added"})
        tx.audit("clock_readings.import", **facts, first_epoch=new[0].epoch, last_epoch=new[-1].epoch)
    return reply


def _count(epochs: Sequence[Readings]) -> int:
    return sum(len(readings.clock_minus_reference_ns) for readings in epochs)


def _check_published(tx: Tx, saved: Saved, old: list[Readings], file: ClockFile) -> list[Readings]:
    """Refuse old epochs that differ from the published scale. Return those that are skipped instead."""
    skipped_epochs, published = [], clocks.between(tx.db, old[0].epoch, old[-1].epoch)
    for readings in old:
        stored = next((it for it in published if it.epoch >= readings.epoch), None)
        if stored is None or stored.epoch != readings.epoch:
            raise _out_of_order(readings.epoch, saved)
        if found := difference(saved.state, stored.scale, readings):
            # Daily files often share a midnight, each with its own solution for it, and a download may have
            # been cut off within an epoch. Neither must block the next file.
            opens_file = readings is file.epochs[0] and len(file.epochs) > 1
            if not (stored.closes_file and (opens_file or found.only_more_clocks)):
                raise _conflicting(readings.epoch, found)
            skipped_epochs.append(readings)
    return skipped_epochs


def _append(
    tx: Tx, saved: Saved | None, epochs: Sequence[Readings], *, closes_file: bool = False
) -> tuple[State, Published, int]:
    """Extend the scale. Return the new state, the last epoch as published, and the number of events."""
    last = epochs[-1]
    tx.refuse_future(last.epoch, "epoch")
    state = saved.state if saved else State()
    if saved and epochs[0].gps_s <= state.gps_s:
        raise _out_of_order(epochs[0].epoch, saved)
    if saved and saved.epoch.date() != last.epoch.date():
        clocks.keep_checkpoint(tx.db, saved)
    state, published, count, lasting = extend(tx, tx.seq, state, epochs, closes_file)
    clocks.save(tx.db, Saved(state, last.epoch, tx.now))
    jumps.announce(tx, lasting)
    return state, published, count


def extend(
    tx: Tx, seq: int, state: State, epochs: Sequence[Readings], closes_file: bool
) -> tuple[State, Published, int, list[LastingJump]]:
    """Publish epochs. Return the new state, the last epoch, the number of events and the lasting jumps."""
    last, count = epochs[-1], 0
    lasting: list[LastingJump] = []
    for start in range(0, len(epochs), _BATCH):
        batch: list[Published] = []
        events: list[tuple[datetime, Event]] = []
        for readings in epochs[start : start + _BATCH]:
            outcome = take_epoch(state, readings, tx.policy)
            state, scale = outcome.state, outcome.scale
            batch.append(Published(readings.epoch, readings.gps_s, scale, closes_file and readings is last))
            events += [(readings.epoch, event) for event in outcome.events]
            lasting += outcome.lasting_jumps
        clocks.publish(tx.db, seq, batch)
        clocks.add_events(tx.db, tx.seq, tx.now, events)
        count += len(events)
    return state, batch[-1], count, lasting


def _out_of_order(epoch: datetime, saved: Saved) -> Conflict:
    return Conflict(
        f"the readings of {stamp(epoch)} are out of order: the composite has reached {stamp(saved.epoch)}, "
        f"and {_NEVER_REWRITTEN}; send later epochs only, and files oldest first",
        field="epoch",
    )


def _conflicting(epoch: datetime, found: Difference) -> Conflict:
    return Conflict(
        f"the readings of {stamp(epoch)} conflict with those already taken ({found.words}), and "
        f"{_NEVER_REWRITTEN}; go on with later epochs",
        field="readings",
    )
