"""A live service through a leap second, in each of the ways that a host's clock may take one."""

from datetime import UTC, datetime

import pytest
from pytest import approx

from gpssteer.service.verification import verify
from gpssteer.timekeeping.instants import parse_utc
from tests.support import receiver
from tests.support.api import DAY, HOUR
from tests.support.hosts import SECOND
from tests.support.on_air import upload

MIDNIGHT = datetime(2017, 1, 1, tzinfo=UTC)
# How much of the leap second the host's clock has given up, this many true seconds after it began.
LOST_S = {
    "repeats a second": lambda since_s: float(since_s >= 0),
    "smears it over a day": lambda since_s: min(max(since_s / 86_400 + 0.5, 0), 1),
    "is set an hour late": lambda since_s: float(since_s >= 3600),
}


@pytest.mark.slow
@pytest.mark.parametrize(
    ("database_kind", "way"), [*(("sqlite", way) for way in LOST_S), ("postgresql", "repeats a second")]
)
def test_a_live_service_steers_on_and_its_sets_are_right(site, host, way):
    def wait_until(since_s):
        """The site's time counts every second, as the monotonic clock does."""
        host.error = -LOST_S[way](since_s) * SECOND
        site.wait(MIDNIGHT + since_s * SECOND - site.now)
        api.now = host.clock()

    site.now = MIDNIGHT - DAY
    with host.serving() as api:
        api.report(300, 0, leap_seconds=17)
        drift = api.ack()["drift_ns_per_day2"]
        upload(api, "G05")
        carried, times = api.get("/v1/nav/utc")["raw"], []
        for since_s in (-3600, -1, -0.25, 0, 0.5, 1, 1.5, 60, 3599.75, 3600):
            wait_until(since_s)
            status = api.get("/v1/status")
            times.append(now := parse_utc(status["now"]))
            assert (status["exercise"], status["alarms"]) == (False, [])
            assert abs(now - host.clock()) <= SECOND
            days = (now - (MIDNIGHT - DAY)) / DAY
            assert status["offset_ns"] == approx(300 + drift * days**2 / 2, abs=1e-3)
            assert api.get("/v1/leap-seconds")["gps_minus_utc_s"] == 17 + (now >= MIDNIGHT)
            assert api.get("/v1/satellites/G05")["error_ns"] == approx(0, abs=2)
            if since_s in (-0.25, 0, 0.5):  # a write in each of the seconds that have one label
                api.report(300 + drift / 2, source=f"check-{len(times)}")
        assert times == sorted(times)

        after = api.get("/v1/nav/utc")["raw"]
        assert (after["dtLS"], after["dtLSF"]) == (18, 18)
        for gps_s, label in receiver.labels_around(MIDNIGHT, 17, 1, 60).items():
            assert receiver.utc_label(carried, gps_s) == label
        report = api.report(300 + drift / 2, drift, epoch=MIDNIGHT, leap_seconds=18)
        assert report["status"] == "accepted"
        wait_until(2 * HOUR / SECOND)
        api.ack()
        assert api.alarms() == set()
        assert verify(api.service).differing == []
