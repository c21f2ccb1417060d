"""A likely mistake is recorded and raises an alarm, which the suggested command clears."""

import pytest

from gpssteer.timekeeping.instants import stamp
from tests.support.api import DAY, HOUR, START
from tests.support.ledger import WHY, amend, record, values

pytestmark = pytest.mark.parametrize("database_kind", ["sqlite"])
CODES = {
    "limit_broken",
    "entry_opposite_sign",
    "entry_wrong_size",
    "entry_long_expired",
    "entry_before_issue",
    "unapproved_entry",
}


def raised(api):
    return {it["code"]: it for it in api.get("/v1/status")["alarms"] if it["code"] in CODES}


def codes(reply):
    return [slip["code"] for slip in reply["slips"]]


@pytest.mark.parametrize("cure", ["amend", "confirm", "void"])
@pytest.mark.parametrize(
    ("code", "wait", "typed"),
    [
        ("limit_broken", 0 * HOUR, {"drift_ns_per_day2": -100}),
        ("entry_opposite_sign", 0 * HOUR, {"drift_ns_per_day2": 1}),
        ("entry_wrong_size", 0 * HOUR, {"drift_ns_per_day2": -8}),
        ("entry_wrong_size", 0 * HOUR, {"drift_ns_per_day2": -0.1}),
        ("entry_long_expired", 2 * DAY, {}),
    ],
)
def test_a_slip_is_foretold_recorded_and_cured(api, code, wait, typed, cure):
    api.report(400, 0)
    directive = api.current()
    api.advance(wait)
    assert codes(api.get("/v1/ledger/slips", directive_id=1, **typed)) == [code]
    assert api.items("/v1/ledger") == []
    assert codes(api.ack(directive, **typed)["applied"]) == [code]
    assert raised(api).keys() == {code}
    assert "gpssteer ledger amend 1 " in raised(api)[code]["cure"]
    true = {"applied_at": stamp(START), "drift_ns_per_day2": -1}
    assert codes(api.get("/v1/ledger/slips", directive_id=1, **true)) == []
    amend(api, 1, **(true if cure == "amend" else {cure: True}))
    assert raised(api) == {}


@pytest.mark.parametrize("cure", ["amend", "confirm", "void"])
def test_an_entry_dated_before_its_directive_is_cured_as_the_alarm_says(api, cure):
    api.report(400, 0)
    api.ack()
    amend(api, 1, applied_at=stamp(START - HOUR))
    assert raised(api).keys() == {"entry_before_issue"}
    assert "gpssteer ledger amend 1 --applied-at " in raised(api)["entry_before_issue"]["cure"]
    amend(api, 1, **({"applied_at": stamp(START)} if cure == "amend" else {cure: True}))
    assert raised(api) == {}


@pytest.mark.parametrize("cure", ["confirm", "void"])
def test_an_entry_of_a_rejected_directive_is_cured_as_the_alarm_says(api, cure):
    api.report(400, 0)
    api.ack(api.ok("operator", "POST", "/v1/directives/1/reject", WHY), **values(0, -1))
    assert raised(api).keys() == {"unapproved_entry"}
    assert "gpssteer ledger confirm 1 " in raised(api)["unapproved_entry"]["cure"]
    # Other values do not make it approved.
    amend(api, 1, drift_ns_per_day2=-2)
    assert raised(api).keys() == {"unapproved_entry"}
    amend(api, 1, **{cure: True})
    assert raised(api) == {}


@pytest.mark.parametrize(
    ("typed", "expected"),
    [
        (values(0, 0), []),
        (values(0, -2), []),
        (values(-1, 0), []),
        (values(1, 0), ["entry_opposite_sign"]),
        (values(0, 100), ["limit_broken", "entry_opposite_sign"]),
        ({"applied_at": stamp(START + DAY + HOUR)}, []),
        ({"applied_at": stamp(START - HOUR)}, ["entry_before_issue"]),
    ],
)
def test_what_counts_as_a_slip(api, typed, expected):
    api.report(400, 0)
    assert codes(api.get("/v1/ledger/slips", directive_id=1, **typed)) == expected


