"""The working of a directive, as it is stored, served and verified."""

import pytest
from sqlalchemy import update

from gpssteer.service.verification import verify
from gpssteer.store import directives as stored
from gpssteer.store.tables.steering import directives
from gpssteer.timekeeping.instants import stamp
from tests.support.api import DAY, START
from tests.support.working import assert_checks_by_hand


def checked(api, directive):
    told = api.get(f"/v1/directives/{directive['id']}/explanation")
    reported = [it[name] for it in told["reports"] for name in ("a0_ns", "a1_ns_per_day")]
    entered = directive["frequency_step_ns_per_day"] + directive["drift_ns_per_day2"]
    assert_checks_by_hand(told["steps"], reported, entered)
    return told


def values(told):
    return {it["name"]: it["value"] for it in told["steps"]}


def five_reports(api):
    posted = []
    for a0_ns in (608, 598, 588, 578, 568):
        api.advance(DAY)
        posted.append(api.report(a0_ns, -10))
    return posted


def store_explanation(api, directive, packed):
    with api.service.database.transaction() as db:
        db.execute(update(directives).where(directives.c.id == directive["id"]), {"explanation": packed})


def test_it_starts_from_the_reports_and_nothing_later_changes_it(api):
    posted = five_reports(api)
    directive = api.current()
    told = checked(api, directive)
    assert told["reports"] == [{name: it[name] for name in told["reports"][0]} for it in posted]
    assert (told["reason"], told["note"]) == (directive["reason"], None)
    assert values(told)["Mean of the reported offsets"] == 588
    assert told["steps"][-1]["value"] == pytest.approx(-568 / 400 + 1)

    api.report(575, -9)
    api.ok(
        "operator", "POST", f"/v1/reports/{posted[1]['id']}/review", {"decision": "reject", "reason": "No"}
    )
    entry = {"applied_at": stamp(START + 2.5 * DAY), "frequency_step_ns_per_day": 1, "reason": "From the log"}
    api.ok("mcs", "POST", "/v1/ledger", entry)
    assert checked(api, api.current())["reports"] != told["reports"]
    api.set_policy(law="optimal")
    assert checked(api, api.current())["reports"] == []
    assert checked(api, directive) == told
    assert verify(api.service).differing == []


def test_a_backups_report_is_listed_as_sent_and_its_bias_is_taken_out(sqlite_api):
    api = sqlite_api
    api.set_policy(backup_sources=["nist"])
    for day in range(14):
        api.advance(DAY)
        if day < 12:
            api.report(100, 0)
        api.report(125, 0, source="nist")
    told = checked(api, api.current())
    assert [it["a0_ns"] for it in told["reports"]] == [100, 100, 100, 125, 125]
    assert values(told)["Known steps and a backup's bias, in that mean"] == pytest.approx(10, abs=0.1)
    assert verify(api.service).differing == []


def test_a_directive_with_no_working_gives_what_is_known(api):
    five_reports(api)
    older = api.current()
    store_explanation(api, older, None)
    told = checked(api, older)
    assert "release" in told["note"] and values(told)["Offset that the law used"] == 568

    steer = {"frequency_step_ns_per_day": -2, "drift_ns_per_day2": 0.5, "reason": "By hand"}
    told = checked(api, api.ok("operator", "POST", "/v1/directives", steer))
    assert (told["reason"], told["steps"][-1]["formula"]) == ("By hand", "-2 + 0.5")
    assert "operator" in told["note"]

    entry = api.ok("mcs", "POST", "/v1/ledger", steer | {"applied_at": stamp(START)})
    assert "no directive" in checked(api, api.get(f"/v1/directives/{entry['directive_id']}"))["note"]


def test_an_unknown_directive_gets_a_problem_document(api):
    assert "no directive 7" in api.refused(404, "viewer", "GET", "/v1/directives/7/explanation")["detail"]


@pytest.mark.parametrize("fault", ["formula", "last digit", "report", "lost"])
def test_verify_finds_an_altered_explanation(sqlite_api, fault):
    five_reports(api := sqlite_api)
    with api.service.reading() as tx:
        ids, (first, *rest) = stored.explanation_from(stored.newest(tx.db))
    formula = first.formula.replace("608", {"formula": "609", "last digit": "608.0001"}.get(fault, "608"))
    packed = stored.packed_explanation(ids[fault == "report" :], [first._replace(formula=formula), *rest])
    store_explanation(api, api.current(), None if fault == "lost" else packed)
    found = [it.field.split(".")[0] for each in verify(api.service).differing for it in each.differences]
    assert found == ["explanation"] * (fault != "last digit")
