"""Clock readings, the composite clock and its members."""

from datetime import datetime
from typing import Annotated, Literal, Self

from pydantic import Field, field_validator, model_validator

from gpssteer.ensemble import readings as clock_readings
from gpssteer.ensemble.events import Kind
from gpssteer.ensemble.readings import MAX_CLOCKS, MAX_CLOCKS_AN_EPOCH, MAX_NAME_LENGTH, MAX_READING_NS
from gpssteer.errors import InvalidInput
from gpssteer.wire.base import EXAMPLE_TIME, Body, Reason, Reply, Time, optional, with_examples
from gpssteer.wire.directives import ReferenceOut

ClockStatus = Literal["active", "monitored", "provisional", "probation", "missing", "excluded"]
_STATUS = (
    "active: it has weight. monitored: it is healthy, but has no weight since it is not read at every "
    "epoch. provisional: it has weight during probation, since proven clocks are lacking. probation: it has "
    "no weight until it is proven. missing: it has dropped out. excluded: an operator has taken it out."
)
_WEIGHT = "The clock's share of the composite's phase, from 0 to 1, set by its stability over one reading."
_LONG_TERM_WEIGHT = "The clock's share of the composite's rate, from 0 to 1, set by its stability over days."


class ClockReadingsIn(Body):
    model_config = with_examples(
        {"epoch": EXAMPLE_TIME, "readings": {"MASER1": 0, "CS2": -41.7, "G05": 5298.8}}
    )

    epoch: Time | None = optional("When the clocks were read. Give this or mjd.")
    mjd: float | None = optional("The epoch as a Modified Julian Date of UTC.")
    readings: dict[str, Annotated[float, Field(ge=-MAX_READING_NS, le=MAX_READING_NS)]] = Field(
        description="By name, each clock minus any one reference, in ns. Positive: the clock is ahead. "
        "The reference may differ from epoch to epoch; if it is one of the clocks, give it as 0. "
        f"A database holds up to {MAX_CLOCKS:,} distinct clocks; readings that would pass that get 413.",
        json_schema_extra={"minProperties": 1, "maxProperties": MAX_CLOCKS_AN_EPOCH},
    )

    @field_validator("readings")
    @classmethod
    def _valid_names(cls, readings: dict[str, float]) -> dict[str, float]:
        if not 1 <= len(readings) <= MAX_CLOCKS_AN_EPOCH:
            raise ValueError(f"{len(readings)} clocks were given; give 1 to {MAX_CLOCKS_AN_EPOCH} an epoch")
        try:
            for name in readings:
                clock_readings.check_name(name)
        except InvalidInput as error:
            raise ValueError(str(error)) from None
        return readings

    @model_validator(mode="after")
    def _one_time(self) -> Self:
        if (self.epoch is None) == (self.mjd is None):
            raise ValueError("give the time of the readings once, as epoch or as mjd")
        return self


class ClockPatch(Body):
    model_config = with_examples({"excluded": True, "reason": "Tube replacement."})

    excluded: bool | None = optional("True takes the clock out; false restores it.")
    status: Literal["excluded", "active"] | None = optional("`excluded`, given as a status.")
    reason: Reason
    anchor: bool | None = optional(
        "True marks it as a clock with no drift, such as a caesium; false undoes that."
    )

    @model_validator(mode="after")
    def _one_change(self) -> Self:
        given = (self.excluded is not None) + (self.status is not None)
        if given > 1 or (given == 0 and self.anchor is None):
            raise ValueError(
                'give "excluded": true to take the clock out, or false to restore it, and no status; '
                'or "anchor": true or false'
            )
        return self


class ReferenceIn(Body):
    model_config = with_examples({"clock": "composite"})

    clock: str = Field(
        min_length=1, max_length=MAX_NAME_LENGTH, description="A clock's name, or `composite`."
    )
    reason: Reason | None = optional("Why, for the audit trail.")
    dry_run: bool = optional("Show what the switch would give, and change nothing.", default=False)


class ReferenceDetailOut(ReferenceOut):
    """The reference, with the uncertainty of the switch to it. The σs are null if no switch is on record."""

    sigma_ns: float | None = optional("The σ of the switch's phase step, in ns.")
    sigma_ns_per_day: float | None = optional("The σ of its rate step, in ns/day.")
    better_clock: str | None = optional(
        "A clock, or `composite`, with a smaller σ of rate, if this σ is over half the limit."
    )
    warnings: list[str] = optional("The warnings at the time of the switch.", default=[])
    dry_run: bool = optional("True if nothing was stored.", default=False)


class TimescaleItem(Reply):
    epoch: datetime = Field(description="When the clock was read.")
    clock: str = Field(description="The clock's name.")
    clock_minus_composite_ns: float = Field(description="Positive: the clock is ahead of the composite.")
    weight: float = Field(description=_WEIGHT)
    long_term_weight: float = optional(_LONG_TERM_WEIGHT, default=0)


