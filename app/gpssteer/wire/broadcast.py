"""The UTC parameters of the navigation message."""

from pydantic import Field

from gpssteer.wire.base import Reply


class UtcValues(Reply):
    """GPS − UTC = delta_t_ls + a0_s + a1_s_per_s·(t − tot_s + 604800·(WN − wnt)), as LNAV quantises it."""

    a0_s: float = Field(description="The offset at tot, not now, in s. Positive: GPS is ahead.")
    a1_s_per_s: float
    tot_s: int = Field(description="The reference time, in seconds of GPS week wnt.")
    wnt: int = Field(description="The reference week, modulo 256.")
    delta_t_ls: int = Field(description="GPS − UTC in whole seconds, before the leap named.")
    wnlsf: int = Field(description="The week of the coming leap, or else of the last, modulo 256.")
    dn: int = Field(description="The leap ends this UTC day of that week; Sunday is 1.")
    delta_t_lsf: int = Field(description="GPS − UTC in whole seconds, after the leap named.")
    sigma_ns: float
    meets_100_ns: bool
    leap_verified: bool
    raw: dict[str, int]


class BroadcastStatus(Reply):
    meets_100_ns: bool
