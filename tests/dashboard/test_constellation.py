"""The satellites in the Broadcast view."""

from playwright.sync_api import expect

from tests.support.api import DAY, HOUR
from tests.support.on_air import FIELDS_OF_2016, hear, lnav_frame, measure, upload


def test_the_satellites_at_a_glance_an_upload_and_a_retirement(site, tab):
    site.report(50, 0)
    upload(site, "G05", "G07")
    site.advance(4 * DAY)
    site.report(50, 0)
    upload(site, "G05")
    hear(site, "G09", lnav_frame(site, FIELDS_OF_2016 | {"dtLS": 18, "dtLSF": 18}))
    hear(site, "G11", lnav_frame(site, FIELDS_OF_2016))
    tiles = tab.page.locator(".satellite")

    tab.sign_in(site.token("mcs"), "broadcast")
    expect(tiles).to_contain_text(["New", "Overdue", "−13,746 ns", "−1 s"])
    tab.button("Record an upload").click()
    expect(tab.dialog.get_by_label("Satellites")).to_have_value("G07 G09 G11")
    tab.confirm("Record the upload")
    expect(tiles).to_contain_text(["New", "New", "Wrong", "Wrong"])
    hear(site, "G11")

    with tab.page.expect_event("load"):
        tab.page.goto(f"{tab.url}/#token={site.token('operator')}&view=broadcast")
    tab.button("Retire G09").first.click()
    tab.confirm("Retire the satellite", "It is <b>dead</b>")
    expect(tiles.nth(2)).to_have_attribute("title", "It is <b>dead</b>")
    assert not site.alarms() & {"upload_overdue", "on_air_wrong"}


def test_a_leap_is_announced_while_an_earlier_set_is_being_uploaded(site, tab, tab_on):
    site.report(50, 0)
    upload(site, "G05", "G07")
    site.advance(HOUR)
    site.report(51, 0)
    tab.sign_in(site.token("mcs"), "broadcast")
    shown = site.get("/v1/nav/utc")["id"]
    site.advance(HOUR)
    site.report(52, 0)
    copied = site.get("/v1/nav/utc")["id"]

    def offered():
        tab.page.reload()
        tab.button("Record an upload").click()
        return tab.dialog.get_by_label("Parameter set")

    expect(offered()).to_have_value(str(shown))
    tab.button("Cancel").click()
    tab.button("Copy LNAV subframe 4, page 18").click()
    site.advance(HOUR)

    with tab_on(site.url) as operator:
        operator.sign_in(site.token("operator"), "broadcast")
        operator.button("Announce a leap").click()
        expect(operator.dialog).to_contain_text("TAI − UTC goes from 37 s to 38 s")
        operator.confirm("Announce the leap", "Bulletin C")
        expect(operator.main).to_contain_text("The parameter set on G05, G07 lacks the announcement")
        assert site.get("/v1/leap-seconds")["next_leap"]["effective"] == "2020-07-01T00:00:00Z"

        expect(offered()).to_have_value(str(copied))
        expect(tab.dialog).to_contain_text(
            f"You copied the frames of parameter set {copied}. Parameter set {copied + 1} is newer."
        )
        tab.dialog.get_by_label("Satellites").fill("g7 G50")
        tab.dialog.get_by_label("When").fill("2020-01-01 02:30")
        tab.button("Record the upload").click()
        expect(tab.dialog).to_contain_text("G50 has never been seen before")
        tab.dialog.get_by_label("Satellites").fill("g7")
        tab.confirm("Record the upload")
        g05, g07 = site.items("/v1/satellites")
        assert (g07["upload_id"], g07["uploaded_at"]) == (copied, "2020-01-01T02:30:00Z")
        assert g05["status"] == g07["status"] == "overdue"

        operator.button("Withdraw a leap").click()
        operator.confirm("Withdraw the leap", "A rehearsal")
    assert "upload_overdue" not in site.alarms()


def test_measurements_are_imported_and_shown(site, tab, tmp_path):
    site.report(50, 0)
    upload(site, "G05")
    path = tmp_path / "c0p.clk"
    path.write_text("# UTC(GPS)_C0P UTC(USNO)\n58846 1.5e-9\n58847 2.5e-9\n58848 -1e-9\n")
    tab.sign_in(site.token("usno"), "import")
    tab.main.locator("input[type=file]").set_input_files(path)
    tab.forgive("422")
    tab.main.get_by_label("It holds").select_option("true")
    tab.button("Confirm the import").click()
    expect(tab.main).to_contain_text("Imported.")
    measure(site, 240, "G05")
    tab.open("broadcast")
    expect(tab.main.locator("section", has_text="As USNO measured it")).to_contain_text("+240.0 nsG05")
    expect(tab.page.locator(".satellite")).to_contain_text("Wrong")
