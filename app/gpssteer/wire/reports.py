"""USNO's reports, their reviews, and known steps of the offset or of one source, as from a new cable.

The report's schema is our own, based on what Fliegel's 1983 paper says.
"""

from datetime import datetime
from typing import Literal, Self

from pydantic import Field, field_validator, model_validator

from gpssteer.steering.reports import MAX_OFFSET_NS, MAX_RATE_NS_PER_DAY, MAX_SIGMA
from gpssteer.wire import base
from gpssteer.wire.base import EXAMPLE_TIME, Body, Reason, Reply, Source, Time, optional, with_examples

ReportStatus = Literal["accepted", "quarantined", "rejected"]
RangeDecision = Literal["accept", "reject", "reset"]
_A0 = "GPS − UTC − leap seconds at the epoch, in ns. Positive: GPS is ahead."
_A1 = "The rate of that offset, in ns/day. Positive: GPS is gaining."
_SIGMA = "The standard uncertainty of a0_ns, in ns."
_SIGMA_RATE = "The standard uncertainty of a1_ns_per_day, in ns/day."
_LEAPS = "GPS − UTC in whole seconds at the epoch. A report that contradicts the leap table is quarantined."
_ISSUED_AT = (
    "When the sender made these values. Of the messages for one epoch, the latest issued is in force."
)
_PHASE = "The offset after the step less that before, in ns. Positive: it moved ahead."
_RATE = "The rate after the step less that before, in ns/day."
_SOURCE = "The source, if only its reports stepped and the steered scale did not."


class ReportIn(Body):
    model_config = with_examples({"epoch": EXAMPLE_TIME, "a0_ns": 12.5, "a1_ns_per_day": -0.4})

    epoch: Time | None = optional("When it was measured. Give this or mjd.")
    mjd: float | None = optional("The epoch as a Modified Julian Date of UTC.")
    a0_ns: float = Field(
        description=_A0,
        json_schema_extra={"exclusiveMinimum": -MAX_OFFSET_NS, "exclusiveMaximum": MAX_OFFSET_NS},
    )
    a1_ns_per_day: float | None = optional(_A1, ge=-MAX_RATE_NS_PER_DAY, le=MAX_RATE_NS_PER_DAY)
    sigma_ns: float | None = optional(_SIGMA, gt=0, le=MAX_SIGMA)
    sigma_ns_per_day: float | None = optional(_SIGMA_RATE, gt=0, le=MAX_SIGMA)
    leap_seconds: int | None = optional(_LEAPS, ge=-128, le=127)
    source: Source = optional("Who measured it. The policy says whose reports steer.", default="usno")
    issued_at: Time | None = optional(_ISSUED_AT)
    reason: Reason | None = optional("Why the values were corrected.")

    @field_validator("a0_ns")
    @classmethod
    def _without_leap_seconds(cls, a0_ns: float) -> float:
        if abs(a0_ns) >= MAX_OFFSET_NS:
            raise ValueError(
                f"{a0_ns / 1e9:g} s is half a second or more; were the leap seconds left in? "
                "Give the offset less the leap seconds, in ns"
            )
        return a0_ns

    @model_validator(mode="after")
    def _one_epoch(self) -> Self:
        if (self.epoch is None) == (self.mjd is None):
            raise ValueError("give the time as `epoch` or as `mjd`: one of the two")
        return self


class ReportOut(Reply):
    id: int = Field(description="The id of this revision of the report.")
    source: str = Field(description="Who measured it.")
    epoch: datetime = Field(description="When it was measured.")
    mjd: float = Field(description="The epoch as a Modified Julian Date of UTC.")
    a0_ns: float = Field(description=_A0)
    a1_ns_per_day: float | None = Field(description=_A1)
    sigma_ns: float | None = Field(description=_SIGMA)
    sigma_ns_per_day: float | None = Field(description=_SIGMA_RATE)
    leap_seconds: int | None = Field(description=_LEAPS)
    revision: int = Field(description="The revision, counted from 1 for each source and epoch.")
    newest: bool = Field(description="False once a later revision has replaced it.")
    status: ReportStatus = Field(description="The report's status. Only accepted reports are used.")
    note: str | None = Field(description="Why it was quarantined, withdrawn, or taken as a step.")
    review: Literal["accept", "reject"] | None = Field(description="An operator's decision, or a withdrawal.")
    steers: bool = Field(description="Whether it is the newest revision, from the policy's steering source.")
    received_at: datetime = Field(description="When the service stored it.")
    suspicion: Literal["sign", "unit"] | None = optional(
        "What may be wrong with a quarantined report that would otherwise fit."
    )
    stands_in: bool = optional("Whether it is from a backup source, and steers.", default=False)
    revises_rejected: bool = optional("Whether it replaced a rejected report.", default=False)
    issued_at: datetime | None = optional(_ISSUED_AT)
    reason: str | None = optional("The sender's reason for these values.")
    withdrawn: bool = optional("Whether it is rejected because it was taken back.", default=False)
    outdated: bool = optional(
        "True if the post was outdated and changed nothing; this is what is in force.", default=False
    )
    exercise: bool = optional("True in an exercise: a live service does not import it.", default=False)


