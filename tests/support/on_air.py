"""Satellites, their frames and navigation files, for tests."""

from gpssteer.timekeeping.instants import stamp

# What fifteen satellites sent on 2016-01-26, with the leap fields of that day.
FIELDS_OF_2016 = {"A0": -14706, "A1": 0, "tot": 0, "WNt": 0, "dtLS": 17, "WNLSF": 59, "DN": 3, "dtLSF": 17}


def upload(api, *satellites, upload_id=None, **body):
    """The MCS uploads the newest set."""
    upload_id = upload_id or api.get("/v1/nav/utc")["id"]
    return api.ok("mcs", "POST", f"/v1/nav/uploads/{upload_id}/ack", {"satellites": satellites} | body)


def hear(api, satellite, frame=None, at=None):
    """USNO hears a frame; by default the newest LNAV one, now."""
    body = {"satellite": satellite, "at": stamp(at or api.now)} | (frame or api.get("/v1/nav/utc/lnav"))
    return api.ok("usno", "POST", "/v1/nav/observations", body)


def measure(api, error_ns, satellite=None, at=None):
    body = {"at": stamp(at or api.now), "error_ns": error_ns, "satellite": satellite}
    return api.ok("usno", "POST", "/v1/nav/measurements", body)


def lnav_frame(api, fields):
    return api.ok("viewer", "POST", "/v1/nav/encode", {"format": "lnav", "fields": fields})


def retire(api, satellite, retired=True):
    body = {"retired": retired, "reason": "Out of fuel"}
    return api.ok("operator", "PATCH", f"/v1/satellites/{satellite}", body)


def fill_on_air_tables(api):
    """Call it once there is a report."""
    upload(api, "G05", "G07")
    hear(api, "G05")
    measure(api, 2.5)
    retire(api, "G07")


def nav_file(version, *header, body="", kind="N: GNSS NAV DATA    M: MIXED"):
    """`header` is of (content, label) pairs."""
    lines = [(f"{version:9.2f}{'':11}{kind}", "RINEX VERSION / TYPE"), *header, ("", "END OF HEADER")]
    return "".join(f"{content:60}{label:20}\n" for content, label in lines) + body


def ephemeris(version, epoch):
    """A record of the right shape, for its date."""
    zeros = " 0.000000000000E+00"
    if version < 3:
        return f" 5 {epoch:%y} {epoch.month:2} {epoch.day:2} {epoch.hour:2}  0  0.0{zeros * 3}\n" + 7 * (
            f"   {zeros * 4}\n"
        )
    head = "> EPH G05 LNAV\n" if version >= 4 else ""
    return f"{head}G05 {epoch:%Y %m %d %H %M %S}{zeros * 3}\n" + 7 * f"    {zeros * 4}\n"


def sto(name, tot, sent_s, a0_s, a1_s_per_s=0.0, offset="GPUT"):
    """`name` is like "G05 LNAV", and `tot` like "2016 01 28 19 56 48"."""
    numbers = "".join(f"{number:19.12e}" for number in (sent_s, a0_s, a1_s_per_s, 0))
    return f"> STO {name}\n    {tot} {offset:38}UTC(USNO)         \n    {numbers}\n"
