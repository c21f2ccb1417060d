"""One pass over the reports of the steering source and its backups, in order of epoch and then of rank.

    report ─▶ less the ledger, known steps and a backup's bias ─▶ gate ─▶ estimate ─▶ watch on the steering
                                            └─▶ monitor: solutions free of each input, and what to set aside

The service and the simulator both run it.
"""

import copy
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from datetime import datetime, timedelta
from typing import NamedTuple, Self

from gpssteer.steering import tuning
from gpssteer.steering.estimator.checkpoints import packed, unpacked
from gpssteer.steering.estimator.doubt import Doubt
from gpssteer.steering.estimator.estimate import Estimate
from gpssteer.steering.forward_pass.findings import Findings
from gpssteer.steering.forward_pass.rulings import Decision, Ruling, ruling_from, screen
from gpssteer.steering.gate.filter_state import Gate
from gpssteer.steering.gate.tracker import Leeway, Tracker, TrackerState, Verdict
from gpssteer.steering.integrity.monitor import Arrival, Monitor
from gpssteer.steering.integrity.solutions import Separation
from gpssteer.steering.integrity.steering_detector import Day, Watch
from gpssteer.steering.known_steps.announced import Steps
from gpssteer.steering.known_steps.checking import Announced, as_found
from gpssteer.steering.known_steps.sizing import Passed, Sizes, passed_by
from gpssteer.steering.ledger import Ledger
from gpssteer.steering.policy import Policy
from gpssteer.steering.reports import Report, subtracted
from gpssteer.steering.sources.backups import Backups, Reading
from gpssteer.steering.sources.leap_disputes import LeapCounts, counts_after, disputed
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
    monitor: Monitor = field(default_factory=lambda: Monitor({}, None, {}))
    counts: LeapCounts = field(default_factory=dict)


