"""The title and body of a notification."""

from dataclasses import dataclass
from datetime import datetime
from typing import Literal

from gpssteer.steering.words import minute
from gpssteer.wire.alarms import Alarm

State = Literal["warning", "critical", "cleared", "test"]


@dataclass(frozen=True, slots=True)
class Message:
    state: State
    title: str
    body: str


def about(
    alarm: Alarm, state: State, at: datetime, *, exercise: bool, scale: str = "", flapping: bool = False
) -> Message:
    """Return the notification that an alarm has reached this state.

    The body is complete without the title, which some gateways drop. The most important words come first,
    because a pager may cut the rest.
    """
    heading = f"{state.upper()}: {alarm.code}"
    lines = [f"{'EXERCISE, not the live service. ' if exercise else ''}{heading} at {minute(at)}."]
    if state == "cleared":
        lines.append(f"There is nothing more to do. It was: {alarm.message}")
        if flapping:
            lines.append("It keeps coming back, so this message waited to see that it stayed away.")
    else:
        lines += [alarm.message, f"Cure: {alarm.cure}"]
        if alarm.holds_steering:
            lines.append("New directives are only proposed while this stands.")
    title = f"{'EXERCISE ' if exercise else ''}gpssteer {heading}"
    return Message(state, f"{title} ({scale})" if scale else title, "\n".join(lines))
