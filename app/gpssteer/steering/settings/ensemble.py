"""The policy's settings for the composite clock."""

from pydantic import BaseModel

from gpssteer.steering.settings import Setting


class EnsemblePolicy(BaseModel):
    clock_probation_readings: int = Setting(default=24, ge=8, le=10_000).described(
        "The number of good readings for which a clock has zero weight when it is new, returns "
        "after more than four missed readings, is restored or has changed its rate."
    )
    clock_recovery_readings: int = Setting(default=6, ge=2, le=10_000).described(
        "After a phase jump, a clock has zero weight for this many good readings in a row."
    )
    clock_max_weight: float = Setting(default=0.3, ge=0.01, le=0.5).described(
        "The largest share of the composite that one clock may have. With too few clocks for "
        "that, it is 1/(clocks − 1), and 0.5 for two."
    )
    clock_jump_sigmas: float = Setting(default=5.0, ge=3, le=20).described(
        "A clock has jumped if its prediction error exceeds this many standard deviations."
    )
    clock_weight_memory_readings: int = Setting(default=150, ge=10, le=100_000).described(
        "A clock's weight comes from its prediction errors, averaged over this many readings."
    )
    clock_confirm_readings: int = Setting(default=3, ge=3, le=10_000).described(
        "The number of readings in a row that must agree before a jump counts as real."
    )
    clock_confirm_minutes: float = Setting(default=60.0, ge=0, le=10_000).described(
        "The readings that confirm a jump must span this many minutes."
    )
