"""The satellites: uploads to them, and observations and measurements of what they broadcast."""

import re
from datetime import datetime
from typing import Annotated, Literal

from pydantic import AfterValidator, Field, WithJsonSchema

from gpssteer.navmsg.heard import LAST_PRN, Message, satellite_name
from gpssteer.wire.alarms import Alarm
from gpssteer.wire.base import Body, Reason, Reply, Time, optional, with_examples
from gpssteer.wire.frames import EXAMPLE_FRAME, DecodeIn

_SATELLITE = "^[Gg](0?[1-9]|[1-5][0-9]|6[0-3])$"
_ERROR = "UTC(USNO) − UTC as received from GPS, in ns. Positive: receivers' UTC is behind."
_SET_ERROR = "offset_ns less the estimate, plus any error in the count of leap seconds"
_MOST_ERROR_NS = 1e12  # a wrong count of leap seconds is a real error, of up to 128 s


def _satellite(text: str) -> str:
    if re.fullmatch(_SATELLITE, text):
        return satellite_name(int(text[1:]))
    raise ValueError(f"not a GPS satellite; write G and its PRN, from G01 to G{LAST_PRN}")


Satellite = Annotated[
    str,
    AfterValidator(_satellite),
    WithJsonSchema({"type": "string", "pattern": _SATELLITE, "examples": ["G05"]}),
]
SatelliteStatus = Literal["good", "overdue", "wrong", "unheard", "retired"]


class UploadAckIn(Body):
    model_config = with_examples({"satellites": ["G05"]})

    satellites: list[Satellite] = Field(min_length=1, max_length=256, description="Those that took it.")
    at: Time | None = optional("When they took the upload. Default: now.")


class UploadAckOut(Reply):
    upload_id: int = Field(description="The id of the parameter set.")
    at: datetime = Field(description="When the satellites took it.")
    satellites: list[str] = Field(description="The satellites for which this request recorded the upload.")
    unchanged: list[str] = Field(description="The satellites for which it was already on record.")
    warnings: list[str] = Field(description="What looks wrong with this upload.")


class SatelliteUploadOut(Reply):
    id: int = Field(description="The id of this record, which never changes.")
    satellite: str = Field(description="G and the satellite's PRN.")
    at: datetime = Field(description="When the satellite took the parameter set.")
    upload_id: int = Field(description="The id of the parameter set.")


class ObservationIn(DecodeIn):
    """A frame as it was received. Give one of `lnav` and `cnav`."""

    model_config = with_examples({"satellite": "G05"} | EXAMPLE_FRAME)

    satellite: Satellite = Field(description="The satellite that sent it.")


class HeardSet(Reply):
    """Received UTC parameters, checked by the decoder and against the estimate at the time of reception."""

    satellite: str | None = Field(description="The sender; null if a header names none.", examples=["G05"])
    message: Message = Field(description="The kind of message that carried the parameters.")
    at: datetime = Field(description="When they were received. For a file's header, the middle of the file.")
    a0_s: float = Field(description="The offset at tot, in s. Positive: GPS is ahead.")
    a1_s_per_s: float = Field(description="The offset's rate, in s/s.")
    a2_s_per_s2: float = Field(description="The quadratic term, in s/s²; 0 in LNAV.")
    tot_s: int = Field(description="The reference time, in seconds of GPS week wnt_full.")
    wnt_full: int = Field(description="The reference week, counted from 1980-01-06.")
    offset_ns: float = Field(description="GPS − UTC − leap seconds that the parameters give at `at`.")
    error_ns: float | None = Field(description=f"{_SET_ERROR}; null before the first report.")
    wrong: bool = Field(description="Whether any of the warnings puts a receiver's UTC in doubt.")
    warnings: list[str] = Field(description="What looks wrong with the parameters.")


class ObservationOut(HeardSet):
    id: int = Field(description="The observation's id, which never changes.")
    received_at: datetime = Field(description="When the service stored it.")
    upload_id: int | None = Field(description="The id of the matching issued parameter set; null if foreign.")
    foreign: bool = Field(description="True if this service did not issue these parameters.")
    frame: str | None = Field(description="The frame in hex; null if it came from a navigation file.")


class ObservationReceipt(ObservationOut):
    alarms: list[Alarm] = Field(description="The satellites' alarms, now that this is stored.")


class MeasurementIn(Body):
    """An error of broadcast UTC, as USNO's own receivers measured it."""

    model_config = with_examples({"error_ns": 2.1})

    at: Time | None = optional("When it was measured. Default: now.")
    error_ns: float = Field(ge=-_MOST_ERROR_NS, le=_MOST_ERROR_NS, description=_ERROR)
    satellite: Satellite | None = optional("Omit it for all satellites together.")


class MeasurementOut(Reply):
    id: int = Field(description="The id of this revision of the measurement.")
    at: datetime = Field(description="When it was measured.")
    error_ns: float = Field(description=_ERROR)
    satellite: str | None = Field(description="The satellite; null for all together.", examples=["G05"])
    wrong: bool = Field(description="Whether it is past the policy's `satellite_tolerance_ns`.")
    revision: int = Field(description="1 at first; each new value for this time and satellite adds 1.")
    received_at: datetime = Field(description="When the service stored it.")
    exercise: bool = optional("True in an exercise: a live service does not import it.", default=False)


class MeasurementReceipt(MeasurementOut):
    alarms: list[Alarm] = Field(description="The satellites' alarms, now that this is stored.")


class CheckedSet(HeardSet):
    file: str
    line: int
    next_midnight: datetime = Field(description="The end of the UTC day of reception.")
    next_midnight_offset_ns: float = Field(description="The offset at that midnight, for comparison.")


class NavCheck(Reply):
    sets: list[CheckedSet]
    skipped: int = Field(description="The number of time offsets that belong to other systems.")
    warnings: list[str] = Field(description="Warnings about the files, rather than their parameters.")


class SatelliteOut(Reply):
    """A satellite and its UTC parameters: those last observed, unless a later upload is on record."""

    name: str = Field(examples=["G05"], description="G and the satellite's PRN.")
    status: SatelliteStatus = Field(description="`unheard`: known only from observations, none recent.")
    reason: str | None = Field(description="Why the status is not `good`.")
    retired: bool = Field(description="A retired satellite raises no alarm.")
    known_from: Literal["upload", "observation"] = Field(description="How its parameters are known.")
    upload_id: int | None = Field(description="The id of the parameter set that it carries; null if foreign.")
    foreign: bool = Field(description="True if this service did not issue its parameters.")
    uploaded_at: datetime | None = Field(description="The time of its last acknowledged upload.")
    observed_at: datetime | None = Field(description="When it was last observed.")
    age_days: float = Field(description="Days since its parameters were issued; if foreign, judged by tot.")
    offset_ns: float = Field(description="GPS − UTC − leap seconds that its parameters give now.")
    error_ns: float | None = Field(description=f"{_SET_ERROR}; null with no estimate.")
    leap_error_s: int | None = optional(
        "Its count of leap seconds now, less the table's; null if that is unknown."
    )
    leap_fault: str | None = optional(
        "How its leap fields make a receiver's UTC wrong, now or later, if they do."
    )
    measured_at: datetime | None = optional("When USNO last measured it.")
    measured_error_ns: float | None = optional(_ERROR)


class SatellitePatch(Body):
    retired: bool = Field(description="A retired satellite raises no alarm. False puts it back in service.")
    reason: Reason
