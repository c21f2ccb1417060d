"""The estimate at an instant, and the history over a range, through HTTP."""

from itertools import islice

import pytest
from pytest import approx

from gpssteer.service.cycle import run_cycle
from gpssteer.service.reports.filing import file_reports
from gpssteer.service.transaction import COMMAND_LINE
from gpssteer.simulation.plants import MODELS, modelled
from gpssteer.steering.reports import Report
from gpssteer.store import estimates
from gpssteer.timekeeping.instants import stamp, to_mjd
from tests.support.api import DAY, HOUR, START


def load(api, reports):
    with api.service.writing(COMMAND_LINE) as tx:
        file_reports(tx, "usno", reports)
        tx.audit("test.load")
        run_cycle(tx)


def past(offsets_ns):
    """Daily reports that end now."""
    return [Report(START - (len(offsets_ns) - 1 - day) * DAY, value) for day, value in enumerate(offsets_ns)]


def estimate(api, at):
    return api.get("/v1/estimate", at=stamp(at))


def test_an_empty_database_has_an_empty_history_and_no_estimate(api):
    found = api.get("/v1/history")
    assert (found["reports"], found["estimate"], found["steering"]) == ([], [], [])
    assert found["from"] == found["to"] == stamp(START)
    assert "post a report" in api.refused(404, "viewer", "GET", "/v1/estimate")["detail"]


def test_one_report_gives_its_own_values_and_a_widening_prediction(api):
    api.report(100, 5, sigma_ns=3)
    now = api.get("/v1/estimate")
    assert (now["offset_ns"], now["rate_ns_per_day"], now["kind"]) == (100, 5, "smoothed")
    assert now["sigma_ns"] == approx(3)
    later = api.get("/v1/estimate", at=to_mjd(START + 10 * DAY))
    assert (later["offset_ns"], later["kind"]) == (approx(150), "predicted")
    assert later["sigma_ns"] > 30
    early = api.refused(404, "viewer", "GET", "/v1/estimate", at=stamp(START - HOUR))
    assert stamp(START) in early["detail"]


def test_the_estimate_holds_the_steering_that_was_applied(api):
    api.report(100, 0)
    api.ack(frequency_step_ns_per_day=-4, drift_ns_per_day2=-2)
    for day in range(1, 6):
        api.advance(DAY)
        api.report(100 - 4 * day - 2 * (day - 0.5), -6)
    noon = estimate(api, START + 12 * HOUR)
    assert (noon["offset_ns"], noon["rate_ns_per_day"]) == approx((100 - 2 - 0.25, -5))
    assert estimate(api, START + 7 * DAY)["offset_ns"] == approx(100 - 28 - 13)
    found = api.get("/v1/history")
    assert [it["offset_ns"] for it in found["estimate"]] == approx([it["a0_ns"] for it in found["reports"]])
    (entry,) = found["steering"]
    assert (entry["frequency_step_ns_per_day"], entry["limit_use_ns_per_day"]) == (-4, approx(6))


def test_later_reports_narrow_a_past_value_and_a_gap_widens_it(api):
    samples = list(islice(modelled(MODELS["caesium"], 1, START - 99 * DAY), 100))
    load(api, [sample.report for sample in samples[:50]])
    at = samples[49].report.epoch
    before = estimate(api, at)["sigma_ns"]
    load(api, [sample.report for sample in samples[50:60] + samples[90:]])
    assert estimate(api, at)["sigma_ns"] < 0.9 * before
    in_gap = estimate(api, samples[75].report.epoch)
    assert in_gap["kind"] == "smoothed"
    assert in_gap["sigma_ns"] > 3 * before
    assert abs(in_gap["offset_ns"] - samples[75].truth_ns) < 3 * in_gap["sigma_ns"]
    drawn = api.get("/v1/history")["estimate"]
    assert max(it["sigma_ns"] for it in drawn) == approx(in_gap["sigma_ns"], rel=0.05)


