"""The checks on one source that use only its own reports, whether or not the gate accepted them."""

import math
from datetime import datetime
from typing import NamedTuple

from gpssteer.steering.estimator.estimate import NOISE
from gpssteer.steering.gate.filter_state import FilterState
from gpssteer.steering.gate.state import Leeway
from gpssteer.steering.integrity.a1_check import A1Check
from gpssteer.steering.integrity.solutions import NoiseAndGate, Solution
from gpssteer.steering.reports import Report, subtracted
from gpssteer.steering.sources.stuck_feeds import Repeats


class SourceChecks(NamedTuple):
    offsets: Repeats | None = None
    solution: Solution | None = None  # free of every other source, and of a1
    rates: Repeats | None = None
    a1_check: A1Check | None = None
    sends_a1: bool = False  # its last report had one

    @property
    def stuck_since(self) -> datetime | None:
        return self.offsets.since if self.offsets and self.offsets.stuck else None

    @property
    def a1_wrong_since(self) -> datetime | None:
        if not self.sends_a1:
            return None
        if self.rates and self.rates.stuck:
            return self.rates.since
        return self.a1_check.failed_at if self.a1_check else None

    def counting_repeats(self, sent: Report, unsteered: Report, state: FilterState | None) -> "SourceChecks":
        """Return the checks after testing whether this report's a0 and a1 repeat the last ones."""
        sigmas, rates = _innovation_sigmas(state), self.rates
        offsets = _repeats(self.offsets, sent.epoch, sent.a0_ns, unsteered.a0_ns, sigmas[0])
        if sent.a1_ns_per_day is not None:
            rates = _repeats(rates, sent.epoch, sent.a1_ns_per_day, unsteered.a1_ns_per_day or 0.0, sigmas[1])
        return SourceChecks(offsets, self.solution, rates, self.a1_check, sent.a1_ns_per_day is not None)

    def updated(
        self, free: Report, steered: tuple[float, float], bank: NoiseAndGate, leeway: Leeway | None
    ) -> "SourceChecks":
        """Add a free-running report to the solution and the a1 check. `steered` is the ledger's total."""
        solution, a1_check = self.solution, self.a1_check
        if solution is None:
            solution = Solution.first(free)
        elif solution.is_due(free):
            solution = solution.after(free, bank, leeway)
        if free.a1_ns_per_day is not None:
            report = subtracted(free, -steered[0], -steered[1])
            jumped = leeway is not None or solution.outlier is not None
            if a1_check:
                a1_check = a1_check.after(report, steered[1], bank, smooth=not jumped)
            else:
                a1_check = A1Check.first(report, steered[1])
        return self._replace(solution=solution, a1_check=a1_check)


def _repeats(
    before: Repeats | None, epoch: datetime, value: float, unsteered: float, sigma: float
) -> Repeats:
    return before.after(epoch, value, unsteered, sigma) if before else Repeats(epoch, value, unsteered)


def _innovation_sigmas(state: FilterState | None) -> tuple[float, float]:
    """Return roughly how far noise moves a0 (ns) and a1 (ns/day) from one report to the next."""
    if state is None:
        return math.inf, math.inf
    offset_ns2 = sum(state.daily.numbers[NOISE].tolist()) + state.daily.sigma_ns**2
    return math.sqrt(offset_ns2), math.sqrt(state.bank.a1_variance)
