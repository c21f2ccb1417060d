"""The demo's scenario, day by day. Only the clocks are simulated, and the rest is the real service."""

import math
import random
from collections.abc import Iterator
from dataclasses import asdict
from datetime import datetime, timedelta
from itertools import count, islice

from gpssteer.errors import Conflict
from gpssteer.navmsg.heard import satellite_name
from gpssteer.service import directives
from gpssteer.service.broadcast import observations, parameters, satellites
from gpssteer.service.clocks import readings as clock_readings, reference
from gpssteer.service.cycle import move_exercise_time
from gpssteer.service.ledger import recording
from gpssteer.service.reports import filing
from gpssteer.service.transaction import Actor, Tx
from gpssteer.service.write_path import Service
from gpssteer.simulation.plants import MODELS, Sample, as_steered, modelled
from gpssteer.steering.words import capital, who_is_ahead
from gpssteer.store import Span, ledger as stored_ledger
from gpssteer.timekeeping.instants import DAY
from gpssteer.wire.clocks import ClockReadingsIn, ReferenceIn
from gpssteer.wire.directives import AckIn
from gpssteer.wire.on_air import ObservationIn, UploadAckIn
from gpssteer.wire.reports import ReportIn

PAST_DAYS = 92
_SEED = 6
_ENTRY_DELAY = timedelta(minutes=20)
_OUTAGE_DAYS = range(54, 62)
_OUTLIER_DAY, _OUTLIER_NS = 84, 400.0
_SWITCH_TO = "MASER-1"
_FIRST_UPLOAD_DAY = 86
_OVERDUE_SATELLITE = "G17"  # it misses its uploads
_SATELLITES = [satellite_name(prn) for prn in range(1, 33)]
_DAYS_TO_HEAR_ALL = 11

# There are twelve clocks, with a phase jump, a dropout and a clock that joins late.
READINGS_A_DAY = 4
# White frequency noise, in ns after one day.
_NOISES_NS = {
    "MASER-1": 0.9,
    "MASER-2": 1.1,
    "CS-1": 1.8,
    "CS-2": 2.0,
    "CS-3": 2.3,
    "CS-4": 2.6,
    "SV-01": 3.0,
    "SV-02": 3.4,
    "SV-03": 3.8,
    "SV-04": 4.5,
    "SV-05": 5.5,
    "SV-06": 7.0,
}
_JUMPING_CLOCK, _JUMP_DAY, _JUMP_NS = "CS-2", 19, 450.0
# Each of these clocks has no readings from the first day given until the second.
_GAPS = {"SV-03": (23, 26), "SV-06": (0, 33)}

_USNO, _OPERATOR = Actor("usno", "usno"), Actor("operator", "operator")


