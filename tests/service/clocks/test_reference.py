from datetime import datetime

import numpy as np
import pytest

from tests.support.api import DAY, HOUR, START, in_process
from tests.support.clocks import feed, name, rinex_clock, true_phases

BIASES, RATES, DRIFTS = np.array([5, 100, -300, 1e4]), np.array([3, -40, 12, 100]), np.array([0, 0, 0, 2])


def noiseless(days):
    """Return each clock − true time."""
    days = np.asarray(days)[..., None]
    return BIASES + RATES * days + DRIFTS * days**2 / 2


def switch(api, clock):
    return api.ok("operator", "PUT", "/v1/reference", {"clock": clock})


def gps_minus_clock(reference, at):
    """Return the phase and rate, as the MCS would compute them from the reply."""
    days = (at - datetime.fromisoformat(reference["epoch"])) / DAY
    drift = reference.get("drift_ns_per_day2", 0)
    rate = reference["rate_ns_per_day"]
    return np.array([reference["bias_ns"] + (rate + drift * days / 2) * days, rate + drift * days])


def test_a_switch_keeps_phase_and_rate_with_steering_under_way(api):
    api.report(500, 0)
    api.ack()
    phases = noiseless(np.arange(40) / 24)
    feed(api, phases)
    api.ack()
    api.advance(5 * HOUR)  # between two readings, and within a day's drift
    days = (api.now - START) / DAY
    truth = {name(i): np.array([noiseless(days)[i], RATES[i] + DRIFTS[i] * days]) for i in range(4)}
    scale = [item["clock_minus_composite_ns"] for item in api.items("/v1/timescale", clock="C00")]
    composite = np.polynomial.Polynomial.fit(np.arange(35, 40) / 24, (phases[:, 0] - scale)[35:], 2)
    truth["composite"] = np.array([composite(days), composite.deriv()(days)])
    before = api.get("/v1/reference")
    assert before["drift_ns_per_day2"] != 0
    gps = truth["composite"] + gps_minus_clock(before, api.now)
    for clock in ("C01", "C03", "composite", "C02"):
        after = switch(api, clock)
        assert (after["clock"], after["drift_ns_per_day2"]) == (clock, before["drift_ns_per_day2"])
        assert truth[clock] + gps_minus_clock(after, api.now) == pytest.approx(gps, abs=0.02)
    assert api.get("/v1/reference") == after


@pytest.mark.parametrize("database_kind", ["sqlite"])
def test_later_directives_and_each_clocks_polynomials_follow_the_new_reference(api):
    feed(api, noiseless(np.arange(30) / 24))
    api.report(200, 5)
    old, before = api.current(), api.items("/v1/clocks")
    reference = switch(api, "C01")
    new, after = api.current(), api.items("/v1/clocks")
    assert (new["id"] > old["id"], new["drift_ns_per_day2"]) == (True, old["drift_ns_per_day2"])
    assert new["reference"] == {field: reference[field] for field in new["reference"]}
    assert [clock["is_reference"] for clock in after] == [False, True, False, False]
    assert after[1]["clock_minus_gps"] == pytest.approx(
        {"a0_ns": -reference["bias_ns"], "a1_ns_per_day": -reference["rate_ns_per_day"], "a2_ns_per_day2": 0}
    )
    assert after[3]["clock_minus_gps"]["a2_ns_per_day2"] == pytest.approx(DRIFTS[3] / 2, abs=0.01)
    for was, clock in zip(before, after, strict=True):
        assert clock["clock_minus_utc"] == pytest.approx(was["clock_minus_utc"])
        assert clock["clock_minus_utc"]["a0_ns"] - clock["clock_minus_gps"]["a0_ns"] == pytest.approx(200)
        assert clock["clock_minus_utc"]["a1_ns_per_day"] - clock["clock_minus_gps"][
            "a1_ns_per_day"
        ] == pytest.approx(5)
    audit = api.items("/v1/audit")
    assert (switch(api, "C01"), api.items("/v1/audit")) == (reference, audit)


