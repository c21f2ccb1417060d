from playwright.sync_api import expect

from tests.support.formats import circular_t


def choose(tab, text):
    file = {"name": "cirt.384", "mimeType": "text/plain", "buffer": text.encode()}
    tab.main.locator("input[type=file]").set_input_files(file)


def test_a_laboratory_imports_in_its_own_names(site, tab):
    site.set_policy(scale="UTC(XLAB)")
    tab.sign_in(site.token("usno"), "import")
    expect(tab.main).to_contain_text("Circular T")
    note = " (1)\n(1) XLAB : Time step of UTC(XLAB) of 8 ns on MJD 58841.5.\n"
    choose(tab, circular_t(58834, XLAB=[-400, -400, -408]).rstrip() + note)
    expect(tab.main).to_contain_text("UTC − UTC(XLAB), in nsThe sign is turned round")
    expect(tab.main).to_contain_text("positive: UTC(XLAB) is ahead")
    expect(tab.main).to_contain_text("Time step of UTC(XLAB)")
    expect(tab.main).not_to_contain_text("GPS")

    choose(tab, "58844 -5\n")
    expect(tab.main).to_contain_text("It cannot be imported")
    tab.forgive("422")
    tab.main.get_by_label("Sign of the values").select_option(label="Reference − UTC(XLAB)")
    expect(tab.main).to_contain_text("does not give the unit")
    tab.forgive("422")
    tab.main.get_by_label("Unit").select_option("ns")
    tab.button("Confirm the import").click()
    expect(tab.main).to_contain_text("Imported.")
    assert [report["a0_ns"] for report in site.items("/v1/reports")] == [5]


def test_bare_readings_are_given_their_times(site, tab):
    site.set_policy(scale="UTC(XLAB)")
    tab.sign_in(site.token("usno"), "import")
    choose(tab, "GPS - UTC(XLAB) (ns)\n5\n6\n")
    expect(tab.main).to_contain_text("bare readings, with no times")
    tab.forgive("422")
    tab.main.get_by_label("First bare reading").fill("2019-12-30")
    tab.main.get_by_label("Interval").fill("1d")
    tab.button("Try again").click()
    expect(tab.button("Confirm the import")).to_be_visible()
    tab.button("Confirm the import").click()
    expect(tab.main).to_contain_text("Imported.")
    stored = [(report["epoch"][:10], report["a0_ns"]) for report in site.items("/v1/reports")]
    assert stored == [("2019-12-30", -5), ("2019-12-31", -6)]
