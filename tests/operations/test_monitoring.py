"""The metrics, and the example alerts as Prometheus itself evaluates them."""

import re
import subprocess
from datetime import timedelta

import pytest
import yaml
from prometheus_client.parser import text_string_to_metric_families

from tests.support.api import DAY
from tests.support.needs import ROOT, program

RULES = ROOT / "examples/prometheus-alerts.yml"
sqlite_only = pytest.mark.parametrize("database_kind", ["sqlite"])


def samples_of(api):
    families = text_string_to_metric_families(api.get("/metrics"))
    return [sample for family in families for sample in family.samples]


def values_of(api):
    return {sample.name: sample.value for sample in samples_of(api)}


@sqlite_only
def test_metrics_give_the_offset_the_age_the_alarms_and_the_latency(api):
    assert "gpssteer_offset_ns" not in values_of(api)
    api.report(-700, -10)
    api.advance(2 * DAY)
    samples, values = samples_of(api), values_of(api)
    assert values["gpssteer_offset_ns"] == pytest.approx(-720, abs=0.1)
    assert values["gpssteer_report_age_seconds"] == 172_800
    assert values["gpssteer_limit_ns_per_day"] == 8.64
    alarms = {sample.labels["code"] for sample in samples if sample.name == "gpssteer_alarm"}
    assert alarms == api.alarms() >= {"offset_past_500_ns"}
    assert values["gpssteer_alarms"] == len(alarms)
    routes = {sample.labels.get("route") for sample in samples}
    assert "/v1/exercise/time" in routes


def test_metrics_give_the_directive_and_the_bound(sqlite_api):
    api = sqlite_api
    assert not any("directive" in name or "bound" in name for name in values_of(api))
    api.report(500, 0)
    values, status = values_of(api), api.get("/v1/status")
    assert values["gpssteer_directive_drift_ns_per_day2"] == pytest.approx(-500 / 20**2)
    assert values["gpssteer_directive_frequency_step_ns_per_day"] == 0
    assert values["gpssteer_bound_ns"] == status["bound_ns"] > 0
    assert values["gpssteer_broadcast_bound_ns"] == status["broadcast"]["bound_ns"] > 0
    api.ack()
    assert [it.labels for it in samples_of(api) if it.name == "gpssteer_directive"] == [{"status": "applied"}]


@sqlite_only
def test_metrics_follow_a_laboratorys_policy_and_count_server_errors(api, monkeypatch):
    api.set_policy(scale="UTC(AUS)", tolerance_ns=50, staleness_days=20)
    before = values_of(api)
    assert (before["gpssteer_tolerance_ns"], before["gpssteer_staleness_limit_seconds"]) == (50, 1_728_000)
    assert [it.labels["scale"] for it in samples_of(api) if it.name == "gpssteer_info"] == ["UTC(AUS)"]
    api.refused(404, "viewer", "GET", "/v1/nothing")
    with monkeypatch.context() as patch:
        patch.setattr("gpssteer.service.status.get", None)
        api.refused(500, "viewer", "GET", "/v1/status")
    assert values_of(api)["gpssteer_server_errors_total"] == before["gpssteer_server_errors_total"] + 1


@sqlite_only
def test_the_example_alerts_and_the_manual_know_the_metrics_that_exist(api):
    api.report(-700, -10)
    samples = samples_of(api)
    labels = {"job", "instance"} | {label for sample in samples for label in sample.labels}
    (group,) = yaml.safe_load(RULES.read_text())["groups"]
    for rule in group["rules"]:
        assert set(re.findall(r"gpssteer_\w+", rule["expr"])) <= {sample.name for sample in samples}
        assert set(re.findall(r'(\w+)[=!]~?"', rule["expr"])) <= labels
        assert set(re.findall(r"\$labels\.(\w+)", rule["annotations"]["summary"])) <= labels
    documented = set(re.findall(r"`(gpssteer_\w+)", (ROOT / "docs/monitoring.md").read_text()))
    assert {
        it.name for it in samples if not it.name.endswith(("_created", "_bucket", "_count", "_sum"))
    } <= documented


def is_late(api):
    values = values_of(api)
    return values["gpssteer_report_age_seconds"] > values["gpssteer_report_late_after_seconds"]


