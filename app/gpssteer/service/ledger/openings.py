"""Openings: the bias and rate that GPS time had when the service took over.

An opening includes all steering before its epoch. So it changes the reference's base bias and rate, not the
ledger. Earlier steering that is recorded or amended afterwards must not be counted a second time.
"""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from datetime import datetime, timedelta
from typing import Any

from gpssteer.errors import Conflict, InvalidInput
from gpssteer.service.cycle import run_cycle
from gpssteer.service.transaction import Tx
from gpssteer.steering.ledger import Ledger
from gpssteer.steering.reference import Reference
from gpssteer.store import AnyRow, Span, ledger
from gpssteer.timekeeping.instants import days_between, stamp
from gpssteer.wire.ledger import OpeningIn, OpeningOut

# After this long, the same values with no epoch could be either a resend or a new opening.
_RESENT_WITHIN = timedelta(hours=1)


def _shifted(old: Reference, at: datetime, by_ns: float, by_ns_per_day: float) -> Reference:
    return replace(
        old,
        base_bias_ns=old.base_bias_ns + by_ns + by_ns_per_day * days_between(at, old.epoch),
        base_rate_ns_per_day=old.base_rate_ns_per_day + by_ns_per_day,
    )


def _is_a_resend(body: OpeningIn, last: AnyRow, now: datetime) -> bool:
    if (body.bias_ns, body.rate_ns_per_day) != (last.bias_ns, last.rate_ns_per_day):
        return False
    if body.epoch:
        return bool(body.epoch == last.epoch)
    if body.reason == last.reason and now - last.recorded_at > _RESENT_WITHIN:
        raise Conflict(
            f"opening {last.id} already gives these values for {stamp(last.epoch)}; if they hold again now, "
            "give the epoch or another reason",
            field="epoch",
        )
    return bool(body.reason == last.reason)


def record(tx: Tx, body: OpeningIn) -> tuple[OpeningOut, bool]:
    """Store an opening. Return it, and whether it is new."""
    if body.bias_ns is None and body.rate_ns_per_day is None:
        raise InvalidInput("there is no value; give bias_ns, rate_ns_per_day or both", field="bias_ns")
    epoch = body.epoch or tx.now
    tx.refuse_future(epoch, "epoch", suggest_now=True)
    earlier = ledger.all_openings(tx.db)
    if earlier and _is_a_resend(body, earlier[-1], tx.now):
        return OpeningOut(**earlier[-1]._mapping), False

    old, _ = ledger.reference(tx.db)
    bias_ns, rate_ns_per_day = old.adopted(ledger.covering(tx.db, epoch, epoch), epoch)
    shift_ns = 0.0 if body.bias_ns is None else body.bias_ns - bias_ns
    shift_ns_per_day = 0.0 if body.rate_ns_per_day is None else body.rate_ns_per_day - rate_ns_per_day
    new = _shifted(old, epoch, shift_ns, shift_ns_per_day)
    ledger.add_reference(tx.db, tx.seq, new.moved_to(old.clock, max(epoch, old.epoch), 0, 0), switched=False)
    given: dict[str, Any] = body.model_dump() | {"clock": old.clock, "epoch": epoch}
    ledger.add_opening(tx.db, given | {"seq": tx.seq, "recorded_at": tx.now, "recorded_by": tx.actor.name})
    tx.audit("ledger.open", **given)
    run_cycle(tx)
    return OpeningOut(**ledger.all_openings(tx.db)[-1]._mapping), True


def listing(tx: Tx, span: Span) -> tuple[list[OpeningOut], str | None]:
    rows, cursor = ledger.opening_page(tx.db, span)
    return [OpeningOut(**row._mapping) for row in rows], cursor


def _steering_in(tx: Tx, opening: AnyRow) -> tuple[float, float]:
    """Return the phase and rate of steering in an opening. At its epoch, only earlier records count."""
    applied = ledger.covering(tx.db, opening.epoch, opening.epoch)
    phase_ns, rate_ns_per_day = applied.added_before(opening.epoch)
    at_epoch = ledger.between(tx.db, opening.epoch, opening.epoch)
    steps = (it.frequency_step_ns_per_day for it in at_epoch if it.seq < opening.seq and not it.void)
    return phase_ns, rate_ns_per_day + sum(steps)


@contextmanager
def preserving_openings(tx: Tx, changed_from: datetime) -> Iterator[None]:
    """Wrap a change to the ledger, and adjust the reference's base so that each opening stays true."""
    openings = ledger.all_openings(tx.db)
    if all(opening.epoch < changed_from for opening in openings):
        yield
        return
    before = [_steering_in(tx, opening) for opening in openings]
    yield
    old, _ = ledger.reference(tx.db)
    new = old
    for opening, (was_ns, was_ns_per_day) in zip(openings, before, strict=True):
        phase_ns, rate_ns_per_day = _steering_in(tx, opening)
        old_ns, old_ns_per_day = old.adopted(Ledger(), opening.epoch)
        new_ns, new_ns_per_day = new.adopted(Ledger(), opening.epoch)
        shift_ns = shift_ns_per_day = 0.0
        if opening.bias_ns is not None:
            shift_ns = (was_ns - phase_ns) + (old_ns - new_ns)
        if opening.rate_ns_per_day is not None:
            shift_ns_per_day = (was_ns_per_day - rate_ns_per_day) + (old_ns_per_day - new_ns_per_day)
        new = _shifted(new, opening.epoch, shift_ns, shift_ns_per_day)
    if new != old:
        ledger.add_reference(tx.db, tx.seq, new, switched=False)
