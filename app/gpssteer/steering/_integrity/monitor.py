"""The solutions beside the estimate, and the inputs that are set aside.

┌─▶ one source's offsets alone: free of a1, and of every other source
┴─▶ the offsets that came to the gate, with the steering left in: free of a1, and of the ledger

An announced step needs no filter: the solution without it is the estimate less the step.
"""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from datetime import datetime

from gpssteer.steering import _tuning as tuning
from gpssteer.steering._integrity.solution import Separation, Solution, WithoutLedger, separation
from gpssteer.steering._integrity.source import Source
from gpssteer.steering._integrity.vote import Outvoted
from gpssteer.steering.estimate import Estimate
from gpssteer.steering.evidence.bias import Bias
from gpssteer.steering.gate.doubt import Doubt
from gpssteer.timekeeping.instants import days_between

_UNHEARD = Source()


@dataclass(frozen=True, slots=True)
class Monitor:
    sources: Mapping[str, Source] = field(default_factory=dict)
    without_ledger: WithoutLedger | None = None
    outvoted: Outvoted = field(default_factory=dict)

    def of(self, source: str) -> Source:
        return self.sources.get(source, _UNHEARD)

    def knowing(self, name: str, source: Source) -> "Monitor":
        return Monitor({**self.sources, name: source}, self.without_ledger, self.outvoted)

    def _alone(self, steering: str, newest: datetime) -> Iterator[tuple[str, Solution]]:
        """An outvoted backup counts no more. The steering source always does: it may yet be the right one."""
        for name, source in self.sources.items():
            counts = name == steering or name not in self.outvoted
            if counts and source.alone and not source.stuck_since and _is_ready(source.alone, newest):
                yield name, source.alone

    def separations(self, estimate: Estimate, steering: str, in_use: str | None) -> Iterator[Separation]:
        for name, alone in self._alone(steering, estimate.epoch):
            yield Separation("a1" if name == in_use else "source", separation(alone.estimate, estimate))
        if (it := self.without_ledger) and _is_ready(it.solution, estimate.epoch):
            yield Separation("ledger", separation(it.solution.estimate, estimate))

    def doubts(self, estimate: Estimate, steering: str, biases: Mapping[str, Bias]) -> Iterator[Doubt]:
        # One wild report is an outlier. The same from two sources is not.
        missing = [it for _, it in self._alone(steering, estimate.epoch) if it.heard_at > estimate.epoch]
        outliers = [it.outlier for it in missing if it.outlier]
        if len(outliers) > 1:
            epoch, offset_ns = max(outliers)
            yield Doubt("contrary reports", epoch, offset_ns - estimate.line_at(epoch)[0])
        for name, bias in biases.items():
            if bias.disagrees and name not in self.outvoted:
                yield Doubt("sources apart", bias.missed_at or bias.epoch, bias.last_miss_ns)


def _is_ready(solution: Solution, newest: datetime) -> bool:
    alive = days_between(solution.heard_at, newest) <= tuning.SOLUTION_SILENT_AFTER_DAYS
    return alive and solution.reports >= tuning.SOLUTION_LEAST_REPORTS
