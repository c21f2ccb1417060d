"""Something that an operator should look at."""

from datetime import datetime
from typing import Literal

from pydantic import Field

from gpssteer.wire.base import Body, Reason, Reply


class Alarm(Reply):
    code: str = Field(description="Which kind of alarm it is.", examples=["stale_reports"])
    severity: Literal["warning", "critical"] = Field(description="A critical alarm needs someone now.")
    message: str = Field(description="What is wrong.")
    cure: str = Field(description="What to do.")
    subject: str | None = Field(
        default=None, description="What tells it from others of its code, such as a source's name."
    )
    view: str = Field(default="now", description="The dashboard's view in which it is cured.")
    holds_steering: bool = Field(default=False, description="While it does, new directives are `proposed`.")
    explained_by: str | None = Field(
        default=None, description="The code of a standing alarm that may be its cause."
    )
    id: int | None = Field(
        default=None, description="Of its spell. Null until the next write or turn of the timer stores that."
    )
    since: datetime | None = Field(default=None, description="When its spell was raised.")
    acknowledged_by: str | None = Field(default=None, description="The name of the token that did so.")
    note: str | None = Field(default=None, description="What was said in acknowledging it.")


class SpellOut(Reply):
    """An alarm, from when it was raised until it cleared."""

    id: int = Field(description="By which it is acknowledged.")
    code: str = Field(description="Which kind of alarm it is.", examples=["stale_reports"])
    subject: str | None = Field(description="What tells it from others of its code, such as a source's name.")
    severity: Literal["warning", "critical"] = Field(description="As it last stood.")
    message: str = Field(description="What was wrong, as it last stood.")
    cure: str = Field(description="What to do, as it last stood.")
    raised_at: datetime = Field(description="When it began.")
    critical_at: datetime | None = Field(description="When it was first critical; null if it never was.")
    cleared_at: datetime | None = Field(description="When it ended; null while it stands.")
    acknowledged_at: datetime | None = Field(description="When it was last acknowledged.")
    acknowledged_by: str | None = Field(description="The name of the token that did so.")
    note: str | None = Field(description="What was said in acknowledging it.")


class NoteIn(Body):
    reason: Reason = Field(description="A note for the next shift.", examples=["USNO will send a revision"])
