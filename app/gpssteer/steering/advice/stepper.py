"""The stepper's range and least step. Its total, in ns/day, is the opening rate plus all steering since."""

import math

from gpssteer.errors import InvalidInput
from gpssteer.steering.law_settings import LawPolicy
from gpssteer.steering.ledger import Steer
from gpssteer.steering.limit import DECIMALS
from gpssteer.steering.situation import Situation
from gpssteer.steering.working import UNRECORDED, Working, to_decimals
from gpssteer.timekeeping.instants import DAY

# A total within this share of a step from a multiple counts as on it: the rest is a reading's last digit.
_ON_A_STEP = 1e-3
_TOTAL = "The stepper's total"


def totals(situation: Situation) -> tuple[float, float]:
    """Return the total now and in a day. They differ while a drift runs, which may be ended at any time."""
    base, ledger, now = situation.base_rate_ns_per_day, situation.ledger, situation.now
    return base + ledger.added(now)[1], base + ledger.added(now + DAY)[1]


def within_range(change: float, policy: LawPolicy, *totals: float, work: Working = UNRECORDED) -> float:
    """Return the change, cut to keep each total in range. One that is outside may return, but need not."""
    if (most := policy.stepper_range_ns_per_day) is None:
        return change
    most = work.given("The stepper's range", most, "ns/day")
    total = work.given(_TOTAL, max(totals) if change > 0 else min(totals), "ns/day")
    if change > 0:
        room = work.at_least("Room, none when past the range", most - total, 0.0, "ns/day")
        return work.at_most("Kept within the range", change, room, "ns/day")
    room = work.at_most("Room, none when past the range", -most - total, 0.0, "ns/day")
    return work.at_least("Kept within the range", change, room, "ns/day")


def in_whole_steps(
    change: float, policy: LawPolicy, total: float, most: float = math.inf, work: Working = UNRECORDED
) -> float:
    """Return the nearest change, at most `most`, that leaves the total in range and on a whole step."""
    if (least := policy.stepper_step_ns_per_day) is None:
        return change
    least = work.given("The stepper's least step", least, "ns/day")
    total = work.given(_TOTAL, total, "ns/day")
    slack = _ON_A_STEP * least
    below = math.floor(work.step("New total, in least steps", (total + change) / least, ""))
    for count in sorted((below, below + 1), key=lambda it: round(abs(it * least - total - change), DECIMALS)):
        if abs(step := count * least - total) <= slack:
            break
        if abs(step) <= most + slack and abs(within_range(step, policy, total) - step) <= slack:
            steps = work.step("Nearest whole number that is allowed", count, "")
            step = work.step("Change of rate to that total", steps * least - total, "ns/day")
            if abs(step) > most:
                step = work.step("That change, held to the limit", math.copysign(most, step), "ns/day")
            return to_decimals(step)
    return work.step("No change: no other whole number is nearer and allowed", 0.0, "ns/day")


def require_possible(steer: Steer, situation: Situation) -> None:
    """Refuse a manual directive that the stepper could not carry out."""
    policy, (total, later) = situation.policy, totals(situation)
    field, step = "frequency_step_ns_per_day", steer.frequency_step_ns_per_day
    if steer.drift_ns_per_day2 and not policy.allows_drift:
        setting = "steps_only" if policy.steps_only else "stepper_step_ns_per_day"
        raise InvalidInput(
            f"the policy has {setting}, so a drift cannot be entered; give the change of rate as a step",
            field="drift_ns_per_day2",
        )
    for change in (step, step + steer.drift_ns_per_day2):
        if abs((allowed := within_range(change, policy, total, later)) - change) > 10**-DECIMALS:
            raise InvalidInput(
                f"it takes the stepper's total of {total:+.10g} ns/day past stepper_range_ns_per_day; "
                f"ask for no more than {allowed:+.6f}, or widen that setting",
                field=field,
            )
    least = policy.stepper_step_ns_per_day
    if step and least and abs(math.remainder(total + step, least)) > _ON_A_STEP * least:
        raise InvalidInput(
            f"the stepper moves in whole steps of {least:.10g} ns/day; the nearest step that it can make is "
            f"{in_whole_steps(step, policy, total):+.10g}",
            field=field,
        )
