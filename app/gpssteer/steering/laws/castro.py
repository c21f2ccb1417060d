"""Castro's parabola: coast toward zero, then one constant drift lands the offset and its rate together."""

from gpssteer.steering.law_settings import LawPolicy
from gpssteer.steering.laws import Demand, Law, View
from gpssteer.steering.ledger import NO_STEER, Steer
from gpssteer.steering.words import offset_in_words
from gpssteer.timekeeping.instants import DAY


def _demand(view: View, policy: LawPolicy) -> Demand:
    offset, rate, work = view.offset_ns, view.rate_ns_per_day, view.working
    days = view.interval_days(policy)
    span_days = work.given("Span of the parabola, S", policy.castro_span_days, "days")
    span_days = work.at_least("Span, long enough for four steers", span_days, 4 * days, "days")
    seen = f"On {policy.mean_days:g}-day means {offset_in_words(offset, rate, policy.names)}"
    if not (offset or rate):
        return Demand(NO_STEER, f"{seen}, so do nothing")

    days_to_zero = coast_days = float("inf")
    if offset * rate < 0:
        days_to_zero = work.step("Time to zero offset at this rate", -offset / rate, "days")
        # A parabola takes twice as long to reach zero as the straight line does.
        coast_days = work.step("Time until the parabola must start", days_to_zero - span_days / 2, "days")
    if coast_days > work.given("Longest wait for the parabola", policy.castro_longest_coast_days, "days"):
        # The paper treats only an offset that is on its way to zero. Aim at the start of a parabola.
        turn = Steer(drift_ns_per_day2=-2 * offset / span_days - rate)
        reason = f"{seen}, so first turn the rate toward zero offset"
        return Demand(turn, reason, rule="Change of rate that turns it toward zero offset")
    if coast_days > 0:
        starts_at = view.now + coast_days * DAY
        ends_at = starts_at + span_days * DAY
        plan = f"the parabola starts on {starts_at:%Y-%m-%d} and ends on {ends_at:%Y-%m-%d}"
        return Demand(NO_STEER, f"{seen}, so coast: {plan}", starts_at, ends_at, "Coast: no change of rate")
    # This is rate²/(2·offset), but a drift must not carry the rate past zero before the next steer.
    landing_days = work.step("Time to land on the parabola", 2 * days_to_zero, "days")
    landing_days = work.at_least("Time to land, no sooner than the next steer", landing_days, days, "days")
    ends_at = view.now + landing_days * DAY
    reason = f"{seen}, so follow the parabola, which starts now and ends at rest on {ends_at:%Y-%m-%d}"
    landing = Steer(drift_ns_per_day2=-rate * days / landing_days)
    return Demand(landing, reason, view.now, ends_at, "Change of rate along the parabola")


LAW = Law(_demand, uses_means=True)
