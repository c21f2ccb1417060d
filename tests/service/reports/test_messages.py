"""Tests of messages that arrive twice and out of order, of undone corrections, and of withdrawals."""

import json
from datetime import timedelta
from itertools import count, pairwise, permutations

import pytest
from hypothesis import given, settings, strategies as st

from gpssteer.service import tokens
from gpssteer.service.transaction import COMMAND_LINE
from gpssteer.service.verification import verify
from gpssteer.store.tables.reports import report_messages
from gpssteer.timekeeping.instants import stamp
from tests.support.api import DAY, HOUR, START, in_process
from tests.support.command import refusal, run
from tests.support.needs import tries

WHY = {"reason": "The wrong date"}
EPOCH = START + 3 * DAY


def hour(number):
    return None if number is None else stamp(EPOCH + number * HOUR)


def message(a0_ns, issued=None, **more):
    return {"epoch": stamp(EPOCH), "a0_ns": a0_ns, "issued_at": hour(issued)} | more


def post(api, *arguments, **more):
    return api.ok("usno", "POST", "/v1/reports", message(*arguments, **more))


def withdraw(api, report, role="usno"):
    return api.ok(role, "POST", f"/v1/reports/{report['id']}/withdraw", WHY)


def table(*messages):
    rows = (f"{it['epoch']},{it['a0_ns']},{it['issued_at'] or ''},{it.get('reason', '')}" for it in messages)
    return "\n".join(["epoch,a0_ns,issued_at,reason", *rows]).encode()


def in_force(api, source="usno"):
    return api.items("/v1/reports", source=source)[-1]


def everything(api):
    return api.items("/v1/reports"), api.items("/v1/audit"), api.current()


def begun(api):
    """Three days near 130 ns, and then the day after EPOCH."""
    api.advance(EPOCH + DAY)
    for day in range(3):
        api.report(130, epoch=START + day * DAY)
    return api


@pytest.fixture
def lite(sqlite_api):
    return begun(sqlite_api)


def test_a_message_that_comes_again_does_not_undo_its_correction(api):
    post(begun(api), 147, 1)
    corrected = post(api, 127, 2, reason="Cable delay")
    directive = api.current()
    reply = api.send("usno", "POST", "/v1/reports", message(147, 1))
    assert (reply.status_code, reply.json()) == (200, corrected | {"outdated": True})
    assert (corrected["issued_at"], corrected["reason"]) == (hour(2), "Cable delay")
    assert (api.current(), api.alarms()) == (directive, set())
    (audited,) = api.items("/v1/audit", action="report.outdated")
    assert (audited["detail"]["a0_ns"], audited["detail"]["issued_at"]) == (147, hour(1))

    before = everything(api)
    assert post(api, 127, 2, reason="Cable delay") == corrected and everything(api) == before
    old, new = api.items(f"/v1/reports/{corrected['id']}/revisions")
    assert (old["steers"], new["steers"]) == (False, True)


@st.composite
def deliveries(draw):
    """Messages an hour apart, and batches that hold each at least once. The values are few, and recur."""
    values = draw(st.lists(st.sampled_from([127, 137, 147]), min_size=2, max_size=5))
    messages = [message(a0_ns, n, reason=f"Number {n}") for n, a0_ns in enumerate(values)]
    order = draw(st.permutations(messages + draw(st.lists(st.sampled_from(messages), max_size=3))))
    cuts = [0, *(n for n in range(1, len(order)) if draw(st.booleans())), len(order)]
    return messages, [order[first:last] for first, last in pairwise(cuts)]


@pytest.mark.slow
def test_any_order_and_repetition_leaves_the_same_report_in_force(api):
    api.advance(EPOCH + DAY)
    names = count()

    @settings(max_examples=tries(20, 30))
    @given(deliveries(), st.integers(0, 9))
    def check(delivered, withdrawn_after):
        (*_, latest), batches = delivered
        source, withdrawn_ns = f"lab{next(names)}", None
        for number, batch in enumerate(batches):
            if len(batch) == 1:
                api.ok("usno", "POST", "/v1/reports", batch[0] | {"source": source})
            else:
                api.ok("usno", "POST", "/v1/imports", table(*batch), source=source)
            if number == withdrawn_after:
                withdrawn_ns = withdraw(api, in_force(api, source))["a0_ns"]
        found = in_force(api, source)
        assert {name: found[name] for name in latest} == latest
        assert found["status"] == ("rejected" if latest["a0_ns"] == withdrawn_ns else "accepted")

    check()
    assert not api.alarms() & {"report_reverted", "rejection_revised"}


