"""The solutions beside the estimate, and the sources that are outvoted.

    one source's offsets alone                                    free of a1, and of every other source
    the offsets that came to the gate, with the steering left in  free of a1, and of the ledger

An announced step needs no filter: the solution without it is the estimate less the step.
"""

from collections.abc import Iterator, Mapping
from datetime import datetime
from typing import NamedTuple

from gpssteer.steering import tuning
from gpssteer.steering.estimator.bank import bounded
from gpssteer.steering.estimator.doubt import Doubt
from gpssteer.steering.estimator.estimate import Estimate
from gpssteer.steering.gate.filter_state import Gate
from gpssteer.steering.gate.tracker import Leeway, Tracker
from gpssteer.steering.integrity.single_source import Source
from gpssteer.steering.integrity.solutions import Borrowed, Separation, Solution, WithoutLedger
from gpssteer.steering.integrity.vote import Outvoted, after_a_vote
from gpssteer.steering.known_steps.sizing import Passed
from gpssteer.steering.reports import Report, subtracted
from gpssteer.steering.sources.bias import Bias
from gpssteer.timekeeping.instants import days_between

_UNHEARD = Source()


class Arrival(NamedTuple):
    """A report, with what must be taken out of it."""

    source: str
    sent: Report
    vouched: bool  # an operator has accepted it
    steered: tuple[float, float]  # the ledger's phase and rate
    unsteered: Report
    passed: Passed

    def leeway_for(self, solution: Solution | None) -> Leeway | None:
        """What announced steps since the solution's last report leave open. An operator's word leaves all."""
        if self.vouched:
            return Leeway(unsized=True)
        return self.passed.leeway(solution.estimate.epoch) if solution and self.passed.steps else None


class Monitor(NamedTuple):
    sources: Mapping[str, Source]
    without_ledger: WithoutLedger | None
    outvoted: Outvoted

    def of(self, source: str) -> Source:
        return self.sources.get(source, _UNHEARD)

    def knowing(self, name: str, source: Source) -> "Monitor":
        return Monitor({**self.sources, name: source}, self.without_ledger, self.outvoted)

    def with_source_alone(
        self, it: Arrival, correction: tuple[float, float], tracker: Tracker, gate: Gate
    ) -> "Monitor":
        free, known = subtracted(it.unsteered, *correction), self.of(it.source)
        if _is_misread(free, tracker):
            return self
        bank = Borrowed.of(tracker.state.belief, free, gate)
        return self.knowing(it.source, known.solving(free, it.steered, bank, it.leeway_for(known.alone)))

    def with_steering_left_in(self, it: Arrival, free: Report, tracker: Tracker, gate: Gate) -> "Monitor":
        solved = self.without_ledger
        if (solved and not solved.solution.wants(free)) or _is_misread(free, tracker):
            return self
        report = Report(free.epoch, free.a0_ns + it.steered[0], sigma_ns=free.sigma_ns)
        if solved and solved.wild_walk and tracker.admits(free.without_a1()):
            solved = solved.after_a_calm_report()
        if solved:
            bank = Borrowed.of(tracker.state.belief, report, gate)
            solved = solved.after(report, it.steered[1], bank, it.leeway_for(solved.solution))
        return Monitor(
            self.sources, solved or WithoutLedger(Solution.first(report), it.steered[1]), self.outvoted
        )

    def voting(self, steering: str, biases: Mapping[str, Bias]) -> "Monitor":
        return self._replace(outvoted=after_a_vote(self.outvoted, steering, biases, self.sources))

    def handover(self, before: str | None, source: str, estimate: Estimate | None) -> Leeway | None:
        """From a source that is now outvoted: the estimate has followed it, and is as far out."""
        alone = self.of(source).alone
        if before == source or before not in self.outvoted or not (alone and estimate):
            return None
        apart = Separation.of(alone.estimate, estimate).less_estimate
        return Leeway((bounded((3 * apart.offset_ns) ** 2), bounded((3 * apart.rate_ns_per_day) ** 2)))

    def _alone(self, steering: str, newest: datetime) -> Iterator[Solution]:
        """An outvoted backup counts no more. The steering source always does: it may yet be the right one."""
        for name, source in self.sources.items():
            counts = name == steering or name not in self.outvoted
            if counts and source.alone and not source.stuck_since and _is_ready(source.alone, newest):
                yield source.alone

    def separations(self, estimate: Estimate, steering: str) -> Iterator[Separation]:
        for alone in self._alone(steering, estimate.epoch):
            yield Separation.of(alone.estimate, estimate)
        if (it := self.without_ledger) and _is_ready(it.solution, estimate.epoch):
            yield Separation.of(it.estimate, estimate, steered=True)

    @property
    def tail_sigmas(self) -> float:
        return self.without_ledger.solution.tail_sigmas if self.without_ledger else tuning.BOUND_SIGMAS

    def doubts(self, estimate: Estimate, steering: str, biases: Mapping[str, Bias]) -> Iterator[Doubt]:
        # One wild report is an outlier. One from each of two sources is not.
        missing = [it for it in self._alone(steering, estimate.epoch) if it.heard_at > estimate.epoch]
        if len(outliers := [it.outlier for it in missing if it.outlier]) > 1:
            epoch, offset_ns = max(outliers)
            yield Doubt("contrary reports", epoch, offset_ns - estimate.line_at(epoch)[0])
        for name, bias in biases.items():
            if bias.disagrees and name not in self.outvoted:
                yield Doubt("sources apart", bias.missed_at or bias.epoch, bias.last_miss_ns)


def _is_misread(free: Report, tracker: Tracker) -> bool:
    """No solution follows a run of reports that have the wrong sign or unit."""
    return tracker.state.misreading is not None and not tracker.admits(free.without_a1())


def _is_ready(solution: Solution, newest: datetime) -> bool:
    alive = days_between(solution.heard_at, newest) <= tuning.SOLUTION_SILENT_AFTER_DAYS
    return alive and solution.reports >= tuning.SOLUTION_LEAST_REPORTS
