"""A host's clock jumps, while the service runs or over a restart, alone or beside another replica."""

from datetime import timedelta

import pytest

from gpssteer.timekeeping.instants import stamp
from tests.support.alarms import WHY, first, follow_cure, standing
from tests.support.api import DAY, HOUR
from tests.support.databases import on_sqlite, rows_of
from tests.support.hosts import SECOND

YEAR, NOTHING = 365 * DAY, timedelta()


def promises(api):
    return {api.get("/v1/nav/utc")["meets_100_ns"], api.get("/v1/status")["broadcast"]["meets_100_ns"]}


@on_sqlite
@pytest.mark.parametrize("error", [YEAR, -YEAR, HOUR], ids=["ahead", "behind", "an hour"])
def test_a_leap_that_passes_leaves_no_trace(site, host, error):
    with host.serving() as api:
        api.report(300, 0)
        directive, before = api.current(), rows_of(site.url)
        host.error = error
        for _ in range(4):
            site.wait(5 * SECOND)
            assert (api.current(), standing(api), host.service_minus_truth()) == (directive, [], NOTHING)
        host.error = NOTHING
        site.wait(5 * SECOND)
        assert "nothing to confirm" in api.refused(409, "operator", "POST", "/v1/time/confirm", WHY)["detail"]
        after = rows_of(site.url)
        assert all(after[table] == before[table] for table in ("directives", "uploads", "alarms", "ledger"))


def test_a_dispute_holds_through_a_restart_under_a_new_host_name_until_the_cure(site, host, monkeypatch):
    with host.serving() as api:
        api.report(300, 0)
        site.suspend(2 * DAY, host)
        site.wait()
    container = site.host("a new container")
    with container.serving() as api:
        assert (first(api)["code"], container.service_minus_truth()) == ("host_clock_ahead", -2 * DAY)
        assert (api.current()["status"], api.current()["held_by"]) == ("proposed", "host_clock_ahead")
        follow_cure(api, monkeypatch, first(api), "confirm time")
        assert (api.current()["status"], container.service_minus_truth()) == ("issued", NOTHING)
        assert "host_clock_ahead" not in api.alarms()


@on_sqlite
@pytest.mark.parametrize(("error", "code"), [(YEAR, "host_clock_ahead"), (-YEAR, "host_clock_behind")])
def test_nothing_is_promised_or_issued_until_the_clock_is_corrected(site, host, error, code):
    with host.serving() as api:
        for day in range(8, -1, -1):
            api.report(30, 0, epoch=site.now - day * DAY)
        assert promises(api) == {True}
        host.set_clock(error)
        assert (first(api)["code"], api.current()["status"], promises(api)) == (code, "proposed", {False})
        host.set_clock(NOTHING)
        assert (standing(api), api.current()["status"], promises(api)) == ([], "issued", {True})


@on_sqlite
@pytest.mark.parametrize(("leap_s", "code"), [(50, "host_clock_ahead"), (-4, "host_clock_behind")])
@pytest.mark.parametrize("cure", ["correct", "confirm"])
def test_small_leaps_add_up(site, host, leap_s, code, cure):
    with host.serving() as api:
        api.report(300, 0, epoch=site.now - HOUR)
        for _ in range(30):
            host.error += leap_s * SECOND
            site.wait(5 * SECOND)
            assert abs(host.service_minus_truth()) <= 61 * SECOND
        assert (first(api)["code"], api.current()["status"]) == (code, "proposed")
        if cure == "confirm":
            host.confirm()
        else:
            host.error = NOTHING
        site.wait(5 * SECOND)
        assert (standing(api), api.current()["status"]) == ([], "issued")
        assert host.service_minus_truth() == host.error


@on_sqlite
def test_the_hourly_corrections_of_a_poor_crystal_never_add_up(site, host):
    with host.serving() as api:
        api.report(300, 0)
        for _ in range(60):
            host.error += 500e-6 * HOUR
            site.wait(HOUR)
            assert host.service_minus_truth() == host.error