class Story:
    """A scenario in which the MCS enters each directive, and USNO reports the offset a day later."""

    past_days = PAST_DAYS
    _model = MODELS["caesium"]
    _clock_kinds: tuple[str, ...] = ("MASER", "CS", "SV")
    _first_clock_day = 54
    _switch_day: int | None = 70
    _enterer = Actor("mcs", "mcs")

    def __init__(self, service: Service, start: datetime) -> None:
        self._service = service
        self._samples = modelled(self._model, _SEED, start)
        self._readings = readings(_SEED)
        self._day = -1

    def play_the_past(self) -> None:
        while self._day < self.past_days:
            self.play_a_day()  # a write for each day, since alarms are stored as a write ends

    def play_a_day(self) -> str:
        """Simulate one more day, and return a description of what happened."""
        with self._service.writing(_OPERATOR) as tx:
            return self._play(tx)

    def _play(self, tx: Tx) -> str:
        entered = ""
        if self._day >= 0:
            move_exercise_time(acting_as(_OPERATOR, tx), tx.now + _ENTRY_DELAY)
            entered = self._steer(tx)
        sample, epochs = self._next_day()
        while self._day and sample.report.epoch <= tx.now:  # the user has advanced the exercise time
            sample, epochs = self._next_day()
        move_exercise_time(acting_as(_OPERATOR, tx), sample.report.epoch)
        for number, all_clocks in enumerate(epochs, start=1):
            epoch = tx.now - DAY + DAY * number / len(epochs)
            ours = {name: ns for name, ns in all_clocks.items() if name.startswith(self._clock_kinds)}
            clock_readings.post(acting_as(self._enterer, tx), ClockReadingsIn(epoch=epoch, readings=ours))
        if self._day == self._switch_day:
            reference.switch(acting_as(_OPERATOR, tx), ReferenceIn(clock=_SWITCH_TO, reason="A rehearsal."))
        return f"{entered} A day later, {self._report(tx, sample)}"

    def _next_day(self) -> tuple[Sample, list[dict[str, float]]]:
        self._day += 1
        epochs = READINGS_A_DAY if self._day >= self._first_clock_day else 0
        return next(self._samples), list(islice(self._readings, epochs))

    def _steer(self, tx: Tx) -> str:
        entered = self._enter_directive(tx)
        self._upload(tx, 1)
        return entered

    def _enter_directive(self, tx: Tx) -> str:
        directive = directives.current(tx)
        if directive.status != "issued":
            return f"Directive {directive.id} was left as it stood: {directive.status}."
        recording.acknowledge(acting_as(self._enterer, tx), directive.id, AckIn())
        return f"{capital(tx.policy.names.enterer)} entered directive {directive.id}."

    def _report(self, tx: Tx, sample: Sample) -> str:
        if self._day in _OUTAGE_DAYS:
            return "USNO sent nothing."
        if self._day == _OUTLIER_DAY:
            sample = sample.moved(_OUTLIER_NS, 0)
        measured = as_steered(sample.report, stored_ledger.covering(tx.db, tx.now - DAY))
        report, _ = filing.post(acting_as(_USNO, tx), ReportIn(**asdict(measured)))
        if self._day > _FIRST_UPLOAD_DAY:
            listen(acting_as(_USNO, tx), self._day)
        self._upload(tx, 0)
        return f"USNO reports that {who_is_ahead(report.a0_ns)}."

    def _upload(self, tx: Tx, half: int) -> None:
        if self._day >= _FIRST_UPLOAD_DAY:
            upload(acting_as(self._enterer, tx), half)


def acting_as(actor: Actor, tx: Tx) -> Tx:
    """Change the actor and advance the write sequence, as if the next action were a new request."""
    tx.actor = actor
    tx.seq += 1
    return tx


def readings(seed: int) -> Iterator[dict[str, float]]:
    """Yield each clock minus MASER-1, in ns, for one epoch after another without end."""
    normal, step_days = random.Random(seed).gauss, 1 / READINGS_A_DAY
    phases_ns = {name: normal(0, 3000) for name in _NOISES_NS}
    rates_ns_per_day = {name: normal(0, 15) for name in _NOISES_NS}
    for epoch in count():
        day = epoch * step_days
        for name, noise_ns in _NOISES_NS.items():
            phases_ns[name] += normal(rates_ns_per_day[name] * step_days, noise_ns * math.sqrt(step_days))
        if day == _JUMP_DAY:
            phases_ns[_JUMPING_CLOCK] += _JUMP_NS
        unread = {name for name, (start, end) in _GAPS.items() if start <= day < end}
        yield {name: ns - phases_ns["MASER-1"] for name, ns in phases_ns.items() if name not in unread}


def upload(tx: Tx, half: int) -> None:
    """Upload the newest parameter set to every second satellite. `half`, 0 or 1, says which half."""
    try:
        upload_id = parameters.current(tx).id
    except Conflict:  # after a user's changes, there may be no parameter set to upload
        return
    names, known = _SATELLITES[half::2], satellites.listing(tx)
    # After its first upload, the overdue satellite waits for the user or for a leap.
    its_turn = known and _OVERDUE_SATELLITE in names
    if its_turn and len(satellites.uploads_to(tx, _OVERDUE_SATELLITE, Span(limit=2))[0]) < 2:
        names.remove(_OVERDUE_SATELLITE)
    names += [it.name for it in known if it.leap_fault]  # these cannot wait for their turn
    satellites.acknowledge(tx, upload_id, UploadAckIn(satellites=names))


def listen(tx: Tx, day: int) -> None:
    """Record a frame from a few satellites each day, with the parameter set that was uploaded to each."""
    for it in satellites.listing(tx)[day % _DAYS_TO_HEAR_ALL :: _DAYS_TO_HEAR_ALL]:
        if it.upload_id and not it.retired:
            frame = parameters.lnav_frame(tx, it.upload_id, {})
            observations.post(tx, ObservationIn(satellite=it.name, lnav=" ".join(frame.lnav)))
