"""GPS − UTC at one instant, and over a range."""

from datetime import datetime
from typing import Literal

from pydantic import ConfigDict, Field

from gpssteer.wire.base import Reply, optional
from gpssteer.wire.reports import BackupOut, ReportStatus, StepOut

_QUANTITY = "What the reports measure: the policy's offset, unless an imported file named another quantity."


class EstimateOut(Reply):
    at: datetime = Field(description="The time of the estimate.")
    offset_ns: float = Field(
        description="GPS − UTC − leap seconds, in ns. Positive: GPS is ahead.", examples=[12.4]
    )
    rate_ns_per_day: float = Field(
        description="The offset's rate, in ns/day. Positive: GPS is gaining.", examples=[-0.4]
    )
    sigma_ns: float = Field(description="The standard uncertainty of the offset, in ns.", examples=[0.6])
    sigma_ns_per_day: float = Field(description="The σ of the rate, in ns/day.", examples=[0.3])
    kind: Literal["smoothed", "predicted"] = Field(
        description="Smoothed up to the newest accepted report, from reports on both sides. Predicted "
        "after it, with the steering applied so far."
    )


class EstimateAtTheTime(Reply):
    """What the service estimated at a past time, from what it knew then. No revision changes it."""

    at: datetime = Field(description="When it was estimated.")
    offset_ns: float = Field(description="GPS − UTC − leap seconds then, in ns. Positive: GPS is ahead.")
    rate_ns_per_day: float = Field(description="The offset's rate, in ns/day. Positive: GPS is gaining.")
    sigma_ns: float = Field(description="The standard uncertainty of the offset, in ns.")


class SourceOut(Reply):
    source: str = Field(description="The source's name.")
    quantity: str = Field(description=_QUANTITY, examples=["GPS − UTC"])


class HistoryReport(Reply):
    id: int = Field(description="The report's id.")
    epoch: datetime = Field(description="When it was measured.")
    a0_ns: float = Field(description="The reported offset, in ns. Positive: GPS is ahead.")
    status: ReportStatus = Field(description="The report's status. Only accepted reports are used.")
    note: str | None = Field(description="Why it was quarantined, or taken as a step.")


class HistoryStandIn(Reply):
    """A backup source's report that was used for steering."""

    id: int = Field(description="The report's id.")
    source: str = Field(description="The backup source.")
    epoch: datetime = Field(description="When it was measured.")
    a0_ns: float = Field(description="The reported offset, in ns.")
    less_ns: float = Field(description="The correction subtracted for the source's bias and known steps.")


class HistorySteering(Reply):
    applied_at: datetime = Field(description="When it was entered.")
    directive_id: int = Field(description="The id of its directive.")
    frequency_step_ns_per_day: float = Field(description="The step entered, in ns/day. Positive: faster.")
    drift_ns_per_day2: float = Field(description="The drift entered. It lasts a day, or to the next entry.")
    limit_use_ns_per_day: float = Field(
        description="The largest |steps| + ∫|drift| in any 24 hours that include it, as known when recorded."
    )
    broke_limit: bool = Field(description="Whether it broke the limit on steering in any 24 hours.")


class HistoryOut(Reply):
    model_config = ConfigDict(populate_by_name=True)

    start: datetime = Field(alias="from", description="The requested start, or else the first point's time.")
    end: datetime = Field(alias="to", description="The requested end, or else now.")
    source: str = Field(description="The source of `reports`. The estimate does not depend on this choice.")
    report_count: int = Field(description="The number of reports in the range, before thinning.")
    thinned: bool = Field(description="Whether any series lost points; ask for a shorter range to see them.")
    limit_ns_per_day: float = Field(description="The limit of the policy now in force.")
    reports: list[HistoryReport] = Field(description="The newest revisions, oldest first.")
    estimate: list[EstimateOut] = Field(
        description="The estimate at reports and through gaps, until the newest report goes stale."
    )
    steering: list[HistorySteering] = Field(description="What the MCS really entered.")
    source_in_use: str | None = optional("The source or backup that steers now.")
    backups: list[BackupOut] = optional("The backup sources, with their biases now.", default=[])
    stand_ins: list[HistoryStandIn] = optional("The backups' reports that steered.", default=[])
    steps: list[StepOut] = optional("The known steps that are in force.", default=[])
    quantity: str = optional(_QUANTITY, default="GPS − UTC")
    estimate_at_the_time: list[EstimateAtTheTime] = optional(
        "The estimate as it was made each day. An imported past has none.", default=[]
    )
