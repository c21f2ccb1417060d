"""Find which announced steps precede a report, and check them against it.

A step that was announced with no size is measured. One that the reports contradict is taken as absent or
reversed.
"""

from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, field, replace
from datetime import datetime, timedelta
from typing import NamedTuple

from gpssteer.steering import tuning
from gpssteer.steering.estimator.doubt import Doubt
from gpssteer.steering.gate.tracker import Leeway, Tracker, TrackerState
from gpssteer.steering.known_steps.announced import KnownStep, Steps, total
from gpssteer.steering.reports import Report, subtracted
from gpssteer.timekeeping.instants import days_between

_ABSENT, _REVERSED = 0, -1  # factors on a step's announced size
_JUST_AFTER = timedelta(microseconds=1)


@dataclass(frozen=True, slots=True)
class PrecedingSteps:
    epoch: datetime  # of the report that these steps precede
    steps: Steps
    held_back: bool = False  # a step at exactly the report's epoch is taken to come after it

    def total(self, sizes_ns: Mapping[int, float]) -> tuple[float, float]:
        """Return the steps' phase (ns) and rate (ns/day), with the measured sizes of a source's steps."""
        # An unsized step of the offset itself is left out, because the gate follows it.
        phase_ns, rate_ns_per_day = total(self.steps.values(), self.epoch)
        learnt_ns = sum(sizes_ns.get(key, 0.0) for key, step in self.steps.items() if step.source)
        return phase_ns + learnt_ns, rate_ns_per_day

    def awaiting_a_size(self, sizes_ns: Mapping[int, float], *, of_source: bool) -> list[int]:
        unsized = (key for key, step in self.steps.items() if not step.sized and key not in sizes_ns)
        return [key for key in unsized if bool(self.steps[key].source) == of_source]

    def belied(self, open_from: datetime | None, free: Report, fits: Callable[[Report], bool]) -> int | None:
        """Return the id of an unconfirmed step, if the report would fit without it or with its opposite."""
        for key, step in self.steps.items():
            if step.sized and open_from and step.epoch >= open_from:
                phase_ns, rate_ns_per_day = step.carried_to(self.epoch)
                if any(fits(subtracted(free, -n * phase_ns, -n * rate_ns_per_day)) for n in (1, 2)):
                    return key
        return None

    def leeway(self, open_from: datetime | None) -> Leeway | None:
        """Return how much wider the gate must be for the uncertainty of the steps from `open_from` on."""
        fresh = [step for step in self.steps.values() if open_from and step.epoch >= open_from]
        if any(not step.sized and not step.source for step in fresh):
            return Leeway(unsized=True)
        phase_ns2 = sum(
            it.sigma_ns**2 + (it.sigma_ns_per_day * days_between(it.epoch, self.epoch)) ** 2 for it in fresh
        )
        variances = phase_ns2, sum(it.sigma_ns_per_day**2 for it in fresh)
        return Leeway(variances) if any(variances) else None


def preceding_steps(
    source: str, epoch: datetime, steps: Steps, fits: Callable[[PrecedingSteps], tuple[float, bool]]
) -> PrecedingSteps:
    """Return the known steps that precede this source's report.

    A report at exactly a step's epoch may have been measured on either side of it, so the side that fits
    better is taken. `fits` gives the report's innovation, and whether that is within the noise.
    """
    own = {key: step for key, step in steps.items() if step.source in (None, source) and step.epoch <= epoch}
    tied = [step for step in own.values() if step.epoch == epoch]
    after = PrecedingSteps(epoch, own)
    if not tied:
        return after
    earlier = {key: step for key, step in own.items() if step.epoch < epoch}
    before = PrecedingSteps(epoch, earlier, held_back=True)
    innovation_before_ns, admitted_before = fits(before)
    if all(step.sized for step in tied):
        return before if abs(innovation_before_ns) <= abs(fits(after)[0]) else after
    return before if admitted_before else after


