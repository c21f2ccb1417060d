"""One pass over the reports of the steering source and its backups, in order of epoch and then of rank.

    report ─▶ less the ledger, known steps and a backup's bias ─▶ gate ─▶ estimate ─▶ watch on the steering

The service and the simulator both run it.
"""

import copy
from dataclasses import dataclass, field, replace
from datetime import datetime, timedelta
from typing import Self

from gpssteer.steering import _tuning as tuning
from gpssteer.steering.estimate import Estimate
from gpssteer.steering.evidence.backups import Backups, Reading
from gpssteer.steering.evidence.correction import Passed, passed_by
from gpssteer.steering.evidence.findings import Findings
from gpssteer.steering.evidence.known_steps import Steps
from gpssteer.steering.evidence.sizing import Sizes
from gpssteer.steering.evidence.watch import Day, Watch
from gpssteer.steering.gate.belief import Gate
from gpssteer.steering.gate.doubt import Doubt
from gpssteer.steering.gate.packing import packed, unpacked
from gpssteer.steering.history import Decision, Ruling, free_running, less, ruling_from, screen
from gpssteer.steering.ledger import Ledger
from gpssteer.steering.policy import Policy
from gpssteer.steering.reports import Report
from gpssteer.steering.tracker import Tracker, TrackerState, Verdict
from gpssteer.timekeeping.leaps import LeapTable

_JUST_AFTER = timedelta(microseconds=1)


@dataclass(frozen=True, slots=True)
class Filed:
    source: str
    report: Report
    review: Decision | None = None


@dataclass(frozen=True, slots=True)
class Givens:
    """What the reports are read against."""

    ledger: Ledger
    leaps: LeapTable
    steps: Steps = field(default_factory=dict)


@dataclass(frozen=True, slots=True)
class _State:
    backups: Backups = field(default_factory=Backups)
    watch: Watch | None = None
    source_in_use: str | None = None
    sizes: Sizes = field(default_factory=Sizes)
    steps_open_from: datetime | None = None
    backup_missed: Doubt | None = None  # as the better source did, since the last accepted report
    step_unseen: Doubt | None = None  # a report since then would fit, but for an announced step


@dataclass(frozen=True, slots=True)
class _Checkpoint:
    tracker: TrackerState
    fold: _State


@dataclass(frozen=True, slots=True)
class _Shown:
    """A report that the gate has seen, and may rule on again."""

    source: str
    less: tuple[float, float]


def ranked_sources(policy: Policy) -> tuple[str, ...]:
    return policy.source, *policy.backup_sources


def basis_of(policy: Policy) -> tuple[object, ...]:
    """When any of this changes, the whole record is judged again."""
    return ranked_sources(policy), policy.gate_sigmas, policy.gate_floor_ns


