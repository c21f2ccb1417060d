"""Compare each member clock with the composite, GPS time and UTC. Exclude, restore or anchor a clock."""

from dataclasses import asdict, replace
from itertools import islice

import numpy as np

from gpssteer.ensemble.events import Event
from gpssteer.ensemble.stability import stability
from gpssteer.ensemble.status import ClockSummary, Polynomial, clock_summary, exclude, name_anchor, restore
from gpssteer.errors import InvalidInput, NotFound
from gpssteer.service import history
from gpssteer.service.clocks.reference import has_recent_readings, reference_minus_composite
from gpssteer.service.clocks.timescale import event_out, item_at, saved_or_empty, utc_of
from gpssteer.service.estimation import present
from gpssteer.service.transaction import Tx
from gpssteer.steering.outlook import Outlook, outlook
from gpssteer.store import Span, clocks as stored, ledger
from gpssteer.store.clocks import Saved
from gpssteer.timekeeping.instants import GPS_EPOCH, LATEST
from gpssteer.wire import clocks as wire
from gpssteer.wire.history import EstimateOut

_RECENT_EPOCHS = 4096
_WEIGHT_POINTS = 512
_RECENT_EVENTS = 50


class _Comparison:
    """GPS time and UTC at the composite's last epoch, against which every clock is described."""

    def __init__(self, tx: Tx, saved: Saved) -> None:
        self._tx, self._saved = tx, saved
        self._reference_clock = ledger.reference(tx.db)[0].clock
        self._has_recent_readings = has_recent_readings(tx, saved)
        applied = ledger.covering(tx.db, saved.epoch, saved.epoch)
        openings = stored.openings_since_first_reading(tx.db)
        has_bias = any(it.bias_ns is not None for it in openings)
        self._is_tied = has_bias and any(it.rate_ns_per_day is not None for it in openings)
        # An opening says what GPS time was all along, so it counts even if it follows the last readings.
        then = stored.reference_at(
            tx.db, max([saved.epoch, *(it.recorded_at for it in openings)]), saved.state
        )
        drift, _ = applied.running_drift(saved.epoch)
        gps_minus_reference = Polynomial(*then.adopted(applied, saved.epoch), drift)
        self._gps_minus_composite = gps_minus_reference + reference_minus_composite(
            tx, saved.state, then.clock, saved.epoch, saved.state.gps_s
        )
        self._gps_minus_utc: EstimateOut | Outlook | None
        try:
            self._gps_minus_utc = history.estimate(tx, saved.epoch)
        except NotFound:  # the reports, if any, begin later
            estimate = present.estimate(tx)
            self._gps_minus_utc = outlook(estimate, applied, saved.epoch) if estimate else None

    def describe(self, clock: ClockSummary) -> wire.ClockOut:
        minus_composite = clock.minus_composite_at(self._saved.state.gps_s)
        minus_gps, minus_utc = minus_composite - self._gps_minus_composite, None
        if self._gps_minus_utc:
            minus_utc = wire.ClockLine(
                a0_ns=minus_gps.phase_ns + self._gps_minus_utc.offset_ns,
                a1_ns_per_day=minus_gps.rate_ns_per_day + self._gps_minus_utc.rate_ns_per_day,
                sigma_ns=self._gps_minus_utc.sigma_ns,
            )
        fields = asdict(clock) | {"clock_minus_composite": _coefficients(minus_composite)}
        return wire.ClockOut(
            **fields,
            excluded=clock.status == "excluded",
            is_reference=clock.name == self._reference_clock,
            ready=clock.ready and self._has_recent_readings,
            first_epoch=utc_of(self._tx, clock.first_gps_s),
            last_epoch=utc_of(self._tx, clock.last_gps_s),
            epoch=self._saved.epoch,
            clock_minus_gps=_coefficients(minus_gps),
            clock_minus_utc=minus_utc,
            anchor=clock.named_anchor,
            in_doubt=clock.in_doubt,
            tied_to_gps=self._is_tied,
        )


