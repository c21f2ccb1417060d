"""The integrity monitor, which runs these solutions beside the estimate and votes on the sources.

    one source's offsets alone                                    free of a1, and of every other source
    the offsets that came to the gate, with the steering left in  free of a1, and of the ledger

An announced step needs no filter: the solution without it is the estimate less the step.
"""

import math
from collections.abc import Iterator, Mapping
from datetime import datetime
from typing import NamedTuple

from gpssteer.steering import tuning
from gpssteer.steering.estimator.bank import bounded
from gpssteer.steering.estimator.doubt import Doubt
from gpssteer.steering.estimator.estimate import Estimate
from gpssteer.steering.gate.tracker import Leeway, Tracker
from gpssteer.steering.integrity.single_source import SourceChecks
from gpssteer.steering.integrity.solutions import NoiseAndGate, Separation, Solution, WithoutLedger
from gpssteer.steering.known_steps.checking import PrecedingSteps
from gpssteer.steering.ledger import Ledger
from gpssteer.steering.reports import Report, subtracted
from gpssteer.steering.sources.bias import Bias
from gpssteer.timekeeping.instants import days_between

_NO_REPORTS = SourceChecks()


class Arrival(NamedTuple):
    """A report on its way through the forward pass, with what must be subtracted from it."""

    source: str
    sent: Report  # as the source sent it
    vouched: bool  # an operator has accepted it
    steered: tuple[float, float]  # the ledger's phase and rate
    unsteered: Report  # less the ledger
    passed: PrecedingSteps  # the known steps before it

    @classmethod
    def less_ledger(cls, source: str, report: Report, ledger: Ledger, *, vouched: bool) -> "Arrival":
        steered = ledger.added_before(report.epoch)
        unsteered = subtracted(report, *steered)
        return cls(source, report, vouched, steered, unsteered, PrecedingSteps(report.epoch, {}))

    def leeway_for(self, solution: Solution | None) -> Leeway | None:
        """Return how much wider a solution's gate must be, for known steps or an operator's acceptance."""
        if self.vouched:
            return Leeway(unsized=True)
        return self.passed.leeway(solution.estimate.epoch) if solution and self.passed.steps else None


class Monitor(NamedTuple):
    sources: Mapping[str, SourceChecks]
    without_ledger: WithoutLedger | None
    outvoted: Mapping[str, str]  # by source, the reason, as a clause that follows the source's name

    def of(self, source: str) -> SourceChecks:
        return self.sources.get(source, _NO_REPORTS)

    def with_checks(self, source: str, checks: SourceChecks) -> "Monitor":
        return Monitor({**self.sources, source: checks}, self.without_ledger, self.outvoted)

    def with_source_alone(
        self, arrival: Arrival, correction: tuple[float, float], tracker: Tracker
    ) -> "Monitor":
        """Return the monitor with this report added to its source's own solution and a1 check."""
        free, checks = subtracted(arrival.unsteered, *correction), self.of(arrival.source)
        if _is_misread(free, tracker):
            return self
        bank = NoiseAndGate.of(tracker, free)
        checks = checks.updated(free, arrival.steered, bank, arrival.leeway_for(checks.solution))
        return self.with_checks(arrival.source, checks)

    def with_steering_left_in(self, arrival: Arrival, free: Report, tracker: Tracker) -> "Monitor":
        """Return the monitor with this report added to the solution that does not rely on the ledger."""
        solved, (steered_ns, steered_rate) = self.without_ledger, arrival.steered
        if (solved and not solved.solution.is_due(free)) or _is_misread(free, tracker):
            return self
        report = Report(free.epoch, free.a0_ns + steered_ns, sigma_ns=free.sigma_ns)
        if solved is None:
            return Monitor(self.sources, WithoutLedger(Solution.first(report), steered_rate), self.outvoted)
        if solved.jump_walk and tracker.admits(free.without_a1()):
            solved = solved.after_an_admitted_report()
        bank = NoiseAndGate.of(tracker, report)
        solved = solved.after(report, steered_rate, bank, arrival.leeway_for(solved.solution))
        return Monitor(self.sources, solved, self.outvoted)

    def after_vote(self, steering: str, biases: Mapping[str, Bias]) -> "Monitor":
        """Return the monitor with the sources that are outvoted now. Each stays so until it agrees again."""
        disagreeing = [name for name, bias in biases.items() if bias.disagrees]
        kept = {name: why for name, why in self.outvoted.items() if name in disagreeing}
        undecided = [name for name in disagreeing if name not in kept]
        if steering in self.outvoted and undecided:
            return self._replace(outvoted=kept | {steering: self.outvoted[steering]})
        losers = filter(None, (_loser(steering, backup, biases, self) for backup in undecided))
        return self._replace(outvoted=kept | dict(losers))

    def handover(self, before: str | None, source: str, estimate: Estimate | None) -> Leeway | None:
        """Return how much wider the gate must be when `source` takes over from an outvoted one, `before`."""
        solution = self.of(source).solution
        if before == source or before not in self.outvoted or not (solution and estimate):
            return None
        # The estimate has followed the outvoted source, so it has the same error.
        apart, k = Separation.of(solution.estimate, estimate).less_estimate, tuning.HANDOVER_SEPARATIONS
        return Leeway((bounded((k * apart.offset_ns) ** 2), bounded((k * apart.rate_ns_per_day) ** 2)))

    def source_solutions(self, steering: str, newest: datetime) -> Iterator[tuple[str, Solution]]:
        """Yield each source whose own solution counts in the bound, with that solution."""
        for name, checks in self.sources.items():
            # An outvoted backup is left out. The steering source is not, because it may yet prove right.
            counts = name == steering or name not in self.outvoted
            if counts and checks.solution and not checks.stuck_since and _is_ready(checks.solution, newest):
                yield name, checks.solution

    def separations(self, estimate: Estimate, steering: str) -> Iterator[Separation]:
        """Yield the separation from the estimate of each solution that counts in the bound."""
        for _, solution in self.source_solutions(steering, estimate.epoch):
            yield Separation.of(solution.estimate, estimate)
        if (it := self.without_ledger) and _is_ready(it.solution, estimate.epoch):
            yield Separation.of(it.estimate, estimate, steered=True)

    def doubts(self, estimate: Estimate, steering: str, biases: Mapping[str, Bias]) -> Iterator[Doubt]:
        # One wild report is an outlier. With one from each of two sources, the estimate may be wrong.
        solutions = self.source_solutions(steering, estimate.epoch)
        newer = [it for _, it in solutions if it.reported_at > estimate.epoch]
        if len(outliers := [it.outlier for it in newer if it.outlier]) > 1:
            epoch, offset_ns = max(outliers)
            yield Doubt("contrary reports", epoch, offset_ns - estimate.line_at(epoch)[0])
        for name, bias in biases.items():
            if bias.disagrees and name not in self.outvoted:
                yield Doubt("sources apart", bias.missed_at or bias.epoch, bias.last_miss_ns)


