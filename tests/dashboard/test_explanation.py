from playwright.sync_api import expect

from tests.support.api import DAY


def test_the_working_opens_from_now_and_from_the_log(tab, site):
    for a0_ns in (608, 598, 588, 578, 568):
        site.advance(DAY)
        site.report(a0_ns, -10)
    by_law = site.current()["id"]
    tab.sign_in(site.token("viewer"))
    tab.button(f"Show the working of directive {by_law}").click()
    expect(tab.dialog).to_contain_text("(608 + 598 + 588 + 578 + 568) / 5")
    expect(tab.dialog.get_by_role("listitem").last).to_contain_text("-0.42 ns/day²")
    tab.button("Close").click()

    manual = site.ok("operator", "POST", "/v1/directives", {"drift_ns_per_day2": 1, "reason": "<b>Mine</b>"})
    tab.open("log")
    tab.button(f"Show the working of directive {manual['id']}").click()
    expect(tab.dialog).to_contain_text("<b>Mine</b>")
    expect(tab.dialog).to_contain_text("An operator chose these values")
