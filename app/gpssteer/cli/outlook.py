"""The way home as labelled lines, for `status` and `advise`."""

from typing import TYPE_CHECKING

from gpssteer.steering.directives import MANUAL
from gpssteer.steering.ledger import NS_PER_DAY_IN_UNIT_RATE
from gpssteer.steering.words import minute

if TYPE_CHECKING:
    from gpssteer.wire.directives import DirectiveOut
    from gpssteer.wire.tolerance import WayHome


def setting(total_ns_per_day: float) -> str:
    """With the seven digits that a stepper is sent."""
    if not round(total_ns_per_day, 6):
        return "0"
    return f"{total_ns_per_day / NS_PER_DAY_IN_UNIT_RATE:+.6e} ({round(total_ns_per_day, 6):+.12g} ns/day)"


def of_return(way: "WayHome") -> list[tuple[str, str]]:
    """Nothing if it is home. If it never will be, an alarm says so."""
    if not (days := way.days_to_tolerance):
        return []
    return [
        (
            "Way home",
            f"within the tolerance in about {days:,.0f} day{'s' * (days != 1)}, if every steer is entered",
        )
    ]


def between_steers(way: "WayHome", directive: "DirectiveOut") -> str | None:
    """A law's directive is open on every day, but at a slow cadence most are meant to lapse."""
    if way.steer_due or not way.next_steer_at or directive.status != "issued" or directive.law == MANUAL:
        return None
    exercise = "EXERCISE: " if directive.exercise else ""
    due = f"the next steer is due at {minute(way.next_steer_at)}"
    return f"{exercise}Enter nothing, and leave directive {directive.id}: {due}"
