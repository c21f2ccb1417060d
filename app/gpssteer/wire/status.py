"""The service's status, the caller's identity, the audit trail, the log, and operators' confirmations."""

from datetime import datetime
from typing import Any, Literal

from pydantic import Field

from gpssteer.wire.alarms import Alarm
from gpssteer.wire.base import Body, Reply, Role, Time, optional, with_examples
from gpssteer.wire.broadcast import BroadcastStatus
from gpssteer.wire.directives import DecisionIn, DirectiveOut
from gpssteer.wire.ledger import EntryHistoryOut
from gpssteer.wire.outlook import SteeringOutlook
from gpssteer.wire.reports import BackupOut

LogKind = Literal["directive", "entry", "review", "policy", "alarm"]


class StatusOut(SteeringOutlook):
    """The present state of GPS time. The estimate's fields are null until a report has been accepted."""

    now: datetime = Field(description="The service's time.")
    exercise: bool = Field(description="True in an exercise, false when live.")
    offset_ns: float | None = Field(
        description="GPS − UTC − leap seconds now, in ns. Positive: GPS is ahead."
    )
    rate_ns_per_day: float | None = Field(
        description="The offset's rate, in ns/day. Positive: GPS is gaining."
    )
    sigma_ns: float | None = Field(description="The standard uncertainty of the offset, in ns.")
    sigma_ns_per_day: float | None = Field(description="The standard uncertainty of the rate, in ns/day.")
    margin_ns: float | None = Field(description="The tolerance less the size of the offset.")
    leap_seconds: int = Field(description="GPS − UTC in whole seconds now.")
    source: str = Field(description="The steering source.")
    last_report_epoch: datetime | None = Field(description="The epoch of the newest accepted report.")
    report_age_days: float | None = Field(description="The age of the newest accepted report, in days.")
    stale: bool = Field(description="Whether that report is past the staleness limit, or there is none.")
    law: str = Field(description="The steering law in force.")
    limit_ns_per_day: float = Field(description="The limit on steering in any 24 hours.")
    limit_used_ns_per_day: float = Field(description="|steps| + ∫|drift| in the last 24 hours.")
    reference_clock: str = Field(description="The clock that the scale is computed from, or `composite`.")
    directive: DirectiveOut | None = Field(description="The newest directive.")
    broadcast: BroadcastStatus | None = Field(
        description="The UTC parameters; null before the first, or if the scale is not GPS."
    )
    alarms: list[Alarm] = Field(description="The active alarms: most severe first, each after its causes.")
    version: str = Field(description="The release of gpssteer.")
    scale: str = optional("The steered scale. The offset is this less `reference`.", default="GPS")
    reference: str = optional("What the scale is measured against.", default="UTC")
    tolerance_ns: float = optional("The largest offset that the policy allows, in ns.", default=1000)
    source_in_use: str | None = optional("The source of the newest accepted report: `source`, or a backup.")
    backups: list[BackupOut] = optional("The policy's backup sources, best first.", default=[])
    doubts: list[str] = optional(
        "What has widened the σs or the bound beyond the estimator's own.",
        default=[],
        examples=[["known step"]],
    )


class Identity(Reply):
    name: str = Field(description="The token's name.")
    role: Role = Field(description="The token's role, which decides what it may write.")
    expires_at: datetime | None = Field(description="When it stops working; null if it never does.")


class AuditOut(Reply):
    id: int = Field(description="The record's id, which grows in the order of writing.")
    at: datetime = Field(description="The service's time of the write.")
    actor: str = Field(description="The token's name; `cycle` or `command line` where there was no token.")
    role: Role | None = Field(description="The token's role, if there was one.")
    token_id: int | None = Field(description="The token's id, if there was one.")
    action: str = Field(examples=["report.post"], description="What was done.")
    detail: dict[str, Any] = Field(description="The values written, which depend on the action.")


class TimeConfirmIn(DecisionIn):
    model_config = with_examples({"reason": "Checked against NTP", "dry_run": True})

    now: Time | None = optional(
        "The time by the caller's own clock. A replica whose clock is over a minute from it "
        "refuses. It must be given to overrule a replica that is running."
    )
    dry_run: bool = optional("Say what would happen, and change nothing.", default=False)


class CorrectedFacts(Reply):
    kind: str = Field(examples=["reports"], description="The kind of fact.")
    action: str = Field(description="`redated`, `withdrawn`, or `restored` to what was first written.")
    count: int = Field(description="How many there are. Clock readings are counted by the epoch.")
    ids: list[int] = Field(description="Their ids. Clock readings have none.")


class TimeConfirmed(Reply):
    """The result of confirming the host's clock, with what it shows to have been written at a false time."""

    now: datetime = Field(description="The service's time, which is now the host's.")
    was: datetime = Field(description="The service's time before the confirmation.")
    withdrawn_directives: list[int] = optional(
        "The ids of directives issued at the false time, and not entered.", default=[]
    )
    withdrawn_uploads: list[int] = optional("The ids of UTC parameters issued at the false time.", default=[])
    redated_entries: list[int] = optional(
        "The ids of ledger entries that are moved to their true time.", default=[]
    )
    written_then: list[AuditOut] = optional(
        "What tokens wrote at the false time. Check any dates in it yourself.", default=[]
    )
    corrected: list[CorrectedFacts] = optional("Every fact that is corrected, by kind.", default=[])
    warnings: list[str] = optional("Why the steering stays held, if it does.", default=[])
    dry_run: bool = optional("Whether this was only tried, and nothing has changed.", default=False)


class RestoreConfirmed(Reply):
    as_of: datetime = Field(description="The time of the last write before those that may be lost.")


class ExerciseTimeIn(Body):
    now: Time = Field(
        description="The time to move to; never an earlier one.", examples=["2026-01-03T00:00:00Z"]
    )


class ExerciseTimeOut(Reply):
    now: datetime = Field(description="The exercise's time.")


class Health(Reply):
    status: str = optional("Always `ok`: a fault is a 503.", default="ok")


class LogItem(Reply):
    id: int = Field(description="The id of its record in the audit trail.")
    at: datetime = Field(description="When it was written.")
    kind: str = Field(description="`directive`, `entry`, `review`, `policy` or `alarm`.")
    action: str = Field(description="The audit trail's name for the action.", examples=["directive.ack"])
    actor: str = Field(description="The token's name; `cycle` or `command line` where there was no token.")
    summary: str = Field(description="What was written then, in one sentence.")
    reason: str | None = Field(description="The reason that was given, if any.")
    directive: DirectiveOut | None = Field(description="The directive concerned, in its present state.")
    entry: EntryHistoryOut | None = Field(description="The ledger entry concerned, in its present state.")