@pytest.mark.parametrize(
    ("advised", "least_step", "slips", "roundings"),
    [
        # By hand: to two decimals, to one, and to a whole number. Then as a step.
        (
            (0, 0.070041),
            None,
            [(0, 7.0041), (0, 0.70041), (0, 0.007)],
            [(0, 0.07), (0, 0.1), (0, 0), (0.07, 0)],
        ),
        # As a drift; to a stepper's 1e-14; and rounded up where it hardly matters.
        ((0.44, 0), None, [(0.44 / 8.64, 0), (0, 4.4)], [(0, 0.44), (0.864, 0)]),
        ((0.002, 0), None, [(0.2, 0)], [(0.01, 0)]),
        ((0, 0), None, [(1, 0)], [(0.004, 0)]),
        ((0, 0), 0.864, [(1.728, 0)], [(0.864, 0), (-0.864, 0)]),
        ((4, 0.04), None, [(4, 4)], [(4.04, 0), (4, 0)]),
    ],
)
def test_a_size_far_from_the_advice_is_a_slip_and_a_rounding_is_not(
    api, advised, least_step, slips, roundings
):
    api.set_policy(stepper_step_ns_per_day=least_step)
    directive = api.ok("operator", "POST", "/v1/directives", values(*advised) | WHY)
    api.ack(directive)
    for typed in slips + roundings:
        expected = ["entry_wrong_size"] * (typed in slips)
        assert codes(api.get("/v1/ledger/slips", directive_id=1, **values(*typed))) == expected, typed
        assert codes(amend(api, 1, **values(*typed))) == list(raised(api)) == expected, typed
        assert codes(api.get("/v1/directives/1")["applied"]) == expected, typed


def test_a_mistyped_amendment_is_a_slip_though_the_entry_was_old_and_confirmed(api):
    api.report(400, 0)
    api.ack(drift_ns_per_day2=-9)
    confirmed = amend(api, 1, confirm=True)
    assert amend(api, 1, confirm=True) == confirmed
    assert (confirmed["amended"], [it["action"] for it in confirmed["amendments"]]) == (False, ["confirm"])
    api.advance(10 * DAY)
    amend(api, 1, drift_ns_per_day2=-90)
    assert raised(api).keys() == {"limit_broken"}


def test_the_alarm_names_the_culprit_and_its_neighbours_clear_with_it(api):
    api.advance(DAY)
    for hour, step in ((0, 300), (1, 1), (2, 1)):
        record(api, START + hour * HOUR, step)
    message = raised(api)["limit_broken"]["message"]
    assert message.startswith("Entry 1, with no directive") and message.endswith("entries: 2, 3.")
    amend(api, 1, frequency_step_ns_per_day=3)
    assert raised(api) == {}
    assert [it["peak_use_ns_per_day"] for it in api.items("/v1/ledger")] == [3, 4, 5]


def test_a_late_acknowledgement_answers_for_the_breach_that_it_reveals(api):
    first = api.ok("operator", "POST", "/v1/directives", values(6) | WHY)
    api.advance(HOUR)
    api.ack(api.ok("operator", "POST", "/v1/directives", values(5) | WHY))
    assert api.ack(first, applied_at=stamp(START))["applied"]["broke_limit"]
    amend(api, 1, frequency_step_ns_per_day=2)
    assert raised(api) == {}


def test_an_entry_is_held_to_the_limit_of_its_time(api):
    record(api, START - 2 * HOUR, step=1)
    record(api, START - HOUR, step=6)
    api.set_policy(limit_ns_per_day=3)
    amend(api, 1, frequency_step_ns_per_day=2)
    assert raised(api) == {}
