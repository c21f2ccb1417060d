"""The UTC parameters. With t the GPS second of week WN, a receiver computes

    GPS − UTC = dtLS + A0 + A1·(t − tot + 604800·(WN − WNt))

so A0 has the sign of our offset, and is the line's value at tot, not now.
"""

from dataclasses import dataclass
from datetime import datetime, timedelta
from typing import NamedTuple

from gpssteer.navmsg.receiver import LNAV
from gpssteer.timekeeping.gpstime import SECONDS_PER_WEEK
from gpssteer.timekeeping.instants import GPS_EPOCH, SECONDS_PER_DAY
from gpssteer.timekeeping.leaps import TAI_MINUS_GPS_S, LeapTable

LEAP_NOTICE = timedelta(days=183)
TARGET_NS = 100.0
# "100 ns or better" is taken at 95 %: two sigma must be within it.
MAX_SIGMA_NS = TARGET_NS / 2
# And with any one input wrong, the error must stay within half as much again.
MAX_BOUND_NS = 1.5 * TARGET_NS
TOT_LEAD_S = 70 * 3600


@dataclass(frozen=True, slots=True)
class Line:
    """The best line through the predicted offset over the 24 h from `start`; `sigma_ns` is at their end."""

    start: datetime
    offset_ns: float
    rate_ns_per_day: float
    sigma_ns: float
    bound_ns: float | None = None  # on its error then, whichever one input is wrong
    leap_disputed: bool = False  # the reports count other leap seconds than the table


class LeapFields(NamedTuple):
    """The leap falls at the end of UTC day `dn` (Sunday = 1) of the full week `wnlsf_full`."""

    delta_t_ls: int
    wnlsf_full: int
    dn: int
    delta_t_lsf: int
    verified: bool


def leap_fields(moment: datetime, leaps: LeapTable) -> LeapFields:
    """What to broadcast at `moment`: the next leap from 183 days before it, and otherwise the last."""
    last, coming = leaps.last_leap(moment), leaps.next_leap(moment)
    named = coming if coming and coming.effective - moment <= LEAP_NOTICE else last
    # Until mid-1981 the last leap lies before week 0, whose first day stands in for it.
    week, day = divmod(max((named.effective - GPS_EPOCH).days - 1, 0), 7)
    return LeapFields(
        last.tai_minus_utc - TAI_MINUS_GPS_S,
        week,
        day + 1,
        named.tai_minus_utc - TAI_MINUS_GPS_S,
        leaps.vouches_for(moment),
    )


@dataclass(frozen=True, slots=True)
class UtcParameters:
    """One set as LNAV quantises it. `wnt` and `wnlsf` are cut to 8 bits, as broadcast."""

    a0_s: float
    a1_s_per_s: float
    tot_s: int
    wnt: int
    delta_t_ls: int
    wnlsf: int
    dn: int
    delta_t_lsf: int
    sigma_ns: float
    meets_100_ns: bool
    leap_verified: bool
    wnt_full: int
    wnlsf_full: int
    bound_ns: float | None = None  # None in a set from before there was one

    @property
    def raw(self) -> dict[str, int]:
        return {
            "A0": round(self.a0_s / LNAV.a0_s),
            "A1": round(self.a1_s_per_s / LNAV.a1_s_per_s),
            "tot": self.tot_s // LNAV.tot_s,
            "WNt": self.wnt,
            "dtLS": self.delta_t_ls,
            "WNLSF": self.wnlsf,
            "DN": self.dn,
            "dtLSF": self.delta_t_lsf,
        }

    def leap_seconds(self, moment: datetime) -> int:
        """n, by this set alone: one issued before a leap stays right after it."""
        past_leap = (moment - GPS_EPOCH).days >= 7 * self.wnlsf_full + self.dn
        return self.delta_t_lsf if past_leap else self.delta_t_ls

    def offset_ns(self, moment: datetime) -> float:
        """GPS − UTC − leap seconds, as a receiver that holds this set computes it."""
        gps_s = (moment - GPS_EPOCH).total_seconds() + self.leap_seconds(moment)
        return 1e9 * (self.a0_s + self.a1_s_per_s * (gps_s - self.wnt_full * SECONDS_PER_WEEK - self.tot_s))


def fit_raw(line: Line, tot_lead_s: float, a0_unit_s: float, a1_unit_s_per_s: float) -> tuple[int, int]:
    """Raw A0 and A1 for a tot that is `tot_lead_s` after the line's start.

    A1 is rounded first and A0 fitted to it, so the rounding pivots on the middle of the day of use.
    """
    a1 = round(line.rate_ns_per_day * 1e-9 / SECONDS_PER_DAY / a1_unit_s_per_s)
    middle_s = (line.offset_ns + line.rate_ns_per_day / 2) * 1e-9
    return round((middle_s + a1 * a1_unit_s_per_s * (tot_lead_s - SECONDS_PER_DAY / 2)) / a0_unit_s), a1


def quantised(line: Line, leaps: LeapTable) -> UtcParameters:
    """The set for a line, not yet checked: `release` does that."""
    leap = leap_fields(line.start, leaps)
    start_s = (line.start - GPS_EPOCH).total_seconds() + leap.delta_t_ls
    week, second = divmod(int(start_s) + TOT_LEAD_S, SECONDS_PER_WEEK)
    tot_s = second - second % LNAV.tot_s
    lead_s = week * SECONDS_PER_WEEK + tot_s - start_s
    a0, a1 = fit_raw(line, lead_s, LNAV.a0_s, LNAV.a1_s_per_s)
    rounding_ns = 0.5e9 * (LNAV.a0_s + LNAV.a1_s_per_s * SECONDS_PER_DAY / 2)
    bound_ns = None if line.bound_ns is None else line.bound_ns + rounding_ns
    bounded = line.sigma_ns <= MAX_SIGMA_NS and (bound_ns is None or bound_ns <= MAX_BOUND_NS)
    return UtcParameters(
        a0_s=a0 * LNAV.a0_s,
        a1_s_per_s=a1 * LNAV.a1_s_per_s,
        tot_s=tot_s,
        wnt=week % 256,
        delta_t_ls=leap.delta_t_ls,
        wnlsf=leap.wnlsf_full % 256,
        dn=leap.dn,
        delta_t_lsf=leap.delta_t_lsf,
        sigma_ns=line.sigma_ns,
        meets_100_ns=bounded and not line.leap_disputed,
        leap_verified=leap.verified and not line.leap_disputed,
        wnt_full=week,
        wnlsf_full=leap.wnlsf_full,
        bound_ns=bound_ns,
    )
