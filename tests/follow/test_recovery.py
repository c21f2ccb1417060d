"""`gpssteer follow` enters each directive once, through kills, outages and second copies."""

import os
import signal

import httpx
import pytest

from gpssteer.client import Client
from gpssteer.follow.folder import Folder
from gpssteer.follow.stepper import Stepper
from gpssteer.timekeeping.instants import stamp
from tests.support.api import DAY, HOUR, START, in_process
from tests.support.follow import MockStepper, ask_for, follow_here, reach, steps_in_ledger


@pytest.fixture
def database_kind():
    return "sqlite"


class Killed(Exception):
    pass


def test_a_second_copy_is_turned_away(api, follow, stepper):
    ask_for(api, 1)
    with Folder(stepper.state).alone():
        assert f"process {os.getpid()}" in follow(status=1)
    assert stepper.lines() == []


def test_a_copy_on_another_host_cannot_make_it_enter_twice(api, follow, stepper, monkeypatch):
    directive, looks = ask_for(api, 4.32), []

    def other_copy(request):
        looks.append(request.url.path)
        if looks[-1] == "/v1/reference" and looks.count("/v1/reference") == 1:
            stepper.set_by_hand(4.32)
            api.ack(directive)

    reach(api, monkeypatch, other_copy)
    follow()
    assert (stepper.directive_ids(), steps_in_ledger(api)) == ([], [4.32])


def kill_at(patch, owner, method, *, after, call=1):
    real, calls = getattr(owner, method), []

    def dying(*arguments, **options):
        calls.append(None)
        result = real(*arguments, **options) if after or len(calls) != call else None
        if len(calls) == call:
            raise Killed
        return result

    patch.setattr(owner, method, dying)


def killed(follow, monkeypatch, *where, **when):
    with monkeypatch.context() as patch, pytest.raises(Killed):
        kill_at(patch, *where, **when)
        follow()


@pytest.mark.slow
@pytest.mark.parametrize(
    ("owner", "method", "call", "after"),
    [
        (Folder, "note", 1, True),
        (Stepper, "enter", 1, True),
        (Folder, "note", 2, True),
        (Client, "acknowledge", 1, True),
    ],
    ids=["before entering", "after entering", "after reading back", "after acknowledging"],
)
def test_a_kill_at_each_step_leaves_one_entry(api, follow, stepper, monkeypatch, owner, method, call, after):
    directive = ask_for(api, 4.32)
    killed(follow, monkeypatch, owner, method, call=call, after=after)
    follow()
    assert (stepper.directive_ids(), steps_in_ledger(api)) == ([directive["id"]], [4.32])
    assert Folder(stepper.state).intent() is None


@pytest.mark.parametrize("fate", ["expired", "superseded", "rejected"])
def test_an_entry_is_acknowledged_at_its_own_time_whatever_became_of_its_directive(
    api, follow, stepper, monkeypatch, fate
):
    directive = ask_for(api, 4.32)
    killed(follow, monkeypatch, Stepper, "enter", after=True)
    api.advance(2 * DAY if fate == "expired" else HOUR)
    if fate == "superseded":
        ask_for(api, -0.864)
    if fate == "rejected":
        api.ok("operator", "POST", f"/v1/directives/{directive['id']}/reject", {"reason": "too late"})
    follow()
    first = api.items("/v1/ledger")[0]
    assert (first["directive_id"], first["applied_at"]) == (directive["id"], stamp(START))
    assert stepper.ns_per_day() == pytest.approx(3.456 if fate == "superseded" else 4.32)
    assert sum(steps_in_ledger(api)) == pytest.approx(stepper.ns_per_day())


def test_a_directive_that_closed_before_it_was_entered_is_dropped(api, follow, stepper, monkeypatch):
    ask_for(api, 4.32)
    killed(follow, monkeypatch, Folder, "note", after=True)
    api.advance(2 * DAY)
    follow()
    assert (stepper.lines(), Folder(stepper.state).intent()) == ([], None)
    assert steps_in_ledger(api) == [0]  # the holdover that came after it


def test_live_it_rides_out_an_outage_and_ends_on_a_signal(database_url, stepper, monkeypatch):
    attempts = []

    def outage(request):
        if request.url.path.endswith("/ack"):
            attempts.append(None)
            if len(attempts) < 3:
                raise httpx.ConnectError("refused")
            signal.raise_signal(signal.SIGTERM)

    with in_process(database_url, None) as api:
        reach(api, monkeypatch, outage)
        ask_for(api, 4.32)
        code, output = follow_here(*stepper.arguments(), "--every", 0.01, GPSSTEER_TOKEN=api.token("mcs"))
        assert (code, output.count("trying again")) == (0, 1), output
        assert (len(stepper.lines()), steps_in_ledger(api)) == (1, [4.32])


def test_following_another_service_loses_no_entry(api, stepper, monkeypatch, tmp_path):
    def once(service, url, stepper):
        reach(service, monkeypatch)
        arguments = *stepper.arguments()[2:], "--once", "--exercise", "--url", url  # with no --state
        home = {"HOME": str(tmp_path), "XDG_DATA_HOME": str(tmp_path)}
        code, output = follow_here(*arguments, GPSSTEER_TOKEN=service.token("mcs"), **home)
        assert code == 0, output

    ask_for(api, 4.32)
    killed(lambda: once(api, "http://localhost:8000/", stepper), monkeypatch, Stepper, "enter", after=True)
    with in_process(f"sqlite:///{tmp_path}/rehearsal.sqlite") as rehearsal:
        once(rehearsal, "http://127.0.0.1:8080", MockStepper(tmp_path / "rehearsal"))
    once(api, "http://127.0.0.1:8000", stepper)
    assert (len(stepper.lines()), steps_in_ledger(api)) == (1, [4.32])