class Fold:
    def __init__(self, policy: Policy, checkpoint: bytes | None = None, *, watching: bool = True) -> None:
        """The watch on the steering changes no estimate, so a caller with no alarms can spare its cost."""
        resumed = unpacked(_Checkpoint, checkpoint) if checkpoint else _Checkpoint(TrackerState(), _State())
        self._sources, self._gate = ranked_sources(policy), Gate(policy.gate_sigmas, policy.gate_floor_ns)
        self._tracker = Tracker(policy.gate_sigmas, policy.gate_floor_ns, resumed.tracker)
        self._state, self._watching = resumed.fold, watching
        self._shown: dict[datetime, _Shown] = {}

    @property
    def estimate(self) -> Estimate | None:
        """At the newest accepted report, of the clock with no steering and no known step."""
        return self._tracker.estimate

    @property
    def final(self) -> bool:
        """No later report can change a ruling already given, so a checkpoint may be taken."""
        return self._tracker.final

    def findings(self) -> Findings:
        state, doubts = self._state, self._tracker.doubts()
        stand_in = None if state.source_in_use == self._sources[0] else state.source_in_use
        if stand_in and self.estimate:
            doubts.append(
                Doubt("backup's bias", self.estimate.epoch, state.backups.biases[stand_in].sigma_ns)
            )
        doubts += filter(None, (state.backup_missed, state.step_unseen, *state.sizes.loose))
        # A witness keeps the steering right, but the source that it overrules may yet be the one to believe.
        overruling = (
            bias for bias in state.backups.biases.values() if bias.disagrees and not bias.distrusted
        )
        doubts += (Doubt("contrary reports", it.missed_at or it.epoch, -it.last_miss_ns) for it in overruling)
        if unseen := state.watch and state.watch.unseen:
            error = unseen.rate_error_ns_per_day
            doubts.append(Doubt("steering not seen", unseen.until, error, 2 * error))
        return Findings(
            stand_in,
            state.backups.biases,
            tuple(doubts),
            unseen or None,
            state.sizes.ns,
            state.steps_open_from,
        )

    def add(self, filed: Filed, givens: Givens) -> list[Ruling]:
        """The ruling on this report, last in the list, after new ones on earlier reports that it explains."""
        source, report = filed.source, filed.report
        if turned_away := screen(report, filed.review, givens.leaps):
            return [replace(turned_away, source=source)]
        unsteered, passed = free_running(report, givens.ledger), Passed(report.epoch, {})
        if givens.steps:
            passed = passed_by(
                source, report.epoch, givens.steps, lambda it: self._fit(source, unsteered, it, closely=True)
            )
            self._size_steps_of_source(source, unsteered, passed)
        if source == self._sources[0] or self._stands_in(source, unsteered, passed):
            return self._show(filed, unsteered, passed, givens.ledger)
        return [Ruling(report.epoch, "accepted", source=source)]

    def _correction(self, source: str, passed: Passed) -> tuple[float, float]:
        phase_ns, rate_ns_per_day = passed.total(self._state.sizes.ns)
        bias = self._state.backups.biases.get(source)
        return phase_ns + (bias.backup_minus_source_ns if bias else 0.0), rate_ns_per_day

    def _fit(
        self, source: str, unsteered: Report, passed: Passed, *, closely: bool = False
    ) -> tuple[float, bool]:
        free = less(unsteered, *self._correction(source, passed))
        return self._miss_ns(free), self._tracker.admits(free, closely=closely)

    def _miss_ns(self, free: Report) -> float:
        return free.a0_ns - self.estimate.line_at(free.epoch)[0] if self.estimate else 0.0

    def _size_steps_of_source(self, source: str, unsteered: Report, passed: Passed) -> None:
        state, sizes, estimate = self._state, self._state.sizes, self.estimate
        if not (sizes.unsized(passed) or sizes.on_trial(passed)):
            return
        miss_ns, fits = self._fit(source, unsteered, passed, closely=True)
        # A step of the offset since the last report explains the miss as well.
        if not sizes.unsized(passed) and (fits or passed.leeway(state.steps_open_from)):
            self._state = replace(state, sizes=sizes.borne_out(passed))
            return
        if estimate and source == self._sources[0]:
            sizes = sizes.in_doubt(passed, estimate.predict(unsteered.epoch).sigma_ns)
        comparable = estimate and (source == self._sources[0] or source in state.backups.biases)
        sizes = sizes.from_source(passed, miss_ns if comparable else None)
        self._state = replace(state, sizes=sizes, backups=state.backups.after_a_step(source))

    def _stands_in(self, source: str, unsteered: Report, passed: Passed) -> bool:
        """Compare a backup's report with the better sources, and say whether it goes to the gate."""
        better = self._sources[: self._sources.index(source)]
        as_sent = self._reading(source, less(unsteered, *passed.total(self._state.sizes.ns)))
        backups = self._state.backups.compared(as_sent, better, self._rate_ns_per_day, self._gate)
        self._state = replace(self._state, backups=backups)
        match backups.opening_for(source, unsteered.epoch, better):
            case "silence":
                miss_ns = self._miss_ns(less(unsteered, *self._correction(source, passed)))
                backups = backups.running_alone(source, unsteered.epoch, miss_ns, self._gate)
                self._state = replace(self._state, backups=backups)
                return not backups.biases[source].distrusted
            case "quarantine":
                miss_ns, admitted = self._fit(source, unsteered, passed)
                if not admitted:
                    doubt = Doubt("contrary reports", unsteered.epoch, miss_ns)
                    self._state = replace(self._state, backup_missed=doubt)
                return admitted and backups.biases[source].witness and self._tracker.state.opening is None
        return False

    def _show(self, filed: Filed, unsteered: Report, passed: Passed, ledger: Ledger) -> list[Ruling]:
        source, epoch, state = filed.source, unsteered.epoch, self._state
        correction = self._correction(source, passed)
        free = less(unsteered, *correction)
        if bias := state.backups.biases.get(source):
            free = replace(free, sigma_ns=bias.report_sigma_ns(free.sigma_ns))
        sizes = state.sizes.from_offset(passed, self._miss_ns(free)) if passed.steps else state.sizes

        self._shown = {**({} if self.final else self._shown), epoch: _Shown(source, correction)}
        removed = (
            filed.report.a0_ns - free.a0_ns,
            (filed.report.a1_ns_per_day or 0) - (free.a1_ns_per_day or 0),
        )
        leeway = passed.leeway(state.steps_open_from) if passed.steps else None
        verdicts = self._tracker.add(free, vouched=filed.review == "accept", removed=removed, leeway=leeway)

        backups, accepted = state.backups, verdicts[-1].estimate is not None
        if worse := self._sources[self._sources.index(source) + 1 :]:
            reading = self._reading(source, free)
            backups = backups.having_heard(reading, accepted, worse, self._rate_ns_per_day, self._gate)
        self._state = _State(
            backups,
            self._watched(verdicts, ledger, announced=leeway is not None) if self._watching else None,
            source if accepted else state.source_in_use,
            sizes,
            (epoch if passed.held_back else epoch + _JUST_AFTER) if accepted else state.steps_open_from,
            None if accepted else state.backup_missed,
            None if accepted else state.step_unseen,
        )
        if not accepted and (key := passed.belied(state.steps_open_from, free, self._tracker.admits)):
            doubt = Doubt("known step", epoch, self._miss_ns(free))
            self._state = replace(self._state, step_unseen=doubt)
            why = f"It would fit without step {key}, or with its opposite: if that step is wrong, withdraw it"
            verdicts[-1] = replace(verdicts[-1], note=f"{verdicts[-1].note}. {why}")
        shown = (self._shown[verdict.epoch] for verdict in verdicts)
        return [ruling_from(verdict, it.source, it.less) for verdict, it in zip(verdicts, shown, strict=True)]

    def _watched(self, verdicts: list[Verdict], ledger: Ledger, *, announced: bool) -> Watch | None:
        set_aside = any(verdict.estimate is None for verdict in verdicts[:-1])
        watch = None if set_aside else self._state.watch
        for verdict in verdicts:
            seen = watch and verdict.epoch <= watch.last.estimate.epoch
            if seen or not (verdict.estimate and verdict.point):
                continue
            day = Day(verdict.estimate, self._tracker.usual_variances(), ledger.added_before(verdict.epoch))
            if watch is None:
                watch = Watch(day)
            else:
                watch = watch.restarted(day) if announced else watch.after(verdict.point, day)
        return watch

    @property
    def _rate_ns_per_day(self) -> float:
        return self.estimate.rate_ns_per_day if self.estimate else 0.0

    def _reading(self, source: str, free: Report) -> Reading:
        sigma_ns = free.sigma_ns or min(self._tracker.report_sigma_ns(free), tuning.LARGEST_GUESSED_SIGMA_NS)
        return Reading(source, free.epoch, free.a0_ns, sigma_ns)

    def copy(self) -> Self:
        twin = copy.copy(self)
        twin._tracker = self._tracker.copy()
        return twin

    def to_bytes(self) -> bytes:
        if not self.final:
            raise ValueError("a fold with rulings that may yet change has no checkpoint")
        return packed(_Checkpoint(self._tracker.state, self._state))