def test_thinning_keeps_the_peaks_the_ends_and_the_quarantined(api):
    offsets = [float(day % 7) for day in range(600)]
    offsets[123], offsets[345], offsets[400], offsets[402] = 24, -18, 13_700, 9000
    load(api, past(offsets))
    found = api.get("/v1/history", points=30)
    assert (found["thinned"], found["report_count"]) == (True, 600)
    assert 20 < len(found["reports"]) <= 30
    assert 20 < len(found["estimate"]) <= 30
    kept = {it["a0_ns"]: it["status"] for it in found["reports"]}
    assert [kept[it] for it in (24, -18, 13_700, 9000)] == ["accepted"] * 2 + ["quarantined"] * 2
    assert [found["reports"][end]["epoch"] for end in (0, -1)] == [found["from"], found["to"]]
    whole = api.get("/v1/history")
    assert not whole["thinned"]
    for extreme in (min, max):
        assert extreme(it["offset_ns"] for it in found["estimate"]) == approx(
            extreme(it["offset_ns"] for it in whole["estimate"])
        )
    assert [it["a0_ns"] for it in api.get("/v1/history", points=2)["reports"]] == [24, 13_700]


def test_thinning_keeps_a_broken_limit(api):
    api.report(0, 0)
    for day in range(12):
        api.ack(frequency_step_ns_per_day=20 if day == 5 else (-1) ** day, drift_ns_per_day2=0)
        api.advance(DAY)
    steering = api.get("/v1/history", points=6)["steering"]
    assert len(steering) <= 6
    assert [it["limit_use_ns_per_day"] for it in steering if it["broke_limit"]] == [20]


def test_a_range_agrees_with_the_whole_and_with_single_instants(api):
    load(api, [it.report for it in islice(modelled(MODELS["caesium"], 2, START - 399 * DAY), 400)])
    first, last = START - 300 * DAY + HOUR, START - 290 * DAY
    part = api.get("/v1/history", **{"from": stamp(first), "to": stamp(last)})
    assert (part["report_count"], part["estimate"][0]["at"]) == (10, stamp(first))
    whole = {it["at"]: it for it in api.get("/v1/history")["estimate"]}
    assert part["estimate"][-1] == approx(whole[stamp(last)], abs=0.01)
    assert part["estimate"][0] == approx(estimate(api, first), abs=0.01)


def test_one_instant_reads_no_more_of_a_longer_history(api):
    load(api, past([0.0] * 500))
    with api.service.reading() as tx:
        counts = [len(estimates.estimates_around(tx.db, at, at, 120)) for at in (START - 300 * DAY, START)]
    assert counts == [121, 1]


def test_the_drawn_prediction_ends_when_the_reports_go_stale(api):
    api.report(1, 1)
    api.advance(400 * DAY)
    found = api.get("/v1/history")
    assert (found["estimate"][-1]["at"], found["to"]) == (stamp(START + 5 * DAY), stamp(api.now))
    assert api.get("/v1/history", **{"from": stamp(START + 9 * DAY)})["estimate"] == []


def test_a_write_is_seen_at_once_and_other_sources_can_be_drawn(api):
    api.report(1)
    assert api.get("/v1/history")["reports"][0]["a0_ns"] == 1
    api.report(2)
    api.report(7, source="bipm")
    assert [it["a0_ns"] for it in api.get("/v1/history")["reports"]] == [2]
    other = api.get("/v1/history", source="bipm")
    assert ([it["a0_ns"] for it in other["reports"]], other["estimate"][0]["offset_ns"]) == ([7], 2)


@pytest.mark.parametrize(
    ("query", "field"),
    [
        ({"points": 1}, "points"),
        ({"from": "60000", "to": "59000"}, "from"),
        ({"to": "2020-01-01T00:00"}, "to"),
    ],
)
def test_a_bad_range_is_refused(api, query, field):
    assert api.refused(422, "viewer", "GET", "/v1/history", **query)["field"] == field