class _Shown(NamedTuple):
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
        self._monitor, self._counts = resumed.monitor, resumed.counts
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
            separations += monitor.separations(estimate, steering)
            if earlier := self._before_repeats and self._before_repeats.tracker.estimate:
                separations.append(Separation.of(earlier, estimate))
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
            disputed(self._counts, self._sources),
            monitor.tail_sigmas,
        )

    def add(self, filed: Filed, givens: Givens) -> list[Ruling]:
        """The ruling on this report, last in the list, after new ones on earlier reports that it explains."""
        source, report = filed.source, filed.report
        if filed.review != "reject":
            self._counts = counts_after(self._counts, source, report, givens.leaps)
        if turned_away := screen(report, filed.review, givens.leaps):
            return [replace(turned_away, source=source)]
        steered, vouched = givens.ledger.added_before(report.epoch), filed.review == "accept"
        it = Arrival(source, report, vouched, steered, subtracted(report, *steered), Passed(report.epoch, {}))
        rulings = self._if_stuck(it) or self._weigh(self._behind_its_steps(it, givens.steps), givens.ledger)
        self._vote()
        return rulings

    def _if_stuck(self, it: Arrival) -> list[Ruling]:
        """If the report only repeats the last, rulings that set it aside, with the repeats before it."""
        source, before, tracked = it.source, self._monitor, self._tracker.state
        if tracked.misreading and tracked.misreading.suspicion == "unit":
            return []  # in a larger unit, values only seem to repeat
        heard = before.of(source).hearing(it.sent, it.unsteered, tracked.belief)
        self._monitor, held = before.knowing(source, heard), self._before_repeats
        suspect = heard.offsets and heard.offsets.suspect and not it.vouched
        if suspect and not held and source == self._state.source_in_use:
            self._shown = {} if self.final else self._shown
            self._before_repeats = _BeforeRepeats(source, self._tracker.copy(), self._state, before)
        elif not suspect and held and held.source == source:
            self._before_repeats = None
        if it.vouched or not heard.stuck_since:
            return []

        epochs = [it.sent.epoch]
        if held and held.source == source:
            self._tracker, self._state, epochs = held.tracker.copy(), held.state, [*held.ruled_since, *epochs]
            self._monitor = held.monitor.knowing(source, heard._replace(alone=held.monitor.of(source).alone))
        if source == self._state.source_in_use:
            self._tracker.give_up()
        return [Ruling(epoch, "quarantined", _STUCK, source=source) for epoch in epochs]

    def _behind_its_steps(self, it: Arrival, announced: Steps) -> Arrival:
        """With the known steps before it, each read as the reports show it."""
        if not announced:
            return it
        state, open_from = self._state, self._state.steps_open_from

        def fit(passed: Passed) -> tuple[float, bool]:
            return self._fit(it.source, it.unsteered, passed, closely=True)

        def passed_under(factors: Mapping[int, int]) -> Passed:
            return passed_by(it.source, it.sent.epoch, as_found(announced, factors), fit)

        passed = passed_under(state.announced.factors)
        sizing = state.sizes.unsized(passed) or state.sizes.on_trial(passed)
        can_judge = it.source == state.source_in_use and self._tracker.state.opening is None and not sizing
        free = subtracted(it.unsteered, *self._correction(it.source, passed))
        if can_judge and open_from and not self._tracker.admits(free, leeway=passed.leeway(open_from)):
            behind = {key: announced[key] for key in passed.steps}
            reread = state.announced.reread(behind, open_from, lambda factors: fit(passed_under(factors)))
            self._state, passed = replace(state, announced=reread), passed_under(reread.factors)
        self._size_steps_of_source(it.source, it.unsteered, passed)
        return it._replace(passed=passed)

    def _weigh(self, it: Arrival, ledger: Ledger) -> list[Ruling]:
        source, epoch, bias = it.source, it.sent.epoch, self._state.backups.biases.get(it.source)
        steers = source == self._sources[0]
        # A lone source with no a1 has nothing to be free of, and a backup with no bias yet cannot be read.
        has_sent_a1 = it.sent.a1_ns_per_day is not None or self._monitor.of(source).parity
        if bias or (steers and (has_sent_a1 or len(self._sources) > 1)):
            phase_ns, rate_ns_per_day = it.passed.total(self._state.sizes.ns)
            correction = phase_ns + (bias.usual_ns if bias else 0.0), rate_ns_per_day
            self._monitor = self._monitor.with_source_alone(it, correction, self._tracker, self._gate)
        if not (steers or self._stands_in(source, it.unsteered, it.passed)):
            return [Ruling(epoch, "accepted", source=source)]
        if (why := self._monitor.outvoted.get(source)) and not it.vouched:
            self._hear(source, subtracted(it.unsteered, *self._correction(source, it.passed)), accepted=False)
            note = f"It is set aside until the sources agree again: {source} {why}"
            return [Ruling(epoch, "quarantined", note, source=source)]
        return self._show(it, ledger)

    def _vote(self) -> None:
        backups, steering = self._state.backups, self._sources[0]
        if backups.biases:
            self._monitor = self._monitor.voting(steering, backups.biases)
        if steering in (outvoted := self._monitor.outvoted):
            self._state = replace(self._state, backups=backups._trusting_all_but(outvoted))

    def _correction(self, source: str, passed: Passed) -> tuple[float, float]:
        phase_ns, rate_ns_per_day = passed.total(self._state.sizes.ns)
        bias = self._state.backups.biases.get(source)
        return phase_ns + (bias.backup_minus_source_ns if bias else 0.0), rate_ns_per_day

    def _fit(
        self, source: str, unsteered: Report, passed: Passed, *, closely: bool = False
    ) -> tuple[float, bool]:
        free = subtracted(unsteered, *self._correction(source, passed))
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
        as_sent = self._reading(source, subtracted(unsteered, *passed.total(self._state.sizes.ns)))
        backups = self._state.backups.compared(as_sent, better, self._rate_ns_per_day, self._gate)
        self._state = replace(self._state, backups=backups)
        if source in self._monitor.outvoted:
            return False
        match backups.opening_for(source, unsteered.epoch, better):
            case "silence":
                miss_ns = self._miss_ns(subtracted(unsteered, *self._correction(source, passed)))
                backups = backups.running_alone(source, unsteered.epoch, miss_ns, self._gate)
                self._state = replace(self._state, backups=backups)
                return not backups.biases[source].distrusted
            case "quarantine":
                if self._sources[0] in self._monitor.outvoted:
                    return True
                admitted = self._fit(source, unsteered, passed)[1]
                return admitted and backups.biases[source].witness and self._tracker.state.opening is None
        return False

    def _show(self, it: Arrival, ledger: Ledger) -> list[Ruling]:
        source, epoch, passed, state = it.source, it.sent.epoch, it.passed, self._state
        correction = self._correction(source, passed)
        free = subtracted(it.unsteered, *correction)
        if bias := state.backups.biases.get(source):
            free = replace(free, sigma_ns=bias.report_sigma_ns(free.sigma_ns))
        sizes, announced, leeway, belief = state.sizes, state.announced, None, self._tracker.state.belief
        if passed.steps:
            sizes, leeway = (
                sizes.from_offset(passed, self._miss_ns(free)),
                passed.leeway(state.steps_open_from),
            )
        if belief and state.steps_open_from and (passed.steps or announced.unproven):
            miss = belief.misses(free)[0], belief.miss_sigmas(free)[0]
            announced = announced.after(passed.steps, state.steps_open_from, epoch, *miss)
        leeway = leeway or self._monitor.handover(state.source_in_use, source, self.estimate)

        self._monitor = self._monitor.with_steering_left_in(it, free, self._tracker, self._gate)
        self._shown = {**({} if self.final else self._shown), epoch: _Shown(source, correction)}
        contrary = len(self._tracker.state.misses) > 1
        verdicts = self._judged(it, free, leeway)
        accepted = verdicts[-1].estimate is not None
        if accepted and belief and contrary and passed.steps:
            sizes = sizes._contradicted(passed, state.steps_open_from, belief.misses(free)[0])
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
        shown = ((verdict, self._shown[verdict.epoch]) for verdict in verdicts)
        return [ruling_from(verdict, how.source, how.less) for verdict, how in shown]

    def _judged(self, it: Arrival, free: Report, leeway: Leeway | None) -> list[Verdict]:
        """By the gate, with no a1 if the source's is set aside."""
        removed = it.sent.a0_ns - free.a0_ns, (it.sent.a1_ns_per_day or 0) - (free.a1_ns_per_day or 0)
        if not self._monitor.of(it.source).a1_wrong_since:
            return self._tracker.add(free, vouched=it.vouched, removed=removed, leeway=leeway)
        verdicts = self._tracker.forget_a1()
        verdicts += self._tracker.add(free.without_a1(), vouched=it.vouched, removed=removed, leeway=leeway)
        if (last := verdicts[-1]).estimate:
            verdicts[-1] = replace(last, note=last.note or _A1_ASIDE, without_a1=True)
        return verdicts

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
        return packed(_Checkpoint(self._tracker.state, self._state, self._monitor, self._counts))