def _is_misread(free: Report, tracker: Tracker) -> bool:
    """Return whether the report continues a run with a wrong sign or unit, which no solution may follow."""
    return tracker.state.misreading is not None and not tracker.admits(free.without_a1())


def _is_ready(solution: Solution, newest: datetime) -> bool:
    alive = days_between(solution.reported_at, newest) <= tuning.SOLUTION_SILENT_AFTER_DAYS
    return alive and solution.reports >= tuning.SOLUTION_LEAST_REPORTS


def _loser(
    steering: str, backup: str, biases: Mapping[str, Bias], monitor: Monitor
) -> tuple[str, str] | None:
    """Return which of the steering source and this backup is wrong, and why, or None if nothing shows it."""
    bias = biases[backup]
    since = bias.missing_since or bias.epoch
    for name, third in biases.items():
        recent = third.compared_at and bias.missed_at and third.compared_at >= since
        if name != backup and recent and third.comparisons >= tuning.COMPARISONS_THAT_SETTLE:
            near_ns = tuning.AGREEING_SHARE * abs(bias.apart_ns)
            if abs(third.apart_ns) < near_ns:
                return backup, f"differs from both {steering} and {name}"
            if abs(third.apart_ns - bias.apart_ns) < near_ns:
                return steering, f"differs from both {backup} and {name}"
    of_steering, of_backup = (_evidence(monitor.of(name), since) for name in (steering, backup))
    for why in of_steering:
        if of_steering[why] != of_backup[why]:
            return (steering if of_steering[why] else backup), why
    return None if bias.distrusted else (steering, f"has left the prediction, which {backup} has not")


def _evidence(source: SourceChecks, disagreed_at: datetime) -> dict[str, bool]:
    """Return whether each reason to blame this source holds, the strongest first."""
    jumped_at, a1_since = source.solution and source.solution.jumped_at, source.a1_wrong_since
    jump_days = days_between(disagreed_at, jumped_at) if jumped_at else math.inf
    a1_days = days_between(a1_since, disagreed_at) if a1_since else math.inf
    return {
        "is stuck": source.stuck_since is not None,
        "jumped, and the other did not": -tuning.JUMP_LEADS_DAYS < jump_days <= tuning.JUMP_EXPLAINS_DAYS,
        "contradicts its own a1": a1_days <= tuning.A1_EXPLAINS_DAYS,
    }
