from playwright.sync_api import expect

from tests.support.browser import served_here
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


def test_the_result_of_an_import_that_names_the_reference_stays_until_the_view_is_left(site, tab):
    site.set_policy(scale="UTC(XLAB)")
    tab.page.clock.install()
    tab.sign_in(site.token("usno"), "import")
    choose(tab, "MJD,UTC(XLAB) - GPS (ns)\n58847,5\n58848,6\n")
    tab.button("Confirm the import").click()
    expect(tab.main).to_contain_text("Imported.")
    assert site.get("/v1/status")["reference"] == "GPS"
    tab.wait_a_poll()
    assert "Imported." in tab.main.inner_text()
    tab.open("now")
    expect(tab.main).to_contain_text("Offset, UTC(XLAB) − GPS")


def test_an_empty_service_first_asks_what_it_steers(site, tab):
    tab.sign_in(site.token("operator"), "import")
    expect(tab.main.get_by_role("heading", name="What does this service steer?")).to_be_visible()
    choose(tab, "MJD,GPS-UTC (ms)\n58840,0.5\n58841,-0.7\n58842,0.2\n")
    expect(tab.main).to_contain_text(
        "First value+500,000.0 nsLast value+200,000.0 nsLargest value−700,000.0 ns"
    )
    expect(tab.main).to_contain_text("700 times the tolerance")
    tab.main.get_by_label("Scale's name").fill("UTC(XLAB)")
    tab.button("Name the scale").click()
    tab.confirm("Confirm the scale")
    expect(tab.main).to_contain_text("Circular T")
    expect(tab.main.get_by_role("heading", name="What does this service steer?")).to_be_hidden()

    table = "MJD,UTC-UTC(XLAB) (ns)\n58840,5\n"
    site.ok("usno", "POST", "/v1/imports", table.encode())
    site.ok("operator", "POST", "/v1/reports/1/review", {"decision": "reject", "reason": "too early"})
    choose(tab, table)
    tab.button("Confirm the import").click()
    expect(tab.main).to_contain_text("Still rejected: 1 report.")


def test_an_exercises_file_needs_a_tick_in_a_live_service(tab_on, tmp_path):
    with served_here(f"sqlite:///{tmp_path}/live.sqlite", None) as site, tab_on(site.url) as tab:
        tab.sign_in(site.token("usno"), "now")
        tab.open("import")
        choose(tab, "mjd,a0_ns,exercise\n58840,5,TRUE\n")
        expect(tab.main).to_contain_text("downloaded in an exercise")
        expect(tab.button("Confirm the import")).to_be_disabled()
        tab.main.get_by_label("Its values are real").check()
        tab.button("Confirm the import").click()
        expect(tab.main).to_contain_text("Imported.")
