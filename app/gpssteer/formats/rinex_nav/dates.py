"""Work out when a navigation file's UTC parameters were received. All times are in GPS seconds."""

import re
from collections.abc import Sequence
from itertools import pairwise
from typing import NamedTuple

from gpssteer.navmsg.utc import TOT_LEAD_S
from gpssteer.timekeeping.gpstime import SECONDS_PER_WEEK
from gpssteer.timekeeping.instants import GPS_EPOCH, LATEST, SECONDS_PER_DAY
from gpssteer.timekeeping.leaps import MONTHS

TIME = r"(\d{4}|\d\d?)" + r"[ \t]+(\d\d?)" * 5
_EPHEMERIS = re.compile(rf"^[ \t]*(?:[A-Z][ \d]\d|\d\d?)[ \t]+{TIME}(?:\.\d)?[ \t+-]", re.M | re.A)
_CREATED = re.compile(r"\b(\d{4})[-/]?(\d\d)[-/]?(\d\d)[ T](\d\d):?(\d\d):?(\d\d)?", re.A)
_CREATED_IN_WORDS = re.compile(rf"\b(\d\d?)-({'|'.join(MONTHS)})-(\d{{4}}|\d\d) (\d\d?):(\d\d)", re.I | re.A)

# A running receiver gets an ephemeris every two hours, and a header's date may be in any zone.
_SESSION_GAP_S = 14 * 3600
# An ephemeris is dated two hours after it is first sent.
_EPHEMERIS_LEAD_S = 2 * 3600
_UNKNOWN_TIME_S = 0.9999e9
END_S = (LATEST - GPS_EPOCH).total_seconds()


class RecordingPeriod(NamedTuple):
    first: float
    middle: float
    last: float


def gps_s_of(date: Sequence[str]) -> int | None:
    """Convert six date fields to GPS seconds, or None. Writers may round up to second 60 or hour 24."""
    year, month, day, hour, minute, second = map(int, date)
    year += 0 if year > 99 else 1900 if year >= 80 else 2000
    try:
        days = (GPS_EPOCH.replace(year, month, day) - GPS_EPOCH).days
    except ValueError:
        return None
    gps_s = days * SECONDS_PER_DAY + 3600 * hour + 60 * minute + second
    return gps_s if hour <= 24 and max(minute, second) <= 60 and 0 <= gps_s < END_S else None


def recording_period(body: str, made_gps_s: float | None = None) -> RecordingPeriod | None:
    """Return when the receiver was recording, as the ephemerides show, or None if there are none."""
    times = sorted(filter(None, map(gps_s_of, _EPHEMERIS.findall(body))))
    if not times:
        return None
    session = _last_session(times, made_gps_s)
    first, middle = min(times[len(times) // 20], session[0]), session[(len(session) - 1) // 2]
    return RecordingPeriod(*(time - _EPHEMERIS_LEAD_S for time in (first, middle, session[-1])))


def _last_session(times: Sequence[int], made_gps_s: float | None) -> Sequence[int]:
    """Return the last plausible run of times. Receivers also write old ephemerides, and misdate a few."""
    cuts = [index for index in range(1, len(times)) if times[index] - times[index - 1] > _SESSION_GAP_S]
    sessions = [times[start:end] for start, end in pairwise([0, *cuts, len(times)])]

    def is_plausible(session: Sequence[int]) -> bool:
        if made_gps_s and session[0] > made_gps_s + _SESSION_GAP_S:
            return len(session) > len(times) / 2
        is_recent = made_gps_s is not None and session[-1] > made_gps_s - 2 * SECONDS_PER_DAY
        return is_recent or len(session) > max(1, len(times) / 10)

    return next(filter(is_plausible, reversed(sessions)), max(sessions, key=len))


def transmission_gps_s(sent_s: float, tot_gps_s: int, dates: RecordingPeriod | None) -> float:
    """Return the time of transmission of a record, which gives only a second of the week."""
    if abs(sent_s) >= _UNKNOWN_TIME_S:
        return dates.middle if dates else tot_gps_s - TOT_LEAD_S
    # That second should count from the week of tot, but writers often count from the week of transmission.
    sent_gps_s = tot_gps_s - tot_gps_s % SECONDS_PER_WEEK + sent_s
    if 0 <= sent_s < SECONDS_PER_WEEK:
        # A parameter set is sent from four days before its tot to three days after.
        sent_gps_s = _in_the_week_around(sent_gps_s, tot_gps_s - SECONDS_PER_DAY / 2)
    if dates is None:
        return sent_gps_s
    nearest_s = min(max(sent_gps_s, dates.first), dates.last)
    is_stale = abs(sent_gps_s - nearest_s) > SECONDS_PER_WEEK
    return _in_the_week_around(sent_gps_s, dates.middle if is_stale else nearest_s)


def _in_the_week_around(gps_s: float, middle_s: float) -> float:
    return gps_s - round((gps_s - middle_s) / SECONDS_PER_WEEK) * SECONDS_PER_WEEK


def creation_gps_s(text: str) -> int | None:
    """Return the file's creation time from PGM / RUN BY / DATE, in digits or like 07-MAR-24 00:10."""
    if found := _CREATED_IN_WORDS.search(text):
        day, month, year, hour, minute = found.groups()
        return gps_s_of([year, str(MONTHS.index(month.upper()) + 1), day, hour, minute, "0"])
    found = _CREATED.search(text)
    return gps_s_of(found.groups("0")) if found else None
