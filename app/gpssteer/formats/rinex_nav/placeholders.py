"""What a receiver writes in place of a set that it has not heard. It says nothing of what is on air."""

import re

from gpssteer.navmsg.heard import Message
from gpssteer.navmsg.receiver import CNAV, LNAV, Polynomial
from gpssteer.timekeeping.gpstime import SECONDS_PER_WEEK
from gpssteer.timekeeping.instants import SECONDS_PER_DAY

_NINES = r"[-+]?0?\.?9\.?9{3,}0*[ED]\+?0*[89]"  # RINEX's 0.9999E9, for a value that is not known
_UNFILLED = re.compile(
    rf"\s*(?:$|(?:(?:{_NINES}|[-+]?NAN)\s*){{2}}|[-+]?0?\.?0+\.?\s+[-+]?0?\.?0+\.?(?:\s|$))", re.I
)
# Real sets are heard 23 to 68 hours before their tot, and a daily file may keep one for a day longer.
_TOT_AHEAD_S = -SECONDS_PER_DAY, 4 * SECONDS_PER_DAY


def is_unfilled(a0_and_a1: str) -> bool:
    """The text from A0 on is blank, or has a mark or a bare zero for both values."""
    return _UNFILLED.match(a0_and_a1) is not None


def is_zero(a0_s: float, a1_s_per_s: float) -> bool:
    """To within the finest count that is broadcast."""
    return abs(a0_s) < CNAV.a0_s / 2 and abs(a1_s_per_s) < CNAV.a1_s_per_s / 2


def has_a_real_tot(polynomial: Polynomial, message: Message, heard_gps_s: float) -> bool:
    """Satellites do send A0 = A1 = 0, so zeros are a set if their reference time is one that was in use."""
    tot_s = polynomial.tot_gps_s % SECONDS_PER_WEEK
    is_a_count = tot_s > 0 and tot_s % (LNAV if message == "LNAV" else CNAV).tot_s == 0
    return is_a_count and _TOT_AHEAD_S[0] <= polynomial.tot_gps_s - heard_gps_s <= _TOT_AHEAD_S[1]
