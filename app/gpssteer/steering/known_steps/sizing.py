"""The sizes of known steps that were announced with none."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from datetime import datetime

from gpssteer.steering import tuning
from gpssteer.steering.estimator.doubt import Doubt
from gpssteer.steering.gate.tracker import Leeway
from gpssteer.steering.known_steps.announced import Steps, total
from gpssteer.steering.reports import Report, subtracted
from gpssteer.timekeeping.instants import days_between

# Which known steps lie before a report, and what they leave open.


@dataclass(frozen=True, slots=True)
class Passed:
    """The known steps that one report has behind it."""

    epoch: datetime
    steps: Steps
    held_back: bool = False  # one of the report's very epoch is not among them

    def total(self, sizes_ns: Mapping[int, float]) -> tuple[float, float]:
        """The gate follows an unsized step of the offset by itself, so only a source's has a size here."""
        if not self.steps:
            return 0.0, 0.0
        phase_ns, rate_ns_per_day = total(self.steps.values(), self.epoch)
        learnt_ns = sum(sizes_ns.get(key, 0.0) for key, step in self.steps.items() if step.source)
        return phase_ns + learnt_ns, rate_ns_per_day

    def awaiting_a_size(self, sizes_ns: Mapping[int, float], *, of_source: bool) -> list[int]:
        return [
            key
            for key, step in self.steps.items()
            if not step.sized and bool(step.source) == of_source and key not in sizes_ns
        ]

    def belied(self, open_from: datetime | None, free: Report, fits: Callable[[Report], bool]) -> int | None:
        """The step, not yet borne out, without which or with whose opposite this report would fit."""
        for key, step in self.steps.items():
            if step.sized and open_from and step.epoch >= open_from:
                phase_ns, rate_ns_per_day = step.carried_to(self.epoch)
                if any(
                    fits(subtracted(free, -times * phase_ns, -times * rate_ns_per_day)) for times in (1, 2)
                ):
                    return key
        return None

    def leeway(self, open_from: datetime | None) -> Leeway | None:
        fresh = [step for step in self.steps.values() if open_from and step.epoch >= open_from]
        if any(not step.sized and not step.source for step in fresh):
            return Leeway(unsized=True)
        variances = (
            sum(
                it.sigma_ns**2 + (it.sigma_ns_per_day * days_between(it.epoch, self.epoch)) ** 2
                for it in fresh
            ),
            sum(it.sigma_ns_per_day**2 for it in fresh),
        )
        return Leeway(variances) if any(variances) else None


def passed_by(
    source: str, epoch: datetime, steps: Steps, fits: Callable[[Passed], tuple[float, bool]]
) -> Passed:
    """A report of a step's very epoch may have been read on either side of it, so the nearer is taken.

    `fits` gives the report's miss, and whether that is no more than noise.
    """
    own = {key: step for key, step in steps.items() if step.source in (None, source) and step.epoch <= epoch}
    tied = [step for step in own.values() if step.epoch == epoch]
    after = Passed(epoch, own)
    if not tied:
        return after
    before = Passed(epoch, {key: step for key, step in own.items() if step.epoch < epoch}, held_back=True)
    miss_before_ns, admitted_before = fits(before)
    if all(step.sized for step in tied):
        return before if abs(miss_before_ns) <= abs(fits(after)[0]) else after
    return before if admitted_before else after


@dataclass(frozen=True, slots=True)
class Sizes:
    ns: Mapping[int, float] = field(default_factory=dict)  # by the step's id
    tries: Mapping[int, int] = field(default_factory=dict)  # of sources' steps whose size is not borne out
    loose: tuple[Doubt, ...] = ()  # no later report can show the error of such a size

    def unsized(self, passed: Passed) -> list[int]:
        """Of the steps of a report's own source."""
        return passed.awaiting_a_size(self.ns, of_source=True)

    def on_trial(self, passed: Passed) -> list[int]:
        return [key for key in self.tries if key in passed.steps]

    def borne_out(self, passed: Passed) -> "Sizes":
        return replace(self, tries={key: it for key, it in self.tries.items() if key not in passed.steps})

    def from_source(self, passed: Passed, miss_ns: float | None) -> "Sizes":
        """The whole miss of the source's report is put down to its step. None: there is nothing to miss.

        That report may be wild, or from just before the work was done, so the size stays on trial.
        """
        keys, sizes = self.unsized(passed) or self.on_trial(passed), self.borne_out(passed)
        count = self.tries.get(keys[0], 0) + 1
        if miss_ns is not None and count < tuning.STEP_SIZING_TRIES:
            sizes = replace(sizes, tries={**sizes.tries, **dict.fromkeys(keys, count)})
        return sizes._adding(keys, miss_ns or 0.0)

    def from_offset(self, passed: Passed, miss_ns: float) -> "Sizes":
        """For the record alone: the gate follows a step of the offset by itself."""
        return self._adding(passed.awaiting_a_size(self.ns, of_source=False), miss_ns)

    def in_doubt(self, passed: Passed, predicted_sigma_ns: float) -> "Sizes":
        """When a size is first taken from a prediction as uncertain as this."""
        if predicted_sigma_ns <= tuning.LOOSE_SIZE_NS or not self.unsized(passed):
            return self
        return replace(self, loose=(*self.loose, Doubt("known step", passed.epoch, predicted_sigma_ns)))

    def _contradicted(self, passed: Passed, open_from: datetime | None, miss_ns: float) -> "Sizes":
        """When contrary reports get in just after a source's step, its size is likelier wrong than they."""
        fresh = (it for it in passed.steps.values() if open_from and it.epoch >= open_from)
        if abs(miss_ns) <= 2 * tuning.LOOSE_SIZE_NS or not any(it.source and it.sized for it in fresh):
            return self
        return replace(self, loose=(*self.loose, Doubt("known step", passed.epoch, miss_ns)))

    def _adding(self, keys: list[int], miss_ns: float) -> "Sizes":
        added = {key: self.ns.get(key, 0.0) + miss_ns / len(keys) for key in keys}
        return replace(self, ns={**self.ns, **added}) if added else self
