"""One run of random faults of the clock, the reports and the MCS, scored against the truth."""

import math
import random
from dataclasses import dataclass, field, replace

from gpssteer import cycle
from gpssteer.navmsg.release import ReleaseRefused
from gpssteer.steering.ledger import Ledger, Steer
from gpssteer.steering.limit import PAPER_LIMIT_NS_PER_DAY as LIMIT
from tests.support.truth import Loop, clock, mirrored, moved, when

DAYS = 130
_SPOILERS = {
    "wild reports": lambda report, size: moved(report, math.copysign(10 ** (2 + 3 * abs(size)), size)),
    "wrong sign": lambda report, _: mirrored(report),
    "wrong unit": lambda report, _: replace(report, a0_ns=report.a0_ns / 1000),
}
_GAINS = {"not entered": 0, "reversed": -1}
# Each with its longest spell in days.
FAULTS = {
    "jump of rate": 1,
    "jump of phase": 1,
    "wild reports": 2,
    "wrong sign": 6,
    "wrong unit": 4,
    "no reports": 30,
    "MCS absent": 5,
    "mistyped": 1,
    "not entered": DAYS,
    "reversed": DAYS,
}


@dataclass(frozen=True)
class Fault:
    kind: str
    days: range
    size: float  # from −1 to 1


@dataclass
class Result:
    faults: list
    peak_ns: float = 0
    ideal_peak_ns: float = 0
    fair_peak_ns: float = 0
    broken_promises: list = field(default_factory=list)  # days that promised 100 ns and missed by over 150
    despite_two_reports: list = field(default_factory=list)
    false_alarm: bool = False
    good_days: list = field(default_factory=list)  # of those within 100 ns, whether that was promised


