"""A corrected ledger gives the same results as one that was always right. Both are scored against truth."""

import os
import random
import re
from datetime import datetime
from functools import partial

import pytest
from pytest import approx

from gpssteer.service.verification import verify
from gpssteer.timekeeping.instants import stamp
from tests.support import limit as plain
from tests.support.api import DAY, HOUR, START, in_process
from tests.support.databases import scratch_database
from tests.support.ledger import (
    Truth,
    adopted_now,
    amend,
    amend_range,
    days,
    entries_of,
    record,
    steer_of,
    values,
)

SEEDS = int(os.environ.get("GPSSTEER_TEST_EXAMPLES", "5"))
# Each database runs one side of the comparison.
both_sides = pytest.mark.parametrize(("database_kind", "side"), [("sqlite", 1), ("postgresql", -1)])


def broadcast_error_ns(api, truth):
    line = api.get("/v1/nav/utc")["line"]
    return abs(line["offset_ns"] + line["rate_ns_per_day"] - truth.offset_ns(days(api.now) + 1))


def assert_adopted_values_are_true(api, truth):
    assert adopted_now(api)[0] == approx(plain.phase_ns(truth.entries, days(api.now)), abs=1e-6)


@both_sides
def test_an_acknowledgement_100_times_too_large_is_amended_two_days_later(api, side):
    truth = Truth(800 * side, 20 * side)
    for day in range(6):
        truth.day(api, day)
    api.advance(DAY)
    drift = api.current()["drift_ns_per_day2"]
    mistyped = truth.obey(api, drift_ns_per_day2=100 * drift)
    for day in (7, 8):
        truth.day(api, day)
    assert "limit_broken" in api.alarms()
    assert api.items("/v1/reports", status="quarantined")
    assert broadcast_error_ns(api, truth) > 300

    amend(api, mistyped["entry_id"], drift_ns_per_day2=drift)
    assert not api.alarms() & {"limit_broken", "report_quarantined", "steering_not_seen"}
    assert broadcast_error_ns(api, truth) < 10
    truth.day(api, 9)
    assert_adopted_values_are_true(api, truth)


@both_sides
def test_the_service_takes_over_after_eight_days_of_steering_by_hand(api, side):
    truth = Truth(900 * side)
    api.set_policy(law="optimal")
    api.advance(8.1 * DAY)
    for day in range(1, 9):
        truth.entries.append((day, -8.64 * side, 0))
        record(api, START + day * DAY, step=-8.64 * side)
        truth.report(api, day)
    truth.obey(api)
    for day in range(9, 25):
        truth.day(api, day + 0.1)
    assert plain.peak_use(truth.entries, 0, 27) <= 8.64 + 1e-6
    assert min(side * truth.offset_ns(day) for day in range(25)) > -50
    assert_adopted_values_are_true(api, truth)


@pytest.mark.parametrize("database_kind", ["sqlite"])
def test_steering_that_was_never_entered_is_cured_as_the_alarm_says(api):
    truth = Truth(600)
    api.set_policy(law="optimal")
    for day in range(12):
        api.advance(START + day * DAY)
        truth.report(api, day)
    for day in range(12, 18):
        truth.day(api, day, gain=0)
    (cure,) = (it["cure"] for it in api.get("/v1/status")["alarms"] if it["code"] == "steering_not_seen")
    action, *span = re.search(r"amend-range (\w+) --from (\S+) --to (\S+)", cure).groups()
    amend_range(api, action, *map(datetime.fromisoformat, span))
    assert truth.obey(api)
    assert api.alarms() == {"offset_past_500_ns"}
    assert broadcast_error_ns(api, truth) < 10
    assert_adopted_values_are_true(api, truth)


def assert_open_directive_keeps_the_limit(api):
    directive, now = api.current(), days(api.now)
    if directive["status"] == "issued" and any(steer_of(directive)):
        entries = entries_of(api)
        for share in (0, 0.5, 0.999):
            at = now + share * (days(directive["expires_at"]) - now)
            assert plain.peak_with(entries, at, *steer_of(directive)) <= 8.64 + 1e-7