@pytest.mark.slow
def test_the_order_of_arrival_does_not_change_the_directive(tmp_path):
    drifts = set()
    for number, order in enumerate([[(147, 3)], *permutations([(147, 1), (127, 2), (147, 3)])]):
        with in_process(f"sqlite:///{tmp_path}/{number}.sqlite") as api:
            begun(api)
            for values in order:
                post(api, *values)
            drifts.add(api.current()["drift_ns_per_day2"])
    assert len(drifts) == 1


@pytest.mark.parametrize("first_hours", [(1,), (1, 5), (5, 1)])
def test_other_values_under_one_issued_at_are_refused_even_if_outdated(lite, first_hours):
    for number in first_hours:
        post(lite, 140 + number, number)
    before = everything(lite)
    for other in message(145, 1), message(141, 1, sigma_ns=2):
        assert lite.refused(409, "usno", "POST", "/v1/reports", other)["field"] == "issued_at"
    assert lite.refused(409, "usno", "POST", "/v1/imports", table(message(1, 9), message(2, 1)))["line"] == 3
    lite.refused(409, "usno", "POST", "/v1/imports", table(message(1, 0), message(2, 0)))
    assert everything(lite) == before


def test_an_issued_at_in_the_future_is_refused_but_for_a_little_skew(lite):
    before = everything(lite)
    assert lite.refused(422, "usno", "POST", "/v1/reports", message(147, 25))["field"] == "issued_at"
    lite.refused(422, "usno", "POST", "/v1/imports", table(message(147, 25)))
    assert everything(lite) == before
    assert post(lite, 147, issued_at=stamp(lite.now + timedelta(seconds=5)))["revision"] == 1


def test_a_message_stored_under_a_false_time_does_not_block_corrections(lite):
    post(lite, 147, 1)
    with lite.service.database.transaction() as db:
        db.execute(report_messages.update().values(issued_at=lite.now + 365 * DAY))
    assert post(lite, 127, 2)["a0_ns"] == 127


@pytest.mark.parametrize(
    ("sent", "a0_ns"),
    [
        ([(147, 1), (127, None), (147, 1)], 127),
        ([(137, 2), (127, None), (147, 1)], 127),
        ([(147, None), (127, 1)], 127),
        ([(127, None), (127, 2), (147, 1)], 127),
        ([(127, 2), (127, None), (147, 1)], 127),
    ],
)
def test_dated_and_undated_messages_mixed(lite, sent, a0_ns):
    for values in sent:
        post(lite, *values)
    assert (in_force(lite)["a0_ns"], lite.alarms()) == (a0_ns, set())


def test_a_file_sent_again_changes_nothing_and_an_older_one_says_so(lite):
    rows = message(127, 3), message(147, 1), message(137, 2), message(147, 1)
    assert lite.ok("usno", "POST", "/v1/imports", table(*rows))["revised"] == 2
    before = everything(lite)
    assert lite.ok("usno", "POST", "/v1/imports", table(*rows))["unchanged"] == 4
    assert everything(lite) == before
    reply = lite.ok("usno", "POST", "/v1/imports", table(*rows[1:3]))
    assert reply["unchanged"] == 2 and "2 outdated" in reply["warnings"][-1]
    assert lite.items("/v1/reports") == before[0] and lite.items("/v1/audit", action="report.outdated")


def test_the_export_imports_back_with_its_dates_and_reasons(lite, tmp_path):
    post(lite, 147, 1)
    old_export = lite.get("/v1/reports", format="csv").encode()
    post(lite, 127, 2, reason='=1 − "cable", at 50%')
    withdraw(lite, lite.report(131, issued_at=stamp(lite.now)))
    export, fields = (
        lite.get("/v1/reports", format="csv").encode(),
        ("a0_ns", "issued_at", "reason", "status"),
    )
    expected = [[it[name] for name in fields] for it in lite.items("/v1/reports")]
    with in_process(f"sqlite:///{tmp_path}/other.sqlite", lite.now) as other:
        for api in lite, other:
            for content in export, old_export:
                api.ok("operator", "POST", "/v1/imports", content)
            assert [[it[name] for name in fields] for it in api.items("/v1/reports")] == expected


def accept(api):
    body = {"decision": "accept"} | WHY
    api.ok("operator", "POST", f"/v1/reports/{in_force(api)['id']}/review", body)


@pytest.mark.parametrize(
    ("cure", "a0_ns"),
    [
        (lambda api: post(api, 127, 9), 127),
        (lambda api: post(api, 147, 9), 147),
        (accept, 147),
        (lambda api: post(api, 127), 127),
        (lambda api: withdraw(api, in_force(api)), 147),
        (lambda api: api.advance(31 * DAY), 147),
    ],
)
def test_an_undated_return_to_corrected_values_is_stored_with_an_alarm_that_clears(lite, cure, a0_ns):
    post(lite, 147), post(lite, 127)
    assert not lite.alarms()
    reply = lite.send("usno", "POST", "/v1/reports", message(147))
    assert (reply.status_code, reply.json()["revision"]) == (201, 3)
    post(lite, 147)
    (alarm,) = lite.get("/v1/status")["alarms"]
    assert alarm["code"] == "report_reverted" and f"accept {reply.json()['id']} " in alarm["cure"]
    cure(lite)
    assert in_force(lite)["a0_ns"] == a0_ns and "report_reverted" not in lite.alarms()
    assert lite.items("/v1/alarms", code="report_reverted")[0]["cleared_at"]


