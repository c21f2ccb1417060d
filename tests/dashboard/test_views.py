"""Tests of the History, Broadcast, Clocks, Compare and Import views."""

from playwright.sync_api import expect

from gpssteer.steering.policy import Policy
from tests.support.api import DAY, HOUR
from tests.support.processes import eventually


def test_history_zooms_downloads_and_has_a_report_reviewed(site, tab, wild_report):
    tab.sign_in(site.token("operator"), "history")
    page, chart = tab.page, tab.page.locator(".chart:visible")
    assert tab.series("Reports")["y"] == [20, 21] * 6
    assert tab.series("Quarantined")["marker"]["symbol"] == ["triangle-up"]
    assert chart.evaluate("it => it.layout.yaxis.range[1]") < 100  # 0.2 s has not flattened the rest

    box = chart.bounding_box()
    page.mouse.move(box["x"] + 0.4 * box["width"], box["y"] + 100)
    page.mouse.down()
    page.mouse.move(box["x"] + 0.6 * box["width"], box["y"] + 100, steps=3)
    page.mouse.up()
    expect(page.get_by_label("From")).to_have_value("2020-01-06")

    page.get_by_label("From").fill("2020-01-03")
    page.get_by_label("To", exact=True).fill("2020-01-03")
    tab.button("Show").click()
    expect(tab.main).to_contain_text("1 report from")
    with page.expect_download() as download:
        tab.button("Download CSV").click()
    _, row = download.value.path().read_text(encoding="utf-8-sig").splitlines()
    assert "2020-01-03T00:00:00.000000Z" in row

    tab.button(f"Reject report {wild_report['id']}").click()
    expect(tab.dialog).to_contain_text("GPS is 200,000,000.0 ns ahead of UTC")
    tab.confirm("Reject the report", "A receiver fault")
    expect(tab.main).to_contain_text("None to review")
    assert site.get(f"/v1/reports/{wild_report['id']}")["status"] == "rejected"


def test_broadcast_copies_its_frames_and_shows_leaps_and_past_error(site, tab):
    site.report(40, 0)
    site.advance(DAY)
    site.report(47, 0)
    site.ok(
        "operator", "POST", "/v1/leap-seconds", {"effective": "2030-01-01T00:00:00Z", "tai_minus_utc": 38}
    )
    tab.page.context.grant_permissions(["clipboard-read", "clipboard-write"])
    tab.sign_in(site.token("mcs"), "broadcast")
    expect(tab.main).to_contain_text("Next leapEnd of 2029-12-31")
    expect(tab.main).to_contain_text("Last leapEnd of 2016-12-31")
    assert [round(error) for error in tab.series("Within 100 ns")["y"]] == [40 - 47]

    tab.button("Copy LNAV subframe 4, page 18").click()
    expect(tab.page.locator("#toast")).to_contain_text("copied")
    assert tab.page.evaluate("navigator.clipboard.readText()").split() == site.get("/v1/nav/utc/lnav")["lnav"]


def test_an_operator_moves_the_reference(site, tab):
    for hour in range(30):
        site.advance(HOUR)
        readings = {"A": 0, "B": hour % 2, "C": hour % 3}
        site.ok("mcs", "POST", "/v1/clock-readings", {"epoch": site.now.isoformat(), "readings": readings})
    tab.sign_in(site.token("operator"), "clocks")
    tab.button("B").click()
    expect(tab.main.get_by_role("heading", name="B", exact=True)).to_be_visible()
    expected = [point["allan_deviation"] for point in site.get("/v1/clocks/B")["stability"]]
    eventually(lambda: tab.series("Allan")["y"] == expected, "the plot of B")
    tab.button("Make it the reference").click()
    tab.confirm("Switch the reference", "Maintenance")
    expect(tab.main).to_contain_text("GPS time is reckoned from B")
    assert site.get("/v1/reference")["clock"] == "B"


def test_the_law_is_changed_after_a_preview(site, tab):
    site.report(100, 0)
    tab.sign_in(site.token("operator"), "compare")
    laws = tab.main.get_by_role("region", name="scores").locator("td.name")
    expect(laws).to_have_text(["Bang-bang", "Castro", "Damped", "Optimal", "Winkler"])

    tab.button("Use this law: Bang-bang").click()
    expect(tab.dialog).to_contain_text("Law: from Damped to Bang-bang")
    expect(tab.dialog).to_contain_text("First drift, ns/day²−0.25−0.746")  # −100/20², and −U
    assert site.get("/v1/policy")["law"] == "damped"
    tab.confirm("Confirm the change")
    expect(tab.main.get_by_role("row", name="Bang-bang")).to_contain_text("In force")
    expect(tab.main.get_by_role("combobox")).to_have_value("bang_bang")
    assert site.current()["law"] == "bang_bang"


def test_the_policy_form_has_every_setting_and_keeps_what_is_typed(site, tab):
    tab.page.clock.install()
    tab.sign_in(site.token("operator"), "compare")
    names = tab.main.locator(".settings [name]").evaluate_all("all => all.map(it => it.name)")
    assert sorted(names) == sorted(Policy.model_fields)

    limit = tab.main.get_by_label("Limit, ns/day")
    limit.fill("9")
    site.set_policy(law="castro", staleness_days=7)
    tab.wait_a_poll()
    expect(tab.main.get_by_label("Staleness, days")).to_have_value("7")
    expect(limit).to_have_value("9")
    expect(limit).to_be_focused()

    limit.press("Enter")
    expect(tab.main.get_by_role("alert").filter(has_text="at most 8.64")).to_be_visible()
    expect(tab.dialog).to_have_count(0)
    tab.forgive("422")
    limit.fill("4")
    limit.press("Enter")
    tab.confirm("Confirm the change")
    policy = site.get("/v1/policy")
    assert (policy["law"], policy["staleness_days"], policy["limit_ns_per_day"]) == ("castro", 7, 4)


def test_a_file_is_dropped_tried_and_then_imported(site, tab):
    tab.sign_in(site.token("usno"), "import")
    dropped = tab.page.evaluate_handle(
        """(text) => {
            const transfer = new DataTransfer();
            transfer.items.add(new File([text], "<b>mine.csv"));
            return transfer;
        }""",
        "MJD,offset (ns)\n58847,3\n58848,4\n",
    )
    tab.main.locator(".drop").dispatch_event("drop", {"dataTransfer": dropped})
    expect(tab.main).to_contain_text("It cannot be imported")
    tab.forgive("422")

    tab.main.get_by_label("Sign of the values").select_option("utc-gps")
    expect(tab.main).to_contain_text("UTC − GPS, in nsThe sign is turned round")
    expect(tab.main).to_contain_text("Added2")
    expect(tab.main.get_by_role("heading", name="<b>mine.csv")).to_be_visible()
    assert site.items("/v1/reports") == []
    tab.button("Confirm the import").click()
    expect(tab.main).to_contain_text("Imported.")
    assert [report["a0_ns"] for report in site.items("/v1/reports")] == [-3, -4]

    # The next file is not given the last one's sign.
    second = {"name": "b.csv", "mimeType": "text/csv", "buffer": b"MJD,GPS-UTC (ns)\n58848,-4.5\n"}
    tab.main.locator("input[type=file]").set_input_files(second)
    tab.main.get_by_text("Old and new values of 1 revision").click()
    expect(tab.main.get_by_role("region", name="Revisions")).to_contain_text("−4.00 ns−4.50 ns")
    tab.button("Cancel").click()
    assert [report["a0_ns"] for report in site.items("/v1/reports")] == [-3, -4]
