"""The choice of the steer to enter now, by the law or in holdover, and the wording of its reason."""

from datetime import datetime

from gpssteer.steering.advice.cadence import expected_entry
from gpssteer.steering.advice.fitting import Fitted, fitted, is_cut_by_earlier_entries
from gpssteer.steering.advice.renewal import more_allowance_at
from gpssteer.steering.directives import Advice
from gpssteer.steering.estimator.estimate import Estimate
from gpssteer.steering.laws import Demand, View, law_named
from gpssteer.steering.ledger import NO_STEER, Steer
from gpssteer.steering.means import means_now
from gpssteer.steering.outlook import outlook
from gpssteer.steering.situation import Situation
from gpssteer.steering.words import minute
from gpssteer.timekeeping.instants import days_between

_HORIZON_DAYS = 30  # how far a holdover looks ahead


def advise(situation: Situation) -> Advice:
    """Return what the law asks for now, fitted to the limit, or a holdover if the reports are stale."""
    now, policy, ledger, estimate = situation.now, situation.policy, situation.ledger, situation.estimate
    if estimate is None:
        return Advice(policy.law, NO_STEER, "Hold: the steering source has no usable report.", hold=True)
    if situation.stale:
        return _holdover(situation, estimate)

    law, present = law_named(policy.law), outlook(estimate, ledger, now)
    at = expected_entry(policy, ledger, now) if law.steps else now
    then = present if at == now else outlook(estimate, ledger, at)
    seen = then.offset_ns, then.rate_ns_per_day
    if law.uses_means:
        seen = means_now(situation.mean_window, ledger, at, estimate.rate_ns_per_day)
    view = View(at, *seen, then.clock_drift_ns_per_day2)
    demand = law.demand(view, policy)
    fit = fitted(demand.steer, situation, may_spread=law.steps)
    return Advice(
        policy.law,
        fit.steer,
        f"{demand.reason}{_fit_in_words(fit, at, situation)}.",
        limited=fit.limited,
        outlook=present,
        law_offset_ns=view.offset_ns,
        law_rate_ns_per_day=view.rate_ns_per_day,
        parabola_starts_at=demand.parabola_starts_at,
        parabola_ends_at=demand.parabola_ends_at,
    )


def _holdover(situation: Situation, estimate: Estimate) -> Advice:
    """With stale reports, steer only to stop a known rate or drift from carrying the offset away."""
    now, policy = situation.now, situation.policy
    reason = (
        f"Hold: the last usable report is {days_between(estimate.epoch, now):.1f} days old, "
        f"past the limit of {policy.stale_after_days:g} days."
    )
    fit, at = Fitted(NO_STEER, limited=False), expected_entry(policy, situation.ledger, now)
    if demand := brake(situation, estimate, at):
        fit = fitted(demand.steer, situation, may_spread=False)
        reason += f" {demand.reason}{_fit_in_words(fit, at, situation)}."
    present = outlook(estimate, situation.ledger, now)
    return Advice(policy.law, fit.steer, reason, fit.limited, hold=True, outlook=present)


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


def _fit_in_words(fit: Fitted, at: datetime, situation: Situation) -> str:
    """Return the clauses that follow the law's reason, and say how its demand was adjusted."""
    policy, clauses = situation.policy, []
    limit, least_step = policy.limit_ns_per_day, policy.stepper_step_ns_per_day
    if at != situation.now:
        clauses.append(f"these are the values expected at {minute(at)}, a day after the last entry")
    if fit.spread:
        clauses.append("given as a drift, since a step would collide with another day's entry in the limit")
    if fit.at_range:
        clauses.append(f"kept within the stepper's range of ±{policy.stepper_range_ns_per_day:,g} ns/day")
    if least_step:
        clauses.append(f"rounded to whole steps of {least_step:g} ns/day")
    if fit.limited:
        clauses.append(f"trimmed to keep within {limit:g} ns/day in any 24 hours")
    crowded = is_cut_by_earlier_entries(fit.steer, fit.limited, limit, least_step)
    if crowded and (freed_at := more_allowance_at(situation.ledger, situation.now)):
        clauses[-1] += f", and another follows when there is more room, at {minute(freed_at)}"
    return "".join(f"; {clause}" for clause in clauses)
