"""What the fold found besides the estimate, and how the two stand at a later time."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from datetime import datetime

from gpssteer.steering import tuning
from gpssteer.steering.estimator.clock_model import OFFSET, RATE
from gpssteer.steering.estimator.doubt import Doubt
from gpssteer.steering.estimator.estimate import Estimate
from gpssteer.steering.integrity.solutions import Separation
from gpssteer.steering.integrity.steering_detector import Unseen
from gpssteer.steering.known_steps.announced import Steps, of_the_offset, total
from gpssteer.steering.reports import Report, subtracted
from gpssteer.steering.sources.bias import Bias
from gpssteer.steering.sources.leap_disputes import LeapCount


@dataclass(frozen=True, slots=True)
class Findings:
    stand_in: str | None = None  # the backup source of the newest accepted report
    biases: Mapping[str, Bias] = field(default_factory=dict)
    doubts: tuple[Doubt, ...] = ()
    unseen: Unseen | None = None
    step_sizes_ns: Mapping[int, float] = field(default_factory=dict)  # of known steps that came with none
    steps_open_from: datetime | None = None  # no accepted report has followed the known steps from then on
    separations: tuple[Separation, ...] = ()
    # The inputs that are set aside. By source: since when, or why.
    stuck: Mapping[str, datetime] = field(default_factory=dict)
    wrong_a1: Mapping[str, datetime] = field(default_factory=dict)
    outvoted: Mapping[str, str] = field(default_factory=dict)
    step_factors: Mapping[int, int] = field(
        default_factory=dict
    )  # 0: it did not happen; −1: its opposite did
    a1_unused_at: datetime | None = None  # the newest accepted report whose a1 was left out
    leap_dispute: LeapCount | None = None
    tail_sigmas: float = (
        tuning.BOUND_SIGMAS
    )  # more, where the record's errors have longer tails than a Gaussian


def with_steps(estimate: Estimate, steps: Steps, now: datetime) -> Estimate:
    """The fold's estimate, moved so that it predicts rightly from the last known step before `now` on."""
    phase_ns, rate_ns_per_day = total(of_the_offset(steps, now), estimate.epoch)
    if not (phase_ns or rate_ns_per_day):
        return estimate
    numbers = estimate.numbers.copy()
    numbers[OFFSET] += phase_ns
    numbers[RATE] += rate_ns_per_day
    return Estimate(estimate.epoch, numbers)


def as_if_after(report: Report, taken_out: tuple[float, float], steps: Steps, now: datetime) -> Report:
    """An accepted report as the steering source would have sent it, had every known step come before it."""
    phase_ns, rate_ns_per_day = total(of_the_offset(steps, now), report.epoch) if steps else (0.0, 0.0)
    return subtracted(report, taken_out[0] - phase_ns, taken_out[1] - rate_ns_per_day)


def doubts_at(now: datetime, findings: Findings, steps: Steps, tolerance_ns: float) -> tuple[Doubt, ...]:
    return (*findings.doubts, *_of_steps(now, findings.steps_open_from, steps, tolerance_ns))


def _of_steps(
    now: datetime, open_from: datetime | None, steps: Steps, tolerance_ns: float
) -> Iterator[Doubt]:
    for step in steps.values():
        if step.source or open_from is None or step.epoch < open_from:
            continue
        if not step.sized:
            yield Doubt("known step", step.epoch, tolerance_ns)
        elif step.epoch > now:  # no straight line can hold a step that is still to come
            yield Doubt("known step", step.epoch, *step.carried_to(step.epoch))
        else:
            yield Doubt("known step", step.epoch, *step.carried_to(step.epoch), bound_only=True)
            if step.sigma_ns or step.sigma_ns_per_day:
                yield Doubt("known step", step.epoch, step.sigma_ns, step.sigma_ns_per_day)