@dataclass(frozen=True, slots=True)
class StepSizes:
    """The measured sizes of steps that were announced with none."""

    ns: Mapping[int, float] = field(default_factory=dict)  # by the step's id
    tries: Mapping[int, int] = field(default_factory=dict)  # how often each unconfirmed size was measured
    loose: tuple[Doubt, ...] = ()  # for uncertain sizes, whose error no later report can show

    def unsized(self, passed: PrecedingSteps) -> list[int]:
        """Return the ids of the steps of the report's own source that have no size yet."""
        return passed.awaiting_a_size(self.ns, of_source=True)

    def on_trial(self, passed: PrecedingSteps) -> list[int]:
        """Return the ids of the steps whose measured size no report has confirmed yet."""
        return [key for key in self.tries if key in passed.steps]

    def borne_out(self, passed: PrecedingSteps) -> "StepSizes":
        """Mark the sizes of these steps as confirmed."""
        return replace(self, tries={key: it for key, it in self.tries.items() if key not in passed.steps})

    def from_source(self, passed: PrecedingSteps, miss_ns: float | None) -> "StepSizes":
        """Add a report's whole innovation, `miss_ns`, to its source's step. It is None with no prediction."""
        keys, sizes = self.unsized(passed) or self.on_trial(passed), self.borne_out(passed)
        count = self.tries.get(keys[0], 0) + 1
        # The report may be an outlier, or from just before the real step, so the size stays unconfirmed.
        if miss_ns is not None and count < tuning.STEP_SIZING_TRIES:
            sizes = replace(sizes, tries={**sizes.tries, **dict.fromkeys(keys, count)})
        return sizes._adding(keys, miss_ns or 0.0)

    def from_offset(self, passed: PrecedingSteps, miss_ns: float) -> "StepSizes":
        """Record the size of a step of the offset. It is only shown: the gate follows the step by itself."""
        return self._adding(passed.awaiting_a_size(self.ns, of_source=False), miss_ns)

    def in_doubt(self, passed: PrecedingSteps, predicted_sigma_ns: float) -> "StepSizes":
        """Add a lasting doubt if a size is first measured against too uncertain a prediction."""
        if predicted_sigma_ns <= tuning.LOOSE_SIZE_NS or not self.unsized(passed):
            return self
        return replace(self, loose=(*self.loose, Doubt("known step", passed.epoch, predicted_sigma_ns)))

    def contradicted(
        self, passed: PrecedingSteps, open_from: datetime | None, innovation_ns: float
    ) -> "StepSizes":
        """Add a lasting doubt of a source's step, if the reports accepted just after it contradict it."""
        fresh = (it for it in passed.steps.values() if open_from and it.epoch >= open_from)
        if abs(innovation_ns) <= tuning.WRONG_SIZE_NS or not any(it.source and it.sized for it in fresh):
            return self
        return replace(self, loose=(*self.loose, Doubt("known step", passed.epoch, innovation_ns)))

    def _adding(self, keys: list[int], size_ns: float) -> "StepSizes":
        added = {key: self.ns.get(key, 0.0) + size_ns / len(keys) for key in keys}
        return replace(self, ns={**self.ns, **added}) if added else self


def as_found(steps: Steps, factors: Mapping[int, int]) -> Steps:
    """Return the steps as the reports show them: each is multiplied by its factor, if it has one."""
    if not factors:
        return steps
    return {key: _times(step, factors[key]) if key in factors else step for key, step in steps.items()}


def _times(step: KnownStep, factor: int) -> KnownStep:
    phase_ns, rate_ns_per_day = step.carried_to(step.epoch)
    return replace(step, phase_ns=factor * phase_ns, rate_ns_per_day=factor * rate_ns_per_day)


@dataclass(frozen=True, slots=True)
class StepChecks:
    """What the reports have shown about the steps that were announced with a size, by the step's id."""

    factors: Mapping[int, int] = field(default_factory=dict)  # for the steps found absent or reversed
    unproven: Mapping[int, KnownStep] = field(default_factory=dict)  # later reports have not confirmed these

    def reinterpreted(
        self, passed: Steps, open_from: datetime, fit: Callable[[Mapping[int, int]], tuple[float, bool]]
    ) -> "StepChecks":
        """Change the factor of one doubtful step, if that makes a report outside the gate fit well."""
        for key, step in passed.items():
            if not (step.sized and (step.epoch >= open_from or key in self.unproven or key in self.factors)):
                continue
            others = {other: factor for other, factor in self.factors.items() if other != key}
            choices = [others, others | {key: _ABSENT}, others | {key: _REVERSED}]
            if fitting := [(abs(ns), n) for n, (ns, fits) in enumerate(map(fit, choices)) if fits]:
                factors = choices[min(fitting)[1]]
                return StepChecks(factors, {**self.unproven, key: step} if key in factors else self.unproven)
        return self

    def after(
        self, passed: Steps, open_from: datetime, epoch: datetime, innovation_ns: float, sigma_ns: float
    ) -> "StepChecks":
        """Add an accepted report. It confirms a step if its innovation would be far larger without it."""
        fresh = {key: step for key, step in passed.items() if step.sized and step.epoch >= open_from}

        def is_open(key: int, step: KnownStep) -> bool:
            worse_ns = abs(innovation_ns + step.carried_to(epoch)[0]) - abs(innovation_ns)
            applied = key in passed and key not in self.factors
            shown = applied and worse_ns > tuning.CLOSE_FIT_SIGMAS * sigma_ns
            return not shown and days_between(step.epoch, epoch) < tuning.STEP_IN_THE_BOUND_DAYS

        unproven = {key: step for key, step in {**fresh, **self.unproven}.items() if is_open(key, step)}
        return StepChecks(self.factors, unproven)

    def doubts(self) -> Iterator[Doubt]:
        for key, step in self.unproven.items():
            yield Doubt("known step", step.epoch, *step.carried_to(step.epoch), key not in self.factors)


