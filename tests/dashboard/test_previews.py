"""Tests of dialogs that warn before a write, and that store nothing if their preview was overtaken."""

from playwright.sync_api import expect

from gpssteer.timekeeping.instants import stamp
from tests.support.api import DAY, START

OVERTAKEN = "changed after this was shown"


def test_the_policy_and_a_step(site, tab):
    site.report(100, 0)
    tab.sign_in(site.token("operator"), "compare")
    tab.main.locator("[name=source]").fill("unso")
    tab.button("Preview the change").click()
    expect(tab.dialog).to_contain_text("'unso' has no reports")
    site.set_policy(source="spare")
    tab.button("Confirm the change").click()
    expect(tab.dialog).to_contain_text("after this preview. Source is now spare.")
    tab.forgive("409")
    assert site.get("/v1/policy")["source"] == "spare"
    tab.button("Cancel").click()
    tab.main.locator("[name=source]").fill("usno")
    tab.button("Preview the change").click()
    expect(tab.dialog).to_contain_text("from spare to usno")
    tab.confirm("Confirm the change")

    tab.open("history")
    tab.button("Announce a step").click()
    tab.dialog.get_by_label("When, in UTC").fill("2021-01-01 00:00")
    tab.dialog.get_by_label("Reason").fill("A new cable")
    tab.button("Announce the step").click()
    expect(tab.dialog).to_contain_text("366 days ahead")
    assert site.items("/v1/steps") == []
    tab.dialog.get_by_label("Announce it all the same").check()
    tab.confirm("Announce the step")
    assert len(site.items("/v1/steps")) == 1


def test_an_import_a_review_and_an_entry(site, tab):
    site.advance(DAY)
    site.report(100, 0)
    site.ack()
    tab.sign_in(site.token("operator"), "import")
    table = f"epoch,a0_ns\n{stamp(START)},101\n".encode()
    tab.main.locator("[type=file]").set_input_files(
        {"name": "a.csv", "mimeType": "text/csv", "buffer": table}
    )
    expect(tab.button("Confirm the import")).to_be_visible()
    site.report(99, epoch=START)
    tab.button("Confirm the import").click()
    expect(tab.main).to_contain_text(OVERTAKEN)
    assert site.items("/v1/reports")[0]["a0_ns"] == 99

    tab.open("history")
    tab.button("Review a range").click()
    tab.dialog.get_by_label("Reason").fill("The wrong file")
    tab.button("Count them").click()
    expect(tab.button("Reject them")).to_be_visible()
    site.advance(DAY / 2)
    site.report(100)
    tab.button("Reject them").click()
    expect(tab.dialog).to_contain_text(OVERTAKEN)
    assert site.items("/v1/reports", status="rejected") == []
    tab.button("Cancel").click()

    tab.open("log")
    tab.button("Void entry 1").click()
    tab.dialog.get_by_label("Reason").fill("Not entered")
    site.ok("mcs", "POST", "/v1/ledger/1/amend", {"drift_ns_per_day2": -0.2, "reason": "From the log"})
    tab.button("Void the entry").click()
    expect(tab.dialog).to_contain_text(OVERTAKEN)
    assert not site.get("/v1/ledger/1")["void"]