@on_sqlite
def test_an_outage_is_no_dispute(site, host):
    with host.serving() as api:
        api.report(300, 0)
    site.wait(2 * DAY)
    with host.serving() as api:
        assert (api.current()["status"], host.service_minus_truth()) == ("issued", NOTHING)


@pytest.mark.parametrize("cure", ["correct", "stop"])
def test_a_replica_that_starts_ahead_of_a_running_one_is_named_and_moves_nothing(site, host, cure):
    ahead = site.host("two")
    ahead.error = 30 * DAY
    with host.serving() as api:
        api.report(300, -20)
        advice = api.current()["id"]
        site.wait(HOUR)
        with ahead.serving() as other:
            site.wait()
            assert (host.service_minus_truth(), ahead.service_minus_truth()) == (NOTHING, NOTHING)
            for it in (api, other):
                assert (first(it)["code"], "host two" in first(it)["message"]) == ("host_clock_ahead", True)
            # Neither a true time nor none will do at the false replica, and the true one cannot speak for it.
            for body in (WHY, WHY | {"now": stamp(site.now)}):
                other.refused(409, "operator", "POST", "/v1/time/confirm", body)
            assert "host two" in host.confirm()["warnings"][0]
            for _ in range(5):
                site.wait(20 * SECOND)
                assert (api.current()["id"], api.current()["status"]) == (advice, "proposed")
            assert len(api.items("/v1/alarms", code="host_clock_ahead")) == 1
            if cure == "correct":
                ahead.set_clock(NOTHING)
                assert api.current()["status"] == "issued"
        site.wait(60 * SECOND)
        assert (standing(api), api.current()["status"]) == ([], "issued")


@on_sqlite
def test_to_overrule_a_running_replica_keeps_the_hold_and_can_be_undone_through_it(site, host):
    ahead = site.host("two")
    with host.serving() as api, ahead.serving():
        api.report(300, 0)
        ahead.set_clock(30 * DAY)
        ahead.confirm()
        assert (first(api)["code"], api.current()["status"]) == ("host_clock_behind", "proposed")
        host.confirm()
        assert ("host two" in first(api)["message"], ahead.service_minus_truth()) == (True, NOTHING)
        ahead.set_clock(NOTHING)
        assert (standing(api), api.current()["status"]) == ([], "issued")


@on_sqlite
def test_a_replica_that_resumes_takes_the_time_of_one_that_ran(site, host):
    with host.serving() as api, site.host("two").serving():
        api.report(300, 0)
        site.suspend(3 * HOUR, host)
        assert api.ack()["applied"]["applied_at"] == stamp(site.now)
        site.wait(40 * SECOND)
        assert standing(api) == []


@on_sqlite
def test_replicas_that_are_wrong_in_opposite_ways_do_not_clear_each_others_alarm(site, host):
    behind = site.host("two")
    with host.serving() as api, behind.serving():
        behind.error = -DAY
        host.set_clock(DAY)
        for _ in range(3):
            site.wait(20 * SECOND)
        for code in ("host_clock_ahead", "host_clock_behind"):
            assert [it["cleared_at"] for it in api.items("/v1/alarms", code=code)] == [None]


@on_sqlite
def test_an_outage_counts_though_the_clock_is_known_to_be_behind(site, host):
    with host.serving():
        host.set_clock(-YEAR)
    site.wait(HOUR)
    with host.serving() as api:
        assert (first(api)["code"], host.service_minus_truth()) == ("host_clock_behind", NOTHING)


@on_sqlite
def test_a_mistaken_confirmation_backward_is_undone_though_a_suspension_follows(site, host):
    with host.serving() as api:
        api.report(300, 0)
        entered_at = api.ack()["applied"]["applied_at"]
        host.set_clock(-HOUR)
        host.confirm()
        site.wait(2 * HOUR)
        site.suspend(DAY, host)
        host.set_clock(NOTHING)
        host.confirm()
        assert [it["applied_at"] for it in api.items("/v1/ledger")] == [entered_at]
