"""Which known steps lie before a report, and what they leave open."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from datetime import datetime

from gpssteer.steering.forward_pass.rulings import less
from gpssteer.steering.gate.tracker import Leeway
from gpssteer.steering.known_steps.announced import Steps, total
from gpssteer.steering.reports import Report
from gpssteer.timekeeping.instants import days_between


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
                if any(fits(less(free, -times * phase_ns, -times * rate_ns_per_day)) for times in (1, 2)):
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
