"""How wrong the prediction can be if any one input is wrong, in any way."""

from dataclasses import dataclass
from datetime import datetime

from gpssteer.steering import _tuning as tuning
from gpssteer.steering.estimate import Estimate
from gpssteer.steering.gate.doubt import widened_ns, widened_ns_per_day
from gpssteer.steering.situation import Situation


@dataclass(frozen=True, slots=True)
class Uncertainty:
    sigma_ns: float
    sigma_ns_per_day: float
    bound_ns: float


def uncertainty(situation: Situation, free: Estimate, at: datetime) -> Uncertainty:
    """Of the situation's estimate, `free`, now or later."""
    own, doubts = free.predict(at), situation.doubts
    # One of these solutions is free of the fault, so it is within a few of its own σ of the truth.
    apart = [(doubt.ns_at(at), own.sigma_ns) for doubt in doubts]
    for separation in situation.findings.separations:
        then = separation.less_estimate.predict(at)
        steered_ns = situation.ledger.added(at)[0] if separation.steered else 0.0
        apart.append((abs(then.offset_ns - steered_ns), then.sigma_ns))
    return Uncertainty(
        widened_ns(own.sigma_ns, doubts, at),
        widened_ns_per_day(own.sigma_ns_per_day, doubts, at),
        max(
            [
                situation.findings.tail_sigmas * own.sigma_ns,
                *(ns + tuning.SEPARATED_SIGMAS * sigma for ns, sigma in apart),
            ]
        ),
    )
