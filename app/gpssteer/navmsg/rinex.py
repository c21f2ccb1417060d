"""Write the UTC parameters in RINEX, which keeps the broadcast signs and uses full week numbers."""

from datetime import datetime

from gpssteer.errors import InvalidInput
from gpssteer.navmsg.heard import Message
from gpssteer.navmsg.receiver import Polynomial
from gpssteer.navmsg.utc import UtcParameters
from gpssteer.timekeeping.gpstime import SECONDS_PER_WEEK, week_second_to_gps


def header_lines(parameters: UtcParameters, version: int, moment: datetime) -> str:
    """Return the header lines for a file written at `moment`, which may be after the announced leap."""
    p, n = parameters, parameters.leap_seconds(moment)
    leap = f"{n:6d}{p.delta_t_lsf:6d}{p.wnlsf_full:6d}{p.dn:6d}"
    delta_utc = f"   {p.a0_s:19.12E}{p.a1_s_per_s:19.12E}{p.tot_s:9d}{p.wnt_full:9d}"
    correction = f"GPUT {p.a0_s:17.10E}{p.a1_s_per_s:16.9E}{p.tot_s:7d}{p.wnt_full:5d}"
    by_version = {
        2: {"DELTA-UTC: A0,A1,T,W": delta_utc, "LEAP SECONDS": f"{n:6d}"},
        3: {"TIME SYSTEM CORR": correction, "LEAP SECONDS": leap},
        4: {"LEAP SECONDS": leap},
    }
    if version not in by_version:
        raise InvalidInput("there is no such version of RINEX; ask for 2, 3 or 4", field="version")
    return "".join(f"{content:60}{label:20}\n" for label, content in by_version[version].items())


def sto_record(satellite: str, message: Message, polynomial: Polynomial, sent_gps_s: float) -> str:
    """Return the STO record that holds the polynomial in RINEX 4. The record's date is tot, in GPS time."""
    week, tot_s = divmod(polynomial.tot_gps_s, SECONDS_PER_WEEK)
    # The transmission time counts from the start of tot's week, so it is negative in the week before.
    numbers = sent_gps_s // 1 - week * SECONDS_PER_WEEK, *polynomial[:3]
    return (
        f"> STO {satellite} {'LNAV' if message == 'LNAV' else 'CNVX'}\n"
        f"    {week_second_to_gps(week, tot_s):%Y %m %d %H %M %S} {'GPUT':18} {'':18} {'UTC(USNO)':18}\n"
        f"    {''.join(f'{number:19.12E}' for number in numbers)}\n"
    )
