"""The withdrawal of reports by their sender, in the browser."""

from playwright.sync_api import expect

HOSTILE = "<img src=x onerror=alert(1)>"


def test_usno_withdraws_a_quarantined_report_and_an_accepted_one(site, tab, wild_report):
    tab.sign_in(site.token("usno"), "history")
    tab.button(f"Withdraw report {wild_report['id']}").click()
    tab.confirm("Withdraw the report", HOSTILE)

    tab.button("Withdraw a report").click()
    tab.button("Find it").click()
    expect(tab.dialog).to_contain_text("no report to withdraw")
    tab.dialog.get_by_label("Measured on").fill("2020-01-05")
    tab.button("Find it").click()
    expect(tab.dialog).to_have_accessible_name("Withdraw a report from usno")
    tab.confirm("Withdraw the report", "The wrong date")

    withdrawn = [it["epoch"][:10] for it in site.items("/v1/reports") if it["withdrawn"]]
    assert withdrawn == ["2020-01-05", "2020-01-14"]
    tab.page.get_by_text("Rejected reports (2)").click()
    expect(tab.main).to_contain_text(f"Withdrawn by test-usno: {HOSTILE}")
