"""Interpret the raw UTC fields as a receiver does, from only those fields and the GPS time of reception."""

from collections.abc import Mapping
from typing import NamedTuple, Self

from gpssteer.timekeeping.gpstime import SECONDS_PER_WEEK, nearest_week
from gpssteer.timekeeping.instants import SECONDS_PER_DAY


class Scales(NamedTuple):
    """The scale factor of each raw field, and the name and width of the reference week's field."""

    a0_s: float
    a1_s_per_s: float
    a2_s_per_s2: float
    tot_s: int
    week_field: str
    week_bits: int


LNAV = Scales(2.0**-30, 2.0**-50, 0.0, 2**12, "WNt", 8)
CNAV = Scales(2.0**-35, 2.0**-51, 2.0**-68, 2**4, "WNot", 13)


class Polynomial(NamedTuple):
    """The UTC parameters without their leap fields, as a navigation file keeps them."""

    a0_s: float
    a1_s_per_s: float
    a2_s_per_s2: float
    tot_gps_s: int

    def offset_ns(self, gps_s: float) -> float:
        """Return GPS − UTC − leap seconds at this GPS time."""
        since_s = gps_s - self.tot_gps_s
        return 1e9 * (self.a0_s + (self.a1_s_per_s + self.a2_s_per_s2 * since_s) * since_s)


class Signal(NamedTuple):
    """The UTC parameters in seconds. Each truncated week is resolved to the one nearest to reception."""

    a0_s: float
    a1_s_per_s: float
    a2_s_per_s2: float
    tot_gps_s: int
    delta_t_ls: int
    leap_day: int  # days from 1980-01-06 to the midnight after the leap
    delta_t_lsf: int

    @classmethod
    def read(cls, raw: Mapping[str, int], scales: Scales, gps_s: float) -> Self:
        week = int(gps_s // SECONDS_PER_WEEK)
        tot_week = nearest_week(raw[scales.week_field], scales.week_bits, week)
        return cls(
            raw["A0"] * scales.a0_s,
            raw["A1"] * scales.a1_s_per_s,
            raw.get("A2", 0) * scales.a2_s_per_s2,
            tot_week * SECONDS_PER_WEEK + raw["tot"] * scales.tot_s,
            raw["dtLS"],
            nearest_week(raw["WNLSF"], scales.week_bits, week) * 7 + raw["DN"],
            raw["dtLSF"],
        )

    @property
    def polynomial(self) -> Polynomial:
        return Polynomial(self.a0_s, self.a1_s_per_s, self.a2_s_per_s2, self.tot_gps_s)

    def offset_ns(self, gps_s: float) -> float:
        """Return GPS − UTC − leap seconds at this GPS time."""
        return self.polynomial.offset_ns(gps_s)

    def leap_seconds(self, gps_s: float) -> int:
        """Return GPS − UTC in whole seconds, which keeps its old value through 23:59:60."""
        past_leap = gps_s - self.delta_t_lsf >= self.leap_day * SECONDS_PER_DAY
        return self.delta_t_lsf if past_leap else self.delta_t_ls
