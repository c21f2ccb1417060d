"""Find which known steps precede a report, and measure the steps that were announced with no size."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from datetime import datetime

from gpssteer.steering import tuning
from gpssteer.steering.estimator.doubt import Doubt
from gpssteer.steering.gate.tracker import Leeway
from gpssteer.steering.known_steps.announced import Steps, total
from gpssteer.steering.reports import Report, subtracted
from gpssteer.timekeeping.instants import days_between


@dataclass(frozen=True, slots=True)
class PrecedingSteps:
    epoch: datetime  # of the report that these steps precede
    steps: Steps
    held_back: bool = False  # a step at exactly the report's epoch is taken to come after it

    def total(self, sizes_ns: Mapping[int, float]) -> tuple[float, float]:
        """Return the steps' phase (ns) and rate (ns/day), with the measured sizes of a source's steps."""
        if not self.steps:
            return 0.0, 0.0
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
