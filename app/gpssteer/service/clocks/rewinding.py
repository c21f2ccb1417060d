"""Take the composite back to before readings that had a false date, or put such readings back."""

from collections.abc import Callable, Sequence
from contextlib import suppress
from datetime import datetime
from itertools import groupby

from gpssteer.ensemble.composite import take_epoch
from gpssteer.ensemble.readings import Readings
from gpssteer.ensemble.state import State
from gpssteer.ensemble.status import exclude, name_anchor, restore
from gpssteer.errors import Conflict
from gpssteer.service.clocks.readings import extend
from gpssteer.service.transaction import Tx
from gpssteer.store import AnyRow, audit, clocks, false_time
from gpssteer.store.clocks import EpochReadings, Saved
from gpssteer.timekeeping.gpstime import gps_seconds


def rewind(
    tx: Tx, first_seq: int, is_false: Callable[[int, datetime], bool], had_true_time: Callable[[int], bool]
) -> tuple[int, int]:
    """Publish the scale again from the first epoch that changes. Return how many left it and came back."""
    facts = false_time.dated_facts(tx.db, "clock_epochs", "epoch", first_seq)
    restored = [it for it in clocks.withdrawn(tx.db) if had_true_time(it.seq)]
    # Readings that took the place of those restored would otherwise have been refused, whatever their date.
    changed = [at for _, seq, at in facts if is_false(seq, at) or (restored and not had_true_time(seq))]
    changed += [it.epoch for it in restored]
    if not changed:
        return 0, 0
    saved, first = clocks.load(tx.db), min(changed)
    choices = audit.of_actions(tx.db, ["clock.anchor", "clock.exclude", "clock.restore"])
    last_epoch, state = clocks.checkpoint_before(tx.db, first)
    later = []
    for it in clocks.readings_after(tx.db, last_epoch, saved.state.names if saved else ()):
        if it.epoch < first:
            state = _with_choices(tx, state, choices, it.seq)
            last_epoch, state = it.epoch, take_epoch(state, _readings(tx, it), tx.policy).state
        else:
            later.append(it)
    withdrawn = [it for it in later if not had_true_time(it.seq)]
    clocks.unpublish_from(tx.db, first)
    clocks.exchange_withdrawn(tx.db, withdrawn, restored)
    kept = {it.epoch: it for it in (*later, *restored) if had_true_time(it.seq)}
    for seq, group in groupby((kept[epoch] for epoch in sorted(kept)), lambda it: it.seq):
        run = list(group)
        epochs, last_epoch = [_readings(tx, it) for it in run], run[-1].epoch
        state, *_ = extend(tx, seq, _with_choices(tx, state, choices, seq), epochs, run[-1].closes_file)
    if state.names:
        state = _with_choices(tx, state, choices, tx.seq)
        clocks.save(tx.db, Saved(state, last_epoch, saved.received_at if saved else tx.now))
    return len(withdrawn), len(restored)


def _readings(tx: Tx, stored: EpochReadings) -> Readings:
    return Readings(stored.epoch, gps_seconds(stored.epoch, tx.leaps), stored.readings)


def _with_choices(tx: Tx, state: State, choices: Sequence[AnyRow], before_seq: int) -> State:
    """Return the state with the exclusions and anchors that operators had chosen before this write."""
    made = [(it.detail["clock"], it) for it in choices if it.seq < before_seq]
    made = [(name, it) for name, it in made if name in state.names]
    for name, anchor in {name: it.detail["anchor"] for name, it in made if "anchor" in it.detail}.items():
        state = name_anchor(state, name, anchor)
    excluded = {name: it.action == "clock.exclude" for name, it in made if "anchor" not in it.detail}
    for name in sorted(excluded, key=excluded.__getitem__):  # restore first
        if state.clocks["excluded"][state.id_of(name)] != excluded[name]:
            with suppress(Conflict):  # the only clock that is left must stay in the composite
                state = (exclude if excluded[name] else restore)(state, name, tx.policy)
    return state