def acknowledge_badly(api, chance, steer, spoken_for):
    """Give the service a wrong account of `steer`, which was entered now. Return the correction."""
    directive, now = api.current(), api.now
    slip = chance.choice(["none", "too large", "reversed", "missing", "late", "wrong time", "twice"])
    if slip == "missing" or directive["status"] != "issued" or directive["id"] in spoken_for:
        return partial(record, api, now, *steer)
    if slip == "late":
        spoken_for.add(directive["id"])  # it may still be open tomorrow
        return partial(api.ack, directive, applied_at=stamp(now), **values(*steer))
    gain = {"too large": 100, "reversed": -1}.get(slip, 1)
    entry_id = api.ack(directive, **values(*(gain * value for value in steer)))["entry_id"]
    if slip == "wrong time":
        amend(api, entry_id, applied_at=stamp(now - chance.randint(1, 60) * HOUR))
    if slip == "twice":
        return partial(amend, api, record(api, now - HOUR, *steer)["id"], void=True)
    if slip == "reversed" and chance.random() < 0.5:
        return partial(amend_range, api, "reverse", now, now)
    return partial(amend, api, entry_id, applied_at=stamp(now), **values(*steer))


def state_of(api):
    status = api.get("/v1/status")
    kept = ("applied_at", "peak_use_ns_per_day", "broke_limit", "phase_before_ns", "rate_before_ns_per_day")
    # These describe what was advised and broadcast from the wrong ledger, which no correction undoes.
    of_the_past = {"broadcast_missed", "entry_opposite_sign", "entry_wrong_size"}
    of_the_past |= {"directive_expired", "directives_unanswered"}
    return {
        "ledger": [(*steer_of(it), *(it[name] for name in kept)) for it in api.items("/v1/ledger")],
        "reports": [(it["status"], it["note"]) for it in api.items("/v1/reports")],
        "now": [
            status[name] for name in ("offset_ns", "rate_ns_per_day", "sigma_ns", "limit_used_ns_per_day")
        ],
        "alarms": {it["code"] for it in status["alarms"]} - of_the_past,
        "curve": api.get("/v1/history")["estimate"],
        "reference": api.get("/v1/reference"),
        "utc": api.get("/v1/nav/utc")["raw"],
    }


@pytest.mark.slow
@pytest.mark.parametrize(
    ("database_kind", "seed"), [("postgresql", 0), *(("sqlite", n) for n in range(1, SEEDS))]
)
def test_any_history_of_slips_once_corrected_gives_the_state_of_the_right_one(database_kind, seed):
    chance = random.Random(seed)
    truth = Truth(chance.uniform(-900, 900), chance.uniform(-40, 40), seed)
    law = ["damped", "winkler", "optimal"][seed % 3]
    with (
        scratch_database("sqlite") as right_url,
        scratch_database(database_kind) as wrong_url,
        in_process(right_url) as right,
        in_process(wrong_url) as wrong,
    ):
        corrections, spoken_for = [], set()
        for day in range(9):
            at = START + day * DAY + chance.randrange(4) * HOUR
            for api in (right, wrong):
                api.set_policy(law=law)
                api.advance(at)
                truth.report(api, day)
            assert_open_directive_keeps_the_limit(wrong)
            if entered := truth.obey(right):
                corrections.append(acknowledge_badly(wrong, chance, steer_of(entered), spoken_for))
            chance.shuffle(corrections)
            while corrections and (day == 8 or chance.random() < 0.3):
                corrections.pop()()
                assert_open_directive_keeps_the_limit(wrong)
        assert state_of(wrong) == state_of(right)
        for api in (right, wrong):
            api.advance(DAY)
            truth.report(api, 9)
        for name in ("frequency_step_ns_per_day", "drift_ns_per_day2", "limited", "estimate", "reference"):
            assert wrong.current()[name] == right.current()[name]
        assert verify(wrong.service).differing == []
