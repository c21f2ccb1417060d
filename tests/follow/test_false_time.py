"""`follow` enters nothing on a time that has leapt, or while an alarm holds the steering."""

from datetime import UTC, datetime
from types import SimpleNamespace

import pytest

from gpssteer.follow import time_check
from tests.support.api import DAY, HOUR, in_process
from tests.support.follow import ask_for, follow_here, reach


@pytest.fixture
def database_kind():
    return "sqlite"


@pytest.fixture
def live(database_url, stepper, monkeypatch):
    """Give a service that trusts its clock, as after a restart, and the clocks of `follow`'s host."""
    start = datetime(2026, 1, 1, tzinfo=UTC)
    clocks = SimpleNamespace(service=start, host=start, uptime_s=100.0)
    monkeypatch.setattr(time_check, "host_time", lambda: clocks.host)
    monkeypatch.setattr(time_check, "uptime_s", lambda: clocks.uptime_s)
    monkeypatch.setattr(time_check, "_boot", lambda: "one boot")

    def enters():
        before = len(stepper.lines())
        ask_for(api, 1)
        _, clocks.said = follow_here(*stepper.arguments(), "--once", GPSSTEER_TOKEN=api.token("mcs"))
        return len(stepper.lines()) > before

    with in_process(database_url, None, lambda: clocks.service) as api:
        reach(api, monkeypatch)
        clocks.api, clocks.enters = api, enters
        yield clocks


def test_a_leap_that_the_host_and_the_service_share_is_not_steered_on_until_the_cure(live, stepper):
    assert live.enters()
    live.service = live.host = live.host + 2 * DAY
    assert not live.enters()
    assert str(stepper.state / "time.json") in live.said
    (stepper.state / "time.json").unlink()
    assert live.enters()


def test_an_operators_word_on_the_services_time_is_taken(live):
    assert live.enters()
    live.service = live.host = live.host - HOUR
    live.api.ok("operator", "POST", "/v1/time/confirm", {"reason": "It was an hour fast"})
    assert live.enters()


def test_a_leap_of_its_own_hosts_clock_alone_does_not_stop_the_steering(live):
    assert live.enters()
    live.host += 365 * DAY
    live.service, live.uptime_s = live.service + 7 * DAY, live.uptime_s + 7 * 86_400
    assert live.enters()


def test_after_a_boot_the_two_clocks_must_agree(live):
    live.service += 365 * DAY
    assert not live.enters()
    assert "correct the one that is wrong" in live.said


def test_a_held_directive_is_not_entered_and_the_alarm_is_named(live, stepper):
    live.api.set_policy(law="winkler")
    live.service -= HOUR
    live.api.report(300, 5, epoch=live.service)
    code, said = follow_here(*stepper.arguments(), "--once", GPSSTEER_TOKEN=live.api.token("mcs"))
    assert (code, "host_clock_behind holds the steering" in said, stepper.lines()) == (0, True, [])
