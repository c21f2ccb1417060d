"""The gate: which reports the estimator may believe.

A report that misses the prediction by too much is quarantined and changes nothing. Three in a row that
agree with each other show that the clock itself stepped, in phase or in rate.
"""

import copy
import math
import struct
from dataclasses import dataclass
from datetime import datetime, timedelta
from typing import Self

from gpssteer.steering.bank import Bank
from gpssteer.steering.estimate import Estimate
from gpssteer.steering.reports import Report
from gpssteer.timekeeping.instants import GPS_EPOCH, days_between

_REPORTS_IN_A_STEP = 3
# The first few reports say little of the noise, so the gate starts this much wider (1σ) and closes fast.
_EARLY_DOUBT_NS = 150.0
# The reports of a large step agree if they differ by less than this share of it.
_STEP_TOLERANCE = 0.02
# A step of phase alone keeps what is known of the rate, so it is believed first if it fits this well.
_CLOSE_FIT_SIGMAS = 3.0
_LARGEST_RATE_STEP_NS_PER_DAY = 1e6
_MICROSECOND = timedelta(microseconds=1)
_HEADER = struct.Struct("<qI")


@dataclass(frozen=True, slots=True)
class Verdict:
    epoch: datetime
    estimate: Estimate | None  # None: quarantined
    note: str | None = None
    step: bool = False


@dataclass(frozen=True, slots=True)
class _Belief:
    bank: Bank
    estimate: Estimate

    def after(self, report: Report, step_variances: tuple[float, float] | None = None) -> "_Belief":
        days = days_between(self.estimate.epoch, report.epoch)
        bank, numbers = self.bank.after(days, report, step_variances)
        return _Belief(bank, Estimate.of(report.epoch, numbers))

    def misses(self, report: Report) -> tuple[float, float]:
        """Report − prediction: the offset, and the rate (zero if it gives none)."""
        expected, a1 = self.estimate.predict(report.epoch), report.a1_ns_per_day
        return report.a0_ns - expected.offset_ns, 0.0 if a1 is None else a1 - expected.rate_ns_per_day

    def objection(self, report: Report, sigmas: float, floor_ns: float) -> str | None:
        """Why the report is outside the gate, if it is. The floor for a rate is `floor_ns` in a day."""
        miss_ns, miss_ns_per_day = self.misses(report)
        if max(abs(miss_ns), abs(miss_ns_per_day)) <= floor_ns:
            return None
        expected = self.estimate.predict(report.epoch)
        a0_variance, a1_variance = self.bank.report_variances(report)
        doubt = _EARLY_DOUBT_NS**2 / self.bank.reports**3
        for name, unit, miss, variance in (
            ("offset", "ns", miss_ns, expected.sigma_ns**2 + a0_variance),
            ("rate", "ns/day", miss_ns_per_day, expected.sigma_ns_per_day**2 + a1_variance),
        ):
            allowed = max(sigmas * math.sqrt(variance + doubt), floor_ns)
            if abs(miss) > allowed:
                return (
                    f"Its {name} is {abs(miss):,.1f} {unit} {'above' if miss > 0 else 'below'} "
                    f"the prediction, and the gate allows {allowed:,.1f} {unit}"
                )
        return None

    def after_step(self, run: list[Report], *, of_rate: bool) -> "_Belief":
        """Take the first report of `run`, forgetting the offset, and the rate too if `of_rate`."""
        first = run[0]
        miss_ns, _ = self.misses(first)
        rate_step = 0.0
        if of_rate:
            rate_step = abs(miss_ns) / max(days_between(self.estimate.epoch, first.epoch), 1.0)
            for report in run:
                later_ns, later_ns_per_day = self.misses(report)
                slope = (later_ns - miss_ns) / max(days_between(first.epoch, report.epoch), 1e-3)
                rate_step = max(rate_step, abs(slope), abs(later_ns_per_day))
        # Far wider than the step, so that the old values pull on the new ones by next to nothing.
        phase_sigma = 100 * (abs(miss_ns) + 1)
        rate_sigma = min(100 * rate_step, _LARGEST_RATE_STEP_NS_PER_DAY)
        return self.after(first, (phase_sigma**2, rate_sigma**2))


