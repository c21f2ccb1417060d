"""Clock readings, the composite clock and its members."""

from datetime import datetime
from typing import Annotated, Literal, Self

from pydantic import ConfigDict, Field, field_validator, model_validator

from gpssteer.ensemble.events import Kind
from gpssteer.ensemble.readings import (
    MAX_CLOCKS,
    MAX_CLOCKS_AN_EPOCH,
    MAX_NAME_LENGTH,
    MAX_READING_NS,
    check_name,
)
from gpssteer.errors import InvalidInput
from gpssteer.wire.base import Body, Reason, Reply, Time
from gpssteer.wire.directives import ReferenceOut

ClockStatus = Literal["active", "monitored", "provisional", "probation", "missing", "excluded"]
_STATUS = (
    "active: it has weight. monitored: in good order, but not read at every epoch, so it has none. "
    "provisional: it has weight while on probation, for want of proven clocks. probation: zero weight until "
    "it has proved itself. missing: it has dropped out. excluded: by an operator."
)
_WEIGHT = "Its share of the composite's phase, from 0 to 1, by how it does over one reading."
_LONG_TERM_WEIGHT = "Its share of the composite's rate, from 0 to 1, by how it does over days."
_ANCHOR = "Whether an operator has named it as a clock with no drift."


class ClockReadingsIn(Body):
    model_config = ConfigDict(
        json_schema_extra={
            "examples": [
                {"epoch": "2026-07-28T00:00:00Z", "readings": {"MASER1": 0, "CS2": -41.7, "G05": 5298.8}}
            ]
        }
    )

    epoch: Time | None = Field(default=None, description="When the clocks were read. Give this or mjd.")
    mjd: float | None = Field(default=None, description="The epoch as a Modified Julian Date of UTC.")
    readings: dict[str, Annotated[float, Field(ge=-MAX_READING_NS, le=MAX_READING_NS)]] = Field(
        description="By name, each clock minus any one reference, in ns. Positive: the clock is ahead. "
        "The reference may differ from epoch to epoch; if it is one of the clocks, give it as 0. "
        f"A database holds up to {MAX_CLOCKS:,} distinct clocks; readings that would pass that get 413.",
        json_schema_extra={"minProperties": 1, "maxProperties": MAX_CLOCKS_AN_EPOCH},
    )

    @field_validator("readings")
    @classmethod
    def _well_named(cls, readings: dict[str, float]) -> dict[str, float]:
        if not 1 <= len(readings) <= MAX_CLOCKS_AN_EPOCH:
            raise ValueError(f"{len(readings)} clocks were given; give 1 to {MAX_CLOCKS_AN_EPOCH} an epoch")
        try:
            for name in readings:
                check_name(name)
        except InvalidInput as error:
            raise ValueError(str(error)) from None
        return readings

    @model_validator(mode="after")
    def _one_time(self) -> Self:
        if (self.epoch is None) == (self.mjd is None):
            raise ValueError("give the time of the readings once, as epoch or as mjd")
        return self


class ClockPatch(Body):
    model_config = ConfigDict(
        json_schema_extra={"examples": [{"excluded": True, "reason": "Tube replacement."}]}
    )

    excluded: bool | None = Field(default=None, description="True takes the clock out; false restores it.")
    status: Literal["excluded", "active"] | None = Field(default=None, description="The same, as a status.")
    reason: Reason
    anchor: bool | None = Field(
        default=None,
        description="True names it as a clock with no drift, such as a caesium; false undoes that.",
    )

    @model_validator(mode="after")
    def _one_wish(self) -> Self:
        wishes = (self.excluded is not None) + (self.status is not None)
        if wishes > 1 or (wishes == 0 and self.anchor is None):
            raise ValueError(
                'give "excluded": true to take the clock out, or false to restore it, and no status; '
                'or "anchor": true or false'
            )
        return self


class ReferenceIn(Body):
    model_config = ConfigDict(json_schema_extra={"examples": [{"clock": "MASER1"}]})

    clock: str = Field(
        min_length=1, max_length=MAX_NAME_LENGTH, description="A clock's name, or `composite`."
    )
    reason: Reason | None = Field(default=None, description="Why, for the audit trail.")
    dry_run: bool = Field(default=False, description="Show what the switch would give, and change nothing.")


class ReferenceDetailOut(ReferenceOut):
    """With how well the switch to this clock was known. The σs are null if there is no record of one."""

    sigma_ns: float | None = Field(
        default=None, description="Of the step that the switch may put in the phase."
    )
    sigma_ns_per_day: float | None = Field(default=None, description="The same of the rate.")
    better_clock: str | None = Field(
        default=None,
        description="If the rate's σ is over half the limit: a clock, or `composite`, with less.",
    )
    warnings: list[str] = Field(default=[], description="As they stood at the switch.")
    dry_run: bool = Field(default=False, description="True if nothing was stored.")


