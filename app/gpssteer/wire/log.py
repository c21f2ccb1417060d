"""The log: what was advised, entered, reviewed and set, in one list."""

from datetime import datetime
from typing import Literal

from pydantic import Field

from gpssteer.wire.base import Reply
from gpssteer.wire.directives import DirectiveOut
from gpssteer.wire.ledger import EntryHistoryOut

LogKind = Literal["directive", "entry", "review", "policy", "alarm"]


class LogItem(Reply):
    id: int = Field(description="That of its entry in the audit trail.")
    at: datetime = Field(description="When it was written.")
    kind: str = Field(description="`directive`, `entry`, `review`, `policy` or `alarm`.")
    action: str = Field(description="As in the audit trail.", examples=["directive.ack"])
    actor: str = Field(description="The token's name; `cycle` or `command line` where there was no token.")
    summary: str = Field(description="What was written then, in one sentence.")
    reason: str | None = Field(description="The reason that was given, if any.")
    directive: DirectiveOut | None = Field(description="The directive that it is about, as it now stands.")
    entry: EntryHistoryOut | None = Field(description="The entry that it is about, as it now stands.")
