"""What must hold after any sequence of writes."""

import random
from datetime import datetime, timedelta

import pytest
from hypothesis import given, settings, strategies as st
from pytest import approx

from gpssteer.service.reports import filing
from gpssteer.service.transaction import COMMAND_LINE
from gpssteer.simulation.station import Station
from gpssteer.steering.laws import law_names
from gpssteer.steering.policy import Policy
from gpssteer.steering.reports import Report
from gpssteer.store import estimates
from gpssteer.timekeeping.instants import stamp
from gpssteer.timekeeping.leaps import packaged_table
from tests.support import limit as plain
from tests.support.api import DAY, HOUR, START, in_process
from tests.support.databases import on_sqlite, scratch_database


def days(text):
    return (datetime.fromisoformat(text) - START) / DAY


def act(api, chance):
    """One thing that USNO, the MCS or an operator might do. Some are refused."""

    def value():
        return chance.choice([0, round(chance.uniform(-9, 9), 2)])

    directives = api.items("/v1/directives")
    action = chance.choice(["report", "report", "wait", "wait", "ack", "ack", "odd ack", "manual", "policy"])
    if action == "report":
        offset = chance.choice([3000, 3000, 3000, -9000]) + chance.gauss(0, 5)
        api.report(offset, chance.choice([None, value()]), epoch=api.now - chance.choice([0, 0, 30]) * HOUR)
    elif action == "wait":
        api.advance(chance.choice([1, 6, 12, 23, 24]) * HOUR)
    elif action == "manual":
        body = {"frequency_step_ns_per_day": value(), "drift_ns_per_day2": value(), "reason": "by chance"}
        assert api.send("operator", "POST", "/v1/directives", body).status_code in (201, 422)
    elif action == "policy":
        api.set_policy(law=chance.choice(law_names()), limit_ns_per_day=chance.choice([8.64, 8.64, 3]))
    elif action == "ack" and directives and directives[-1]["status"] == "issued":
        assert not api.ack()["applied"]["broke_limit"]
    elif action == "odd ack" and (unapplied := [it for it in directives if not it["applied"]]):
        directive = chance.choice(unapplied)
        at = chance.choice([directive["issued_at"], stamp(api.now)])
        api.ack(directive, applied_at=at, frequency_step_ns_per_day=value())


def check_limit_and_phase(api):
    ledger, status = api.items("/v1/ledger"), api.get("/v1/status")
    entries = [
        (days(it["applied_at"]), it["frequency_step_ns_per_day"], it["drift_ns_per_day2"]) for it in ledger
    ]
    now, directive = days(status["now"]), status["directive"]
    if directive and directive["status"] == "issued":
        steer = directive["frequency_step_ns_per_day"], directive["drift_ns_per_day2"]
        for share in (0, 0.3, 0.6, 0.999) if any(steer) else ():
            at = now + share * (days(directive["expires_at"]) - now)
            assert plain.peak_with(entries, at, *steer) <= status["limit_ns_per_day"] + 1e-7
    # The integral of steps and drifts has no jump, so neither has a bias that equals it.
    reference = api.get("/v1/reference")
    since = now - days(reference["epoch"])
    bias = (
        reference["bias_ns"]
        + reference["rate_ns_per_day"] * since
        + reference["drift_ns_per_day2"] * since**2 / 2
    )
    assert bias == approx(plain.phase_ns(entries, now), abs=1e-7)
    assert len(api.items("/v1/directives", status="issued")) <= 1


@on_sqlite
@pytest.mark.slow
@settings(max_examples=4)
@given(seed=st.integers(0, 2**32))
def test_nothing_makes_the_service_advise_past_the_limit_or_step_the_phase(database_kind, seed):
    chance = random.Random(seed)
    with scratch_database(database_kind) as url, in_process(url) as api:
        for _ in range(40):
            act(api, chance)
            check_limit_and_phase(api)


@pytest.mark.slow
@settings(max_examples=4)
@given(seed=st.integers(0, 2**32))
def test_the_order_of_arrival_does_not_change_the_estimate(database_kind, seed):
    chance = random.Random(seed)
    # Long enough for several checkpoints, with wild reports and a real step near the first of them.
    step_day, wild = chance.randrange(124, 132), chance.sample(range(5, 300), 8)
    record = [
        Report(
            START - timedelta(300 - day),
            2 * day + chance.gauss(0, 3) + 900 * (day >= step_day) + 5e3 * (day in wild),
        )
        for day in range(300)
    ]
    in_order = Station(Policy(), packaged_table())
    in_order.file(record)
    late = chance.sample(record, 8) + record[step_day : step_day + 3] + record[-3:]
    chance.shuffle(late)
    with scratch_database(database_kind) as url, in_process(url) as api:
        with api.service.writing(COMMAND_LINE) as tx:
            filing.file_reports(tx, "usno", [report for report in record if report not in late])
        for report in late:
            api.report(report.a0_ns, epoch=report.epoch)
        statuses = [it["status"] for it in api.items("/v1/reports")]
        with api.service.reading() as tx:
            stored = estimates.newest(tx.db)
        directive = api.current()
    assert statuses == [ruling.status for ruling in in_order.rulings()]
    assert "quarantined" in statuses
    assert stored.to_bytes() == in_order.situation(START).estimate.to_bytes()
    assert directive["drift_ns_per_day2"] == in_order.run(START).advice.steer.drift_ns_per_day2
