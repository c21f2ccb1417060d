"""The database fails over to a standby that lacks the last writes."""

import pytest

from gpssteer.service.verification import verify
from gpssteer.timekeeping.instants import stamp
from tests.support.alarms import WHY, first, follow_cure, standing
from tests.support.api import DAY, HOUR
from tests.support.databases import on_sqlite
from tests.support.hosts import SECOND


def test_an_applied_directive_is_not_offered_again_no_id_is_reused_and_the_cure_works(
    site, host, monkeypatch
):
    with host.serving() as api:
        api.report(300, 0)
        polled = api.current()  # the poll has cached it
        for role in ("mcs", "operator"):
            api.token(role)
        assert api.current() == polled
        fail_over = site.standby()
        site.wait(HOUR)
        entered = api.ack(polled)
        api.report(301, 0, epoch=site.now)
        lost = api.items("/v1/directives")[-1]["id"]
        fail_over()
        for _ in ("before the timer has run", "after"):
            held = api.current()
            assert (held["id"], held["status"], held["held_by"]) == (
                polled["id"],
                "proposed",
                first(api)["code"],
            )
            site.wait()
        api.report(301, 0, epoch=site.now)
        api.refused(404, "mcs", "POST", f"/v1/directives/{lost}/ack", {})
        values = {"TIME": entered["applied"]["applied_at"], "STEP": 0, "DRIFT": entered["drift_ns_per_day2"]}
        follow_cure(api, monkeypatch, first(api), "ledger record", **values)
        follow_cure(api, monkeypatch, first(api), "confirm restore")
        assert (api.current()["status"], api.current()["id"] > lost, standing(api)) == ("issued", True, [])
        assert verify(api.service).differing == []


@on_sqlite
@pytest.mark.parametrize("writes", [1, 3], ids=["to the same number", "past it"])
def test_the_loss_is_seen_though_another_replica_has_used_the_numbers_again(site, host, writes):
    with host.serving() as api, site.host("two").serving() as other:
        api.report(300, 0)
        for it, role in ((api, "mcs"), (api, "viewer"), (other, "operator"), (other, "viewer")):
            it.token(role)
        fail_over, whole_until = site.standby(), site.now
        site.now += 5 * SECOND
        api.ack()
        fail_over()
        site.now += 5 * SECOND
        for count in range(writes):
            other.set_policy(gate_sigmas=7 + count)
        site.wait()
        assert (first(other)["code"], other.current()["status"]) == ("restore_unconfirmed", "proposed")
        assert stamp(whole_until) in first(other)["cure"]


@on_sqlite
def test_even_a_confirmation_that_is_the_first_write_does_not_offer_the_directive_again(site, host):
    with host.serving() as api:
        api.report(300, 0)
        for role in ("mcs", "operator", "viewer"):
            api.token(role)
        fail_over = site.standby()
        entered = api.ack()
        fail_over()
        api.ok("operator", "POST", "/v1/restore/confirm", WHY)
        assert api.get(f"/v1/directives/{entered['id']}")["status"] == "superseded"


@on_sqlite
def test_to_lose_only_heartbeats_is_no_loss(site, host):
    with host.serving() as api:
        api.report(300, 0)
        assert standing(api) == []
        fail_over = site.standby()
        site.wait(40 * SECOND)
        fail_over()
        site.wait()
        assert (standing(api), api.current()["status"]) == ([], "issued")


@on_sqlite
def test_a_lost_confirmation_must_be_made_again_and_so_does_not_reopen_the_limit(site, host):
    with host.serving() as api:
        api.set_policy(staleness_days=60, law="optimal", steps_only=True)
        api.report(5000, 0)
        assert (api.ack()["frequency_step_ns_per_day"], api.current()["status"]) == (-8.64, "applied")
        fail_over = site.standby()
        host.set_clock(2 * DAY)
        host.confirm()
        fail_over()
        site.wait()
        assert first(api)["code"] == "host_clock_ahead"
        host.confirm()
        api.ok("operator", "POST", "/v1/restore/confirm", WHY)
        assert (api.current()["status"], api.current()["frequency_step_ns_per_day"]) == ("issued", 0)


@on_sqlite
def test_unattended_no_step_is_issued_while_a_lost_drift_may_use_the_limit(site, host):
    with host.serving() as api:
        api.set_policy(staleness_days=60, law="optimal")
        api.report(5000, 0)
        for role in ("mcs", "viewer"):
            api.token(role)
        fail_over = site.standby()
        api.ack(frequency_step_ns_per_day=0, drift_ns_per_day2=-8.64)
        fail_over()
        site.wait()
        site.wait(47 * HOUR)
        assert api.current()["status"] == "proposed"
        site.wait(HOUR)
        assert api.current()["status"] == "issued"


@on_sqlite
def test_the_time_of_a_loss_goes_back_with_the_services_time(site, host):
    with host.serving() as api:
        api.token("viewer")
        host.set_clock(10 * DAY)
        host.confirm()
        fail_over, whole_until = site.standby(), site.now
        api.report(300, 0)
        fail_over()
        host.set_clock(0 * DAY)
        host.confirm()
        assert stamp(whole_until) in first(api)["cure"]