class TimescaleItem(Reply):
    epoch: datetime = Field(description="When the clock was read.")
    clock: str = Field(description="The clock's name.")
    clock_minus_composite_ns: float = Field(description="Positive: the clock is ahead of the composite.")
    weight: float = Field(description=_WEIGHT)
    long_term_weight: float = Field(default=0, description=_LONG_TERM_WEIGHT)


class ClockEventOut(Reply):
    id: int = Field(description="Its number, which never changes.")
    epoch: datetime = Field(description="Of the readings that showed it, or when the operator acted.")
    clock: str = Field(description="The clock's name.")
    kind: Kind = Field(description="What happened to the clock.")
    message: str = Field(
        examples=["The phase jumped by +1,000,000 ns."], description="The same in a sentence."
    )
    phase_step_ns: float | None = Field(description="Of a phase jump. Positive: the clock went ahead.")
    rate_step_ns_per_day: float | None = Field(description="Of a rate jump. Positive: it runs faster.")
    ambiguous: bool = Field(description="Only two clocks could be compared: it may have been the other.")
    reason: str | None = Field(description="The operator's, for `excluded` and `restored`.")
    by: str | None = Field(description="That operator.")


class ClockReadingsOut(Reply):
    epoch: datetime = Field(description="When the clocks were read.")
    clocks: list[TimescaleItem] = Field(description="Each clock against the composite then.")
    events: list[ClockEventOut] = Field(description="What these readings showed.")


class ClockPolynomial(Reply):
    """The difference is a0 + a1·T + a2·T², with T in days from the epoch. Positive: the clock is ahead."""

    a0_ns: float = Field(description="The difference at the epoch, in ns.")
    a1_ns_per_day: float = Field(description="Its rate, in ns/day.")
    a2_ns_per_day2: float = Field(description="Half of the drift.")


class ClockLine(Reply):
    """Clock − UTC − leap seconds = a0 + a1·T, with T in days from the epoch."""

    a0_ns: float = Field(description="At the epoch, in ns. Positive: the clock is ahead.")
    a1_ns_per_day: float = Field(description="The rate, in ns/day.")
    sigma_ns: float = Field(description="The uncertainty of GPS − UTC at the epoch, which a0 shares.")


class ClockOut(Reply):
    name: str = Field(description="As in its readings.")
    status: ClockStatus = Field(description=_STATUS)
    weight: float = Field(description=_WEIGHT)
    excluded: bool = Field(description="Whether an operator has taken it out.")
    is_reference: bool = Field(description="Whether GPS time is reckoned from it.")
    ready: bool = Field(description="Whether it may be made the reference.")
    probation_readings_left: int = Field(description="The good readings that it needs to end its probation.")
    readings: int = Field(description="The epochs at which it was read.")
    first_epoch: datetime = Field(description="When it was first read.")
    last_epoch: datetime = Field(description="When it was last read.")
    noise_ns_per_sqrt_day: float | None = Field(
        description="Its prediction error, scaled to a day as white frequency noise. Weights go as 1/noise²."
    )
    epoch: datetime = Field(description="Of the polynomials: the composite's last.")
    clock_minus_composite: ClockPolynomial = Field(description="The clock against the composite.")
    clock_minus_gps: ClockPolynomial = Field(description="The paper's A0, A1 and A2.")
    clock_minus_utc: ClockLine | None = Field(description="The paper's a0 and a1; null with no report.")
    long_term_weight: float = Field(default=0, description=_LONG_TERM_WEIGHT)
    long_term_noise_ns_per_sqrt_day: float | None = Field(
        default=None, description="The white frequency noise that would stray as far in 8 days as it does."
    )
    anchor: bool = Field(default=False, description=_ANCHOR)
    anchoring: bool = Field(default=False, description="Whether the composite's drift is now held to it.")
    in_doubt: bool = Field(
        default=False, description="It has missed, and it is not yet known whether it jumped or was misread."
    )


class StabilityPoint(Reply):
    tau_s: float = Field(description="The averaging time.")
    allan_deviation: float = Field(description="Overlapping, as fractional frequency.")
    hadamard_deviation: float = Field(description="Overlapping, as fractional frequency. Blind to drift.")


class WeightPoint(Reply):
    epoch: datetime = Field(description="When the clock was read.")
    weight: float = Field(description=_WEIGHT)
    long_term_weight: float = Field(default=0, description=_LONG_TERM_WEIGHT)


class ClockDetailOut(ClockOut):
    stability: list[StabilityPoint] = Field(
        description="Against the composite, over the 4,096 epochs up to its last, jumps and gaps left out."
    )
    weight_history: list[WeightPoint] = Field(
        description="Over the same epochs, thinned with the lows kept. GET /v1/timescale has them all."
    )
    events: list[ClockEventOut] = Field(description="Its last 50, oldest first.")
