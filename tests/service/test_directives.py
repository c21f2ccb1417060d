"""The whole life of a directive, through HTTP."""

import pytest
from pytest import approx

from gpssteer.timekeeping.instants import stamp
from tests.support.api import DAY, HOUR, START

WHY = {"reason": "a test"}


def manual(api, step=0, drift=0):
    body = {"frequency_step_ns_per_day": step, "drift_ns_per_day2": drift}
    return api.ok("operator", "POST", "/v1/directives", body | WHY)


def status_of(api, directive):
    return api.get(f"/v1/directives/{directive['id']}")["status"]


@pytest.mark.parametrize(
    ("offset", "rate", "drift", "limited"),
    [(500, 0, -1.25, False), (0, 10, -1, False), (5000, 0, -8.64, True), (-5000, 0, 8.64, True)],
)
def test_the_damped_law(api, offset, rate, drift, limited):
    api.report(offset, rate)
    directive = api.current()
    assert (directive["drift_ns_per_day2"], directive["frequency_step_ns_per_day"]) == (drift, 0)
    assert (directive["status"], directive["law"], directive["limited"]) == ("issued", "damped", limited)
    assert directive["drift_fractional_per_day"] * 1e13 == approx(drift / 8.64)
    assert directive["estimate"]["law_offset_ns"] == offset
    assert directive["expires_at"] == stamp(START + DAY)


def test_there_is_no_directive_before_the_first_report(api):
    assert "post a report" in api.refused(404, "mcs", "GET", "/v1/directives/current")["detail"]


def test_the_etag_changes_with_the_directive_and_with_nothing_else(api):
    api.report(500, 0)
    held = {"If-None-Match": api.send("mcs", "GET", "/v1/directives/current").headers["ETag"]}
    api.advance(HOUR)
    assert api.send("mcs", "GET", "/v1/directives/current", headers=held).status_code == 304
    api.ack()
    assert api.send("mcs", "GET", "/v1/directives/current", headers=held).json()["status"] == "applied"


def test_an_applied_directive_has_no_successor_until_its_day_is_over(api):
    api.report(500, 0)
    first = api.ack()
    api.advance(23 * HOUR)
    assert api.current()["id"] == first["id"]
    api.advance(HOUR)
    # A day of −1.25 ns/day² leaves x = 499.375 and v = −1.25.
    assert api.current()["drift_ns_per_day2"] == approx(-499.375 / 400 + 1.25 / 10, abs=1e-6)


def test_news_supersedes_the_open_directive(api):
    api.report(500, 0)
    first = api.current()
    api.report(400, 0)
    assert status_of(api, first) == "superseded"
    assert api.current()["drift_ns_per_day2"] == -1


def test_an_unacknowledged_directive_expires_with_an_alarm_and_steers_nothing(api):
    api.report(400, 0)
    first = api.current()
    api.advance(DAY)
    assert status_of(api, first) == "expired"
    assert api.current()["drift_ns_per_day2"] == -1
    assert "directive_expired" in api.alarms()
    api.ack()
    assert "directive_expired" not in api.alarms()


def test_stale_reports_give_a_hold(api):
    api.report(400, 0)
    api.advance(5 * DAY)
    assert not api.current()["hold"]
    api.advance(HOUR)
    hold = api.current()
    assert (hold["hold"], hold["drift_ns_per_day2"], hold["frequency_step_ns_per_day"]) == (True, 0, 0)
    assert "stale_reports" in api.alarms()
    api.report(400, 0)
    assert api.current()["drift_ns_per_day2"] == -1
    assert "stale_reports" not in api.alarms()


def test_approval(api):
    api.set_policy(require_approval=True)
    api.report(400, 0)
    path = f"/v1/directives/{api.current()['id']}"
    assert api.current()["status"] == "proposed"
    assert "not been approved" in api.refused(409, "mcs", "POST", f"{path}/ack", {})["detail"]
    approved = api.ok("operator", "POST", f"{path}/approve", WHY)
    assert (approved["status"], approved["decided_by"]) == ("issued", "test-operator")
    assert api.ack()["status"] == "applied"
    api.refused(409, "operator", "POST", f"{path}/reject", WHY)


def test_a_rejected_directive_is_not_asked_for_again_without_news(api):
    api.report(400, 0)
    rejected = api.ok("mcs", "POST", f"/v1/directives/{api.current()['id']}/reject", WHY)
    api.advance(HOUR)
    assert api.current() == rejected
    api.advance(DAY)
    assert api.current()["status"] == "issued"


