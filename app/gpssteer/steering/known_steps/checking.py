"""Announced steps, until the reports bear them out. One that they contradict is read as they show it."""

from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, field, replace
from datetime import datetime

from gpssteer.steering import tuning
from gpssteer.steering.estimator.doubt import Doubt
from gpssteer.steering.known_steps.announced import KnownStep, Steps
from gpssteer.timekeeping.instants import days_between

AS_ANNOUNCED, ABSENT, REVERSED = 1, 0, -1


def as_found(steps: Steps, factors: Mapping[int, int]) -> Steps:
    if not factors:
        return steps
    return {key: _times(step, factors[key]) if key in factors else step for key, step in steps.items()}


def _times(step: KnownStep, factor: int) -> KnownStep:
    phase_ns, rate_ns_per_day = step.carried_to(step.epoch)
    return replace(step, phase_ns=factor * phase_ns, rate_ns_per_day=factor * rate_ns_per_day)


@dataclass(frozen=True, slots=True)
class Announced:
    factors: Mapping[int, int] = field(default_factory=dict)  # by id, of those not found as announced
    unproven: Mapping[int, KnownStep] = field(default_factory=dict)  # a report has followed, and left it open

    def reread(
        self,
        passed: Steps,
        open_from: datetime,
        miss_under: Callable[[Mapping[int, int]], tuple[float, bool]],
    ) -> "Announced":
        """For a report outside the gate: with a step in question read otherwise, if it then fits well."""
        for key, step in passed.items():
            if not (step.sized and (step.epoch >= open_from or key in self.unproven or key in self.factors)):
                continue
            others = {other: factor for other, factor in self.factors.items() if other != key}
            readings = [others, others | {key: ABSENT}, others | {key: REVERSED}]
            if fitting := [(abs(miss[0]), n) for n, it in enumerate(readings) if (miss := miss_under(it))[1]]:
                factors = readings[min(fitting)[1]]
                return Announced(factors, {**self.unproven, key: step} if key in factors else self.unproven)
        return self

    def after(
        self, passed: Steps, open_from: datetime, epoch: datetime, miss_ns: float, sigma_ns: float
    ) -> "Announced":
        """With an accepted report. It bears a step out if it would have missed by far more without it."""
        fresh = {key: step for key, step in passed.items() if step.sized and step.epoch >= open_from}

        def is_open(key: int, step: KnownStep) -> bool:
            worse_ns = abs(miss_ns + step.carried_to(epoch)[0]) - abs(miss_ns)
            shown = (
                key in passed and key not in self.factors and worse_ns > tuning.CLOSE_FIT_SIGMAS * sigma_ns
            )
            return not shown and days_between(step.epoch, epoch) < tuning.STEP_IN_THE_BOUND_DAYS

        return Announced(
            self.factors, {k: it for k, it in {**fresh, **self.unproven}.items() if is_open(k, it)}
        )

    def doubts(self) -> Iterator[Doubt]:
        for key, step in self.unproven.items():
            yield Doubt("known step", step.epoch, *step.carried_to(step.epoch), key not in self.factors)
