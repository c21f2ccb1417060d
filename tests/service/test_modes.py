"""Exercise and live databases, restarts, and the timer."""

import pytest

from gpssteer.errors import Conflict
from gpssteer.service import startup, write_path
from gpssteer.timekeeping.instants import stamp
from tests.support.api import DAY, HOUR, START, in_process


def test_a_restart_keeps_the_time_and_changes_nothing(database_url):
    with in_process(database_url) as api:
        api.report(400, 0)
        api.advance(HOUR)
        before = api.get("/v1/status"), api.get("/v1/nav/utc")
    with in_process(database_url, START + 9 * DAY) as api:
        assert (api.get("/v1/status"), api.get("/v1/nav/utc")) == before


def test_a_new_estimator_makes_its_estimates_again(database_url, monkeypatch):
    with in_process(database_url) as api:
        api.report(400, 0)
        with api.service.database.transaction() as db:
            db.exec_driver_sql("DELETE FROM estimates")
    monkeypatch.setattr(startup, "ESTIMATOR_VERSION", startup.ESTIMATOR_VERSION + 1)
    with in_process(database_url) as api:
        assert api.get("/v1/status")["offset_ns"] == 400


@pytest.mark.parametrize(
    ("first", "second", "cure"), [(START, None, "add --exercise"), (None, START, "is live")]
)
def test_the_other_mode_refuses_a_database(database_url, first, second, cure):
    with in_process(database_url, first) as api, pytest.raises(Conflict, match=cure):
        startup.prepare(api.service, second)


def test_exercise_time_moves_forward_only_and_replies_say_that_it_is_an_exercise(api):
    api.advance(DAY)
    api.advance(0 * DAY)
    api.refused(409, "operator", "PUT", "/v1/exercise/time", {"now": stamp(START)})
    reply = api.send("viewer", "GET", "/v1/status")
    assert (reply.headers["X-Gpssteer-Exercise"], reply.json()["exercise"]) == ("true", True)
    assert reply.json()["now"] == stamp(START + DAY)


def test_a_live_directive_expires_on_time_and_the_timer_replaces_it(database_url):
    host = [START]
    with in_process(database_url, None, clock=lambda: host[0], timer_s=3600) as api:
        api.refused(409, "operator", "PUT", "/v1/exercise/time", {"now": stamp(START + DAY)})
        api.report(400, 0)
        assert api.current()["status"] == "issued"
        host[0] += DAY
        assert (api.current()["id"], api.current()["status"]) == (1, "expired")
        for _ in range(2):
            write_path.tick(api.service)
            assert (api.current()["id"], api.current()["status"]) == (2, "issued")
        assert "X-Gpssteer-Exercise" not in api.send("viewer", "GET", "/v1/status").headers


def test_the_audit_trail_says_who_wrote_what_and_reading_adds_nothing(api):
    api.report(400, 0)
    api.advance(HOUR)
    api.ack()
    trail = [(it["at"], it["actor"], it["action"]) for it in api.items("/v1/audit", limit=2)]
    assert [entry for entry in trail if entry[2].startswith(("report", "directive"))] == [
        (stamp(START), "test-usno", "report.post"),
        (stamp(START), "cycle", "directive.issue"),
        (stamp(START + HOUR), "test-mcs", "directive.ack"),
    ]
    api.get("/v1/status"), api.current(), api.get("/v1/nav/utc")
    assert len(api.items("/v1/audit")) == len(trail)
