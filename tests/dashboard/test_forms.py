"""What every form and dialog shares: the wording of errors, the focus, and one act for one press."""

from playwright.sync_api import expect


def test_an_error_names_the_label_and_marks_the_field(site, tab):
    site.report(500, 0)
    tab.sign_in(site.token("operator"), "compare")
    for label, typed, words in [
        ("Gate, σ", "0", "Gate, σ: give a value of at least"),
        ("Backup sources", "utcr, " + "x" * 65, f"Backup sources, “{'x' * 65}”: give 1 to 64 characters"),
        ("Limit, ns/day", "1,5", "Limit, ns/day: give a number"),
    ]:
        field = tab.main.get_by_label(label, exact=True)
        field.fill(typed)
        field.press("Enter")
        expect(tab.main.get_by_role("alert")).to_contain_text(words)
        expect(field).to_have_attribute("aria-invalid", "true")
        tab.button("Discard").click()

    tab.open("log")
    tab.button("Record past steering").click()
    time = tab.dialog.get_by_label("Time of entry, UTC")
    expect(time).to_be_focused()
    tab.dialog.get_by_label("Reason").fill("From the log")
    for typed, words in [
        ("yesterday", "Time of entry, UTC: write it like"),
        ("2019-13-01 00:00", "Time of entry, UTC: month must be in 1..12"),
        ("2031-01-01 00:00", "“Time of entry, UTC” 2031-01-01"),
    ]:
        time.fill(typed)
        tab.button("Record the entry").click()
        expect(tab.dialog).to_contain_text(words)
        expect(time).to_be_focused()
    tab.button("Cancel").click()

    tab.open("import")
    file = {"name": "a.csv", "mimeType": "text/csv", "buffer": b"MJD,offset\n58847,3\n58848,4\n"}
    tab.main.locator("input[type=file]").set_input_files(file)
    expect(tab.main).to_contain_text(
        "set “Sign of the values” to GPS − UTC or UTC − GPS and “Unit” to s, ms, µs"
    )
    expect(tab.main).not_to_contain_text("--")
    tab.forgive("422")


def test_an_error_in_a_list_quotes_the_item(site, tab):
    site.report(500, 0)
    tab.sign_in(site.token("mcs"), "broadcast")
    tab.button("Record an upload").click()
    expect(tab.dialog.get_by_label("Satellites")).to_be_focused()
    tab.page.keyboard.type("G05 E11\n")
    expect(tab.dialog).to_contain_text("Satellites, “E11”: it is not a GPS satellite")
    tab.forgive("422")


def test_a_repeated_press_acts_once(site, tab):
    site.report(500, 0)
    tab.sign_in(site.token("operator"))
    tab.button("Write a manual directive").dblclick()
    expect(tab.dialog).to_have_count(1)
    expect(tab.dialog.get_by_label("Frequency step, ns/day")).to_be_focused()
    tab.page.keyboard.type("2")
    tab.dialog.get_by_label("Reason").fill("A trial")

    # The second click comes after the dialog has closed, and lands on a button that lay beneath it.
    tab.confirm("Issue the directive")
    expect(tab.main).to_contain_text("+2 ns/day")
    tab.settle()
    tab.button("Reject").hover()
    tab.page.mouse.down(click_count=2)
    tab.page.mouse.up(click_count=2)
    assert tab.dialog.count() == 0
    assert [it["law"] for it in site.items("/v1/directives")].count("manual") == 1

    # Two separate presses, while the preview for the first is still on its way.
    tab.open("compare")
    tab.main.get_by_label("Limit, ns/day").fill("4")
    before = len(tab.requests)
    tab.button("Preview the change").evaluate("(it) => { it.click(); it.click(); }")
    tab.confirm("Confirm the change")
    assert tab.requests[before : before + 2].count(f"{site.url}/v1/forecasts") == 1
