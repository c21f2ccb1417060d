"""What the satellites were given, and what was heard from them."""

import re
from datetime import datetime
from typing import Annotated, Literal

from pydantic import AfterValidator, ConfigDict, Field, WithJsonSchema

from gpssteer.navmsg.heard import LAST_PRN, Message, satellite_name
from gpssteer.wire.alarms import Alarm
from gpssteer.wire.base import Body, Reason, Reply, Time
from gpssteer.wire.frames import EXAMPLE_FRAME, DecodeIn

_SATELLITE = "^[Gg](0?[1-9]|[1-5][0-9]|6[0-3])$"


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
    satellites: list[Satellite] = Field(min_length=1, max_length=256, description="These now carry the set.")
    at: Time | None = Field(default=None, description="When they took it. Default: now.")


class UploadAckOut(Reply):
    upload_id: int = Field(description="The id of the set.")
    at: datetime = Field(description="When they took it.")
    satellites: list[str] = Field(description="Those that were recorded now.")
    unchanged: list[str] = Field(description="Those for which this upload was on record already.")
    warnings: list[str] = Field(description="What looks wrong with this upload.")


class SatelliteUploadOut(Reply):
    id: int = Field(description="Its number, which never changes.")
    satellite: str = Field(description="G and its PRN.")
    at: datetime = Field(description="When it took the set.")
    upload_id: int = Field(description="The id of the set.")


class ObservationIn(DecodeIn):
    """A frame as it was received. Give one of `lnav` and `cnav`."""

    model_config = ConfigDict(json_schema_extra={"examples": [{"satellite": "G05"} | EXAMPLE_FRAME]})

    satellite: Satellite = Field(description="The satellite that sent it.")


class HeardSet(Reply):
    """A set that was heard, judged by the decoder's checks and against the estimate of its time."""

    satellite: str | None = Field(description="Null for a file's header that does not say.", examples=["G05"])
    message: Message = Field(description="The kind of message that held it.")
    at: datetime = Field(description="When it was heard. For a header, the middle of the file.")
    a0_s: float = Field(description="The offset at tot, in s. Positive: GPS is ahead.")
    a1_s_per_s: float = Field(description="The offset's rate, in s/s.")
    a2_s_per_s2: float = Field(description="The quadratic term, in s/s²; 0 in LNAV.")
    tot_s: int = Field(description="The reference time, in seconds of GPS week wnt_full.")
    wnt_full: int = Field(description="The reference week, counted from 1980-01-06.")
    offset_ns: float = Field(description="GPS − UTC − leap seconds that the set gives at `at`.")
    error_ns: float | None = Field(description="That, less the estimate; null before the first report.")
    wrong: bool = Field(description="Whether any of the warnings puts a receiver's UTC in doubt.")
    warnings: list[str] = Field(description="What looks wrong with it.")


class ObservationOut(HeardSet):
    id: int = Field(description="Its number, which never changes.")
    received_at: datetime = Field(description="When the service was told of it.")
    upload_id: int | None = Field(description="The issued set that it is; null if it is foreign.")
    foreign: bool = Field(description="True if it is no set that this service issued.")
    frame: str | None = Field(description="In hex; null if it came from a navigation file.")


class ObservationReceipt(ObservationOut):
    alarms: list[Alarm] = Field(description="The satellites' alarms, now that this is stored.")


_ERROR = "UTC(USNO) − UTC as received from GPS, in ns. Positive: receivers' UTC is behind."
_MOST_ERROR_NS = 1e12  # a wrong count of leap seconds is a real error, of up to 128 s


class MeasurementIn(Body):
    """What USNO's own receivers got from the broadcast."""

    model_config = ConfigDict(json_schema_extra={"examples": [{"error_ns": 2.1}]})

    at: Time | None = Field(default=None, description="When it was measured. Default: now.")
    error_ns: float = Field(ge=-_MOST_ERROR_NS, le=_MOST_ERROR_NS, description=_ERROR)
    satellite: Satellite | None = Field(default=None, description="Leave it out for all of them together.")


class MeasurementOut(Reply):
    id: int = Field(description="That of this revision.")
    at: datetime = Field(description="When it was measured.")
    error_ns: float = Field(description=_ERROR)
    satellite: str | None = Field(description="Null for all of them together.", examples=["G05"])
    wrong: bool = Field(description="Whether it is past the policy's `satellite_tolerance_ns`.")
    revision: int = Field(description="From 1; another value for the same time and satellite adds one.")
    received_at: datetime = Field(description="When the service was told of it.")


class MeasurementReceipt(MeasurementOut):
    alarms: list[Alarm] = Field(description="The satellites' alarms, now that this is stored.")


class CheckedSet(HeardSet):
    file: str
    line: int
    next_midnight: datetime = Field(description="The end of the UTC day on which it was heard.")
    next_midnight_offset_ns: float = Field(description="What it gives then, for comparing sets.")


class NavCheck(Reply):
    sets: list[CheckedSet]
    skipped: int = Field(description="Time offsets of other systems.")
    warnings: list[str] = Field(description="About the files, rather than their sets.")


class SatelliteOut(Reply):
    """The set that a satellite carries is the one last heard from it, unless a later upload is on record."""

    name: str = Field(examples=["G05"], description="G and its PRN.")
    status: SatelliteStatus = Field(description="`unheard`: known only from hearing it, and not lately.")
    reason: str | None = Field(description="Why it is not good.")
    retired: bool = Field(description="A retired satellite raises no alarm.")
    known_from: Literal["upload", "observation"] = Field(description="How we know which set it carries.")
    upload_id: int | None = Field(description="The issued set that it carries; null if that is foreign.")
    foreign: bool = Field(description="True if its set is none that this service issued.")
    uploaded_at: datetime | None = Field(description="Of its last acknowledged upload.")
    observed_at: datetime | None = Field(description="When it was last heard.")
    age_days: float = Field(description="Since its set was issued; for a foreign one, reckoned from tot.")
    offset_ns: float = Field(description="GPS − UTC − leap seconds that its set gives now.")
    error_ns: float | None = Field(description="That, less the estimate; null with no estimate.")
    measured_at: datetime | None = Field(default=None, description="When USNO last measured it.")
    measured_error_ns: float | None = Field(default=None, description=_ERROR)


class SatellitePatch(Body):
    retired: bool = Field(description="A retired satellite raises no alarm. False puts it back in service.")
    reason: Reason
