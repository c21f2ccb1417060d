"""GPS − UTC at one instant, and over a range."""

from datetime import datetime
from typing import Literal

from pydantic import ConfigDict, Field

from gpssteer.wire.base import Reply
from gpssteer.wire.reports import BackupOut, ReportStatus
from gpssteer.wire.steps import StepOut


class EstimateOut(Reply):
    at: datetime = Field(description="The time that it is for.")
    offset_ns: float = Field(
        description="GPS − UTC − leap seconds, in ns. Positive: GPS is ahead.", examples=[12.4]
    )
    rate_ns_per_day: float = Field(description="In ns/day. Positive: GPS is gaining.", examples=[-0.4])
    sigma_ns: float = Field(description="The standard uncertainty of the offset, in ns.", examples=[0.6])
    sigma_ns_per_day: float = Field(description="That of the rate, in ns/day.", examples=[0.3])
    kind: Literal["smoothed", "predicted"] = Field(
        description="Smoothed up to the newest accepted report, from reports on both sides. Predicted "
        "after it, with the steering applied so far."
    )


class HistoryReport(Reply):
    id: int = Field(description="The report's id.")
    epoch: datetime = Field(description="When it was measured.")
    a0_ns: float = Field(description="As reported, in ns. Positive: GPS is ahead.")
    status: ReportStatus = Field(description="Only accepted reports count.")
    note: str | None = Field(description="Why it was quarantined, or taken as a step.")


class HistoryStandIn(Reply):
    id: int = Field(description="The report's id.")
    source: str = Field(description="The backup source.")
    epoch: datetime = Field(description="When it was measured.")
    a0_ns: float = Field(description="As reported, in ns.")
    less_ns: float = Field(description="Its bias then, and its source's known steps.")


class HistorySteering(Reply):
    applied_at: datetime = Field(description="When it was entered.")
    directive_id: int = Field(description="The id of its directive.")
    frequency_step_ns_per_day: float = Field(description="As entered. Positive speeds GPS time up.")
    drift_ns_per_day2: float = Field(description="As entered. It runs for a day, or until the next entry.")
    limit_use_ns_per_day: float = Field(
        description="The largest |steps| + ∫|drift| in any 24 hours that hold it, as known when recorded."
    )
    broke_limit: bool = Field(description="Whether it took some 24 hours past the limit.")


class HistoryOut(Reply):
    model_config = ConfigDict(populate_by_name=True)

    start: datetime = Field(alias="from", description="As asked, or else the time of the first point.")
    end: datetime = Field(alias="to", description="As asked, or else now.")
    source: str = Field(
        description="Whose reports these are. The estimate is the same whichever is asked for."
    )
    report_count: int = Field(description="In the range, before thinning.")
    thinned: bool = Field(description="Whether any series lost points; ask for a shorter range to see them.")
    limit_ns_per_day: float = Field(description="The limit of the policy now in force.")
    reports: list[HistoryReport] = Field(description="The newest revisions, oldest first.")
    estimate: list[EstimateOut] = Field(
        description="At reports and through gaps, until the newest report goes stale."
    )
    steering: list[HistorySteering] = Field(description="What the MCS really entered.")
    source_in_use: str | None = Field(default=None, description="Now: the steering source, or a backup.")
    backups: list[BackupOut] = Field(default=[], description="The backup sources, with their biases now.")
    stand_ins: list[HistoryStandIn] = Field(default=[], description="The backups' reports that steered.")
    steps: list[StepOut] = Field(default=[], description="The known steps that stand.")
