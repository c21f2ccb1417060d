"""A GPS receiver for tests. It shares no code with gpssteer."""

import struct
from datetime import datetime, timedelta

WEEK_S, DAY_S = 604_800, 86_400
ORIGIN = datetime(1980, 1, 6)  # noqa: DTZ001


def _near(cut_week, week, bits):
    return min((cut_week + (lap << bits) for lap in range(64)), key=lambda full: abs(full - week))


def offset_ns(raw, gps_s):
    """GPS − UTC − leap seconds from raw LNAV fields, or CNAV ones if they have WNot."""
    week, second = divmod(gps_s, WEEK_S)
    if "WNot" in raw:
        since_s = second - raw["tot"] * 16 + WEEK_S * (week - _near(raw["WNot"], week, 13))
        return 1e9 * (raw["A0"] / 2**35 + raw["A1"] / 2**51 * since_s)
    since_s = second - raw["tot"] * 4096 + WEEK_S * (week - _near(raw["WNt"], week, 8))
    return 1e9 * (raw["A0"] / 2**30 + raw["A1"] / 2**50 * since_s)


def utc_label(raw, gps_s):
    """The UTC that a display shows at a whole GPS second, by the three cases of IS-GPS-200, 20.3.3.5.2.4."""
    week = _near(raw["WNLSF"], gps_s // WEEK_S, 13 if "WNot" in raw else 8)
    leap_s = week * WEEK_S + raw["DN"] * DAY_S
    if abs(gps_s - leap_s) >= 6 * 3600:
        n = raw["dtLS"] if gps_s < leap_s else raw["dtLSF"]
        return (ORIGIN + timedelta(seconds=gps_s - n)).isoformat() + "Z"
    w = (gps_s - raw["dtLS"] - 43_200) % DAY_S + 43_200
    next_day, second = divmod(w, DAY_S + raw["dtLSF"] - raw["dtLS"])
    date = (ORIGIN + timedelta(seconds=leap_s, days=next_day - 1)).date()
    minute = min(second // 60, 1439)
    return f"{date}T{minute // 60:02}:{minute % 60:02}:{second - 60 * minute:02}Z"


def labels_around(midnight, n_before, step, span_s):
    """{GPS second: true UTC label} around a leap, by counting seconds off on the calendar."""
    midnight = midnight.replace(tzinfo=None)
    before = [(midnight - timedelta(seconds=s)).isoformat() for s in range(span_s, 0, -1)]
    before = {1: [*before, before[-1][:-2] + "60"], 0: before, -1: before[:-1]}[step]
    after = [(midnight + timedelta(seconds=s)).isoformat() for s in range(span_s)]
    first = int((midnight - ORIGIN).total_seconds()) - span_s + n_before
    return {gps_s: f"{label}Z" for gps_s, label in enumerate(before + after, first)}


def ubx(message_class, message_id, payload):
    body = struct.pack("<BBH", message_class, message_id, len(payload)) + payload
    a = b = 0
    for byte in body:
        a = (a + byte) % 256
        b = (b + a) % 256
    return b"\xb5\x62" + body + bytes([a, b])


def ubx_sfrbx(words_on_air):
    """RXM-SFRBX, in which u-blox complements each word that follows one ending in 1."""
    previous = [0, *words_on_air]
    logged = [word ^ 0x3FFFFFFF * (last & 1) for word, last in zip(words_on_air, previous, strict=False)]
    return ubx(0x02, 0x13, struct.pack("<8B10I", 0, 1, 0, 0, 10, 0, 2, 0, *logged))
