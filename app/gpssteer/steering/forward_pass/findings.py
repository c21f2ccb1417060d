"""What the forward pass finds besides the estimate, and how known steps are put back into its results."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from datetime import datetime

from gpssteer.steering import tuning
from gpssteer.steering.estimator.clock_model import OFFSET, RATE
from gpssteer.steering.estimator.doubt import Doubt
from gpssteer.steering.estimator.estimate import Estimate
from gpssteer.steering.forward_pass.state import PassState, Rollback
from gpssteer.steering.integrity.solutions import Separation
from gpssteer.steering.integrity.steering_detector import UnseenSteering
from gpssteer.steering.known_steps.announced import Steps, offset_steps, total
from gpssteer.steering.reports import Report, subtracted
from gpssteer.steering.sources.bias import Bias
from gpssteer.steering.sources.leap_disputes import LeapCount, LeapCounts, disputed


@dataclass(frozen=True, slots=True)
class Findings:
    """What the forward pass has found about its inputs. The bound and the alarms are made from this."""

    stand_in: str | None = None  # the source of the newest accepted report, if it is a backup
    biases: Mapping[str, Bias] = field(default_factory=dict)
    doubts: tuple[Doubt, ...] = ()
    unseen: UnseenSteering | None = None
    step_sizes_ns: Mapping[int, float] = field(default_factory=dict)  # by id, for steps announced with none
    steps_open_from: datetime | None = None  # steps from this time on have no accepted report after them
    separations: tuple[Separation, ...] = ()
    # These three give the sources whose input is set aside, each with the start time or the reason.
    stuck: Mapping[str, datetime] = field(default_factory=dict)
    wrong_a1: Mapping[str, datetime] = field(default_factory=dict)
    outvoted: Mapping[str, str] = field(default_factory=dict)
    step_factors: Mapping[int, int] = field(default_factory=dict)  # by id; 0: no step; −1: the opposite step
    a1_unused_at: datetime | None = None  # the newest accepted report whose a1 was left out
    leap_dispute: LeapCount | None = None
    tail_sigmas: float = tuning.BOUND_SIGMAS  # the bound's multiple of σ; larger if errors have long tails
    solved_sources: tuple[str, ...] = ()  # those whose own solution counts in the bound, best first
    has_a1: bool = False  # the source in use sends it
    ledger_suspect: bool = False  # the reports hint or show that the steering was not as recorded
    may_be_reversed: bool = False  # the reports could have the wrong sign, in place of the steering


def findings_of(
    state: PassState, rollback: Rollback | None, leap_counts: LeapCounts, ranked: Sequence[str]
) -> Findings:
    """Collect the findings from each stage of a forward pass. `ranked` names the sources, best first."""
    monitor, steps, biases, steering = state.monitor, state.steps, state.backups.biases, ranked[0]
    stand_in = None if state.source_in_use == steering else state.source_in_use
    doubts = [*state.tracker.doubts(), *steps.sizes.loose, *steps.announced.doubts()]
    separations: list[Separation] = []
    solved: tuple[str, ...] = ()
    if estimate := state.tracker.estimate:
        solutions = dict(monitor.source_solutions(steering, estimate.epoch))
        solved = tuple(name for name in ranked if name in solutions)
        if stand_in:
            doubts.append(Doubt("backup's bias", estimate.epoch, biases[stand_in].sigma_ns))
        doubts += monitor.doubts(estimate, steering, biases)
        separations += monitor.separations(estimate, steering)
        if before_repeats := rollback and rollback.state.tracker.estimate:
            separations.append(Separation.of(before_repeats, estimate))
    if unseen := state.detector.unseen if state.detector else None:
        error = unseen.rate_error_ns_per_day
        doubts.append(Doubt("steering not seen", unseen.until, error, tuning.UNSEEN_DOUBT_DAYS * error))
    in_use, ratio = monitor.of(stand_in or steering), state.detector.ratio if state.detector else 0.0
    # Reversed reports look just like reversed steering, unless their format or a backup bears them out.
    agreeing = [name for name in solved if name in biases and not biases[name].disagrees]
    sign_known = in_use.unambiguous or (len(solved) > 1 and bool(agreeing))
    without_ledger = monitor.without_ledger
    return Findings(
        stand_in=stand_in,
        biases=biases,
        doubts=tuple(doubts),
        unseen=unseen,
        step_sizes_ns=steps.sizes.ns,
        steps_open_from=steps.open_from,
        separations=tuple(separations),
        stuck={name: since for name, it in monitor.sources.items() if (since := it.stuck_since)},
        wrong_a1={name: since for name, it in monitor.sources.items() if (since := it.a1_wrong_since)},
        outvoted=monitor.outvoted,
        step_factors=steps.announced.factors,
        a1_unused_at=state.a1_unused_at,
        leap_dispute=disputed(leap_counts, ranked),
        tail_sigmas=without_ledger.solution.tail_sigmas if without_ledger else tuning.BOUND_SIGMAS,
        solved_sources=solved,
        has_a1=in_use.sends_a1,
        ledger_suspect=ratio >= tuning.SUSPECT_LEDGER_RATIO,
        may_be_reversed=unseen is not None and unseen.fault == "reversed" and not sign_known,
    )


def with_steps(estimate: Estimate, steps: Steps, now: datetime) -> Estimate:
    """Return the estimate plus the known steps up to `now`. It is valid from the last of those steps on."""
    phase_ns, rate_ns_per_day = total(offset_steps(steps, now), estimate.epoch)
    if not (phase_ns or rate_ns_per_day):
        return estimate
    numbers = estimate.numbers.copy()
    numbers[OFFSET] += phase_ns
    numbers[RATE] += rate_ns_per_day
    return Estimate(estimate.epoch, numbers)


def as_if_after_steps(report: Report, taken_out: tuple[float, float], steps: Steps, now: datetime) -> Report:
    """Return a report as the steering source would have sent it if every known step had come before it."""
    phase_ns, rate_ns_per_day = total(offset_steps(steps, now), report.epoch) if steps else (0.0, 0.0)
    return subtracted(report, taken_out[0] - phase_ns, taken_out[1] - rate_ns_per_day)


def doubts_at(now: datetime, findings: Findings, steps: Steps, tolerance_ns: float) -> tuple[Doubt, ...]:
    """Return the findings' doubts, and those from known steps that no accepted report has followed."""
    doubts, open_from = list(findings.doubts), findings.steps_open_from
    for step in steps.values():
        if step.source or open_from is None or step.epoch < open_from:
            continue
        if not step.sized:
            doubts.append(Doubt("known step", step.epoch, tolerance_ns))
            continue
        # The broadcast is a straight line, and cannot include a future step. So that widens the σ too.
        is_past = step.epoch <= now
        doubts.append(Doubt("known step", step.epoch, *step.carried_to(step.epoch), bound_only=is_past))
        if is_past and (step.sigma_ns or step.sigma_ns_per_day):
            doubts.append(Doubt("known step", step.epoch, step.sigma_ns, step.sigma_ns_per_day))
    return tuple(doubts)
