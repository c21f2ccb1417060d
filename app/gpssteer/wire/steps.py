"""Known steps of the offset or of one source, as from a new cable, a recalibration or a change of clock."""

from datetime import datetime
from typing import Self

from pydantic import ConfigDict, Field, model_validator

from gpssteer.steering.reports import MAX_OFFSET_NS, MAX_RATE_NS_PER_DAY, MAX_SIGMA
from gpssteer.wire.base import Body, Reason, Reply, Source, Time

_PHASE = "The offset after the step less that before, in ns. Positive: it moved ahead."
_RATE = "The rate after the step less that before, in ns/day."
_SOURCE = "The source, if only its reports stepped and the steered scale did not."


class StepIn(Body):
    """A known step. Give phase, rate or both; one left out is zero. With neither, the size is estimated."""

    model_config = ConfigDict(
        json_schema_extra={
            "examples": [
                {"epoch": "2026-07-28T09:30:00Z", "phase_ns": 42.0, "source": "usno", "reason": "New cable"}
            ]
        }
    )

    epoch: Time = Field(description="When the step happened, or will happen.")
    phase_ns: float | None = Field(default=None, gt=-MAX_OFFSET_NS, lt=MAX_OFFSET_NS, description=_PHASE)
    rate_ns_per_day: float | None = Field(
        default=None, ge=-MAX_RATE_NS_PER_DAY, le=MAX_RATE_NS_PER_DAY, description=_RATE
    )
    sigma_ns: float = Field(default=0, ge=0, le=MAX_SIGMA, description="The σ of phase_ns.")
    sigma_ns_per_day: float = Field(default=0, ge=0, le=MAX_SIGMA, description="The σ of rate_ns_per_day.")
    source: Source | None = Field(default=None, description=_SOURCE)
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
