"""The host's clock jumps, while the service runs or over a restart."""

from contextlib import contextmanager
from datetime import datetime, timedelta

import pytest

from gpssteer.service.host.clock import SteadyClock
from gpssteer.service.verification import verify
from gpssteer.service.write_path import tick
from gpssteer.timekeeping.instants import stamp
from tests.support.alarms import WHY, as_operator, first, follow_cure, standing
from tests.support.api import DAY, HOUR, START, in_process
from tests.support.databases import rows_of

YEAR, SECOND = 365 * DAY, timedelta(seconds=1)
on_sqlite = pytest.mark.parametrize("database_kind", ["sqlite"])


class Host:
    def __init__(self, database_url, name="one", truth=None):
        self.url, self.name, self.truth, self.error = database_url, name, truth or [START], timedelta()

    @contextmanager
    def serving(self):
        clock = SteadyClock(lambda: self.truth[0] + self.error, lambda: self.truth[0].timestamp(), self.name)
        with in_process(self.url, None, clock, timer_s=3600) as self.api:
            yield self.api

    def wait(self, span):
        self.truth[0] += span
        tick(self.api.service)

    def service_minus_truth(self):
        return datetime.fromisoformat(self.api.get("/v1/status")["now"]) - self.truth[0]


@pytest.fixture
def host(database_url):
    return Host(database_url)


@on_sqlite
@pytest.mark.parametrize("error", [YEAR, -YEAR, HOUR], ids=["ahead", "behind", "an hour"])
def test_a_leap_that_passes_leaves_no_trace(host, error):
    with host.serving() as api:
        api.report(300, 0)
        directive, before = api.current(), rows_of(host.url)
        host.error = error
        for _ in range(4):
            host.wait(5 * SECOND)
            assert (api.current(), standing(api), host.service_minus_truth()) == (directive, [], timedelta())
        host.error = timedelta()
        host.wait(5 * SECOND)
        assert "nothing to confirm" in api.refused(409, "operator", "POST", "/v1/time/confirm", WHY)["detail"]
        after = rows_of(host.url)
        assert all(after[table] == before[table] for table in ("directives", "uploads", "alarms"))


def test_a_leap_that_lasts_holds_through_a_restart_and_is_taken_on_an_operators_word(host, monkeypatch):
    with host.serving() as api:
        api.report(300, 0)
        host.error = 2 * DAY  # a suspension, which the monotonic clock does not count
        host.wait(SECOND)
        host.wait(40 * SECOND)
    with host.serving() as api:
        assert (first(api)["code"], host.service_minus_truth()) == ("host_clock_ahead", timedelta())
        assert (api.current()["status"], api.current()["held_by"]) == ("proposed", "host_clock_ahead")
        follow_cure(api, monkeypatch, first(api), "confirm time")
        assert (api.current()["status"], host.service_minus_truth()) == ("issued", 2 * DAY)
        assert "host_clock_ahead" not in api.alarms()


@on_sqlite
@pytest.mark.parametrize(("error", "code"), [(YEAR, "host_clock_ahead"), (-YEAR, "host_clock_behind")])
def test_correcting_the_clock_ends_the_hold(host, error, code):
    with host.serving() as api:
        api.report(300, 0)
        host.error = error
        host.wait(SECOND)
        host.wait(HOUR)
        assert (first(api)["code"], api.current()["status"]) == (code, "proposed")
        host.error = timedelta()
        host.wait(SECOND)
        assert (standing(api), api.current()["status"]) == ([], "issued")


@on_sqlite
@pytest.mark.parametrize(("leap_s", "code"), [(50, "host_clock_ahead"), (-4, "host_clock_behind")])
@pytest.mark.parametrize("cure", ["correct", "confirm"])
def test_small_leaps_add_up(host, monkeypatch, leap_s, code, cure):
    with host.serving() as api:
        api.report(300, 0)
        for _ in range(30):
            host.error += leap_s * SECOND
            host.wait(5 * SECOND)
            assert abs(host.service_minus_truth()) <= 61 * SECOND
        assert (first(api)["code"], api.current()["status"]) == (code, "proposed")
        if cure == "confirm":
            follow_cure(api, monkeypatch, first(api), "confirm time")
        else:
            host.error = timedelta()
        host.wait(5 * SECOND)
        assert (standing(api), api.current()["status"]) == ([], "issued")
        assert host.service_minus_truth() == host.error


