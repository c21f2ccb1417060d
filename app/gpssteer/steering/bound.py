"""The integrity bound: how wrong the prediction can be if any one input is wrong, in any way."""

from dataclasses import dataclass
from datetime import datetime

from gpssteer.steering import tuning
from gpssteer.steering.estimator.doubt import widened_ns, widened_ns_per_day
from gpssteer.steering.estimator.estimate import Estimate
from gpssteer.steering.situation import Situation


@dataclass(frozen=True, slots=True)
class Uncertainty:
    sigma_ns: float
    sigma_ns_per_day: float
    bound_ns: float


def uncertainty(situation: Situation, free: Estimate, at: datetime) -> Uncertainty:
    """Return the σs, widened by any doubts, and the bound of the situation's estimate `free` at this time."""
    own, doubts = free.predict(at), situation.doubts
    # One of these solutions is free of the fault, so it is within a few of its own σ of the truth.
    bounds_ns = [
        situation.findings.tail_sigmas * own.sigma_ns,
        *(doubt.ns_at(at) + tuning.SEPARATED_SIGMAS * own.sigma_ns for doubt in doubts),
        *(separation.bound_ns(situation.ledger, at) for separation in situation.findings.separations),
    ]
    sigma_ns = widened_ns(own.sigma_ns, doubts, at)
    return Uncertainty(sigma_ns, widened_ns_per_day(own.sigma_ns_per_day, doubts, at), max(bounds_ns))
