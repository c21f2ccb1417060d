"""The satellites in the Broadcast view."""

from playwright.sync_api import expect

from tests.support.api import DAY
from tests.support.on_air import FIELDS_OF_2016, hear, lnav_frame, measure, upload


def test_the_satellites_at_a_glance_an_upload_and_a_retirement(site, tab):
    site.report(50, 0)
    upload(site, "G05", "G07")
    site.advance(4 * DAY)
    site.report(50, 0)
    upload(site, "G05")
    hear(site, "G09", lnav_frame(site, FIELDS_OF_2016))
    tiles = tab.page.locator(".satellite")

    tab.sign_in(site.token("mcs"), "broadcast")
    expect(tiles).to_contain_text(["New", "Overdue", "−13,746 ns"])
    tab.button("Record an upload").click()
    expect(tab.dialog.get_by_label("Satellites")).to_have_value("G07 G09")
    tab.confirm("Record the upload")
    expect(tiles).to_contain_text(["New", "New", "Wrong"])

    with tab.page.expect_event("load"):
        tab.page.goto(f"{tab.url}/#token={site.token('operator')}&view=broadcast")
    tab.button("Retire G09").first.click()
    tab.confirm("Retire the satellite", "It is <b>dead</b>")
    expect(tiles.last).to_have_attribute("title", "It is <b>dead</b>")
    assert not site.alarms() & {"upload_overdue", "on_air_wrong"}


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
