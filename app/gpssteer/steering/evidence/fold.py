"""One pass over the reports of the steering source and its backups, in order of epoch and then of rank.

    report ─▶ less the ledger, known steps and a backup's bias ─▶ gate ─▶ estimate ─▶ watch on the steering
                                            └─▶ monitor: solutions free of each input, and what to set aside

The service and the simulator both run it.
"""

import copy
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from datetime import datetime, timedelta
from typing import Self

from gpssteer.steering import _tuning as tuning
from gpssteer.steering._integrity.announced import Announced, as_found
from gpssteer.steering._integrity.leap_dispute import LeapDisputes, disputes_after
from gpssteer.steering._integrity.monitor import Monitor
from gpssteer.steering._integrity.solution import Borrowed, Separation, Solution, WithoutLedger, separation
from gpssteer.steering._integrity.vote import after_a_vote
from gpssteer.steering.bank import bounded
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
from gpssteer.steering.history import Decision, Ruling, less, ruling_from, screen
from gpssteer.steering.ledger import Ledger
from gpssteer.steering.policy import Policy
from gpssteer.steering.reports import Report
from gpssteer.steering.tracker import Leeway, Tracker, TrackerState, Verdict
from gpssteer.timekeeping.leaps import LeapTable

_JUST_AFTER = timedelta(microseconds=1)
_STUCK = "It repeats the value before it, far inside the source's own noise, so it counts as silence"
_A1_ASIDE = "Its offset is used without its a1, which has been contradicting the offsets"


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
    announced: Announced = field(default_factory=Announced)
    a1_unused_at: datetime | None = None


@dataclass(frozen=True, slots=True)
class _Checkpoint:
    tracker: TrackerState
    fold: _State
    monitor: Monitor = field(default_factory=Monitor)
    disputes: LeapDisputes = field(default_factory=dict)


@dataclass(frozen=True, slots=True)
class _Shown:
    """A report that the gate has seen, and may rule on again."""

    source: str
    less: tuple[float, float]


