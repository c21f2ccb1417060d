"""Directives, acknowledgements, the ledger and the reference clock."""

from datetime import datetime
from typing import Annotated

from pydantic import ConfigDict, Field

from gpssteer.steering.directives import DirectiveStatus
from gpssteer.wire.base import Body, Reason, Reply, Time

_STEP = "The change of rate to enter at once, in ns/day. Positive speeds GPS time up."
_DRIFT = "The drift to run for one day after the step, in ns/day². Positive speeds GPS time up."
# Far past the limit, since an entry that broke it is still a fact; past this it can only be a wrong unit.
_MOST = 1e6
Step = Annotated[float, Field(ge=-_MOST, le=_MOST, description=_STEP)]
Drift = Annotated[float, Field(ge=-_MOST, le=_MOST, description=_DRIFT)]


class Adopted(Reply):
    """GPS time = clock + bias_ns + rate_ns_per_day·(t − epoch) + the running drift."""

    clock: str = Field(description="A clock's name, or `composite`.")
    epoch: datetime = Field(description="The time for which the bias and rate are given.")
    bias_ns: float = Field(description="GPS time − clock at the epoch, in ns.")
    rate_ns_per_day: float = Field(description="The rate of GPS time − clock at the epoch, in ns/day.")


class ReferenceOut(Adopted):
    drift_ns_per_day2: float = Field(
        description="It runs until drift_ends_at; the phase and rate that it has added then stay."
    )
    drift_ends_at: datetime | None = Field(description="When the running drift ends; null if none runs.")


class DirectiveBasis(Reply):
    """GPS − UTC when the directive was issued."""

    offset_ns: float = Field(description="The Kalman estimate, in ns. Positive: GPS is ahead.")
    rate_ns_per_day: float = Field(description="Its rate, in ns/day. Positive: GPS is gaining.")
    sigma_ns: float = Field(description="The standard uncertainty of the offset, in ns.")
    sigma_ns_per_day: float = Field(description="That of the rate, in ns/day.")
    law_offset_ns: float | None = Field(description="What the law worked from: the same, or the means.")
    law_rate_ns_per_day: float | None = Field(description="The rate that the law worked from, in ns/day.")


class Slip(Reply):
    """Why an entry looks like a mistake."""

    code: str = Field(description="That of the alarm which it raises.", examples=["limit_broken"])
    message: str = Field(description="What is odd about the entry.")


class Applied(Reply):
    """What the MCS really entered."""

    applied_at: datetime = Field(description="When it was entered.")
    frequency_step_ns_per_day: float = Field(
        description="As entered, in ns/day. Positive speeds GPS time up."
    )
    drift_ns_per_day2: float = Field(description="As entered, in ns/day². Positive speeds GPS time up.")
    recorded_by: str = Field(description="The name of the token that recorded it.")
    broke_limit: bool = Field(description="Whether it took some 24 hours past the limit.")
    slips: list[Slip] = Field(default=[], description="Each raises an alarm, unless it is `confirmed`.")
    confirmed: bool = Field(default=False, description="Somebody has checked that it was truly entered so.")


class AdviceOut(Reply):
    """A frequency step, then a drift for one day. There is never a phase step."""

    law: str = Field(
        description="The law that asked for it; `manual`; or `recorded`, for steering that had no directive.",
        examples=["damped"],
    )
    frequency_step_ns_per_day: float = Field(description=_STEP, examples=[0])
    drift_ns_per_day2: float = Field(description=_DRIFT, examples=[-1.25])
    frequency_step_fractional: float = Field(description="The step as a fractional frequency, in s/s.")
    drift_fractional_per_day: float = Field(description="The drift as a fractional frequency a day.")
    drift_fractional_per_s: float = Field(description="The drift in s/s².")
    issued_at: datetime = Field(description="When it was worked out.")
    expires_at: datetime = Field(description="Do not enter it from this time on.")
    limited: bool = Field(description="Whether the law's demand was trimmed to the limit.")
    hold: bool = Field(
        description="Whether the reports are stale. A hold is zero unless it must brake a known rate or "
        "drift, so enter its values as ever."
    )
    reason: str = Field(description="Why, in one sentence for an operator.")
    estimate: DirectiveBasis | None = Field(description="What it came from; null if there was no estimate.")
    parabola_starts_at: datetime | None = Field(description="Castro's law only.")
    parabola_ends_at: datetime | None = Field(description="Castro's law only.")


class DirectiveOut(AdviceOut):
    id: int = Field(description="Its number, by which it is acknowledged.")
    status: DirectiveStatus = Field(description="Enter it only while this is `issued`.")
    policy_version: int = Field(description="The version of the policy under which it was made.")
    reference: Adopted = Field(description="The adopted values if it is entered at issued_at, step included.")
    decided_by: str | None = Field(description="Who wrote, approved or rejected it.")
    decision_reason: str | None = Field(description="The reason that they gave.")
    applied_at: datetime | None = Field(description="When it was entered; null until then.")
    applied: Applied | None = Field(description="What was really entered; null until then.")
    exercise: bool = Field(description="True in a rehearsal: never enter it into a real system.")
    entry_id: int | None = Field(default=None, description="Its entry in the ledger, while it is `applied`.")
    held_by: str | None = Field(
        default=None, description="The code of the alarm that makes it `proposed`, or did while it was open."
    )


class AckIn(Body):
    """`{}` means now, as advised. A value that is left out is the advised one."""

    model_config = ConfigDict(json_schema_extra={"examples": [{}]})

    applied_at: Time | None = Field(default=None, description="When the MCS entered it.")
    frequency_step_ns_per_day: float | None = Field(default=None, ge=-_MOST, le=_MOST, description=_STEP)
    drift_ns_per_day2: float | None = Field(default=None, ge=-_MOST, le=_MOST, description=_DRIFT)


class DecisionIn(Body):
    reason: Reason = Field(examples=["Checked against the morning's report"])


class ManualIn(Body):
    frequency_step_ns_per_day: float = Field(default=0, ge=-_MOST, le=_MOST, description=_STEP, examples=[-2])
    drift_ns_per_day2: float = Field(default=0, ge=-_MOST, le=_MOST, description=_DRIFT)
    reason: Reason = Field(examples=["Take out the rate left by the clock swap"])


class LedgerEntryOut(Applied):
    id: int = Field(description="Its number, by which it is amended.")
    directive_id: int = Field(description="The id of its directive.")
    recorded_at: datetime = Field(description="When the service was told of it.")
    peak_use_ns_per_day: float = Field(
        description="The most |steps| + ∫|drift| in any 24 hours that hold it."
    )
    phase_before_ns: float = Field(description="The phase that all earlier steering had added by then.")
    rate_before_ns_per_day: float = Field(description="The rate that all earlier steering had added.")
    void: bool = Field(default=False, description="It was never entered, and counts for nothing.")
    amended: bool = Field(default=False, description="GET /v1/ledger/{id} then gives what it held before.")
    reason: str | None = Field(default=None, description="Why it was recorded, if it had no directive.")
