"""The predicted GPS − UTC with steering: the estimate of the free-running clock, plus the ledger."""

from dataclasses import dataclass
from datetime import datetime

from gpssteer.steering.estimator.estimate import Estimate
from gpssteer.steering.ledger import Ledger
from gpssteer.timekeeping.instants import days_between


@dataclass(frozen=True, slots=True)
class Outlook:
    """The steered offset and rate at one time. The drift is the clock's own, with no steering."""

    at: datetime
    offset_ns: float
    rate_ns_per_day: float
    clock_drift_ns_per_day2: float
    sigma_ns: float
    sigma_ns_per_day: float


def outlook(free: Estimate, ledger: Ledger, at: datetime) -> Outlook:
    then = free.predict(at)
    steered_ns, steered_ns_per_day = ledger.added(at)
    offset, rate = then.offset_ns + steered_ns, then.rate_ns_per_day + steered_ns_per_day
    return Outlook(at, offset, rate, then.drift_ns_per_day2, then.sigma_ns, then.sigma_ns_per_day)


def best_line_for_a_day(now: Outlook, ledger: Ledger) -> tuple[float, float]:
    """Return the offset now (ns) and the rate (ns/day) of the least-squares line over the next 24 hours."""
    offset_ns, rate_ns_per_day = now.offset_ns, now.rate_ns_per_day
    drift, ends_at = ledger.running_drift(now.at)
    # The path is a line plus parabolas drift·(t − start)²/2. The second one ends the steering's drift.
    parabolas = [(now.clock_drift_ns_per_day2 + drift, 0.0)]
    if ends_at:
        parabolas.append((-drift, days_between(now.at, ends_at)))
    for curvature, start in parabolas:
        mean = curvature * (1 - start) ** 3 / 6
        slope = 12 * (curvature * (1 - start) ** 4 / 8 + (start - 0.5) * mean)
        offset_ns += mean - slope / 2
        rate_ns_per_day += slope
    return offset_ns, rate_ns_per_day