@dataclass(frozen=True, slots=True)
class _BeforeRepeats:
    """All as it was before a source began to repeat itself, to go back to if it proves to be stuck."""

    source: str
    tracker: Tracker
    state: _State
    monitor: Monitor
    ruled_since: tuple[datetime, ...] = ()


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
        self._monitor, self._disputes = resumed.monitor, resumed.disputes
        self._shown: dict[datetime, _Shown] = {}
        self._before_repeats: _BeforeRepeats | None = None

    @property
    def estimate(self) -> Estimate | None:
        """At the newest accepted report, of the clock with no steering and no known step."""
        return self._tracker.estimate

    @property
    def final(self) -> bool:
        """No later report can change a ruling already given, so a checkpoint may be taken."""
        return self._tracker.final and self._before_repeats is None

    def findings(self) -> Findings:
        state, monitor, estimate, steering = self._state, self._monitor, self.estimate, self._sources[0]
        stand_in = None if state.source_in_use == steering else state.source_in_use
        doubts = [*self._tracker.doubts(), *state.sizes.loose, *state.announced.doubts()]
        separations: list[Separation] = []
        if estimate:
            if stand_in:
                doubts.append(Doubt("backup's bias", estimate.epoch, state.backups.biases[stand_in].sigma_ns))
            doubts += monitor.doubts(estimate, steering, state.backups.biases)
            separations += monitor.separations(estimate, steering, state.source_in_use)
            if earlier := self._before_repeats and self._before_repeats.tracker.estimate:
                separations.append(Separation("repeats", separation(earlier, estimate)))
        if unseen := state.watch and state.watch.unseen:
            error = unseen.rate_error_ns_per_day
            doubts.append(Doubt("steering not seen", unseen.until, error, 2 * error))
        sources = monitor.sources.items()
        return Findings(
            stand_in,
            state.backups.biases,
            tuple(doubts),
            unseen or None,
            state.sizes.ns,
            state.steps_open_from,
            tuple(separations),
            {name: since for name, it in sources if (since := it.stuck_since)},
            {name: since for name, it in sources if (since := it.a1_wrong_since)},
            monitor.outvoted,
            state.announced.factors,
            state.a1_unused_at,
            next(((name, self._disputes[name]) for name in self._sources if name in self._disputes), None),
            monitor.without_ledger.solution.tail_sigmas if monitor.without_ledger else tuning.BOUND_SIGMAS,
        )

    def add(self, filed: Filed, givens: Givens) -> list[Ruling]:
        """The ruling on this report, last in the list, after new ones on earlier reports that it explains."""
        source, report = filed.source, filed.report
        if filed.review != "reject":
            self._disputes = disputes_after(self._disputes, source, report, givens.leaps, self._sources)
        if turned_away := screen(report, filed.review, givens.leaps):
            return [replace(turned_away, source=source)]
        steered = givens.ledger.added_before(report.epoch)
        unsteered = less(report, *steered)
        if silenced := self._if_stuck(filed, unsteered):
            return silenced
        passed = self._steps_behind(source, unsteered, givens.steps)
        self._solve_alone(filed, unsteered, steered, passed)
        stands_in = source == self._sources[0] or self._stands_in(source, unsteered, passed)
        if not stands_in:
            rulings = [Ruling(report.epoch, "accepted", source=source)]
        elif source in self._monitor.outvoted and filed.review != "accept":
            self._hear(source, less(unsteered, *self._correction(source, passed)), accepted=False)
            note = f"It is set aside until the sources agree again: {source} {self._monitor.outvoted[source]}"
            rulings = [Ruling(report.epoch, "quarantined", note, source=source)]
        else:
            rulings = self._show(filed, unsteered, steered, passed, givens.ledger)
        self._vote()
        return rulings

    def _if_stuck(self, filed: Filed, unsteered: Report) -> list[Ruling]:
        """If the report only repeats the last, rulings that set it aside, with the repeats before it."""
        source, before = filed.source, self._monitor
        if (misreading := self._tracker.state.misreading) and misreading.suspicion == "unit":
            return []  # in a larger unit, values only seem to repeat
        heard = before.of(source).hearing(filed.report, unsteered, self._tracker._noise_ceilings())
        self._monitor = before.knowing(source, heard)
        held = self._before_repeats
        if heard.stuck_since and filed.review != "accept":
            epochs: tuple[datetime, ...] = ()
            if held and held.source == source:
                self._tracker, self._state, epochs = held.tracker.copy(), held.state, held.ruled_since
                self._monitor = held.monitor.knowing(
                    source, replace(heard, alone=held.monitor.of(source).alone)
                )
                self._before_repeats = None
            if source == self._state.source_in_use:
                self._tracker._give_up()
            self._vote()
            return [Ruling(it, "quarantined", _STUCK, source=source) for it in (*epochs, unsteered.epoch)]
        suspect = heard.offsets and heard.offsets.suspect and filed.review != "accept"
        if held and held.source == source and not suspect:
            self._before_repeats = None
        elif suspect and not held and source == self._state.source_in_use:
            self._shown = {} if self.final else self._shown
            self._before_repeats = _BeforeRepeats(source, self._tracker.copy(), self._state, before)
        return []

    def _steps_behind(self, source: str, unsteered: Report, announced: Steps) -> Passed:
        if not announced:
            return Passed(unsteered.epoch, {})

        def passed_under(factors: Mapping[int, int]) -> Passed:
            steps = as_found(announced, factors)
            return passed_by(
                source, unsteered.epoch, steps, lambda it: self._fit(source, unsteered, it, closely=True)
            )

        state = self._state
        passed = passed_under(state.announced.factors)
        settled = not (state.sizes.unsized(passed) or state.sizes.on_trial(passed))
        if (
            settled
            and source == state.source_in_use
            and state.steps_open_from
            and self._tracker.state.opening is None
        ):
            free = less(unsteered, *self._correction(source, passed))
            if not self._tracker._admits_with(free, passed.leeway(state.steps_open_from)):
                reread = state.announced.reread(
                    {key: announced[key] for key in passed.steps},
                    state.steps_open_from,
                    lambda factors: self._fit(source, unsteered, passed_under(factors), closely=True),
                )
                self._state, passed = replace(state, announced=reread), passed_under(reread.factors)
        self._size_steps_of_source(source, unsteered, passed)
        return passed

    def _solve_alone(
        self, filed: Filed, unsteered: Report, steered: tuple[float, float], passed: Passed
    ) -> None:
        """A lone source with no a1 has nothing to be free of."""
        source, known = filed.source, self._monitor.of(filed.source)
        bias = self._state.backups.biases.get(source)
        if not (known.sends_a1 or len(self._sources) > 1) or not (bias or source == self._sources[0]):
            self._monitor = (
                self._monitor.knowing(source, replace(known, alone=None)) if known.alone else self._monitor
            )
            return
        phase_ns, rate_ns_per_day = passed.total(self._state.sizes.ns)
        free = less(unsteered, phase_ns + (bias.usual_ns if bias else 0.0), rate_ns_per_day)
        if not self._is_misread(free):
            leeway = _leeway_of(known.alone, filed, passed)
            solved = known.solving(free, steered, self._borrowed(free), leeway)
            self._monitor = self._monitor.knowing(source, solved)

    def _solve_without_ledger(
        self, filed: Filed, free: Report, steered: tuple[float, float], passed: Passed
    ) -> None:
        monitor, solved = self._monitor, self._monitor.without_ledger
        if (solved and not solved.solution.wants(free)) or self._is_misread(free):
            return
        report = Report(free.epoch, free.a0_ns + steered[0], sigma_ns=free.sigma_ns)
        if solved:
            solved = solved.after(
                report, steered[1], self._borrowed(report), _leeway_of(solved.solution, filed, passed)
            )
        else:
            solved = WithoutLedger(Solution.first(report), steered[1])
        self._monitor = Monitor(monitor.sources, solved, monitor.outvoted)

    def _is_misread(self, free: Report) -> bool:
        """No solution follows a run of reports that have the wrong sign or unit."""
        return self._tracker.state.misreading is not None and not self._tracker.admits(free.without_a1())

    def _borrowed(self, report: Report) -> Borrowed:
        return Borrowed(*self._tracker._noises(report), self._gate)

    def _vote(self) -> None:
        monitor, backups, steering = self._monitor, self._state.backups, self._sources[0]
        if not backups.biases:
            return
        outvoted = after_a_vote(monitor.outvoted, steering, backups.biases, monitor.sources)
        self._monitor = replace(monitor, outvoted=outvoted)
        if steering in outvoted:
            for name, bias in backups.biases.items():
                backups = backups._trusting(name) if bias.distrusted and name not in outvoted else backups
            self._state = replace(self._state, backups=backups)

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
        if source in self._monitor.outvoted:
            return False
        match backups.opening_for(source, unsteered.epoch, better):
            case "silence":
                miss_ns = self._miss_ns(less(unsteered, *self._correction(source, passed)))
                backups = backups.running_alone(source, unsteered.epoch, miss_ns, self._gate)
                self._state = replace(self._state, backups=backups)
                return not backups.biases[source].distrusted
            case "quarantine":
                if self._sources[0] in self._monitor.outvoted:
                    return True
                admitted = self._fit(source, unsteered, passed)[1]
                return admitted and backups.biases[source].witness and self._tracker.state.opening is None
        return False

    def _show(
        self, filed: Filed, unsteered: Report, steered: tuple[float, float], passed: Passed, ledger: Ledger
    ) -> list[Ruling]:
        source, epoch, state = filed.source, unsteered.epoch, self._state
        correction = self._correction(source, passed)
        free = less(unsteered, *correction)
        if bias := state.backups.biases.get(source):
            free = replace(free, sigma_ns=bias.report_sigma_ns(free.sigma_ns))
        removed = (
            filed.report.a0_ns - free.a0_ns,
            (filed.report.a1_ns_per_day or 0) - (free.a1_ns_per_day or 0),
        )
        leeway = passed.leeway(state.steps_open_from) if passed.steps else None
        if state.source_in_use in self._monitor.outvoted and state.source_in_use != source:
            leeway = leeway or self._leeway_for_a_handover(source, free)
        sizes, announced = state.sizes, state.announced
        if passed.steps:
            sizes = sizes.from_offset(passed, self._miss_ns(free))
        if (
            (passed.steps or announced.unproven)
            and (belief := self._tracker.state.belief)
            and state.steps_open_from
        ):
            miss = belief.misses(free)[0], belief.miss_sigmas(free)[0]
            announced = announced.after(passed.steps, state.steps_open_from, epoch, *miss)

        self._solve_without_ledger(filed, free, steered, passed)
        self._shown = {**({} if self.final else self._shown), epoch: _Shown(source, correction)}
        verdicts = self._judged(
            source, free, vouched=filed.review == "accept", removed=removed, leeway=leeway
        )
        accepted = verdicts[-1].estimate is not None
        self._state = _State(
            state.backups,
            self._watched(verdicts, ledger, announced=leeway is not None) if self._watching else None,
            source if accepted else state.source_in_use,
            sizes,
            (epoch if passed.held_back else epoch + _JUST_AFTER) if accepted else state.steps_open_from,
            announced if accepted else state.announced,
            epoch if verdicts[-1].without_a1 else state.a1_unused_at,
        )
        self._hear(source, free, accepted=accepted)
        self._note_for_repeats(verdicts)
        shown = (self._shown[verdict.epoch] for verdict in verdicts)
        return [ruling_from(verdict, it.source, it.less) for verdict, it in zip(verdicts, shown, strict=True)]

    def _judged(
        self, source: str, free: Report, *, vouched: bool, removed: tuple[float, float], leeway: Leeway | None
    ) -> list[Verdict]:
        """By the gate, with no a1 if the source's is set aside."""
        if not self._monitor.of(source).a1_wrong_since:
            return self._tracker.add(free, vouched=vouched, removed=removed, leeway=leeway)
        earlier = self._tracker._forget_every_a1()
        *others, last = self._tracker.add(free.without_a1(), vouched=vouched, removed=removed, leeway=leeway)
        if last.estimate:
            last = replace(last, note=last.note or _A1_ASIDE, without_a1=True)
        return [*earlier, *others, last]

    def _leeway_for_a_handover(self, source: str, free: Report) -> Leeway | None:
        """The estimate has been following a source that is now outvoted, and may be as far out as that is."""
        alone = self._monitor.of(source).alone
        if not (alone and self.estimate):
            return None
        rate_ns_per_day = alone.estimate.rate_ns_per_day - self.estimate.rate_ns_per_day
        return Leeway((bounded((3 * self._miss_ns(free)) ** 2), bounded((3 * rate_ns_per_day) ** 2)))

    def _hear(self, source: str, free: Report, *, accepted: bool) -> None:
        if worse := self._sources[self._sources.index(source) + 1 :]:
            reading, backups = self._reading(source, free), self._state.backups
            backups = backups.having_heard(reading, accepted, worse, self._rate_ns_per_day, self._gate)
            self._state = replace(self._state, backups=backups)

    def _note_for_repeats(self, verdicts: list[Verdict]) -> None:
        """There is no way back once another source has steered, or an earlier report was judged again."""
        if held := self._before_repeats:
            earlier, epochs = held.tracker.estimate, [verdict.epoch for verdict in verdicts]
            own = all(self._shown[epoch].source == held.source for epoch in epochs)
            undoable = own and earlier and min(epochs) > earlier.epoch
            ruled_since = tuple(sorted({*held.ruled_since, *epochs}))
            self._before_repeats = replace(held, ruled_since=ruled_since) if undoable else None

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
        return packed(_Checkpoint(self._tracker.state, self._state, self._monitor, self._disputes))


def _leeway_of(solution: Solution | None, filed: Filed, passed: Passed) -> Leeway | None:
    """What announced steps since the solution's last report leave open. An operator's word leaves all."""
    if filed.review == "accept":
        return Leeway(unsized=True)
    return passed.leeway(solution.estimate.epoch) if solution and passed.steps else None