@pytest.mark.parametrize("database_kind", ["sqlite"])
def test_a_clock_that_is_not_ready_is_refused(api):
    def refusal(clock, status=409):
        return api.refused(status, "operator", "PUT", "/v1/reference", {"clock": clock})["detail"]

    assert "no clock named" in refusal("C00", 404)
    phases = true_phases([1] * 5, 30)
    phases[:20, 0] = phases[29:, 1] = np.nan
    feed(api, phases)
    api.ok("operator", "PATCH", "/v1/clocks/C02", {"excluded": True, "reason": "Maintenance"})
    api.refused(403, "mcs", "PUT", "/v1/reference", {"clock": "C03"})
    assert "on probation for 15 more readings" in refusal("C00")
    assert "dropped out" in refusal("C01")
    assert "excluded" in refusal("C02")
    assert [clock["name"] for clock in api.items("/v1/clocks") if clock["ready"]] == ["C03", "C04"]
    api.advance(6 * DAY)
    assert "no readings since" in refusal("C03")
    assert api.get("/v1/reference")["clock"] == "composite"


def test_a_live_service_does_not_switch_on_old_readings_that_have_just_been_imported(tmp_path):
    with in_process(f"sqlite:///{tmp_path}/live.sqlite", None, lambda: START + 30 * DAY) as api:
        api.ok("mcs", "POST", "/v1/imports", rinex_clock(true_phases([1] * 4, 30)).encode())
        problem = api.refused(409, "operator", "PUT", "/v1/reference", {"clock": "C00"})
        assert "no readings since 2020-01-01" in problem["detail"]


@pytest.mark.parametrize("fault_ns", [1e6, np.nan], ids=["jump", "dropout"])
def test_a_reference_clock_that_fails_raises_an_alarm_until_it_is_left(api, fault_ns):
    phases = true_phases([1] * 4, 40)
    phases[30:, 0] += fault_ns
    feed(api, phases[:30])
    switch(api, "C00")
    assert api.alarms() == {"stale_reports"}
    for last in (31, 40):  # by the second, a clock that jumped has weight again; GPS time has still moved
        feed(api, phases[:last], 30)
        assert api.alarms() == {"stale_reports", "reference_clock_failed"}
    switch(api, "C01")
    assert api.alarms() == {"stale_reports"}
    api.advance(2 * DAY)
    assert api.alarms() == {"stale_reports", "clock_readings_stale"}


def test_a_jump_between_the_only_two_clocks_raises_an_alarm(api):
    phases = true_phases([1, 1], 30)
    phases[29:, 0] += 1e4
    feed(api, phases)
    assert "clock_jump_ambiguous" in api.alarms()
    api.advance(4 * DAY)
    assert "clock_jump_ambiguous" not in api.alarms()


@pytest.mark.slow
def test_steering_does_not_notice_a_switch_in_a_closed_loop(tmp_path):
    """The clocks' rates differ by tens of ns/day, which the switch of 1983 would have put on GPS time."""
    phases = true_phases([1.0] * 5, 61)
    phases += np.arange(61)[:, None] * ([0, 40, -60, 25, 0] - (phases[-1] - phases[0]) / 60)
    phases -= phases[0].mean()
    noise_ns, offsets_ns, drifts = np.random.default_rng(5).normal(0, 1, 61), [], []
    with in_process(f"sqlite:///{tmp_path}/loop.sqlite") as api:
        for day, row in enumerate(phases):
            api.advance(START + day * DAY)
            body = {"mjd": 58849 + day, "readings": {name(i): value - row[4] for i, value in enumerate(row)}}
            scale = api.ok("mcs", "POST", "/v1/clock-readings", body)["clocks"]
            truth = {it["clock"]: row[i] for i, it in enumerate(scale)}
            truth["composite"] = row[0] - scale[0]["clock_minus_composite_ns"]
            reference = (
                switch(api, {40: "C01", 50: "C02"}[day]) if day in (40, 50) else api.get("/v1/reference")
            )
            offsets_ns.append(truth[reference["clock"]] + gps_minus_clock(reference, api.now)[0])
            assert api.report(offsets_ns[-1] + noise_ns[day], sigma_ns=1.0)["status"] == "accepted"
            drifts.append(api.ack()["drift_ns_per_day2"])
        assert api.alarms() == set()
    assert np.abs(np.diff(offsets_ns, 2)[30:]).max() < 5
    assert np.abs(drifts[30:]).max() < 0.5
