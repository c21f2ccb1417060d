"""Tests of the clocks against GPS time, which an opening ties to the composite's arbitrary zero."""

from datetime import UTC, datetime

import pytest

from gpssteer.timekeeping.instants import stamp
from tests.support import needs
from tests.support.api import DAY, in_process


def open_ledger(api, **values):
    api.ok("operator", "POST", "/v1/ledger/openings", values | {"reason": "From a receiver"})


def test_only_a_bias_and_a_rate_given_after_the_first_reading_tie_the_clocks(api):
    open_ledger(api, bias_ns=1, rate_ns_per_day=1)
    read_at = stamp(api.now)
    api.ok("mcs", "POST", "/v1/clock-readings", {"epoch": read_at, "readings": {"A": 0, "B": 70_000}})
    api.advance(DAY)
    assert not api.get("/v1/clocks/A")["tied_to_gps"]
    open_ledger(api, rate_ns_per_day=0)
    assert not api.get("/v1/clocks/A")["tied_to_gps"]
    open_ledger(api, bias_ns=api.get("/v1/clocks/A")["clock_minus_composite"]["a0_ns"] - 4)
    assert [(it["tied_to_gps"], it["clock_minus_gps"]["a0_ns"]) for it in api.items("/v1/clocks")] == [
        (True, pytest.approx(4)),
        (True, pytest.approx(70_004)),
    ]


@pytest.mark.slow
def test_real_clocks_tied_by_one_of_them_and_a_slight_jump_of_the_reference(tmp_path):
    first, second, third = sorted(needs.shared("data/ensemble/esa-2009").iterdir())
    with in_process(f"sqlite:///{tmp_path}/esa.db", datetime(2009, 9, 25, tzinfo=UTC)) as api:
        api.report(0)
        for file in (first, second):
            api.ok("mcs", "POST", "/v1/imports", file.read_bytes())
        clock = api.get("/v1/clocks/AMC2")
        assert not clock["tied_to_gps"]
        # In the files AMC2 is 3.9, 4.2 and 1.6 ns from GPS time at the three midnights, and NRC1 −1,468 ns.
        against = clock["clock_minus_composite"]
        rate = against["a1_ns_per_day"]
        open_ledger(api, bias_ns=against["a0_ns"] - 4, rate_ns_per_day=rate, epoch=clock["epoch"])
        assert api.get("/v1/clocks/NRC1")["clock_minus_gps"]["a0_ns"] == pytest.approx(-1468, abs=5)
        api.ok("operator", "PUT", "/v1/reference", {"clock": "WTZR"})
        api.ok("mcs", "POST", "/v1/imports", third.read_bytes())
        assert api.get("/v1/clocks/AMC2")["clock_minus_utc"]["a0_ns"] == pytest.approx(1.6, abs=5)
        assert (api.items("/v1/steps"), "reference_clock_failed" in api.alarms()) == ([], False)
