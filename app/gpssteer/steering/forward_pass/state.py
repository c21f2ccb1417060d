"""What the forward pass keeps between reports, and how that is stored and rolled back."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from datetime import datetime
from typing import NamedTuple

from gpssteer.steering.estimator.checkpoints import packed, unpacked
from gpssteer.steering.forward_pass.rulings import Ruling
from gpssteer.steering.gate.tracker import Leeway, Tracker, TrackerState
from gpssteer.steering.integrity.monitor import Arrival, Monitor
from gpssteer.steering.integrity.single_source import SourceChecks
from gpssteer.steering.integrity.steering_detector import SteeringDetector
from gpssteer.steering.known_steps.checking import StepChecks, StepSizes, StepState
from gpssteer.steering.policy import Policy
from gpssteer.steering.reports import Report, subtracted
from gpssteer.steering.sources.backups import Backups
from gpssteer.steering.sources.leap_disputes import LeapCounts


@dataclass(slots=True)
class PassState:
    """The state of each stage. The tracker changes in place, and the other parts are immutable values."""

    tracker: Tracker  # the gate and the filter bank
    monitor: Monitor
    backups: Backups
    steps: StepState
    detector: SteeringDetector | None
    source_in_use: str | None  # the source of the newest accepted report
    a1_unused_at: datetime | None  # the epoch of the newest accepted report whose a1 was left out

    def copy(self) -> "PassState":
        return replace(self, tracker=self.tracker.copy())

    def correction(self, arrival: Arrival) -> tuple[float, float]:
        """Return the phase (ns) and rate (ns/day) that known steps and its source's bias add to a report."""
        return self.steps.correction(arrival.passed, self.backups.bias_ns(arrival.source) or 0.0)

    def less_steps_and_bias(self, arrival: Arrival) -> tuple[Report, tuple[float, float]]:
        """Return the free-running report, with a σ that allows for any bias, and the correction applied."""
        correction = self.correction(arrival)
        free = subtracted(arrival.unsteered, *correction)
        if bias := self.backups.biases.get(arrival.source):
            free = replace(free, sigma_ns=bias.report_sigma_ns(free.sigma_ns))
        return free, correction

    def leeway_for(self, arrival: Arrival) -> Leeway | None:
        """Return how much wider the gate must be, after a known step or after a source is outvoted."""
        after_steps = arrival.passed.leeway(self.steps.open_from) if arrival.passed.steps else None
        return after_steps or self.monitor.handover(self.source_in_use, arrival.source, self.tracker.estimate)


class Rollback(NamedTuple):
    """The state from before a source began to repeat itself, to restore if it proves to be stuck."""

    source: str
    state: PassState
    epochs_since: tuple[datetime, ...] = ()  # of the reports that the gate has ruled on since then

    def after(self, rulings: Sequence[Ruling]) -> "Rollback | None":
        """Add the gate's rulings. Return None if one is on another source or on an earlier report."""
        estimate, epochs = self.state.tracker.estimate, [ruling.epoch for ruling in rulings]
        if estimate and min(epochs) > estimate.epoch and all(it.source == self.source for it in rulings):
            return self._replace(epochs_since=tuple(sorted({*self.epochs_since, *epochs})))
        return None

    def restored(self, checks: SourceChecks) -> PassState:
        """Return the saved state. The source keeps its present checks, but gets back its earlier solution."""
        state = self.state.copy()
        checks = checks._replace(solution=state.monitor.of(self.source).solution)
        state.monitor = state.monitor.with_checks(self.source, checks)
        return state


# The field names of these two classes are the keys of stored checkpoints, so they must not change.
@dataclass(frozen=True, slots=True)
class _StoredState:
    backups: Backups = field(default_factory=Backups)
    watch: SteeringDetector | None = None
    source_in_use: str | None = None
    sizes: StepSizes = field(default_factory=StepSizes)
    steps_open_from: datetime | None = None
    announced: StepChecks = field(default_factory=StepChecks)
    a1_unused_at: datetime | None = None


@dataclass(frozen=True, slots=True)
class _Checkpoint:
    tracker: TrackerState
    fold: _StoredState
    monitor: Monitor = field(default_factory=lambda: Monitor({}, None, {}))
    counts: LeapCounts = field(default_factory=dict)


def to_checkpoint(state: PassState, leap_counts: LeapCounts) -> bytes:
    sizes, announced, open_from = state.steps
    stored = _StoredState(
        state.backups, state.detector, state.source_in_use, sizes, open_from, announced, state.a1_unused_at
    )
    return packed(_Checkpoint(state.tracker.state, stored, state.monitor, leap_counts))


def from_checkpoint(data: bytes | None, policy: Policy) -> tuple[PassState, LeapCounts]:
    """Return the stored state and leap counts. With no data, return those from before the first report."""
    checkpoint = unpacked(_Checkpoint, data) if data else _Checkpoint(TrackerState(), _StoredState())
    tracker, it = Tracker(policy.gate_sigmas, policy.gate_floor_ns, checkpoint.tracker), checkpoint.fold
    monitor, steps = checkpoint.monitor, StepState(it.sizes, it.announced, it.steps_open_from)
    state = PassState(tracker, monitor, it.backups, steps, it.watch, it.source_in_use, it.a1_unused_at)
    return state, checkpoint.counts
