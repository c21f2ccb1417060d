"""`gpssteer follow` stops when the stepper and the ledger disagree, and each cure works."""

import re

import pytest

from gpssteer.timekeeping.instants import stamp
from tests.support.api import DAY, START
from tests.support.clocks import feed, true_phases
from tests.support.command import run
from tests.support.follow import ask_for, steps_in_ledger
from tests.support.ledger import amend


@pytest.fixture
def database_kind():
    return "sqlite"


@pytest.mark.parametrize("cure", ["record", "open"])
def test_a_stepper_that_differs_from_the_ledger_stops_it_and_each_cure_works(api, follow, stepper, cure):
    stepper.set_by_hand(-2)
    ask_for(api, 1)
    output = follow(status=3)
    assert "reads -2.31481481e-14 (-2.000000 ns/day), but the ledger has +0 " in output
    assert (stepper.directive_ids(), steps_in_ledger(api)) == ([], [])
    words = re.search(f"`gpssteer (ledger {cure} .*?)`", output)[1].replace("TIME", stamp(START - DAY))
    run(*words.split(), GPSSTEER_TOKEN=api.token("operator"))
    ask_for(api, 1)
    follow()
    assert stepper.ns_per_day() == pytest.approx(-1, abs=1e-5)


def test_the_total_follows_amendments_and_voids(api, follow, stepper):
    mistyped, never_entered = (api.ack(ask_for(api, step)) for step in (3, 1))
    stepper.set_by_hand(0.3)
    ask_for(api, 1)
    assert "ledger amend" in follow(status=3)
    amend(api, mistyped["entry_id"], frequency_step_ns_per_day=0.3)
    amend(api, never_entered["entry_id"], void=True)
    ask_for(api, 1)
    follow()
    assert stepper.ns_per_day() == pytest.approx(1.3, abs=1e-5)


def test_a_drift_that_someone_else_put_in_the_ledger_stops_it(api, follow):
    api.ack(ask_for(api, 0, drift_ns_per_day2=1))
    assert "drift running" in follow(status=3)


@pytest.mark.parametrize("cure", ["set", "open"])
def test_after_a_switch_of_reference_each_cure_works_and_records_no_step(api, follow, stepper, cure):
    feed(api, true_phases([0.01] * 3, 30) / 100)
    api.ok("operator", "PUT", "/v1/reference", {"clock": "C00"})
    output = follow(status=3)
    assert "against 'C00', since the reference was switched" in output
    if cure == "set":
        stepper.file.write_text(re.search(r"set it to (\S+),", output)[1] + "\n")
    else:
        run(
            *re.search("`gpssteer (ledger open .*?)`", output)[1].split(),
            GPSSTEER_TOKEN=api.token("operator"),
        )
    assert "agree" in follow()
    assert steps_in_ledger(api) == []