class Tracker:
    """A fold over the free-running clock's reports, in strictly increasing order of epoch."""

    def __init__(self, gate_sigmas: float, gate_floor_ns: float) -> None:
        self._gate = gate_sigmas, gate_floor_ns
        self._belief: _Belief | None = None
        self._suspects: tuple[Report, ...] = ()

    @property
    def estimate(self) -> Estimate | None:
        """At the newest accepted report."""
        return self._belief.estimate if self._belief else None

    @property
    def settled(self) -> bool:
        """No later report can change a verdict already given."""
        return not self._suspects

    def report_sigma_ns(self, report: Report) -> float:
        """The noise that a report like this one is taken to have."""
        return math.sqrt(self._belief.bank.report_variances(report)[0]) if self._belief else math.inf

    def add(self, report: Report, *, vouched: bool = False) -> list[Verdict]:
        """This report's verdict, after new ones for the quarantined reports that it shows to be a step.

        A report is `vouched` for when an operator has accepted it.
        """
        belief = self._belief
        if belief is None:
            bank, numbers = Bank.first(report)
            return [self._accept(_Belief(bank, Estimate.of(report.epoch, numbers)))]
        objection = belief.objection(report, *self._gate)
        if objection is None:
            return [self._accept(belief.after(report))]

        run = [*self._suspects, report]
        if len(run) == _REPORTS_IN_A_STEP and (verdicts := self._as_step(belief, run)):
            return verdicts
        if vouched:
            stepped = belief.after_step([report], of_rate=False)
            if stepped.objection(report, *self._gate):
                stepped = belief.after_step([report], of_rate=True)
            return [self._accept(stepped, _step_note(belief, stepped, "An operator accepted it"))]
        self._suspects = tuple(run[1 - _REPORTS_IN_A_STEP :])
        return [Verdict(report.epoch, None, objection)]

    def _accept(self, belief: _Belief, step_note: str | None = None) -> Verdict:
        self._belief, self._suspects = belief, ()
        return Verdict(belief.estimate.epoch, belief.estimate, step_note, step_note is not None)

    def _as_step(self, before: _Belief, run: list[Report]) -> list[Verdict]:
        """Accept the run if some step explains it; else change nothing and return no verdicts."""
        sigmas, floor_ns = self._gate
        tolerance_ns = max(floor_ns, _STEP_TOLERANCE * min(abs(before.misses(it)[0]) for it in run))
        for of_rate, gate in (
            (False, (_CLOSE_FIT_SIGMAS, 0.0)),
            (True, (sigmas, floor_ns)),
            (False, (sigmas, tolerance_ns)),
        ):
            beliefs = [before.after_step(run, of_rate=of_rate)]
            for report in run[1:]:
                if beliefs[-1].objection(report, *gate):
                    break
                beliefs.append(beliefs[-1].after(report))
            else:
                note = _step_note(before, beliefs[-1], "Three reports in a row agree")
                return [self._accept(beliefs[0], note), *map(self._accept, beliefs[1:])]
        return []

    def copy(self) -> Self:
        return copy.copy(self)

    def to_bytes(self) -> bytes:
        """A checkpoint. Only a settled tracker has one."""
        if not self.settled:
            raise ValueError("a tracker with quarantined reports pending has no checkpoint")
        if self._belief is None:
            return b""
        estimate = self._belief.estimate
        stored = estimate.to_bytes()
        header = _HEADER.pack((estimate.epoch - GPS_EPOCH) // _MICROSECOND, len(stored))
        return header + stored + self._belief.bank.to_bytes()

    @classmethod
    def from_bytes(cls, data: bytes, gate_sigmas: float, gate_floor_ns: float) -> Self:
        tracker = cls(gate_sigmas, gate_floor_ns)
        if data:
            microseconds, length = _HEADER.unpack_from(data)
            end = _HEADER.size + length
            estimate = Estimate.from_bytes(GPS_EPOCH + microseconds * _MICROSECOND, data[_HEADER.size : end])
            tracker._belief = _Belief(Bank.from_bytes(data[end:]), estimate)
        return tracker


def _step_note(before: _Belief, after: _Belief, why: str) -> str:
    was, now = before.estimate.predict(after.estimate.epoch), after.estimate
    return (
        f"{why}: the offset has stepped by {now.offset_ns - was.offset_ns:+,.1f} ns "
        f"and the rate by {now.rate_ns_per_day - was.rate_ns_per_day:+,.1f} ns/day"
    )
