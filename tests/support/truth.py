"""A true clock that the service cannot see, and what was really done to it. Times are days from `start`."""

from dataclasses import asdict, replace
from datetime import timedelta

import numpy as np

from gpssteer import cycle
from gpssteer.simulation.plants import MODELS
from gpssteer.simulation.station import Station
from gpssteer.steering.ledger import Ledger, Steer
from gpssteer.steering.policy import PRESETS, Policy
from gpssteer.steering.reports import Report
from gpssteer.timekeeping.instants import stamp
from gpssteer.timekeeping.leaps import packaged_table
from tests.support.api import START


def clock(name, **changes):
    return replace(MODELS[name], **{"offset_ns": 0, "rate_ns_per_day": 0} | changes)


def mirrored(report):
    return replace(report, a0_ns=-report.a0_ns, a1_ns_per_day=report.a1_ns_per_day and -report.a1_ns_per_day)


def moved(report, by_ns):
    return replace(report, a0_ns=report.a0_ns + by_ns)


def when(day):
    return START + timedelta(seconds=round(day * 86_400))


class Truth:
    def __init__(self, model, days, seed=1, *, a1=True):
        self.model, self.a1, self.entered, self.jumps = model, a1, Ledger(), []
        self._chance = np.random.default_rng(seed)
        white, walk = self._chance.normal(size=(2, 24 * (days + 3))) / 24**0.5
        changes = model.random_walk_fm_ns_per_day * walk + model.drift_ns_per_day2 / 24
        self._rates = model.rate_ns_per_day + np.r_[0, changes.cumsum()]
        self._offsets = (
            model.offset_ns + np.r_[0, (self._rates[:-1] / 24 + model.white_fm_ns * white).cumsum()]
        )

    def jump(self, day, ns=0, ns_per_day=0):
        self.jumps.append((day, ns, ns_per_day))

    def unsteered(self, day):
        hour, part = int(day * 24), day * 24 % 1
        offset, rate = self._offsets[hour] * (1 - part) + self._offsets[hour + 1] * part, self._rates[hour]
        for then, ns, ns_per_day in self.jumps:
            if day > then:
                offset, rate = offset + ns + ns_per_day * (day - then), rate + ns_per_day
        return float(offset), float(rate)

    def offset_ns(self, day):
        return self.unsteered(day)[0] + self.entered.added(when(day))[0]

    def rms_ns(self, days):
        return float(np.sqrt(np.mean([self.offset_ns(day) ** 2 for day in days])))

    def measure(self, day):
        offset, rate = np.add(self.unsteered(day), self.entered.added_before(when(day)))
        sigmas = self.model.report_sigma_ns, self.model.report_sigma_ns_per_day
        a0, a1 = self._chance.normal((offset, rate), sigmas).tolist()
        return Report(when(day), a0, a1, *sigmas) if self.a1 else Report(when(day), a0, sigma_ns=sigmas[0])

    def enter(self, day, step, drift, gain=1):
        self.entered.record(when(day), Steer(gain * step, gain * drift))


class Loop(Truth):
    """Around the cycle in memory: quick enough for years."""

    def __init__(self, model, days, seed=1, *, a1=True, **settings):
        super().__init__(model, days, seed, a1=a1)
        self.station = Station(Policy(**settings), packaged_table())

    def obey(self, day, gain=1):
        """Run the cycle; enter `gain` times the directive, and acknowledge it as advised."""
        self.station.run(when(day), uploads=False)
        if (directive := self.station.newest) and directive.status == "issued":
            self.enter(day, *asdict(directive.steer).values(), gain)
            self.station.acknowledge(when(day))

    def day(self, day, gain=1):
        self.station.file([self.measure(day - 1)])
        self.obey(day, gain)

    def findings(self, day):
        return self.station.situation(when(day)).findings

    def broadcast(self, day):
        """The size of a receiver's error a day on, and whether 100 ns is promised."""
        parameters = cycle.fit_upload(self.station.situation(when(day))).parameters
        return abs(parameters.offset_ns(when(day + 1)) - self.offset_ns(day + 1)), parameters.meets_100_ns


def rubidium_found(seed, days, gain=1, onset=0):
    """The first day on which its steering is not seen, if any. It is steered from its first report."""
    loop = Loop(MODELS["rubidium"], days, seed, a1=False, scale="UTC(RB)", **PRESETS["rubidium"])
    for day in range(days):
        loop.station.file([replace(loop.measure(day), sigma_ns=None)])
        loop.obey(day, gain if day >= onset else 1)
        if loop.findings(day).unseen:
            return day
    return None


class Served(Truth):
    """Around a service in an exercise."""

    def __init__(self, api, model, days, seed=1, *, a1=True, **settings):
        super().__init__(model, days, seed, a1=a1)
        self.api = api
        if settings:
            api.set_policy(**settings)

    def post(self, report, source="usno"):
        body = asdict(report) | {"epoch": stamp(report.epoch), "source": source}
        return self.api.ok("usno", "POST", "/v1/reports", body)

    def load(self, reports, source="usno"):
        """Many at once, as a file of offsets."""
        self.api.advance(max(self.api.now, reports[-1].epoch))
        rows = [f"{stamp(it.epoch)},{it.a0_ns!r},{it.sigma_ns}" for it in reports]
        file = "\n".join(["epoch,a0_ns,sigma_ns", *rows]).encode()
        return self.api.ok("usno", "POST", "/v1/imports", file, source=source)

    def obey(self, day, gain=1):
        directive = self.api.current()
        if directive["status"] == "issued":
            self.enter(day, directive["frequency_step_ns_per_day"], directive["drift_ns_per_day2"], gain)
            self.api.ack(directive)

    def day(self, day, gain=1, spoil=lambda report: report):
        self.api.advance(when(day))
        report = self.post(spoil(self.measure(day - 1)))
        self.obey(day, gain)
        return report

    def alarms(self):
        return {alarm["code"]: alarm for alarm in self.api.get("/v1/status")["alarms"]}
