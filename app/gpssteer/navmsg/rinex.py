"""The UTC lines of a RINEX navigation header. RINEX keeps the broadcast signs, and counts weeks in full."""

from datetime import datetime

from gpssteer.errors import InvalidInput
from gpssteer.navmsg.utc import UtcParameters


def header_lines(parameters: UtcParameters, version: int, moment: datetime) -> str:
    """The lines for a file written at `moment`, which may be after a leap that the set announces."""
    p, n = parameters, parameters.leap_seconds(moment)
    if version == 3:
        lines = {
            "TIME SYSTEM CORR": f"GPUT {p.a0_s:17.10E}{p.a1_s_per_s:16.9E}{p.tot_s:7d}{p.wnt_full:5d}",
            "LEAP SECONDS": f"{n:6d}{p.delta_t_lsf:6d}{p.wnlsf_full:6d}{p.dn:6d}",
        }
    elif version == 2:
        lines = {
            "DELTA-UTC: A0,A1,T,W": f"   {p.a0_s:19.12E}{p.a1_s_per_s:19.12E}{p.tot_s:9d}{p.wnt_full:9d}",
            "LEAP SECONDS": f"{n:6d}",
        }
    else:
        raise InvalidInput("only RINEX 2 and 3 have UTC header lines; ask for one of them", field="version")
    return "".join(f"{content:60}{label:20}\n" for label, content in lines.items())