class ReviewIn(Body):
    decision: Literal["accept", "reject"] = Field(
        description="Whether to use the report, overruling the gate."
    )
    reason: Reason = Field(examples=["USNO confirms a receiver fault"])


class RangeReviewIn(Body):
    model_config = with_examples(
        {
            "source": "usno",
            "from": "2025-12-01T00:00:00Z",
            "to": EXAMPLE_TIME,
            "decision": "reject",
            "reason": "The spare receiver's file was imported as usno",
        }
    )

    source: Source = Field(description="The source whose reports are reviewed.")
    start: base.RangeStart = Field(alias="from", description=f"The first epoch, included. {base.RANGE_FORMS}")
    end: base.RangeEnd = Field(alias="to", description=f"The last epoch, included. {base.RANGE_FORMS}")
    decision: RangeDecision = Field(
        description="`reset` takes earlier decisions back, so that the gate decides."
    )
    reason: Reason
    status: ReportStatus | None = optional("Only the reports that have this status.")
    dry_run: bool = optional("Count the reports, and change nothing.", default=False)

    @model_validator(mode="after")
    def _in_order(self) -> Self:
        if self.start > self.end:
            raise ValueError("`from` is later than `to`; swap them")
        return self


class RangeReviewOut(Reply):
    source: str = Field(description="The source of the reports.")
    decision: RangeDecision = Field(description="The decision that was requested.")
    reviewed: int = Field(description="How many reports got this decision.")
    unchanged: int = Field(description="How many in the range had it already, or have another status.")
    first_epoch: datetime | None = Field(description="The epoch of the first reviewed report.")
    last_epoch: datetime | None = Field(description="The epoch of the last reviewed report.")
    dry_run: bool = Field(description="True if nothing was stored.")


class BackupOut(Reply):
    source: str = Field(description="The backup source's name.")
    state: Literal["in_use", "ready", "no_overlap", "disagrees"] = Field(
        description="With `no_overlap`, its bias is not yet known, so it cannot replace the steering source."
    )
    bias_ns: float | None = optional("Its reports less the steering source's, in ns.")
    bias_sigma_ns: float | None = optional("The standard uncertainty of the bias.")
    comparisons: int = optional("How many comparisons the bias was estimated from.", default=0)
    compared_at: datetime | None = optional("The epoch of the last comparison.")


class StepIn(Body):
    """A known step. Give phase, rate or both; one left out is zero. With neither, the size is estimated."""

    model_config = with_examples(
        {"epoch": "2026-01-01T09:30:00Z", "phase_ns": 42.0, "source": "usno", "reason": "New cable"}
    )

    epoch: Time = Field(description="When the step happened, or will happen.")
    phase_ns: float | None = optional(_PHASE, gt=-MAX_OFFSET_NS, lt=MAX_OFFSET_NS)
    rate_ns_per_day: float | None = optional(_RATE, ge=-MAX_RATE_NS_PER_DAY, le=MAX_RATE_NS_PER_DAY)
    sigma_ns: float = optional("The σ of phase_ns.", default=0, ge=0, le=MAX_SIGMA)
    sigma_ns_per_day: float = optional("The σ of rate_ns_per_day.", default=0, ge=0, le=MAX_SIGMA)
    source: Source | None = optional(_SOURCE)
    reason: Reason

    @model_validator(mode="after")
    def _sigma_needs_a_size(self) -> Self:
        has_size = self.phase_ns is not None or self.rate_ns_per_day is not None
        if not has_size and (self.sigma_ns or self.sigma_ns_per_day):
            raise ValueError("a σ needs a size; give phase_ns or rate_ns_per_day, or leave the σ out")
        return self


class StepOut(Reply):
    id: int = Field(description="The step's id, which never changes.")
    epoch: datetime = Field(description="When the step happened, or will happen.")
    phase_ns: float | None = Field(description=_PHASE)
    rate_ns_per_day: float | None = Field(description=_RATE)
    sigma_ns: float = Field(description="The standard uncertainty of phase_ns.")
    sigma_ns_per_day: float = Field(description="The standard uncertainty of rate_ns_per_day.")
    estimated_phase_ns: float | None = Field(description="If no size was given, that in the next report.")
    source: str | None = Field(description=_SOURCE)
    clock: str | None = Field(description="The reference clock, if the other clocks showed that it jumped.")
    reason: str = Field(description="What caused it.")
    announced_at: datetime = Field(description="When the step was announced.")
    announced_by: str = Field(description="Who announced it.")
    withdrawn: bool = Field(description="True if it was withdrawn, and so is ignored.")
    withdrawn_at: datetime | None = Field(description="When it was withdrawn.")
    withdrawn_by: str | None = Field(description="Who withdrew it.")
    withdrawn_because: str | None = Field(description="The reason given for withdrawing it.")


class AnnouncedStep(StepOut):
    warnings: list[str] = Field(description="What looks wrong with it.")


class WithdrawalIn(Body):
    reason: Reason = Field(examples=["The cable was not changed after all"])
