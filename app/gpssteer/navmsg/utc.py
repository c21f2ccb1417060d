"""Fit the UTC parameters to a predicted offset. At GPS second t of week WN, a receiver computes

    GPS − UTC = dtLS + A0 + A1·(t − tot + 604800·(WN − WNt))

so A0 has the sign of GPS − UTC, and is the offset at the reference time tot, not at the present time.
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
# The target of "100 ns or better" is read as 95 % confidence, so two sigma must be within it.
MAX_SIGMA_NS = TARGET_NS / 2
# If any one input is wrong, the error must still be within 1.5 times the target.
MAX_BOUND_NS = 1.5 * TARGET_NS
TOT_LEAD_S = 70 * 3600


@dataclass(frozen=True, slots=True)
class Line:
    """The straight line that best fits the predicted GPS − UTC − leap seconds over the 24 h from `start`."""

    start: datetime
    offset_ns: float
    rate_ns_per_day: float
    sigma_ns: float  # at the end of the 24 h
    bound_ns: float | None = None  # the bound on the error at that time, if any one input is wrong
    leap_disputed: bool = False  # the reports and the leap table disagree on the leap seconds


class LeapFields(NamedTuple):
    """The broadcast leap fields. The leap ends UTC day `dn` (Sunday = 1) of the full week `wnlsf_full`."""

    delta_t_ls: int
    wnlsf_full: int
    dn: int
    delta_t_lsf: int
    verified: bool


def leap_fields(moment: datetime, leaps: LeapTable) -> LeapFields:
    """Return the fields to broadcast at `moment`: the next leap if within 183 days, or else the last."""
    last, coming = leaps.last_leap(moment), leaps.next_leap(moment)
    named = coming if coming and coming.effective - moment <= LEAP_NOTICE else last
    # Until mid-1981 the last leap is before week 0, so the first day of that week is used instead.
    week, day = divmod(max((named.effective - GPS_EPOCH).days - 1, 0), 7)
    delta_t_ls, delta_t_lsf = last.tai_minus_utc - TAI_MINUS_GPS_S, named.tai_minus_utc - TAI_MINUS_GPS_S
    return LeapFields(delta_t_ls, week, day + 1, delta_t_lsf, leaps.vouches_for(moment))


@dataclass(frozen=True, slots=True)
class UtcParameters:
    """One parameter set at LNAV's resolution. `wnt` and `wnlsf` are truncated to 8 bits, as broadcast."""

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
    bound_ns: float | None = None  # None in a parameter set that was issued before bounds were computed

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
        """Return GPS − UTC in whole seconds from these parameters alone, before or after their leap."""
        past_leap = (moment - GPS_EPOCH).days >= 7 * self.wnlsf_full + self.dn
        return self.delta_t_lsf if past_leap else self.delta_t_ls

    def offset_ns(self, moment: datetime) -> float:
        """Return GPS − UTC − leap seconds, as a receiver computes it from these parameters."""
        gps_s = (moment - GPS_EPOCH).total_seconds() + self.leap_seconds(moment)
        return 1e9 * (self.a0_s + self.a1_s_per_s * (gps_s - self.wnt_full * SECONDS_PER_WEEK - self.tot_s))


def fit_raw(line: Line, tot_lead_s: float, a0_unit_s: float, a1_unit_s_per_s: float) -> tuple[int, int]:
    """Return the raw A0 and A1 for a tot that is `tot_lead_s` after the line's start."""
    a1 = round(line.rate_ns_per_day * 1e-9 / SECONDS_PER_DAY / a1_unit_s_per_s)
    # Fit A0 so that the rounding of A1 causes no error at the middle of the 24 h.
    middle_s = (line.offset_ns + line.rate_ns_per_day / 2) * 1e-9
    return round((middle_s + a1 * a1_unit_s_per_s * (tot_lead_s - SECONDS_PER_DAY / 2)) / a0_unit_s), a1


def quantised(line: Line, leaps: LeapTable) -> UtcParameters:
    """Return the parameter set for a line, without the checks that `release` makes."""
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
