"""Active alarms, their stored occurrences, and their acknowledgement."""

from datetime import datetime
from typing import Literal

from pydantic import Field

from gpssteer.wire.base import Body, Reason, Reply, optional, with_examples


class AlarmEvent(Reply):
    """One event of an occurrence: a change of the alarm, or a note."""

    id: int = Field(description="Later events have larger ids.")
    at: datetime = Field(description="When it happened.")
    kind: Literal["raised", "critical", "eased", "extended", "acknowledged", "cleared"] = Field(
        description="`eased` is a fall to a warning. `extended` means that the alarm covers something new."
    )
    severity: Literal["warning", "critical"] | None = Field(description="The severity then; null for a note.")
    message: str | None = Field(description="The message then; null for a note.")
    extended_to: str | None = Field(description="What was new, if anything.", examples=["report 24"])
    acknowledged_by: str | None = Field(description="The name of the token that left the note.")
    note: str | None = Field(description="The note, for the kind `acknowledged`.")


class Alarm(Reply):
    code: str = Field(description="The kind of alarm.", examples=["stale_reports"])
    severity: Literal["warning", "critical"] = Field(description="A critical alarm needs someone now.")
    message: str = Field(description="What is wrong.")
    cure: str = Field(description="What to do.")
    subject: str | None = optional("What distinguishes alarms of one code, such as a source's name.")
    view: str = optional("The dashboard's view in which to cure it.", default="now")
    holds_steering: bool = optional("If true, new directives are `proposed`.", default=False)
    explained_by: str | None = optional("The code of an active alarm that may be its cause.")
    id: int | None = optional("The occurrence's id. Null until a write or the timer stores it.")
    since: datetime | None = optional("When this occurrence was raised.")
    acknowledged_by: str | None = optional("The token that acknowledged it.")
    note: str | None = optional("The latest note. Null again once the alarm is extended or made critical.")
    acknowledged_at: datetime | None = optional("When that note was left.")
    events: list[AlarmEvent] = optional("Its last three events of each kind, in order.", default=[])
    # The service stores these to notice what is new. They can be thousands, so no reply has them.
    covers: list[str] = optional("The reports, entries and the like.", default=[], exclude=True)


class OccurrenceOut(Reply):
    """One occurrence of an alarm, from when it was raised until it cleared."""

    id: int = Field(description="The id with which to acknowledge it.")
    code: str = Field(description="The kind of alarm.", examples=["stale_reports"])
    subject: str | None = Field(description="What distinguishes alarms of one code, such as a source's name.")
    severity: Literal["warning", "critical"] = Field(description="The latest severity.")
    message: str = Field(description="The latest statement of what was wrong.")
    cure: str = Field(description="The latest advice on what to do.")
    raised_at: datetime = Field(description="When it began.")
    critical_at: datetime | None = Field(description="When it was first critical; null if it never was.")
    cleared_at: datetime | None = Field(description="When it ended; null while it is active.")
    acknowledged_at: datetime | None = Field(description="When it was last acknowledged.")
    acknowledged_by: str | None = Field(description="The name of the token that acknowledged it.")
    note: str | None = Field(description="The latest note, unless it was extended or made critical since.")
    first_message: str | None = optional("The message with which it was raised.")
    events: list[AlarmEvent] = optional("All its events, with every note, in order.", default=[])


class NoteIn(Body):
    model_config = with_examples({"reason": "USNO will send a revision"})

    reason: Reason = Field(description="A note for the next shift.")
    last_event_id: int | None = optional(
        "The last event that you have seen. The note is refused if the alarm has been extended "
        "or made critical since."
    )
