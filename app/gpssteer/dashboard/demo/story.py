"""The demo's days. Only the clocks are invented: all else is the service's own use cases and cycle."""

from dataclasses import asdict
from datetime import datetime, timedelta
from itertools import islice

from gpssteer.dashboard.demo import clocks
from gpssteer.service import clock_readings, directives, ledger, reference, reports
from gpssteer.service.core import Actor, Service, Tx
from gpssteer.service.cycle import move_exercise_time
from gpssteer.simulation.plants import MODELS, Sample, as_steered, modelled
from gpssteer.steering.words import who_is_ahead
from gpssteer.store import ledger as stored_ledger
from gpssteer.timekeeping.instants import DAY
from gpssteer.wire.clocks import ClockReadingsIn, ReferenceIn
from gpssteer.wire.directives import AckIn
from gpssteer.wire.reports import ReportIn

PAST_DAYS = 92
_SEED = 6
_ENTRY_DELAY = timedelta(minutes=20)
_OUTAGE_DAYS = range(54, 62)
_WILD_DAY, _WILD_BY_NS = 84, 400.0
_FIRST_CLOCK_DAY = 54
_SWITCH_DAY, _SWITCH_TO = 70, "MASER-1"

_USNO, _MCS, _OPERATOR = Actor("usno", "usno"), Actor("mcs", "mcs"), Actor("operator", "operator")


class Story:
    """Each day the MCS enters the open directive; a day later, USNO reports what came of it."""

    def __init__(self, service: Service, start: datetime) -> None:
        self._service = service
        self._samples = modelled(MODELS["caesium"], _SEED, start)
        self._readings = clocks.readings(_SEED)
        self._day = -1

    def play_the_past(self) -> None:
        with self._service.writing(_OPERATOR) as tx:  # one commit, for a quick start on a slow disk
            while self._day < PAST_DAYS:
                self._play(tx)

    def play_a_day(self) -> str:
        """Returns what happened, in words."""
        with self._service.writing(_OPERATOR) as tx:
            return self._play(tx)

    def _play(self, tx: Tx) -> str:
        entered = _enter_directive(tx) if self._day >= 0 else ""
        sample, epochs = self._next_day()
        while self._day and sample.report.epoch <= tx.now:  # someone has moved exercise time on
            sample, epochs = self._next_day()
        move_exercise_time(_as(_OPERATOR, tx), sample.report.epoch)
        for number, readings in enumerate(epochs, start=1):
            epoch = tx.now - DAY + DAY * number / len(epochs)
            clock_readings.post(_as(_MCS, tx), ClockReadingsIn(epoch=epoch, readings=readings))
        if self._day == _SWITCH_DAY:
            reference.switch(_as(_OPERATOR, tx), ReferenceIn(clock=_SWITCH_TO, reason="A rehearsal."))
        if self._day == _WILD_DAY:
            sample = sample.moved(_WILD_BY_NS, 0)
        reported = "USNO sent nothing." if self._day in _OUTAGE_DAYS else _report(tx, sample)
        return f"{entered} A day later, {reported}"

    def _next_day(self) -> tuple[Sample, list[dict[str, float]]]:
        self._day += 1
        epochs = clocks.READINGS_A_DAY if self._day >= _FIRST_CLOCK_DAY else 0
        return next(self._samples), list(islice(self._readings, epochs))


def _as(actor: Actor, tx: Tx) -> Tx:
    """Each act takes its own place in the order of writes, as if it were a request."""
    tx.actor = actor
    tx.seq += 1
    return tx


def _enter_directive(tx: Tx) -> str:
    move_exercise_time(_as(_OPERATOR, tx), tx.now + _ENTRY_DELAY)
    directive = directives.current(tx)
    if directive.status != "issued":
        return f"Directive {directive.id} was left as it stood: {directive.status}."
    ledger.acknowledge(_as(_MCS, tx), directive.id, AckIn())
    return f"The MCS entered directive {directive.id}."


def _report(tx: Tx, sample: Sample) -> str:
    measured = as_steered(sample.report, stored_ledger.covering(tx.db, tx.now - DAY))
    report, _ = reports.post(_as(_USNO, tx), ReportIn(**asdict(measured)))
    return f"USNO reports that {who_is_ahead(report.a0_ns)}."
