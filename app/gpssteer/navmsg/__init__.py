"""The UTC parameters of the GPS navigation message, and the LNAV and CNAV frames that carry them.

The submodules `lnav` and `cnav` encode and decode frames, and `release` makes parameters for broadcast.
This example broadcasts an offset of 300 ns on the day before a leap second, and reads the frame back:

>>> from gpssteer.navmsg import Line, inspect_lnav, lnav, release
>>> from gpssteer.timekeeping import packaged_table, parse_utc
>>> leaps, start = packaged_table(), parse_utc("2016-12-30")
>>> parameters = release.release(Line(start, offset_ns=300, rate_ns_per_day=0, sigma_ns=10), leaps)
>>> frame = inspect_lnav(lnav.encode(parameters.raw), start, leaps)
>>> [frame.fields[name] for name in ("dtLS", "WNLSF", "DN", "dtLSF")]
[17, 137, 7, 18]
>>> round(frame.offset_ns), frame.warnings
(300, [])
"""

from typing import TYPE_CHECKING

from gpssteer.exports import lazily

if TYPE_CHECKING:
    from gpssteer.navmsg.inspection import Inspection, inspect_cnav, inspect_lnav
    from gpssteer.navmsg.release import ReleaseRefused
    from gpssteer.navmsg.utc import Line, UtcParameters
else:
    __getattr__ = lazily(__name__, "utc", "release", "inspection")

__all__ = ["Inspection", "Line", "ReleaseRefused", "UtcParameters", "inspect_cnav", "inspect_lnav"]