def test_a_rejected_directive_that_was_entered_is_still_a_fact(api):
    api.report(400, 0)
    rejected = api.ok("operator", "POST", f"/v1/directives/{api.current()['id']}/reject", WHY)
    api.refused(409, "mcs", "POST", f"/v1/directives/{rejected['id']}/ack", {})
    api.ack(rejected, frequency_step_ns_per_day=0, drift_ns_per_day2=-1)
    assert [entry["drift_ns_per_day2"] for entry in api.items("/v1/ledger")] == [-1]
    assert "unapproved_entry" in api.alarms()


def test_the_cycle_leaves_a_manual_directive_open_until_it_ends(api):
    api.report(400, 0)
    by_law, by_hand = api.current(), manual(api, step=-3)
    api.advance(HOUR)
    api.report(401, 0)
    assert (status_of(api, by_law), api.current()["id"]) == ("superseded", by_hand["id"])
    api.ack()
    assert api.current()["id"] == by_hand["id"]
    api.advance(DAY)
    assert api.current()["law"] == "damped"


def test_a_manual_directive_past_the_limit_is_refused(api):
    over = {"frequency_step_ns_per_day": 5, "drift_ns_per_day2": -4} | WHY
    assert "8.64" in api.refused(422, "operator", "POST", "/v1/directives", over)["detail"]
    api.ack(manual(api, step=5))
    api.advance(23 * HOUR)
    api.refused(422, "operator", "POST", "/v1/directives", {"frequency_step_ns_per_day": -5} | WHY)
    api.advance(HOUR)
    assert manual(api, step=-8.64)["status"] == "issued"


def test_a_manual_directive_expires_when_a_running_drift_leaves_it_no_room(api):
    api.ack(manual(api, drift=8))
    # 8 ns/day² uses the 2 ns/day that a step of 6.64 leaves in a quarter of a day.
    assert manual(api, step=6.64)["expires_at"] == stamp(START + 6 * HOUR)


def test_a_manual_directive_is_withdrawn_when_a_late_acknowledgement_takes_its_room(api):
    first, second = manual(api, step=6), manual(api, step=6)
    api.ack(first)
    assert status_of(api, second) == "superseded"


def test_a_trimmed_directive_is_renewed_when_the_limit_frees_up(api):
    api.ack(manual(api, step=8.64))
    api.advance(23 * HOUR)
    api.report(5000, 0)
    assert (api.current()["drift_ns_per_day2"], api.current()["limited"]) == (0, True)
    api.advance(HOUR)
    assert api.current()["drift_ns_per_day2"] == -8.64


def test_a_policy_may_lower_the_limit_and_never_raise_it(api):
    api.report(5000, 0)
    assert api.set_policy(limit_ns_per_day=2)["version"] == 2
    assert (api.current()["drift_ns_per_day2"], api.current()["policy_version"]) == (-2, 2)
    problem = api.refused(422, "operator", "PATCH", "/v1/policy", {"limit_ns_per_day": 9})
    assert "at least 0.001 and at most 8.64" in problem["detail"]
    assert "damped" in api.refused(422, "operator", "PATCH", "/v1/policy", {"law": "pid"})["detail"]
    assert api.set_policy(limit_ns_per_day=2)["version"] == 2
    assert [policy["limit_ns_per_day"] for policy in api.items("/v1/policy/versions")] == [8.64, 2]


def test_a_step_entered_late_delays_the_next_by_as_long_and_not_by_a_day(api):
    api.set_policy(law="winkler")
    api.report(300, 40)
    api.advance(HOUR)
    assert api.ack()["frequency_step_ns_per_day"] == -8.64
    api.advance(23 * HOUR)
    api.report(332, 31)
    assert api.ack()["frequency_step_ns_per_day"] == 0
    assert "more room, at 2020-01-02 01:00 UTC" in api.current()["reason"]
    api.advance(HOUR)
    assert (api.current()["status"], api.current()["frequency_step_ns_per_day"]) == ("issued", -8.64)
    entered = api.ack()
    api.advance(HOUR)
    assert api.current() == entered


def test_a_late_acknowledgement_is_news_even_after_the_newest_was_applied(api):
    api.report(400, 0)
    first = api.current()
    api.report(401, 0)
    api.ack()
    api.ack(first, frequency_step_ns_per_day=3, drift_ns_per_day2=0)
    assert (api.current()["status"], api.current()["drift_ns_per_day2"]) == ("issued", -1.3025)


def test_a_silent_mcs_raises_an_alarm_though_no_directive_lives_to_expire(api):
    for expected in (False, False, True):
        api.report(400, 0)
        assert ("directives_unanswered" in api.alarms()) == expected
        api.advance(13 * HOUR)
    api.ack()
    assert "directives_unanswered" not in api.alarms()
