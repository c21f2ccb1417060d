"""Closed loops through leap seconds and week rollovers, with the MCS and a receiver on the far side."""

import random
from datetime import UTC, datetime, timedelta

import pytest
from pytest import approx

from gpssteer.timekeeping.instants import GPS_EPOCH, parse_utc, stamp
from tests.support import receiver
from tests.support.api import DAY, in_process

DAYS_BEFORE, DAYS_AFTER = 7, 4
SECOND = timedelta(seconds=1)


def on_air(api):
    """The UTC fields of the LNAV frame, cut out of its bits by their places in the specification."""
    bits, inverted = "", False
    for word in api.get("/v1/nav/utc/lnav")["lnav"]:
        bits += f"{int(word, 16) >> 6 ^ 0xFFFFFF * inverted:024b}"
        inverted = int(word, 16) & 1
    fields, start = {}, 120
    for name, width in {
        "A1": 24,
        "A0": 32,
        "tot": 8,
        "WNt": 8,
        "dtLS": 8,
        "WNLSF": 8,
        "DN": 8,
        "dtLSF": 8,
    }.items():
        negative = name[0] in "Ad" and bits[start] == "1"
        fields[name] = int(bits[start : start + width], 2) - (negative << width)
        start += width
    return fields


def closed_loop(folder, midnight, n_before, step, last_minute=None):
    """The same noisy clock, steered for some days either side of `midnight`. One row a day."""
    noise, rows = random.Random(1), []
    offset_ns, rate_ns_per_day = 300.0, 12.0
    with in_process(f"sqlite:///{folder}/loop.sqlite", midnight - DAYS_BEFORE * DAY) as api:
        if step < 0:
            leap = {"effective": stamp(midnight), "tai_minus_utc": n_before + 19 + step}
            api.ok("operator", "POST", "/v1/leap-seconds", leap)
        for _ in range(DAYS_BEFORE + DAYS_AFTER):
            n = n_before + step * (api.now >= midnight)
            report = api.report(
                offset_ns + noise.gauss(0, 3), rate_ns_per_day + noise.gauss(0, 3), leap_seconds=n
            )
            assert report["status"] == "accepted"
            estimate, directive = api.get("/v1/estimate"), api.ack()
            drift = directive["drift_ns_per_day2"]
            offset_ns, rate_ns_per_day = offset_ns + rate_ns_per_day + drift / 2, rate_ns_per_day + drift

            tomorrow, held = api.now + DAY, on_air(api)
            gps_s = (tomorrow - GPS_EPOCH).total_seconds() + n_before + step * (tomorrow >= midnight)
            error_ns = receiver.offset_ns(held, gps_s) - offset_ns
            rows.append((estimate["offset_ns"], estimate["rate_ns_per_day"], drift, error_ns))
            if tomorrow == midnight and last_minute:
                last_minute(api, held)
            api.advance(tomorrow)
        assert not {"broadcast_refused", "broadcast_missed"} & api.alarms()
    return rows


@pytest.fixture(scope="module")
def quiet(tmp_path_factory):
    """The loop around a Wednesday with no leap and no rollover."""
    return closed_loop(tmp_path_factory.mktemp("quiet"), datetime(2010, 3, 10, tzinfo=UTC), 15, 0)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("date", "n_before", "step"),
    [("2017-01-01", 17, 1), ("2021-07-01", 18, -1), ("1999-08-22", 13, 0), ("2019-04-07", 18, 0)],
)
def test_nothing_jolts_and_a_receiver_is_right_at_every_second(tmp_path, quiet, date, n_before, step):
    midnight, sets = parse_utc(date), []

    def last_minute(api, held):
        sets.append(held)
        # GPS time passes midnight n seconds before UTC does.
        for seconds in (n_before + 1, n_before, 2):
            api.advance(midnight - seconds * SECOND)
            sets.append(on_air(api))

    rows = closed_loop(tmp_path, midnight, n_before, step, last_minute)
    for row, expected in zip(rows, quiet, strict=True):
        assert row[:3] == approx(expected[:3], abs=1e-6)
        assert row[3] == approx(expected[3], abs=1)  # A0 is rounded to 0.93 ns, at another tot
        assert abs(row[3]) < 15

    # The day's upload through all three of the specification's cases, and those of the last seconds.
    for raw, span_s in zip(sets, (6 * 3600 + 60 if step else 60, 60, 60, 60), strict=True):
        truth = receiver.labels_around(midnight, n_before, step, span_s)
        assert all(receiver.utc_label(raw, gps_s) == label for gps_s, label in truth.items())


@pytest.mark.parametrize(("date", "n_before", "step"), [("2017-01-01", 17, 1), ("2021-07-01", 18, -1)])
def test_the_set_that_is_issued_at_the_leap_is_right_from_its_first_second(tmp_path, date, n_before, step):
    midnight = parse_utc(date)
    with in_process(f"sqlite:///{tmp_path}/leap.sqlite", midnight - 2 * SECOND) as api:
        api.ok(
            "operator",
            "POST",
            "/v1/leap-seconds",
            {"effective": stamp(midnight), "tai_minus_utc": n_before + 19 + step},
        )
        api.report(300, 12)
        before = on_air(api)
        api.advance(midnight)
        after = on_air(api)
    assert (before["dtLS"], before["dtLSF"]) == (n_before, n_before + step)
    assert (after["dtLS"], after["dtLSF"]) == (n_before + step, n_before + step)
    assert (after["WNLSF"], after["DN"]) == (before["WNLSF"], before["DN"])
    for gps_s, label in receiver.labels_around(midnight, n_before, step, 60).items():
        if label >= stamp(midnight):
            assert receiver.utc_label(after, gps_s) == label
            assert receiver.offset_ns(after, gps_s) == approx(receiver.offset_ns(before, gps_s), abs=1)
