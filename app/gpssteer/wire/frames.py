"""Frames of the navigation message, and their fields."""

from datetime import datetime
from typing import Annotated, Any, Literal, Self

from pydantic import BaseModel, BeforeValidator, ConfigDict, Field, model_validator

from gpssteer.wire.base import Body, Reply, Time, optional, with_examples

_WORDS = "22C1663E 216E0C6C 1E0200F7 000074AF 3DC001D8 00000000 00000000 002419BA 0392C1D9 3C55554C"
EXAMPLE_FRAME: dict[str, Any] = {"lnav": _WORDS.split(), "at": "2006-07-06T18:06:04Z"}
_RAW = {"A0": 260, "A1": -261, "tot": 50, "WNt": 138, "dtLS": 17, "WNLSF": 137, "DN": 7, "dtLSF": 18}


def _lower_case(value: object) -> object:
    return value.lower() if isinstance(value, str) else value


def _checked_words(value: object) -> object:
    """Check the type of `lnav`, so as to give one plain error and not one for each allowed type."""
    listed = isinstance(value, list) and all(type(word) in (str, int) for word in value)
    if not (listed or value is None or isinstance(value, str)):
        raise ValueError('give a list of ten words in hex, like ["22C1663E", ...]')
    return value


def _split_at_commas(values: object) -> object:
    return ",".join(map(str, values)).split(",") if isinstance(values, list) else values


UploadId = Annotated[
    int | None, Field(ge=0, lt=2**63, description="An issued parameter set's id. Default: the current one.")
]
_TOW_COUNT = "The start of the next subframe or message, in units of 6 s: 0 to 100799."
_Coefficients = Annotated[
    list[int] | None,
    BeforeValidator(_split_at_commas),
    Field(description="Four signed 8-bit ionosphere terms, as in 8,3,-1,-2. Default: zeros."),
]


class _FrameQuery(BaseModel):
    """The fields of a frame that are not UTC parameters, as raw integers."""

    # A misspelt field would leave its default in a frame that is then uploaded.
    model_config = ConfigDict(extra="forbid")

    upload_id: UploadId = None
    alert: int | None = optional("The alert flag, 1 bit. Default: 0.")

    def inputs(self) -> dict[str, Any]:
        return self.model_dump(exclude={"upload_id"}, exclude_none=True)


class LnavQuery(_FrameQuery):
    tlm_message: int | None = optional("The telemetry message, 14 bits. Default: 0.")
    tlm_bit23: int | None = optional("Bit 23 of the telemetry word. Default: 0.")
    tlm_bit24: int | None = optional("Bit 24 of the telemetry word. Default: 0.")
    tow_count: int | None = optional(f"{_TOW_COUNT} Default: 89, the week's first page 18.")
    anti_spoof: int | None = optional("The anti-spoof flag, 1 bit. Default: 1.")
    alpha: _Coefficients = None
    beta: _Coefficients = None
    word10_reserved14: int | None = optional("The 14 reserved bits of word 10. Default: 0.")


class CnavQuery(_FrameQuery):
    prn: int | None = optional("The satellite's PRN, 6 bits. Default: 1.")
    tow_count: int | None = optional(f"{_TOW_COUNT} Default: 0.")
    clock_bits_39_127: str | None = optional("The clock's 89 bits, in hex. Default: 0.")
    reserved51: str | None = optional("51 reserved bits, in hex. Default: 0.")


class LnavFrame(Reply):
    lnav: list[str] = Field(description="Subframe 4 page 18: ten 30-bit words in hex, as transmitted.")


class CnavFrame(Reply):
    cnav: str = Field(description="Message type 33: its 300 bits as 75 hex digits.")


class EncodeIn(Body):
    format: Annotated[Literal["lnav", "cnav"], BeforeValidator(_lower_case)] = Field(
        description="The kind of frame to make."
    )
    fields: dict[str, Any] = Field(
        description="The raw integers, by name. Header, ionosphere and clock fields have defaults.",
        examples=[_RAW],
    )


class DecodeIn(Body):
    """A frame to decode. Give either `lnav` or `cnav`."""

    model_config = with_examples(EXAMPLE_FRAME)

    lnav: Annotated[list[str | int] | str | None, BeforeValidator(_checked_words)] = optional(
        "Ten words in hex, in any of the three ways in which receivers log them."
    )
    cnav: str | None = optional("A CNAV message as 75 hex digits.")
    at: Time | None = optional("When the frame was received. Default: now.")

    @model_validator(mode="after")
    def _one_frame(self) -> Self:
        if (self.lnav is None) == (self.cnav is None):
            raise ValueError("give one frame: `lnav` as ten hex words, or `cnav` as 75 hex digits")
        return self


class DecodedOut(Reply):
    format: Literal["lnav", "cnav"] = Field(description="The kind of frame.")
    fields: dict[str, int | list[int] | str] = Field(description="Raw integers; the two widest are in hex.")
    warnings: list[str] = Field(description="What looks wrong, although the parity or CRC is right.")
    convention: str | None = Field(description="How the LNAV words were logged.", examples=["as_transmitted"])
    at: datetime = Field(description="The time of reception, at which the other values apply.")
    offset_ns: float = Field(description="GPS − UTC − leap seconds, as a receiver computes it.")
    rate_ns_per_day: float = Field(description="The rate of that offset, in ns/day.")
    leap_seconds: int = Field(description="GPS − UTC in whole seconds, as a receiver computes it.")
    tot_lead_hours: float = Field(description="How far ahead the reference time is; negative if it is past.")
