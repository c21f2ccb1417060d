"""The policy's settings for the UTC parameters that the satellites broadcast."""

from pydantic import BaseModel, Field


class OnAirPolicy(BaseModel):
    satellite_overdue_days: float = Field(
        default=3,
        ge=0.25,
        le=180,
        description="A satellite is overdue if its UTC parameters are older than this, in days.",
    )
    satellite_tolerance_ns: float = Field(
        default=100,
        ge=1,
        le=10_000,
        description="UTC parameters on air raise an alarm if more than this many ns from the estimate.",
    )
