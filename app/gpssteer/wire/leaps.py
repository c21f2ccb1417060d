"""The leap table, and one instant on several time scales."""

from datetime import datetime
from typing import Annotated, Any

from pydantic import BaseModel, BeforeValidator, ConfigDict, Field, model_validator

from gpssteer.wire.base import Body, Page, Reason, Reply, Time, optional


def _not_the_leap_itself(value: object) -> object:
    if isinstance(value, str) and "23:59:60" in value:
        raise ValueError("give the midnight that follows the leap second, like 2017-01-01T00:00:00Z")
    return value


class LeapIn(Body):
    effective: Annotated[Time, BeforeValidator(_not_the_leap_itself)] = Field(
        description="The first instant of the new value: midnight UTC on the first of a month.",
        examples=["2030-01-01T00:00:00Z"],
    )
    tai_minus_utc: int = Field(ge=0, le=146, description="TAI − UTC from then on, in s.", examples=[38])
    reason: Reason | None = optional("For the audit trail.", examples=["Bulletin C"])


class ResetIn(Body):
    reason: Reason


class ExpiryIn(Body):
    expires: Time = Field(
        description="The table is complete until this time. From 2027-05-20 on, it makes the table final.",
        examples=["2027-06-28T00:00:00Z"],
    )
    reason: Reason = Field(examples=["Bulletin C announces no leap second"])


class LeapOut(Reply):
    effective: datetime = Field(description="The first instant of the new value.")
    tai_minus_utc: int = Field(description="TAI − UTC from then on, in s.")
    gps_minus_utc_s: int = Field(description="GPS − UTC from then on, in s: 19 less than TAI − UTC.")
    step_s: int = Field(description="+1 if a second is added, −1 if dropped; 0 on the first entry, of 1972.")
    pending: bool = Field(description="Whether it is still to come.")


class LeapTableOut(Page[LeapOut]):
    gps_minus_utc_s: int = Field(description="GPS − UTC now, in whole seconds.")
    next_leap: LeapOut | None = Field(description="The next leap to come, if one is announced.")
    expires: datetime | None = Field(
        description="From then on, there may be a leap that the table lacks, unless it is final."
    )
    verified: bool = Field(description="False once the table has expired.")
    final: bool = optional("Whether it reaches the end of leap seconds, and so never expires.", default=False)
    origin: str = Field(description="What last changed the table.", examples=["tzdata"])
    changed_at: datetime = Field(description="When the table last changed.")


class InstantQuery(BaseModel):
    """A time, given on one time scale. The default is now."""

    model_config = ConfigDict(extra="forbid", allow_inf_nan=False)

    utc: str | None = optional("RFC 3339, with a zone; the second may be 60.")
    at: str | None = optional("The same as `utc`.")
    mjd: float | None = optional("The Modified Julian Date of UTC.")
    gps: str | None = optional("GPS time as a date and time, with no zone.")
    gps_week: int | None = optional("The GPS week from 1980-01-06, with no rollover.")
    gps_second: float | None = optional("The second of the GPS week. Default: 0.")
    tai: str | None = optional("TAI as a date and time, with no zone.")

    @model_validator(mode="before")
    @classmethod
    def _known_names(cls, given: dict[str, Any]) -> dict[str, Any]:
        """Refuse a misspelt name, which would otherwise be answered with the present time."""
        if unknown := sorted(set(given) - set(cls.model_fields)):
            raise ValueError(f"there is no option {unknown[0][:40]!r}; use {', '.join(cls.model_fields)}")
        return given


class InstantOut(Reply):
    """One instant on every time scale."""

    utc: str = Field(
        examples=["2016-12-31T23:59:60Z"], description="RFC 3339; in a leap second, the second is 60."
    )
    mjd: float = Field(
        description="The MJD of UTC, in days of 86,400 s. It stays at midnight in a leap second."
    )
    gps: str = Field(description="GPS time, which has no zone.", examples=["2017-01-01T00:00:17"])
    gps_week: int = Field(description="The GPS week, counted from 1980-01-06 with no rollover.")
    gps_second: float = Field(description="The second of the GPS week.")
    gps_week_10bit: int = Field(description="The GPS week modulo 1024, as LNAV broadcasts it.")
    tai: str = Field(examples=["2017-01-01T00:00:36"], description="TAI, which has no zone.")
    gps_minus_utc_s: int = Field(description="GPS − UTC at that instant, in whole seconds.")
    tai_minus_utc_s: int = Field(description="TAI − UTC at that instant, in whole seconds.")
    in_leap_second: bool = Field(description="Whether it falls within an added second.")
    leap_verified: bool = Field(
        description="False if the instant is past the expiry of a table that is not final."
    )
