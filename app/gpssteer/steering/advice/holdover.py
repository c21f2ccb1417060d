"""Holdover: with stale reports, steer only to stop a known rate or drift from carrying the offset away."""

from datetime import datetime

from gpssteer.steering.estimator.estimate import Estimate
from gpssteer.steering.laws import Demand
from gpssteer.steering.ledger import Steer
from gpssteer.steering.outlook import outlook
from gpssteer.steering.situation import Situation

_HORIZON_DAYS = 30


def brake(situation: Situation, free: Estimate, at: datetime) -> Demand | None:
    """Return the demand that stops the offset if it is entered at `at`, or None if none is needed."""
    policy = situation.policy
    then = outlook(free, situation.ledger, at)
    # A value is known if it exceeds its σ at the last report. But a rate from steering must count.
    least_rate = min(free.sigma_ns_per_day, policy.limit_ns_per_day)
    rate = then.rate_ns_per_day if abs(then.rate_ns_per_day) > least_rate else 0.0
    drift = free.drift_ns_per_day2 if abs(free.drift_ns_per_day2) > free.sigma_ns_per_day2 else 0.0
    bound_ns = policy.tolerance_ns / 2
    reached_ns = _carried_out_to(then.offset_ns, rate, drift, bound_ns)
    if reached_ns is None:
        return None

    # Make the rate average zero until the next steer. A steering drift takes a day to act.
    days = policy.steer_every_days
    rate_before_each_steer = drift * (days - 1 if policy.allows_drift else days) / 2
    change = rate_before_each_steer - then.rate_ns_per_day - drift * days
    causes = [f"the rate of {rate:+,.2f} ns/day"] if rate else []
    causes += [f"the clock's drift of {drift:+.3g} ns/day²"] if drift else []
    return Demand(
        Steer(drift_ns_per_day2=change),
        f"Left alone, {' and '.join(causes)} would carry {policy.names.scale} {abs(reached_ns):,.0f} ns "
        f"{'ahead of' if reached_ns > 0 else 'behind'} {policy.names.reference} within {_HORIZON_DAYS} days, "
        f"past half the tolerance, so brake{' and cancel the drift' if drift else ''}",
    )


def _carried_out_to(offset_ns: float, rate: float, drift: float, bound_ns: float) -> float | None:
    """Return the farthest coming offset that is beyond both the bound and the present offset, or None."""
    days = [float(_HORIZON_DAYS)]
    if drift and 0 < -rate / drift < _HORIZON_DAYS:
        days.append(-rate / drift)
    extremes = (offset_ns + rate * day + drift * day**2 / 2 for day in days)
    out = (it for it in extremes if not min(offset_ns, -bound_ns) <= it <= max(offset_ns, bound_ns))
    return max(out, key=abs, default=None)
