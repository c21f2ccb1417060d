"""Castro's parabola: coast toward zero, then one constant drift lands the offset and its rate together."""

from gpssteer.steering.laws import Demand, Law, View
from gpssteer.steering.ledger import NO_STEER, Steer
from gpssteer.steering.settings.laws import LawPolicy
from gpssteer.steering.words import offset_in_words
from gpssteer.timekeeping.instants import DAY


def _demand(view: View, policy: LawPolicy) -> Demand:
    offset, rate, days = view.offset_ns, view.rate_ns_per_day, policy.steer_every_days
    span_days = max(policy.castro_span_days, 4 * days)  # a parabola needs a few steers
    seen = f"On {policy.mean_days:g}-day means {offset_in_words(offset, rate, policy.names)}"
    if not (offset or rate):
        return Demand(NO_STEER, f"{seen}, so do nothing")

    # A parabola takes twice as long to reach zero as the straight line does.
    days_to_zero = -offset / rate if offset * rate < 0 else float("inf")
    coast_days = days_to_zero - span_days / 2
    if coast_days > policy.castro_longest_coast_days:
        # The paper treats only an offset that is on its way to zero. Aim at the start of a parabola.
        turn = Steer(drift_ns_per_day2=-2 * offset / span_days - rate)
        return Demand(turn, f"{seen}, so first turn the rate toward zero offset")
    if coast_days > 0:
        starts_at = view.now + coast_days * DAY
        ends_at = starts_at + span_days * DAY
        plan = f"the parabola starts on {starts_at:%Y-%m-%d} and ends on {ends_at:%Y-%m-%d}"
        return Demand(NO_STEER, f"{seen}, so coast: {plan}", starts_at, ends_at)
    # This is rate²/(2·offset), but a drift must not carry the rate past zero before the next steer.
    landing_days = max(2 * days_to_zero, days)
    ends_at = view.now + landing_days * DAY
    reason = f"{seen}, so follow the parabola, which starts now and ends at rest on {ends_at:%Y-%m-%d}"
    return Demand(Steer(drift_ns_per_day2=-rate * days / landing_days), reason, view.now, ends_at)


LAW = Law(_demand, uses_means=True)