def test_the_old_value_with_an_issued_at_cures_a_rewritten_past(sqlite_api):
    sqlite_api.advance(START + 20 * DAY)
    days = (message(130, epoch=stamp(START + day * DAY)) for day in range(21))
    sqlite_api.ok("usno", "POST", "/v1/imports", table(*days))
    post(sqlite_api, 900)
    assert "past_rewritten" in sqlite_api.alarms()
    post(sqlite_api, 130, issued_at=stamp(sqlite_api.now))
    assert not sqlite_api.alarms()


def test_a_withdrawn_report_stays_withdrawn_whatever_is_sent_again(api):
    offset_ns = begun(api).get("/v1/estimate")["offset_ns"]
    wrong = post(api, 147, 1)
    withdrawn = withdraw(api, wrong)
    assert (withdrawn["status"], withdrawn["withdrawn"]) == ("rejected", True)
    assert withdrawn["note"] == "Withdrawn by test-usno: The wrong date"
    assert [post(api, 147, issued)["status"] for issued in (1, None, 2)] == ["rejected"] * 3
    assert api.get("/v1/estimate")["offset_ns"] == offset_ns

    right = post(api, 127, 3)
    assert (right["status"], right["revises_rejected"], api.alarms()) == ("accepted", False, set())
    assert post(api, 147) == right | {"outdated": True}
    assert withdraw(api, wrong)["withdrawn"] and in_force(api) == right
    assert post(api, 147, 4)["withdrawn"] and api.get("/v1/estimate")["offset_ns"] == offset_ns
    (logged,) = api.items("/v1/log", kind="review")
    assert (logged["action"], logged["reason"]) == ("report.withdraw", WHY["reason"])
    assert verify(api.service).differing == []


def test_only_a_review_of_that_one_report_overrules_a_withdrawal(lite):
    withdraw(lite, post(lite, 147), "operator")
    span = {"source": "usno", "from": stamp(START), "to": stamp(EPOCH), "decision": "reset"} | WHY
    assert lite.ok("operator", "POST", "/v1/reports/review", span)["reviewed"] == 0
    lite.ok("operator", "POST", "/v1/reports/review", span | {"from": stamp(EPOCH)})
    assert (in_force(lite)["status"], in_force(lite)["withdrawn"]) == ("accepted", False)
    assert verify(lite.service).differing == []


def test_a_sender_withdraws_only_the_newest_revision_of_its_own_source(lite):
    def as_token(name, path, body):
        with lite.service.writing(COMMAND_LINE) as tx:
            headers = {"Authorization": f"Bearer {tokens.create(tx, 'usno', name)}"}
        return lite.send(None, "POST", path, body, headers).status_code

    old, new = (f"/v1/reports/{post(lite, a0_ns)['id']}/withdraw" for a0_ns in (147, 127))
    assert "newest revision" in lite.refused(409, "usno", "POST", old, WHY)["detail"]
    lite.refused(404, "usno", "POST", "/v1/reports/999/withdraw", WHY)
    lite.refused(422, "usno", "POST", new, {})
    lite.refused(403, "mcs", "POST", new, WHY)
    assert as_token("nist", "/v1/reports", message(5, source="nist")) == 201
    assert as_token("nist", new, WHY) == 403 and in_force(lite)["status"] == "accepted"
    assert as_token("test-usno", new, WHY) == 200  # a renewed token


def test_the_commands(server):
    begun(server)
    where = {"GPSSTEER_URL": server.url, "GPSSTEER_TOKEN": server.token("usno")}

    def report(a0_ns, issued):
        return "report", "--epoch", stamp(EPOCH), "--a0-ns", a0_ns, "--issued-at", hour(issued)

    assert "quarantined" in run(*report(9000, 1), **where)
    assert "quarantined" in refusal(*report(9000, 1), "--strict", "--json", **where)
    sent = json.loads(run(*report(127, 2), "--reason", "A typo", "--strict", "--json", **where))
    assert "outdated" in run(*report(9000, 1), "--strict", **where)
    assert run("export", **where).splitlines()[-1].endswith("02:00:00.000000Z,A typo,True")
    assert "is rejected" in run("withdraw", sent["id"], "--reason", "No signal", **where)
