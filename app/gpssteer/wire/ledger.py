"""Corrections of the ledger: entries with no directive, amendments, and opening values."""

from datetime import datetime
from typing import Literal, Self

from pydantic import ConfigDict, Field, model_validator

from gpssteer.wire import base
from gpssteer.wire.base import Body, Reason, Reply, Time, optional, with_examples, without_defaults
from gpssteer.wire.directives import Drift, LedgerEntryOut, Slip, Step

RangeAction = Literal["reverse", "void", "restore"]


class RecordIn(Body):
    """Steering that had no directive. A value that is left out is zero."""

    applied_at: Time = Field(description="When it was entered: any time up to now.")
    frequency_step_ns_per_day: Step = 0.0
    drift_ns_per_day2: Drift = 0.0
    reason: Reason = Field(examples=["From the MCS's log"])


class AmendIn(Body):
    """A correction of an entry to what was really entered. A value that is left out is unchanged."""

    model_config = ConfigDict(
        json_schema_extra=without_defaults({"examples": [{"drift_ns_per_day2": -1.25, "reason": "Typo"}]})
    )

    applied_at: Time | None = optional("When it was really entered.")
    frequency_step_ns_per_day: Step | None = optional("The true step, in ns/day.")
    drift_ns_per_day2: Drift | None = optional("The true drift, in ns/day².")
    void: bool | None = optional("True: nothing was entered. False takes that back.")
    confirm: bool = optional("True: the entry is right, so clear its alarms.", default=False)
    reason: Reason


class RangeAmendIn(Body):
    """One correction for every entry in a range of time."""

    model_config = with_examples(
        {"from": "2025-12-29", "to": "2025-12-31", "action": "reverse", "reason": "The cable was reversed"}
    )

    start: base.RangeStart = Field(
        alias="from", description=f"The first `applied_at`, included. {base.RANGE_FORMS}"
    )
    end: base.RangeEnd = Field(alias="to", description=f"The last `applied_at`, included. {base.RANGE_FORMS}")
    action: RangeAction = Field(
        description="`reverse`: the opposite was entered. `void`: nothing was. `restore`: undo those two."
    )
    reason: Reason

    @model_validator(mode="after")
    def _in_order(self) -> Self:
        if self.start > self.end:
            raise ValueError("`from` is later than `to`; swap them")
        return self


class OpeningIn(Body):
    """GPS time − the reference clock when the service takes over. A value that is left out is unchanged."""

    model_config = with_examples({"bias_ns": 1500, "rate_ns_per_day": -12, "reason": "Taking over"})

    epoch: Time | None = optional("When these values applied. Default: now.")
    bias_ns: float | None = optional("GPS time − the reference clock at the epoch, in ns.", ge=-1e12, le=1e12)
    rate_ns_per_day: float | None = optional("Its rate, in ns/day.", ge=-1e9, le=1e9)
    reason: Reason


class OpeningOut(Reply):
    id: int = Field(description="The opening's id, which never changes.")
    clock: str = Field(description="The reference clock when it was given.")
    epoch: datetime = Field(description="When these values applied.")
    bias_ns: float | None = Field(
        description="GPS time − the reference clock at the epoch, in ns. Null: unchanged."
    )
    rate_ns_per_day: float | None = Field(description="Its rate, in ns/day. Null: unchanged.")
    recorded_at: datetime = Field(description="When it was given.")
    recorded_by: str = Field(description="The name of the token that gave it.")
    reason: str = Field(description="Why it was given.")


class EntryValues(Reply):
    applied_at: datetime = Field(description="When it was entered.")
    frequency_step_ns_per_day: float = Field(description="The step entered, in ns/day. Positive: faster.")
    drift_ns_per_day2: float = Field(description="The drift entered, in ns/day². Positive: faster.")
    void: bool = Field(description="True if it was never entered, and so is ignored.")


class AmendmentOut(Reply):
    id: int = Field(description="The amendment's id, which never changes.")
    entry_id: int = Field(description="The id of the entry that it changed.")
    action: str = Field(description="`amend` or `confirm`; over a range, `reverse`, `void` or `restore`.")
    amended_at: datetime = Field(description="When it was made.")
    amended_by: str = Field(description="The name of the token that made it.")
    reason: str = Field(description="Why it was made.")
    before: EntryValues = Field(description="The entry's values before it.")
    after: EntryValues = Field(description="The entry's values after it.")


class EntryHistoryOut(LedgerEntryOut):
    amendments: list[AmendmentOut] = Field(description="The entry's amendments, oldest first.")


class RangeAmendOut(Reply):
    items: list[LedgerEntryOut] = Field(description="The entries that changed, with their new values.")
    unchanged: int = Field(description="How many other entries in the range needed no change.")


class SlipsOut(Reply):
    slips: list[Slip] = Field(description="Why the entry would look like a mistake; empty if it would not.")
