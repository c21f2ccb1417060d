"""The demo of a time laboratory, which steers a caesium clock once a week from results that arrive late."""

import random
from datetime import datetime

from gpssteer.dashboard.demo.story import Story, acting_as
from gpssteer.formats.records import Kind, ReportFile, Row
from gpssteer.service.imports.reports import import_reports
from gpssteer.service.reports import filing
from gpssteer.service.transaction import Actor, Tx
from gpssteer.service.write_path import Service
from gpssteer.simulation.plants import ClockModel, Sample, as_steered
from gpssteer.steering.policy import PRESETS
from gpssteer.steering.reports import Report
from gpssteer.store import ledger
from gpssteer.timekeeping.instants import DAY
from gpssteer.wire.reports import ReportIn

SCALE = "UTC(LAB)"
SETTINGS = PRESETS["laboratory"] | {
    "scale": SCALE,
    "source": "circular-t",
    "backup_sources": ["utcr", "link"],
}
_LINK_BIAS_NS, _LINK_NOISE_NS = 37.0, 1.0
# Days count from the start of the demo's history, whose last day is a day to steer.
_STEER_DAY, _UTCR_DAY, _FIRST_CIRCULAR_T = 0, 6, 42
_BIPM, _LINK = Actor("bipm", "usno"), Actor("link", "usno")


class LaboratoryStory(Story):
    """A scenario in which Circular T steers, and UTCr and a daily GNSS link cover the weeks after it."""

    past_days = 147
    _model = ClockModel(70, 1.5, 1.0, 0.05, 0, 0)
    _clock_kinds = ("MASER", "CS")
    _first_clock_day = 115
    _switch_day = None
    _enterer = Actor("stepper", "mcs")

    def __init__(self, service: Service, start: datetime) -> None:
        super().__init__(service, start)
        self._noise = random.Random(1).gauss
        self._truth: dict[int, Report] = {}

    def _steer(self, tx: Tx) -> str:
        if self._day % 7 == _STEER_DAY and self._day > _FIRST_CIRCULAR_T:
            return self._enter_directive(tx)
        return "It was not the day to steer."

    def _report(self, tx: Tx, sample: Sample) -> str:
        day, free = self._day, Report(sample.report.epoch, sample.truth_ns)
        self._truth[day] = as_steered(free, ledger.covering(tx.db, tx.now - DAY))
        link_ns = round(self._truth[day].a0_ns + self._noise(_LINK_BIAS_NS, _LINK_NOISE_NS), 1)
        reading = ReportIn(epoch=tx.now, a0_ns=link_ns, sigma_ns=_LINK_NOISE_NS, source="link")
        filing.post(acting_as(_LINK, tx), reading)
        news = [f"the link read {link_ns:+.1f} ns, which includes its bias."]
        if day % 7 == _UTCR_DAY:
            self._publish(tx, "utcr", range(day - 9, day - 2), 0.5)
            news.append("UTCr came for last week.")
        if day >= _FIRST_CIRCULAR_T and (day - _FIRST_CIRCULAR_T) % 30 == 0:
            self._publish(tx, "circular-t", range(day - 42, day - 12, 5), 0.2)
            news.append("Circular T came for last month.")
        return " ".join(news)

    def _publish(self, tx: Tx, source: str, days: range, noise_ns: float) -> None:
        known = (self._truth[day] for day in days if day in self._truth)
        values = ((it.epoch, round(self._noise(it.a0_ns, noise_ns), 1)) for it in known)
        if rows := [Row(Report(epoch, a0_ns, sigma_ns=noise_ns)) for epoch, a0_ns in values]:
            file = ReportFile(
                "csv", f"{SCALE} − UTC", "scale-reference", "ns", "UTC", Kind.UTC, rows, scale=SCALE
            )
            import_reports(acting_as(_BIPM, tx), file, source)
