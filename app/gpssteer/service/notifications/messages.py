"""The title and body of a notification."""

import secrets
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import datetime
from typing import Literal

from gpssteer.alarms import kinds
from gpssteer.steering.words import minute
from gpssteer.wire.alarms import Alarm

# A follow-up is about a critical alarm that comes from a fault for which somebody has just been called.
State = Literal["warning", "critical", "follow-up", "cleared", "test"]
CRITICAL_STATES = ("critical", "follow-up")


@dataclass(frozen=True, slots=True)
class Message:
    state: State
    title: str
    body: str
    # The keys of incidents at a paging service. A clearing closes them all. Any other message opens the last.
    incidents: Sequence[str] = ()


def new_incident(code: str) -> str:
    """Return a key that no other incident has, even one from another service that calls the same pager."""
    return f"gpssteer-{code}-{secrets.token_hex(6)}"


def about(
    alarm: Alarm,
    state: State,
    at: datetime,
    *,
    exercise: bool,
    scale: str = "",
    flapping: bool = False,
    incidents: Sequence[str] = (),
    others_active: int = 0,
) -> Message:
    """Return the notification that an alarm has reached this state.

    The body is complete without the title, which some gateways drop. The most important words come first,
    because a pager may cut the rest.
    """
    heading = f"{state.upper()}: {alarm.code}"
    lines = [f"{'EXERCISE, not the live service. ' if exercise else ''}{heading} at {minute(at)}."]
    if state == "cleared":
        lines.append(f"It was: {alarm.message}")
        if alarm.code in kinds() and kinds()[alarm.code].lapses:
            lines.append(f"This alarm also clears with age. If nobody has dealt with it: {alarm.cure}")
        if others_active:
            lines.append(f"Other alarms still active: {others_active}. See `gpssteer status`.")
        if flapping:
            lines.append("It keeps coming back, so this message waited to see that it stayed away.")
    else:
        lines += [alarm.message, f"Cure: {alarm.cure}"]
        if state == "follow-up":
            lines.append("This is critical too. It probably comes from the fault that you were told of.")
        if alarm.holds_steering:
            lines.append("New directives are only proposed while this stands.")
    title = f"{'EXERCISE ' if exercise else ''}gpssteer {heading}"
    return Message(state, f"{title} ({scale})" if scale else title, "\n".join(lines), incidents)
