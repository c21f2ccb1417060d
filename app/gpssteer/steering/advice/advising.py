"""The choice of the steer to enter now, by the law or in holdover, and the wording of its reason."""

from dataclasses import replace
from datetime import datetime

from gpssteer.steering.advice.cadence import expected_entry
from gpssteer.steering.advice.fitting import Fitted, fitted, is_cut_by_earlier_entries
from gpssteer.steering.advice.renewal import more_allowance_at
from gpssteer.steering.directives import Advice, last_line
from gpssteer.steering.estimator.estimate import Estimate
from gpssteer.steering.laws import INTERVAL, Demand, View, law_named
from gpssteer.steering.ledger import NO_STEER, Steer
from gpssteer.steering.means import means_now
from gpssteer.steering.outlook import Outlook, outlook
from gpssteer.steering.reports import Report
from gpssteer.steering.situation import Situation
from gpssteer.steering.words import minute
from gpssteer.steering.working import UNRECORDED, Recorder, Working
from gpssteer.timekeeping.instants import days_between

_HORIZON_DAYS = 30  # how far a holdover looks ahead


def advise(situation: Situation, *, explained: bool = False) -> Advice:
    """Return what the law asks for now, fitted to the limit, or a holdover if the reports are stale."""
    if not explained:
        return _advice(situation, UNRECORDED)
    advice = _advice(situation, work := Recorder())
    uses_means = not advice.hold and law_named(advice.law).uses_means
    explanation = work.explanation(*last_line(advice.steer), _as_sent(situation) if uses_means else ())
    # Only plain floats may leave, or later arithmetic would go on recording itself.
    steer = Steer(float(advice.steer.frequency_step_ns_per_day), float(advice.steer.drift_ns_per_day2))
    return replace(advice, steer=steer, explanation=explanation)


def _as_sent(situation: Situation) -> list[Report]:
    return [situation.reports_as_sent.get(it.epoch, it) for it in situation.mean_window]


def _advice(situation: Situation, work: Working) -> Advice:
    now, policy, ledger, estimate = situation.now, situation.policy, situation.ledger, situation.estimate
    if estimate is None:
        return Advice(policy.law, NO_STEER, "Holdover: the steering source has no usable report.", hold=True)
    if situation.stale:
        return _holdover(situation, estimate, work)

    law, present = law_named(policy.law), outlook(estimate, ledger, now)
    at = expected_entry(policy, ledger, now) if law.steps else now
    then = present if at == now else outlook(estimate, ledger, at)
    if law.uses_means:
        as_sent = () if work is UNRECORDED else _as_sent(situation)
        seen = means_now(situation.mean_window, ledger, at, estimate.rate_ns_per_day, work, as_sent)
    else:
        seen = _estimated(then, work)
    view = View(at, *seen, then.clock_drift_ns_per_day2, work)
    demand = law.demand(view, policy)
    work.step(demand.rule, demand.steer.change_ns_per_day, "ns/day")
    fit = fitted(demand.steer, situation, may_spread=law.steps, work=work)
    return Advice(
        policy.law,
        fit.steer,
        f"{demand.reason}{_fit_in_words(fit, at, situation)}.",
        limited=fit.limited,
        outlook=present,
        law_offset_ns=float(view.offset_ns),
        law_rate_ns_per_day=float(view.rate_ns_per_day),
        parabola_starts_at=demand.parabola_starts_at,
        parabola_ends_at=demand.parabola_ends_at,
    )


def _estimated(then: Outlook, work: Working) -> tuple[float, float]:
    offset_ns = work.given("Estimated offset at the time of the steer", then.offset_ns, "ns")
    return offset_ns, work.given("Estimated rate at the time of the steer", then.rate_ns_per_day, "ns/day")


def _holdover(situation: Situation, estimate: Estimate, work: Working) -> Advice:
    """With stale reports, steer only to stop a known rate or drift from carrying the offset away."""
    now, policy = situation.now, situation.policy
    age_days = work.given("Age of the last usable report", days_between(estimate.epoch, now), "days")
    most_days = work.given("Age past which the law is not used", policy.stale_after_days, "days")
    reason = (
        f"Holdover: the last usable report is {age_days:.1f} days old, past the limit of {most_days:g} days."
    )
    fit, at = Fitted(NO_STEER, limited=False), expected_entry(policy, situation.ledger, now)
    if demand := brake(situation, estimate, at, work):
        fit = fitted(demand.steer, situation, may_spread=False, work=work)
        reason += f" {demand.reason}{_fit_in_words(fit, at, situation)}."
    return Advice(policy.law, fit.steer, reason, fit.limited, hold=True, outlook=situation.outlook)


def brake(situation: Situation, free: Estimate, at: datetime, work: Working = UNRECORDED) -> Demand | None:
    """Return the demand that stops the offset if it is entered at `at`, or None if none is needed."""
    policy = situation.policy
    offset_ns, whole_rate = _estimated(outlook(free, situation.ledger, at), work)
    # A value is known if it exceeds its σ at the last report. But a rate from steering must count.
    least_rate = min(free.sigma_ns_per_day, policy.limit_ns_per_day)
    least_rate = work.given("A rate is known above", least_rate, "ns/day")
    rate = whole_rate if abs(whole_rate) > least_rate else 0.0
    drift = free.drift_ns_per_day2 if abs(free.drift_ns_per_day2) > free.sigma_ns_per_day2 else 0.0
    drift = work.given("The clock's own drift", drift, "ns/day²", 0)
    bound_ns = work.given("Half of the tolerance", policy.tolerance_ns / 2, "ns")
    reached_ns = _carried_out_to(offset_ns, rate, drift, bound_ns, work)
    if reached_ns is None:
        return None

    # Make the rate average zero until the next steer. A steering drift takes a day to act.
    days = work.given(INTERVAL, policy.steer_every_days, "days", 1)
    rate_before_each_steer = drift * (days - 1 if policy.allows_drift else days) / 2
    change = rate_before_each_steer - whole_rate - drift * days
    work.step("Change of rate that stops the offset", change, "ns/day")
    causes = [f"the rate of {rate:+,.2f} ns/day"] if rate else []
    causes += [f"the clock's drift of {drift:+.3g} ns/day²"] if drift else []
    return Demand(
        Steer(drift_ns_per_day2=change),
        f"Left alone, {' and '.join(causes)} would carry {policy.names.scale} {abs(reached_ns):,.0f} ns "
        f"{'ahead of' if reached_ns > 0 else 'behind'} {policy.names.reference} within {_HORIZON_DAYS} days, "
        f"past half the tolerance, so brake{' and cancel the drift' if drift else ''}",
    )


def _carried_out_to(
    offset_ns: float, rate: float, drift: float, bound_ns: float, work: Working
) -> float | None:
    """Return the farthest coming offset that is beyond both the bound and the present offset, or None."""
    days = [work.given("Time looked ahead", _HORIZON_DAYS, "days")]
    if drift and 0 < -rate / drift < _HORIZON_DAYS:
        days.append(work.step("Time until the offset turns back", -rate / drift, "days"))
    extremes = (
        work.step(f"Offset {when}, if left alone", offset_ns + rate * day + drift * day**2 / 2, "ns")
        for when, day in zip(("after that time", "at its turn"), days, strict=False)
    )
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
    if crowded and (freed_at := more_allowance_at(situation.ledger_for_limit, situation.now)):
        clauses[-1] += f", and another follows when there is more room, at {minute(freed_at)}"
    return "".join(f"; {clause}" for clause in clauses)