@on_sqlite
def test_the_hourly_corrections_of_a_poor_crystal_never_add_up(host):
    with host.serving() as api:
        api.report(300, 0)
        for _ in range(60):
            host.error += 500e-6 * HOUR
            host.wait(HOUR)
            assert host.service_minus_truth() == host.error


def test_a_false_start_is_taken_back_and_the_days_limit_stays_spent(host, monkeypatch):
    with host.serving() as api:
        api.set_policy(staleness_days=60, law="optimal", steps_only=True)
        api.report(5000, 0)
    host.truth[0] += HOUR
    host.error = 30 * DAY
    with host.serving() as api:
        assert api.ack()["frequency_step_ns_per_day"] == -8.64
        api.set_policy(gate_sigmas=7)
        false_directive, false_set = api.current()["id"], api.get("/v1/nav/utc")["id"]
        host.error = timedelta()
        host.wait(SECOND)
        assert (first(api)["code"], api.current()["status"]) == ("host_clock_behind", "proposed")

        reply = api.ok("operator", "POST", "/v1/time/confirm", WHY)
        assert (
            false_directive in reply["withdrawn_directives"],
            false_set in reply["withdrawn_uploads"],
        ) == (True, True)
        assert [it["action"] for it in reply["written_then"]] == ["directive.ack", "policy.change"]
        assert {it["applied_at"] for it in api.items("/v1/ledger")} == {stamp(host.truth[0])}
        now = api.current()
        assert (now["status"], now["frequency_step_ns_per_day"], now["limited"]) == ("issued", 0, True)
        assert api.get("/v1/nav/utc")["issued_at"] == stamp(host.truth[0])
        api.refused(409, "mcs", "POST", f"/v1/directives/{false_directive}/ack", {})
        assert max(it["raised_at"] for it in api.items("/v1/alarms")) <= stamp(host.truth[0])
        assert "entry_before_issue" in api.alarms()
        assert verify(api.service).differing == []
    with host.serving():
        assert host.service_minus_truth() == timedelta()


@on_sqlite
def test_a_report_of_the_false_time_holds_the_steering_until_it_is_rejected(host, monkeypatch):
    with host.serving() as api:
        api.report(300, 0)
    host.error = YEAR
    with host.serving() as api:
        api.report(300, 0, epoch=START + YEAR)
        host.error = timedelta()
        host.wait(SECOND)
        assert "report.post" in as_operator(api, monkeypatch, "confirm", "time", "--reason", "A dead battery")
        assert (first(api)["code"], api.current()["status"]) == ("reports_in_the_future", "proposed")
        follow_cure(api, monkeypatch, first(api), "review reject")
        assert (standing(api), api.current()["status"]) == ([], "issued")


@pytest.mark.parametrize("database_kind", ["postgresql"])
def test_replicas_hold_alike_and_a_good_one_does_not_clear_the_others_fault(host):
    other = Host(host.url, "two", host.truth)
    with host.serving() as api, other.serving():
        api.report(300, 0)
        other.error = YEAR
        for _ in range(3):
            other.wait(20 * SECOND)
            host.wait(SECOND)
        (spell,) = api.items("/v1/alarms", code="host_clock_ahead")
        assert (spell["cleared_at"], "host two" in first(api)["message"]) == (None, True)
        # This confirms the good host's clock, and must not make the other's trusted.
        api.ok("operator", "POST", "/v1/time/confirm", WHY)
        other.wait(SECOND)
        assert (other.service_minus_truth(), api.current()["status"]) == (timedelta(), "proposed")
        other.error = timedelta()
        other.wait(SECOND)
        assert api.current()["status"] == "issued"
