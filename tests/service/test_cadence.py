"""The same care through the service, which holds only the end of the ledger."""

from datetime import timedelta

from gpssteer.service.verification import verify
from tests.support.api import DAY, HOUR, START
from tests.support.databases import on_sqlite
from tests.support.ledger import Truth, days, steer_of


def test_a_once_a_day_mcs_brakes_every_day_through_an_outage_and_it_all_verifies(api):
    api.set_policy(law="optimal", staleness_days=2)
    truth, fetched = Truth(0, 100), []
    api.report(0, 100)
    for day in range(9):
        api.advance(START + day * DAY)
        if 0 < day < 4:
            truth.report(api, day)
        api.advance(2 * HOUR)
        fetched.append(api.current())
        api.advance(timedelta(minutes=1))
        truth.entries.append((days(api.now), *steer_of(fetched[-1])))
        api.ack(fetched[-1])
    assert {(it["status"], *steer_of(it)) for it in fetched} == {("issued", 0, -8.64)}
    assert [it["hold"] for it in fetched] == [False] * 5 + [True] * 4
    (stale,) = (it for it in api.get("/v1/status")["alarms"] if it["code"] == "stale_reports")
    assert "Keep entering" in stale["cure"]
    assert verify(api.service).differing == []


@on_sqlite
def test_a_weekly_steer_wakes_nobody_until_one_is_missed(api):
    api.set_policy(scale="UTC(LAB)", law="optimal", steps_only=True, steer_every_days=7)
    truth = Truth(20, 0.5)
    for day in range(9, 32):
        api.advance(START + day * DAY)
        if day % 7 == 2:
            for measured in range(day - 9, day - 2):
                truth.report(api, measured)
        if day % 7 == 3 and day < 30:
            api.advance((day % 3) * 11 * HOUR)
            assert truth.obey(api)
        assert not api.alarms(), day
    api.advance(START + 32 * DAY)
    assert set(api.alarms()) == {"directive_expired"}


def test_a_stepper_is_never_given_a_drift_by_hand(api):
    api.set_policy(steps_only=True)
    body = {"drift_ns_per_day2": 1, "reason": "a trial"}
    reply = api.send("operator", "POST", "/v1/directives", body)
    assert (reply.status_code, reply.json()["field"]) == (422, "drift_ns_per_day2")
    assert api.items("/v1/directives") == []