def _coefficients(difference: Polynomial) -> wire.ClockPolynomial:
    return wire.ClockPolynomial(
        a0_ns=difference.phase_ns,
        a1_ns_per_day=difference.rate_ns_per_day,
        a2_ns_per_day2=difference.drift_ns_per_day2 / 2,
    )


def listing(tx: Tx, span: Span) -> tuple[list[wire.ClockOut], str | None]:
    """Return the clocks in order of joining. A range selects those whose readings overlap it."""
    if span.after is not None and not (span.after.isascii() and span.after.isdigit()):
        raise InvalidInput("`after` is not a cursor; follow the `next` link of a page", field="after")
    if (saved := stored.load(tx.db)) is None:
        return [], None
    comparison, start, end = _Comparison(tx, saved), span.start or GPS_EPOCH, span.end or LATEST
    ids = range(0 if span.after is None else int(span.after) + 1, len(saved.state.names))
    clocks = ((id, comparison.describe(clock_summary(saved.state, id))) for id in ids)
    in_range = (it for it in clocks if it[1].last_epoch >= start and it[1].first_epoch <= end)
    found = list(islice(in_range, span.limit + 1))
    cursor = str(found[span.limit - 1][0]) if len(found) > span.limit else None
    return [clock for _, clock in found[: span.limit]], cursor


def get(tx: Tx, name: str) -> wire.ClockDetailOut:
    saved = saved_or_empty(tx)
    id = saved.state.id_of(name)
    clock = _Comparison(tx, saved).describe(clock_summary(saved.state, id))
    recent = islice(stored.between(tx.db, clock.first_epoch, clock.last_epoch, backward=True), _RECENT_EPOCHS)
    found = [(it.gps_s, item_at(saved.state, it, place)) for it in recent for place in it.scale.places_of(id)]
    times_s, items = [gps_s for gps_s, _ in reversed(found)], [item for _, item in reversed(found)]
    jumps = stored.jump_epochs(tx.db, name, items[0].epoch if items else clock.first_epoch)
    jumps_s = [gps_s for gps_s, item in found if item.epoch in jumps]
    points = stability(np.array(times_s), np.array([it.clock_minus_composite_ns for it in items]), jumps_s)
    # Keep the lowest weight of each run, so that thinning hides no period of zero weight.
    run = len(items) // _WEIGHT_POINTS + 1
    lows = [min(items[start : start + run], key=lambda it: it.weight) for start in range(0, len(items), run)]
    return wire.ClockDetailOut(
        **dict(clock),
        stability=[wire.StabilityPoint.model_validate(point, from_attributes=True) for point in points],
        weight_history=[wire.WeightPoint(**dict(it)) for it in lows],
        events=[event_out(row) for row in stored.latest_events(tx.db, Span(limit=_RECENT_EVENTS), name)],
    )


def change(tx: Tx, name: str, body: wire.ClockPatch) -> wire.ChangedClock:
    saved = saved_or_empty(tx)
    id = saved.state.id_of(name)
    before = clock_summary(saved.state, id)
    if body.anchor not in (None, before.named_anchor):
        saved = replace(saved, state=name_anchor(saved.state, name, not before.named_anchor))
        stored.save(tx.db, saved)
        tx.audit("clock.anchor", clock=name, anchor=body.anchor, reason=body.reason)
    excluding = body.status == "excluded" if body.status else body.excluded
    if excluding not in (None, before.status == "excluded"):
        saved = replace(saved, state=(exclude if excluding else restore)(saved.state, name, tx.policy))
        stored.save(tx.db, saved)
        event = Event(name, "excluded" if excluding else "restored")
        stored.add_events(tx.db, tx.seq, tx.now, [(tx.now, event)], body.reason, tx.actor.name)
        tx.audit("clock.exclude" if excluding else "clock.restore", clock=name, reason=body.reason)
    clock = _Comparison(tx, saved).describe(clock_summary(saved.state, id))
    warning = (
        f"{name!r} is the reference. Excluding it does not change that: {tx.policy.names.time} is still "
        "reckoned from it, with a critical alarm. Switch the reference to the composite or a ready clock."
    )
    return wire.ChangedClock(**dict(clock), warnings=[warning] if excluding and clock.is_reference else [])