class Run(Loop):
    """An operator follows each cure a day or two after its alarm. In half the runs, warnings go unread."""

    def __init__(self, seed, law):
        self.chance = chance = random.Random(seed)
        start = {"offset_ns": chance.uniform(-600, 600), "rate_ns_per_day": chance.uniform(-20, 20)}
        model = clock(chance.choice(["caesium", "composite"]), **start)
        self.has_spare, self.reviews = chance.random() < 0.3, chance.random() < 0.5
        settings = {"law": law, "backup_sources": ["spare"] * self.has_spare}
        super().__init__(model, DAYS, seed, a1=chance.random() < 0.5, **settings)
        self.faults = [self._drawn(kind) for kind in chance.sample(list(FAULTS), chance.randint(1, 3))]
        self.wrong, self.sent, self.due, self.mended_on = set(), {}, {}, DAYS
        self.woken = False
        self.result = Result(self.faults)

    def _drawn(self, kind):
        first, size = self.chance.randint(1, 90), self.chance.uniform(-1, 1)
        if kind.startswith("jump"):
            self.jump(
                first - self.chance.random(), *((400 * size, 0) if "phase" in kind else (0, 100 * size))
            )
        return Fault(kind, range(first, first + self.chance.randint(1, FAULTS[kind])), size)

    def during(self, day, *kinds):
        return [fault for fault in self.faults if fault.kind in kinds and day in fault.days]

    def play(self):
        on_air, contrary = None, 0
        for day in range(1, DAYS):
            report = self._report(day)
            if report and on_air:
                contrary = contrary + 1 if abs(report.a0_ns - on_air.offset_ns(report.epoch)) > 100 else 0
            self._follow_cures(day)
            self._steer(day)
            try:
                upload = cycle.fit_upload(self.station.situation(when(day)))
            except ReleaseRefused:
                upload = None
            on_air = upload and upload.parameters
            error_ns = abs(on_air.offset_ns(when(day + 1)) - self.offset_ns(day + 1)) if on_air else math.inf
            if error_ns <= 100:
                self.result.good_days.append(on_air.meets_100_ns)
            elif on_air and on_air.meets_100_ns and error_ns > 150:
                self.result.broken_promises.append(day)
                self.result.despite_two_reports += [day] * (contrary >= 2)
        self.result.peak_ns = max(abs(self.offset_ns(day)) for day in range(DAYS))
        self.result.ideal_peak_ns, self.result.fair_peak_ns = (
            self._driver_peak_ns(1, 0),
            self._driver_peak_ns(3, 7),
        )
        return self.result

    def _report(self, day):
        if self.has_spare:
            self.station.file([moved(self.measure(day - 1), 37)], source="spare")
        if self.during(day, "no reports"):
            return None
        report = self.measure(day - 1)
        for fault in self.during(day, *_SPOILERS):
            report = _SPOILERS[fault.kind](report, fault.size)
            self.wrong.add(report.epoch)
        self.sent[report.epoch] = report
        self.station.file([report])
        return report

    def _follow_cures(self, day):
        findings = self.findings(day)
        if self.due.pop(day, None):
            self.station.replace_ledger(Ledger(self.entered.entries), when(0))
        critical = findings.unseen or any(doubt.cause == "contrary reports" for doubt in findings.doubts)
        if self.reviews or self.woken:
            self._review(day, every_report=self.woken)
        self.woken = bool(critical)
        if findings.unseen and not self.due:
            begun = {fault.kind for fault in self.faults if fault.days.start <= day}
            # Near zero, reports of the wrong sign are just what reversed steering would give.
            self.result.false_alarm |= not begun & {*_GAINS, "mistyped", "wrong sign"}
            if begun & _GAINS.keys():
                self.mended_on = min(self.mended_on, day)
            self.due[day + 1] = True

    def _review(self, day, every_report):
        """The sender says which were wrong, bar the newest."""
        for ruling in self.station.rulings()[-12:]:
            held = ruling.status == "quarantined" or "without its a1" in (ruling.note or "")
            asked = held or ruling.step or (every_report and ruling.status == "accepted")
            if asked and ruling.epoch < when(day - 1):
                if ruling.epoch in self.wrong:
                    self.station.file([self.sent[ruling.epoch]], "reject")
                elif held:
                    self.station.file([self.sent[ruling.epoch]], "accept")

    def _steer(self, day):
        self.station.run(when(day), uploads=False)
        directive = self.station.newest
        if self.during(day, "MCS absent") or not directive or directive.status != "issued":
            return
        step, drift = directive.steer.frequency_step_ns_per_day, directive.steer.drift_ns_per_day2
        slips = self.during(day, *_GAINS) if day < self.mended_on else []
        self.enter(day, step, drift, _GAINS[slips[0].kind] if slips else 1)
        if self.during(day, "mistyped"):
            self.station.newest = replace(directive, steer=Steer(100 * step, 100 * drift))
            self.due[day + 2] = True
        self.station.acknowledge(when(day))

    def _driver_peak_ns(self, reports_to_believe, slipping_days):
        """Of a driver who is told the true offset and rate with each right report, and uses the whole limit.

        It shares the outages and the absences. It learns of a jump with that many reports, and enters
        nothing, or the opposite, for no more than that many days.
        """
        phase = rate = believed_rate = believed_phase = peak = 0.0
        known = []
        for day in range(DAYS):
            if day and (self.has_spare or not self.during(day, "no reports", *_SPOILERS)):
                known.append(day - 1)
            peak = max(peak, abs(self.unsteered(day)[0] + phase))
            slips = [it for it in self.during(day, *_GAINS) if day < it.days.start + slipping_days]
            if not slips:
                believed_phase, believed_rate = phase, rate
            if known and not self.during(day, "MCS absent"):
                recent = known[-reports_to_believe - 1 :]
                jumped = [
                    then for then, *_ in self.jumps if recent[min(1, len(recent) - 1)] <= then < known[-1]
                ]
                seen_day = max(it for it in recent if it <= min(jumped, default=DAYS))
                free_ns, free_rate = self.unsteered(seen_day)
                offset = free_ns + free_rate * (day - seen_day) + believed_phase
                wanted = -math.copysign(min(math.sqrt(LIMIT * abs(offset)), abs(offset) / 2), offset)
                step = max(-LIMIT, min(LIMIT, wanted - free_rate - believed_rate))
                rate += step * (_GAINS[slips[0].kind] if slips else 1)
                believed_rate += step
            phase, believed_phase = phase + rate, believed_phase + believed_rate
        return peak
