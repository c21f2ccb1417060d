"""Read and switch the reference: the clock, or the composite, on which GPS time is based."""

from gpssteer.ensemble.state import State
from gpssteer.ensemble.status import clock_summary
from gpssteer.service.clocks.switching import (
    assess_switch,
    check_ready,
    minus_composite,
    reference_minus_composite,
)
from gpssteer.service.cycle import run_cycle
from gpssteer.service.transaction import Tx
from gpssteer.steering.reference import COMPOSITE, Reference
from gpssteer.store import clocks, ledger
from gpssteer.store.clocks import Saved, Switch
from gpssteer.timekeeping.gpstime import gps_seconds
from gpssteer.wire.clocks import ReferenceDetailOut, ReferenceIn


def get(tx: Tx) -> ReferenceDetailOut:
    return _out(tx, ledger.reference(tx.db)[0], clocks.last_switch(tx.db))


def _out(
    tx: Tx, reference: Reference, quality: Switch | None, *, dry_run: bool = False
) -> ReferenceDetailOut:
    applied = ledger.covering(tx.db, tx.now)
    epoch = reference.last_change(applied, tx.now)
    bias_ns, rate_ns_per_day = reference.adopted(applied, epoch)
    drift, drift_ends_at = applied.running_drift(tx.now)
    return ReferenceDetailOut(
        clock=reference.clock,
        epoch=epoch,
        bias_ns=bias_ns,
        rate_ns_per_day=rate_ns_per_day,
        drift_ns_per_day2=drift,
        drift_ends_at=drift_ends_at,
        sigma_ns=quality.sigma_ns if quality else None,
        sigma_ns_per_day=quality.sigma_ns_per_day if quality else None,
        better_clock=quality.better_clock if quality else None,
        warnings=list(quality.warnings) if quality else [],
        dry_run=dry_run,
    )


def switch(tx: Tx, body: ReferenceIn) -> ReferenceDetailOut:
    """Switch to another reference. A dry run writes nothing, so it may use a read-only transaction."""
    old, _ = ledger.reference(tx.db)
    name = COMPOSITE if body.clock.lower() == COMPOSITE else body.clock
    if name == old.clock:
        return _out(tx, old, clocks.last_switch(tx.db), dry_run=body.dry_run)
    saved = clocks.load(tx.db) or Saved(State(), tx.now, tx.now)
    state, now_s = saved.state, gps_seconds(tx.now, tx.leaps)
    if name != COMPOSITE:
        check_ready(tx, saved, clock_summary(state, state.id_of(name)))
    gap = reference_minus_composite(tx, state, old.clock, tx.now, now_s) - minus_composite(state, name, now_s)
    new = old.moved_to(name, tx.now, gap.phase_ns, gap.rate_ns_per_day)
    quality = assess_switch(tx, saved, old.clock, name, now_s)
    if not body.dry_run:
        ledger.add_reference(tx.db, tx.seq, new)
        clocks.add_switch(tx.db, tx.seq, quality)
        tx.audit("reference.switch", clock=name, previous=old.clock, reason=body.reason)
        run_cycle(tx)
    return _out(tx, new, quality, dry_run=body.dry_run)
