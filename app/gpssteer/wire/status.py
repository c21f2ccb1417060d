"""How GPS time is, who is asking, and who did what."""

from datetime import datetime
from typing import Any

from pydantic import Field

from gpssteer.wire._integrity import Integrity
from gpssteer.wire._way_home import WayHome
from gpssteer.wire.alarms import Alarm
from gpssteer.wire.base import Body, Reply, Role, Time
from gpssteer.wire.broadcast import BroadcastStatus
from gpssteer.wire.directives import DirectiveOut
from gpssteer.wire.reports import BackupOut


class StatusOut(Integrity, WayHome):
    """The estimate's fields are null until a report has been accepted."""

    now: datetime
    exercise: bool
    offset_ns: float | None = Field(
        description="GPS − UTC − leap seconds now, in ns. Positive: GPS is ahead."
    )
    rate_ns_per_day: float | None
    sigma_ns: float | None
    sigma_ns_per_day: float | None
    margin_ns: float | None = Field(description="The tolerance less the size of the offset.")
    leap_seconds: int = Field(description="GPS − UTC in whole seconds now.")
    source: str
    last_report_epoch: datetime | None = Field(description="Of the newest accepted report.")
    report_age_days: float | None
    stale: bool
    law: str
    limit_ns_per_day: float
    limit_used_ns_per_day: float = Field(description="|steps| + ∫|drift| in the last 24 hours.")
    reference_clock: str
    directive: DirectiveOut | None = Field(description="The newest.")
    broadcast: BroadcastStatus | None
    alarms: list[Alarm] = Field(description="The most severe first, each after its causes.")
    version: str
    scale: str = Field(default="GPS", description="What is steered. The offset is this minus its reference.")
    reference: str = Field(default="UTC", description="What it is measured against.")
    tolerance_ns: float = 1000
    source_in_use: str | None = Field(
        default=None, description="Whose report is the newest accepted: `source`, or a backup that stands in."
    )
    backups: list[BackupOut] = Field(default=[], description="The policy's backup sources, best first.")
    doubts: list[str] = Field(
        default=[],
        description="What has widened the σs beyond the estimator's own.",
        examples=[["known step"]],
    )


class Identity(Reply):
    name: str
    role: Role
    expires_at: datetime | None


class AuditOut(Reply):
    id: int
    at: datetime
    actor: str = Field(description="The token's name; `cycle` or `command line` where there was no token.")
    role: Role | None
    token_id: int | None
    action: str = Field(examples=["report.post"])
    detail: dict[str, Any]


class TimeConfirmed(Reply):
    """The lists are empty unless the service's time has gone back."""

    now: datetime = Field(description="The service's time, which is now the host's.")
    was: datetime = Field(description="The service's time until then.")
    withdrawn_directives: list[int] = Field(
        default=[], description="Issued at the false time, and not entered."
    )
    withdrawn_uploads: list[int] = Field(default=[], description="UTC parameters issued at the false time.")
    redated_entries: list[int] = Field(
        default=[],
        description="Entries of the ledger that lay in the future. Each is amended to as much earlier as the "
        "time went back, so that it still counts against the limit.",
    )
    written_then: list[AuditOut] = Field(
        default=[], description="What tokens wrote at the false time. Any date in it is left to be checked."
    )


class RestoreConfirmed(Reply):
    as_of: datetime = Field(description="The last write that the backup held.")


class ExerciseTimeIn(Body):
    now: Time


class ExerciseTimeOut(Reply):
    now: datetime


class Health(Reply):
    status: str = "ok"