@pytest.mark.slow
@sqlite_only
@pytest.mark.parametrize(
    ("gaps_days", "spacing_days", "delay_days", "policy", "late_day"),
    [
        ([1] * 5, 1, 0, {}, 3),
        ([7] * 4, 1, 3, {"steer_every_days": 7, "staleness_days": 14}, 9),  # UTCr
        ([30, 35, 25, 30, 30], 5, 11, {"steer_every_days": 30, "staleness_days": 60}, 38),  # Circular T
    ],
)
def test_a_report_is_late_by_its_sources_cadence_and_before_it_is_stale(
    api, gaps_days, spacing_days, delay_days, policy, late_day
):
    api.set_policy(**policy)
    for number, gap_days in enumerate(gaps_days):
        api.advance(gap_days * DAY)
        assert number < 1 or not is_late(api)
        for age_days in reversed(range(delay_days, delay_days + gap_days, spacing_days)):
            api.report(0, epoch=api.now - age_days * DAY)
    api.advance((late_day - 1) * DAY)
    assert not is_late(api)
    api.advance(DAY)
    assert (is_late(api), api.get("/v1/status")["stale"]) == (True, False)


@sqlite_only
def test_the_staleness_gauge_is_the_age_at_which_a_slow_cadence_goes_stale(api):
    api.set_policy(steer_every_days=30)
    api.report(0)
    api.advance(timedelta(seconds=values_of(api)["gpssteer_staleness_limit_seconds"]))
    assert not api.get("/v1/status")["stale"]
    api.advance(timedelta(seconds=1))
    assert api.get("/v1/status")["stale"]


MINUTES, MISSED = 80, 30
# A quiet service that answered three requests with 503 long ago.
WELL = {
    "offset_ns{}": 40,
    "rate_ns_per_day{}": 2,
    "tolerance_ns{}": 1000,
    "report_age_seconds{}": 86_400,
    "report_late_after_seconds{}": 172_800,
    "database_writable{}": 1,
    "timer_failed{}": 0,
    "notification_failing{}": 0,
    "server_errors_total{}": 3,
    'request_duration_seconds_count{status="503",}': 3,
}
# What differs, as a value or a function of the minute; and the minutes in which each alert fires.
SCENES = {
    "one missed scrape": ({}, {}),
    "a first error": ({"server_errors_total{}": lambda minute: minute >= 10}, {"RequestsFailing": (10, 24)}),
    "an error in the missed minute": (
        {"server_errors_total{}": lambda minute: minute >= MISSED},
        {"RequestsFailing": (31, 44)},
    ),
    "a restart": ({"server_errors_total{}": lambda minute: 3 * (minute < MISSED)}, {}),
    "an alarm": ({'alarm{code="steering_not_seen",severity="critical",}': 1}, {"Alarm": (0, MINUTES)}),
    "a laboratory's tolerance": ({"tolerance_ns{}": 50}, {"OffsetHeadingPastTolerance": (60, MINUTES)}),
    "a late report": ({"report_age_seconds{}": 3 * 86_400}, {"ReportLate": (0, MINUTES)}),
    "weekly reports": ({"report_age_seconds{}": 7 * 86_400, "report_late_after_seconds{}": 9 * 86_400}, {}),
    "a dead pager": ({"notification_failing{}": 1}, {"NotificationFailing": (0, MINUTES)}),
    "read-only": ({"database_writable{}": 0}, {"DatabaseReadOnly": (5, MINUTES)}),
    "one worker's timer": ({"timer_failed{}": lambda minute: minute % 7 == 0}, {"TimerFailed": (0, MINUTES)}),
}


def scene(name, changes, firing):
    """Scraped each minute but one, in which Prometheus marks every series stale."""

    def series(selector, value, missed):
        at = value if callable(value) else lambda _: value
        return {
            "series": selector.replace("}", 'job="gpssteer",instance="one"}'),
            "values": " ".join(missed if it == MISSED else str(int(at(it))) for it in range(MINUTES)),
        }

    def expected(minute):
        names = [name for name, (first, last) in firing.items() if first <= minute <= last]
        return [{"labels": f'{{alertname="Gpssteer{name}"}}', "value": 1} for name in names]

    question = 'count by (alertname) (ALERTS{alertstate="firing"})'
    inputs = [series(f"gpssteer_{name}", value, "stale") for name, value in (WELL | changes).items()]
    return {
        "name": name,
        "interval": "1m",
        "input_series": [series("up{}", 1, "0"), *inputs],
        "promql_expr_test": [
            {"expr": question, "eval_time": f"{minute}m", "exp_samples": expected(minute)}
            for minute in range(MINUTES)
            # Prometheus 3 leaves out a range's first instant, so an alert ends a minute sooner there.
            if all(minute != last for _, last in firing.values())
        ],
    }


@pytest.mark.slow
def test_each_alert_fires_just_when_it_should_through_a_missed_scrape(tmp_path):
    tests = [scene(name, *it) for name, it in SCENES.items()]
    (tmp_path / "scenes.yml").write_text(yaml.safe_dump({"rule_files": [str(RULES)], "tests": tests}))
    command = [program("promtool"), "test", "rules", "scenes.yml"]
    done = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True, timeout=120)
    assert done.returncode == 0, done.stdout + done.stderr
