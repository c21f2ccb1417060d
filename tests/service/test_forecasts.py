"""Looking ahead, through HTTP."""

import pytest
from pytest import approx

from gpssteer.steering.laws import law_names
from tests.support.api import DAY
from tests.support.databases import on_sqlite


def forecast(api, **body):
    return api.ok("viewer", "POST", "/v1/forecasts", body)


def offsets(path):
    return [it["offset_ns"] for it in path]


def test_every_law_runs_side_by_side_and_nothing_is_stored(api):
    api.report(900, 10)
    audit = len(api.items("/v1/audit"))
    runs = {run["name"]: run for run in forecast(api, days=200)["runs"]}
    assert list(runs) == law_names()
    assert len(api.items("/v1/audit")) == audit
    for run in runs.values():
        assert (len(run["path"]), run["path"][0]["offset_ns"]) == (201, 900)
        assert run["score"]["largest_daily_change_ns_per_day"] <= 8.64
    assert min(runs, key=lambda law: runs[law]["score"]["rms_ns"]) == "optimal"


@pytest.mark.parametrize("law", ["damped", "optimal", "castro"])
@on_sqlite
def test_a_forecast_is_what_the_service_then_does_with_a_noiseless_clock(api, law):
    api.set_policy(law=law)
    api.report(300, -12)
    (run,) = forecast(api, days=8, laws=[law])["runs"]
    offset, rate = 300, -12
    for foreseen in run["path"][:-1]:
        directive = api.ack()
        step, drift = directive["frequency_step_ns_per_day"], directive["drift_ns_per_day2"]
        assert (offset, step, drift) == approx(
            (foreseen["offset_ns"], foreseen["frequency_step_ns_per_day"], foreseen["drift_ns_per_day2"]),
            abs=1e-4,
        )
        offset, rate = offset + rate + step + drift / 2, rate + step + drift
        api.advance(DAY)
        api.report(offset, rate)


def test_the_paths_with_and_without_the_open_directive(api):
    api.report(500, 0)  # the drift is −1.25 for one day
    found = forecast(api, days=3, laws=[])
    assert (found["runs"], found["directive_id"]) == ([], api.current()["id"])
    assert offsets(found["without_directive"]) == approx([500] * 4)
    assert offsets(found["with_directive"]) == approx([500, 499.375, 498.125, 496.875])
    api.ack()
    after = forecast(api, days=3, laws=[])
    assert (after["directive_id"], after["with_directive"]) == (None, None)
    assert after["without_directive"] == found["with_directive"]


def test_a_proposed_policy_runs_beside_the_present_one(api):
    api.report(500, 0)
    present, proposed = forecast(api, policy={"damped_time_constant_days": 10})["runs"]
    assert [(run["name"], run["path"][0]["drift_ns_per_day2"]) for run in (present, proposed)] == [
        ("present", -1.25),
        ("proposed", -5),
    ]
    assert api.get("/v1/policy")["damped_time_constant_days"] == 20


def test_stale_reports_hold_today_and_steering_resumes_with_the_next(api):
    api.report(500, 0)
    api.advance(30 * DAY)
    (run,) = forecast(api, days=2, laws=["damped"])["runs"]
    assert [day["drift_ns_per_day2"] for day in run["path"]] == [0, -1.25, 0]


@pytest.mark.parametrize(
    ("body", "words"),
    [
        ({"days": 366}, "at most 365"),
        ({"laws": ["pid"]}, "damped"),
        ({"laws": [], "policy": {}}, "not both"),
        ({"policy": {"limit_ns_per_day": 9}}, "8.64"),
        ({"policy": {"source": "bipm"}}, "source"),
    ],
)
@on_sqlite
def test_a_bad_request_is_refused(api, body, words):
    api.report(1)
    assert words in api.refused(422, "viewer", "POST", "/v1/forecasts", body)["detail"]


def test_there_is_no_forecast_before_the_first_report(api):
    assert "post a report" in api.refused(404, "viewer", "POST", "/v1/forecasts")["detail"]


def test_a_weekly_policy_is_forecast_with_a_steer_a_week(api):
    api.report(30, 2)
    path = forecast(api, days=70, policy={"law": "optimal", "steer_every_days": 7})["runs"][1]["path"]
    assert [day for day, it in enumerate(path[:20]) if it["frequency_step_ns_per_day"]] == [0, 7, 14]
    assert abs(path[-1]["offset_ns"]) < 0.1