class StepProbe(NamedTuple):
    """A report to test known steps with, and the gate whose prediction it is compared with."""

    source: str
    report: Report  # less the ledger
    bias_ns: float | None  # None unless the source is a backup whose bias is known
    tracker: Tracker


class StepState(NamedTuple):
    sizes: StepSizes
    announced: StepChecks
    open_from: datetime | None  # steps from this time on have no accepted report after them

    def correction(self, passed: PrecedingSteps, bias_ns: float) -> tuple[float, float]:
        """Return the phase (ns) and rate (ns/day) that these steps and this bias add to a report."""
        phase_ns, rate_ns_per_day = passed.total(self.sizes.ns)
        return phase_ns + bias_ns, rate_ns_per_day

    def checked_by(
        self, probe: StepProbe, steps: Steps, *, in_use: bool
    ) -> tuple["StepState", PrecedingSteps]:
        """Return the new state, and the steps that precede the report."""

        def steps_under(factors: Mapping[int, int]) -> PrecedingSteps:
            found = as_found(steps, factors)
            return preceding_steps(probe.source, probe.report.epoch, found, lambda it: self._test(probe, it))

        passed, open_from, tracker = steps_under(self.announced.factors), self.open_from, probe.tracker
        sizing = self.sizes.unsized(passed) or self.sizes.on_trial(passed)
        if sizing or not (in_use and open_from and tracker.state.opening is None):
            return self, passed
        if tracker.admits(self._corrected(probe, passed), leeway=passed.leeway(open_from)):
            return self, passed
        # The report is from the source in use and is outside the gate, so a step may be absent or reversed.
        given = {key: steps[key] for key in passed.steps}
        announced = self.announced.reinterpreted(
            given, open_from, lambda it: self._test(probe, steps_under(it))
        )
        return self._replace(announced=announced), steps_under(announced.factors)

    def sized_by(self, probe: StepProbe, passed: PrecedingSteps, *, steers: bool) -> tuple["StepState", bool]:
        """Measure or confirm the steps of the report's source. Also return whether a size was measured."""
        sizes, estimate = self.sizes, probe.tracker.estimate
        if not (sizes.unsized(passed) or sizes.on_trial(passed)):
            return self, False
        innovation_ns, fits = self._test(probe, passed)
        # A step of the offset since the last report would explain the innovation just as well.
        if not sizes.unsized(passed) and (fits or passed.leeway(self.open_from)):
            return self._replace(sizes=sizes.borne_out(passed)), False
        if estimate and steers:
            sizes = sizes.in_doubt(passed, estimate.predict(probe.report.epoch).sigma_ns)
        comparable = estimate and (steers or probe.bias_ns is not None)
        return self._replace(sizes=sizes.from_source(passed, innovation_ns if comparable else None)), True

    def after_gate(
        self, passed: PrecedingSteps, free: Report, before: TrackerState, *, accepted: bool
    ) -> "StepState":
        """Return the state after the gate's verdict on a report. `before` is the gate's earlier state."""
        (sizes, announced, open_from), prior = self, before.belief
        if passed.steps:
            sizes = sizes.from_offset(passed, before.innovation_ns(free))
        if not accepted:
            return StepState(sizes, announced, open_from)
        if prior and open_from and (passed.steps or announced.unproven):
            innovation_ns, sigma_ns = prior.misses(free)[0], prior.miss_sigmas(free)[0]
            announced = announced.after(passed.steps, open_from, free.epoch, innovation_ns, sigma_ns)
        if prior and passed.steps and len(before.misses) > 1:
            sizes = sizes.contradicted(passed, open_from, prior.misses(free)[0])
        return StepState(sizes, announced, free.epoch if passed.held_back else free.epoch + _JUST_AFTER)

    def _corrected(self, probe: StepProbe, passed: PrecedingSteps) -> Report:
        return subtracted(probe.report, *self.correction(passed, probe.bias_ns or 0.0))

    def _test(self, probe: StepProbe, passed: PrecedingSteps) -> tuple[float, bool]:
        """Return the report's innovation (ns) if these steps precede it, and whether that fits closely."""
        free = self._corrected(probe, passed)
        return probe.tracker.state.innovation_ns(free), probe.tracker.admits(free, closely=True)
