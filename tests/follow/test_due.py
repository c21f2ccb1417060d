"""The directive, the status, `directive show` and `follow` agree on when to steer."""

import pytest

from tests.support import command
from tests.support.api import DAY, HOUR, START
from tests.support.follow import ask_for

pytestmark = pytest.mark.parametrize("database_kind", ["sqlite"])


def run(api, role, *arguments):
    return command.run("directive", *arguments, GPSSTEER_TOKEN=api.token(role))


def test_at_a_daily_cadence_every_directive_is_due(api):
    api.report(500, 0)
    api.ack()
    api.advance(HOUR)
    api.report(505, 0)
    assert [it["due"] for it in api.items("/v1/directives")] == [True, True]


@pytest.mark.slow
def test_between_weekly_steers_nobody_is_told_to_enter_anything(api, follow, stepper):
    api.set_policy(law="winkler", steer_every_days=7, steps_only=True)
    # A steer is due from the last tenth of the week. `follow --once` keeps to the hour, within 90 minutes.
    for day, due, entries in ((0, True, 1), (3, False, 1), (6.29, False, 1), (6.3, True, 1), (7, True, 2)):
        api.advance(START + day * DAY)
        api.report(300, 5)
        directive, status = api.current(), api.get("/v1/status")
        assert directive["status"] == "issued"
        assert directive["due"] == status["directive"]["due"] == status["steer_due"] == due
        assert ("Enter nothing" in run(api, "mcs", "show")) != due
        follow()
        assert len(stepper.lines()) == entries
    assert not api.current()["due"]
    assert ask_for(api, 1)["due"]


def test_approving_a_directive_does_not_make_it_due(api, follow):
    api.set_policy(steer_every_days=7)
    api.report(300, 5)
    api.ack()
    api.advance(2 * DAY)
    api.set_policy(require_approval=True)
    assert "Enter nothing" in run(api, "operator", "show")
    assert "do not enter it" in run(api, "operator", "approve", api.current()["id"], "--reason", "Checked")


def test_holdover_is_true_when_the_reports_are_stale(api):
    api.report(5, 0)
    api.advance(6 * DAY)
    assert [(it["holdover"], it["hold"]) for it in api.items("/v1/directives")] == [
        (False, False),
        (True, True),
    ]
    assert api.get("/v1/directives", format="csv").splitlines()[0].endswith(",holdover")