class ClockEventOut(Reply):
    id: int = Field(description="The event's id, which never changes.")
    epoch: datetime = Field(description="The epoch at which it was detected, or when the operator acted.")
    clock: str = Field(description="The clock's name.")
    kind: Kind = Field(description="What happened to the clock.")
    message: str = Field(examples=["The phase jumped by +1,000,000 ns."], description="The event, in words.")
    phase_step_ns: float | None = Field(description="A phase jump's size. Positive: the clock went ahead.")
    rate_step_ns_per_day: float | None = Field(description="The size of a rate jump. Positive: faster.")
    ambiguous: bool = Field(description="True if only two clocks were compared: it may have been the other.")
    reason: str | None = Field(description="The operator's reason, for `excluded` and `restored`.")
    by: str | None = Field(description="The operator who excluded or restored the clock.")


class ClockReadingsOut(Reply):
    epoch: datetime = Field(description="When the clocks were read.")
    clocks: list[TimescaleItem] = Field(description="Each clock against the composite at that epoch.")
    events: list[ClockEventOut] = Field(description="The events detected in these readings.")


class ClockPolynomial(Reply):
    """The difference is a0 + a1·T + a2·T², with T in days from the epoch. Positive: the clock is ahead."""

    a0_ns: float = Field(description="The difference at the epoch, in ns.")
    a1_ns_per_day: float = Field(description="The rate of the difference, in ns/day.")
    a2_ns_per_day2: float = Field(description="Half of the drift.")


class ClockLine(Reply):
    """Clock − UTC − leap seconds = a0 + a1·T, with T in days from the epoch."""

    a0_ns: float = Field(description="The difference at the epoch, in ns. Positive: the clock is ahead.")
    a1_ns_per_day: float = Field(description="The rate, in ns/day.")
    sigma_ns: float = Field(description="The uncertainty of GPS − UTC at the epoch, which a0 shares.")


class ClockOut(Reply):
    name: str = Field(description="The clock's name, as in its readings.")
    status: ClockStatus = Field(description=_STATUS)
    weight: float = Field(description=_WEIGHT)
    excluded: bool = Field(description="Whether an operator has taken it out.")
    is_reference: bool = Field(description="Whether GPS time is computed from it.")
    ready: bool = Field(description="Whether it may be made the reference.")
    probation_readings_left: int = Field(description="The good readings that it needs to end its probation.")
    readings: int = Field(description="The number of epochs at which it was read.")
    first_epoch: datetime = Field(description="When it was first read.")
    last_epoch: datetime = Field(description="When it was last read.")
    noise_ns_per_sqrt_day: float | None = Field(
        description="Its prediction error, scaled to a day as white frequency noise. Weights go as 1/noise²."
    )
    epoch: datetime = Field(description="The epoch of the polynomials, which is the composite's latest.")
    clock_minus_composite: ClockPolynomial = Field(description="The clock against the composite.")
    clock_minus_gps: ClockPolynomial = Field(description="The clock against GPS time: A0, A1 and A2.")
    clock_minus_utc: ClockLine | None = Field(description="The clock against UTC; null with no report.")
    long_term_weight: float = optional(_LONG_TERM_WEIGHT, default=0)
    long_term_noise_ns_per_sqrt_day: float | None = optional(
        "The white frequency noise that would give its error over 8 days."
    )
    anchor: bool = optional("Whether an operator has marked it as having no drift.", default=False)
    anchoring: bool = optional("Whether it now fixes the composite's drift.", default=False)
    in_doubt: bool = optional(
        "True after a large prediction error, until it proves to be a jump or a misreading.", default=False
    )
    tied_to_gps: bool = optional(
        "Whether an opening has given the reference's bias and rate since the first reading. If "
        "not, `clock_minus_gps` and `clock_minus_utc` take the composite's arbitrary zero for GPS time.",
        default=False,
    )


class ChangedClock(ClockOut):
    warnings: list[str] = optional("What looks wrong with the change.", default=[])


class StabilityPoint(Reply):
    tau_s: float = Field(description="The averaging time, in s.")
    allan_deviation: float = Field(description="The overlapping Allan deviation, as a fractional frequency.")
    hadamard_deviation: float = Field(description="The overlapping Hadamard deviation, which ignores drift.")


class WeightPoint(Reply):
    epoch: datetime = Field(description="When the clock was read.")
    weight: float = Field(description=_WEIGHT)
    long_term_weight: float = optional(_LONG_TERM_WEIGHT, default=0)


class ClockDetailOut(ClockOut):
    stability: list[StabilityPoint] = Field(
        description="Its stability against the composite over its last 4,096 epochs, without jumps and gaps."
    )
    weight_history: list[WeightPoint] = Field(
        description="Its weights over those epochs, thinned but keeping minima. GET /v1/timescale has all."
    )
    events: list[ClockEventOut] = Field(description="Its last 50 events, oldest first.")
