"""What is known of one source from its own reports alone, whatever the gate made of them."""

import math
from datetime import datetime
from typing import NamedTuple

from gpssteer.steering.estimator.estimate import NOISE
from gpssteer.steering.gate.filter_state import Belief
from gpssteer.steering.gate.state import Leeway
from gpssteer.steering.integrity.a1_check import Parity
from gpssteer.steering.integrity.solutions import Borrowed, Solution
from gpssteer.steering.reports import Report, subtracted
from gpssteer.steering.sources.stuck_feeds import Repeats


class Source(NamedTuple):
    offsets: Repeats | None = None
    alone: Solution | None = None  # free of every other source, and of a1
    rates: Repeats | None = None
    parity: Parity | None = None
    sends_a1: bool = False

    @property
    def stuck_since(self) -> datetime | None:
        return self.offsets.since if self.offsets and self.offsets.stuck else None

    @property
    def a1_wrong_since(self) -> datetime | None:
        if not self.sends_a1:
            return None
        if self.rates and self.rates.stuck:
            return self.rates.since
        return self.parity.failed_at if self.parity else None

    def hearing(self, sent: Report, unsteered: Report, belief: Belief | None) -> "Source":
        """With a report as it was sent."""
        sigmas = _most_noise(belief)
        offsets, rates = (
            _repeats(self.offsets, sent.epoch, sent.a0_ns, unsteered.a0_ns, sigmas[0]),
            self.rates,
        )
        if sent.a1_ns_per_day is not None:
            rates = _repeats(rates, sent.epoch, sent.a1_ns_per_day, unsteered.a1_ns_per_day or 0.0, sigmas[1])
        return Source(offsets, self.alone, rates, self.parity, sent.a1_ns_per_day is not None)

    def solving(
        self, free: Report, steered: tuple[float, float], bank: Borrowed, leeway: Leeway | None
    ) -> "Source":
        """With the same report, of the free-running clock, and the ledger's phase and rate then."""
        alone, parity = self.alone, self.parity
        if alone is None:
            alone = Solution.first(free)
        elif alone.wants(free):
            alone = alone.after(free, bank, leeway)
        if free.a1_ns_per_day is not None:
            report = subtracted(free, -steered[0], -steered[1])
            jumped = leeway is not None or alone.outlier is not None
            parity = (
                parity.after(report, steered[1], bank, smooth=not jumped)
                if parity
                else Parity.first(report, steered[1])
            )
        return self._replace(alone=alone, parity=parity)


def _repeats(
    before: Repeats | None, epoch: datetime, value: float, unsteered: float, sigma: float
) -> Repeats:
    return before.after(epoch, value, unsteered, sigma) if before else Repeats(epoch, value, unsteered)


def _most_noise(belief: Belief | None) -> tuple[float, float]:
    """About what noise moves a0 and a1 by, from one report to the next."""
    if belief is None:
        return math.inf, math.inf
    offset_ns2 = sum(belief.daily.numbers[NOISE].tolist()) + belief.daily.sigma_ns**2
    return math.sqrt(offset_ns2), math.sqrt(belief.bank.a1_variance)
