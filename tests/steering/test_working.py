"""The working of a directive, checked as an operator would: with a calculator, from the digits shown."""

import random
from dataclasses import replace

import pytest
from pytest import approx

from gpssteer import cycle
from gpssteer.simulation.station import Station
from gpssteer.steering.known_steps.announced import KnownStep
from gpssteer.steering.laws import law_names
from gpssteer.steering.ledger import Steer
from gpssteer.steering.policy import Policy
from gpssteer.steering.reports import Report
from gpssteer.steering.working import Recorder, sqrt
from gpssteer.timekeeping.leaps import packaged_table
from tests.support.api import DAY, HOUR, START
from tests.support.working import assert_checks_by_hand, value_of

POLICIES = [
    {},
    {},
    {"steps_only": True},
    {"steer_every_days": 7},
    {"steer_every_days": 30, "steps_only": True, "limit_ns_per_day": 2},
    {"limit_ns_per_day": 0.3, "mean_days": 2},
    {"stepper_range_ns_per_day": 3},
    {"stepper_step_ns_per_day": 0.864, "stepper_range_ns_per_day": 9},
    {"stepper_step_ns_per_day": 1.7, "scale": "UTC(LAB)", "limit_ns_per_day": 50},
]


def random_situation(law, seed):
    rng = random.Random(seed)
    station = Station(Policy(law=law, **POLICIES[seed % len(POLICIES)]), packaged_table(), watching=False)
    offset, rate = (rng.choice([0.01, 0.3, 1, 1, 10]) * rng.gauss(0, size) for size in (300, 10))
    drift, days = rng.choice([0, 0, rng.gauss(0, 1)]), rng.choice([1, 2, 6, 8, 8])
    spacing, share_with_a1 = rng.choice([1, 1, 1, 1, 0.25]), rng.choice([0, 0.7, 1, 1])
    hour = rng.choice([0, 2, 17.3]) * HOUR
    for day in range(rng.choice([0, days + 1, days + 1])):
        size = rng.uniform(-8, 8)
        station.record(START + day * DAY + hour, rng.choice([Steer(size), Steer(0, size)]))
    step = KnownStep(START + (days - 2.5) * DAY, *rng.choice([(0, 0), (0, 0), (40, 0), (-7, 2)]))
    station.add_step(1, step)
    for day in (it * spacing for it in range(round(days / spacing))):
        at = START + day * DAY
        added = station.ledger.added_before(at), step.carried_to(at) if at >= step.epoch else (0, 0)
        a0 = offset + rate * day + drift * day**2 / 2 + added[0][0] + added[1][0] + rng.gauss(0, 1)
        a1 = rate + drift * day + added[0][1] + added[1][1] if rng.random() < share_with_a1 else None
        station.file([Report(at, round(a0, rng.choice([1, 12])), a1, rng.choice([None] * 9 + [35]))])
    situation = station.situation(START + (days + rng.choice([0, 0, 0.1, 0.9, 1, 45])) * DAY + hour)
    return replace(situation, base_rate_ns_per_day=rng.choice([0, 0, rng.uniform(-10, 10)]))


@pytest.mark.slow
@pytest.mark.parametrize("law", law_names())
def test_any_working_checks_by_hand_and_is_that_of_the_directive(law):
    names = set()
    for seed in range(90):
        situation = random_situation(law, seed)
        advice, unexplained = cycle.advise(situation, explained=True), cycle.advise(situation)
        assert (advice.steer, advice.reason) == (unexplained.steer, unexplained.reason)
        assert {type(advice.steer.frequency_step_ns_per_day), type(advice.steer.drift_ns_per_day2)} == {float}
        reported = [value for it in advice.explanation.reports for value in (it.a0_ns, it.a1_ns_per_day)]
        steps = [it._asdict() for it in advice.explanation.steps]
        assert_checks_by_hand(steps, reported, advice.steer.change_ns_per_day)
        names |= {it["name"] for it in steps}
    assert names >= {
        "Trimmed to the limit",
        "Kept within the range",
        "Change of rate to that total",
        "Change of rate that stops the offset",
        "Time between steers",
    }


def explained(reports, now, entries=(), **settings):
    station = Station(Policy(**settings), packaged_table())
    for at, steer in entries:
        station.record(at, steer)
    station.file(reports)
    return cycle.advise(station.situation(now), explained=True).explanation


def test_the_damped_law_on_five_reports_is_the_papers_sum():
    # A step of −2 ns/day just after the third report has taken 2 and 4 ns off the last two.
    values = [(600, -10), (590, -10), (580, -10), (568, -12), (556, -12)]
    reports = [Report(START + day * DAY, *it) for day, it in enumerate(values)]
    explanation = explained(reports, START + 5 * DAY, [(START + 2 * DAY, Steer(-2))])
    assert explanation.reports == reports
    assert [(it.formula, it.value) for it in explanation.steps] == [
        ("(600 + 590 + 580 + 568 + 556) / 5", 578.8),
        ("-1.2", -1.2),
        ("578.8 - (-1.2)", 580),
        ("3", 3),
        ("(-10 + (-10) + (-10) + (-12) + (-12)) / 5", -10.8),
        ("-0.8", -0.8),
        ("-10.8 - (-0.8)", -10),
        ("-6", -6),
        ("-2", -2),
        ("580 + (-10 * 3) + (-6)", 544),
        ("-10 + (-2)", -12),
        ("20", 20),
        ("1 / 20", 0.05),
        ("-(0.05**2) * 544 - 2 * 0.05 * (-12)", -0.16),
        ("-0.16", -0.16),
    ]


def test_the_limit_shows_what_earlier_entries_used():
    steps = explained(
        [Report(START, 300, 20)], START, [(START - HOUR, Steer(3))], law="winkler", steps_only=True
    ).steps
    assert [(it.formula, it.value) for it in steps[-3:]] == [
        ("8.64 - 3", 5.64),
        ("-20 * (5.64 / abs(-20))", -5.64),
        ("-5.64", -5.64),
    ]


@pytest.mark.parametrize("mean_days", [1, 5])
def test_a_dense_record_still_has_a_short_working(mean_days):
    reports = [Report(START + it * HOUR / 2, 100 + it / 24) for it in range(5 * 48 + 1)]
    explanation = explained(reports, START + 5 * DAY, mean_days=mean_days)
    steps = [it._asdict() for it in explanation.steps]
    assert (len(explanation.reports), len(steps) < 25) == (48 * mean_days, True)
    assert_checks_by_hand(steps, [], approx(-110 / 400 - 2 / 10, abs=1e-6))


@pytest.mark.parametrize(
    "formula",
    [
        "a - (b - c)",
        "a / (b * c)",
        "(-a) ** 2",
        "-(a**2)",
        "-(a + b) * c",
        "(a**2) ** 3",
        "2 - sqrt(abs(a * b))",
    ],
)
def test_a_formula_keeps_the_order_of_its_operations(formula):
    work, values = Recorder(), {"a": -3.0, "b": 7.0, "c": -0.5}
    given = {name: work.given(name, it, "") for name, it in values.items()}
    last = work.explanation("Result", eval(formula, {"sqrt": sqrt}, given), "").steps[-1]
    assert value_of(last.formula) == approx(eval(formula, {"sqrt": sqrt}, values))


def test_digits_are_added_where_few_would_lose_the_result():
    work = Recorder()
    gap = work.step("Gap", work.given("A", 1000.00004, "") - work.given("B", 1000, ""), "")
    assert work.explanation("Result", 1 / gap, "").steps[0].formula == "1000.00004"
