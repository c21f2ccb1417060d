"""Recognise timing formats that are not supported, and refuse them before a reader misreads them."""

import re

from gpssteer.errors import InvalidInput

_LEAP_LISTS = "give leap-seconds.list, Leap_Second.dat or tai-utc.dat"
_NO_CLOCKS = "it holds no comparison of clocks"
_HEAD = 8192

# Each entry has a pattern that identifies a format, the format's name, and what the user should do.
_KNOWN = (
    (
        r"^\W*MJD\s+\w+-REF\s+\w+-REF\b|^ *\d{5}\.\d+ +-?\d+\.\d+ +-?\d+\.\d+ \w +\d\d?-[A-Z]{3}-\d\d\b"
        # With no headings at all: an MJD, two values in µs, and a site's code of one character.
        r"|\A(?:#(?!.*MJD).*\n)* *\d{5}\.\d+ +-?\d+\.\d+ +-?\d+\.\d+ \w\b",
        "a clock file of TEMPO, the older program",
        "give the TEMPO2 edition (.clk) of it",
    ),
    (r"^Leap\s+\d{4}\s+[A-Z]{3}\s+\d+\s+23:59", "the tz database's list of leap seconds", _LEAP_LISTS),
    (r"^KPL/LSK\b|^DELTET/DELTA_AT\b", "a SPICE kernel of leap seconds", _LEAP_LISTS),
    (r"\A(?:\s*4[1-4]\d{3}(?:\.0*)? *\n){5}", "TEMPO's list of leap seconds", _LEAP_LISTS),
    (r"^\s*Bulletin C +\d+\s*$", "the IERS's Bulletin C", f"post its leap second, or {_LEAP_LISTS}"),
    (
        r"^[ *]*I ?E ?R ?S +B ?U ?L ?L ?E ?T ?I ?N[ -]+[AB]\b|^[ \d]{6} \d{5}\.00 [IP] [ -]\d\.\d{6}"
        r"|^\W*EOP \(IERS\).{0,9}C04",
        "an IERS series of the Earth's orientation",
        "UT1 is no clock's time",
    ),
    (
        r"\A.{20,70}CRINEX VERS|\A\s*\d\.\d+ +O.{20,50}RINEX VERSION / TYPE",
        "a RINEX observation file",
        "make CGGTTS or RINEX clock from it first",
    ),
    (r"\A\s*\d\.\d+ +M.{20,50}RINEX VERSION / TYPE", "a RINEX meteorological file", _NO_CLOCKS),
    (r"\A.{20,70}IONEX VERSION / TYPE", "an IONEX map of the ionosphere", _NO_CLOCKS),
    (r"\A.{20,70}ANTEX VERSION / SYST", "an ANTEX file of antennas", _NO_CLOCKS),
    (r"\A\s*%=(?:SNX|BIA|TRO)\b", "a SINEX file", "give the RINEX clock or SP3 file of that solution"),
    (r"\A\s*%=ORBEX\b", "an ORBEX file", "give the RINEX clock or SP3 file of that solution"),
    (
        r"^\*+ *Week +\d+ +almanac for PRN|\A *\d+ +\S+\.AL[M3]\s*\n *\d+ +\d+ *\n",
        "a GPS almanac (YUMA or SEM)",
        "it has no UTC parameters, as a RINEX navigation file does",
    ),
    (
        r"^\W*TFEX(?:VER)? *=|^\W*\{.*\btimetag *= *true",
        "the BIPM's draft TFEX",
        "replace its header with a line of headings, such as 'MJD  SoD  UTC(LAB)-GPS (ns)'",
    ),
    (r"^\$G[A-Z]{4},\d", "a receiver's NMEA log", _NO_CLOCKS),
    (
        r"(?s)\A\* *TW\w+\.\d+\s.*^\* *FORMAT +\d",
        "a two-way (TWSTFT) file",
        "give a table of the clocks' difference",
    ),
    (
        r"\A(?:\s*\d{5} \d{5}(?: \d{7} [ \d.+-]{9})+ *\n){2}",
        "a laboratory's clock data for the BIPM",
        "post the clocks' readings to /v1/clock-readings",
    ),
)


def refuse_unsupported(text: str) -> None:
    head = text[:_HEAD]
    for pattern, name, remedy in _KNOWN:
        if re.search(pattern, head, re.I | re.M):
            raise InvalidInput(f"the file is {name}, an unsupported format; {remedy}")
