"""The policy's settings for the composite clock."""

from pydantic import BaseModel, Field


class EnsemblePolicy(BaseModel):
    clock_probation_readings: int = Field(
        24,
        ge=8,
        le=10_000,
        description="Good readings that a clock serves at zero weight when it is new, returns "
        "after more than four missed readings, is restored or has changed its rate.",
    )
    clock_recovery_readings: int = Field(
        6,
        ge=2,
        le=10_000,
        description="Good readings in a row that a clock serves at zero weight after a phase jump.",
    )
    clock_max_weight: float = Field(
        0.3,
        ge=0.01,
        le=0.5,
        description="The largest share of the composite that one clock may have. With too few clocks for "
        "that, it is 1/(clocks − 1), and 0.5 for two.",
    )
    clock_jump_sigmas: float = Field(
        5.0,
        ge=3,
        le=20,
        description="A clock that misses its prediction by this many standard deviations has jumped.",
    )
    clock_weight_memory_readings: int = Field(
        150,
        ge=10,
        le=100_000,
        description="The readings over which a clock's prediction errors are averaged for its weight.",
    )
    clock_confirm_readings: int = Field(
        3,
        ge=3,
        le=10_000,
        description="Readings in a row on a new course that show a jump to be real, and no misreading.",
    )
    clock_confirm_minutes: float = Field(
        60.0,
        ge=0,
        le=10_000,
        description="The least time that those readings must span.",
    )
