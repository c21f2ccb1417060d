"""The Bulletin view, and the page that it downloads."""

import pytest
from playwright.sync_api import expect

from gpssteer.timekeeping.instants import to_mjd
from tests.support.api import DAY, START


def test_a_range_is_shown_and_its_page_prints(site, tab):
    tab.sign_in(site.token("viewer"), "bulletin")
    expect(tab.main).to_contain_text("it has no values")
    site.advance(70 * DAY)
    rows = "".join(f"{to_mjd(START) + day},{100 + 2 * day}\n" for day in range(71))
    site.ok("usno", "POST", "/v1/imports", f"mjd,a0_ns\n{rows}".encode())

    tab.page.reload()
    tab.button("Last month").click()
    expect(tab.main).to_contain_text("GPS − UTC, 2020-02-01 to 2020-02-29")
    tab.page.get_by_label("To", exact=True).fill("2020-03-11")
    tab.page.get_by_label("Goal").fill("12.5")
    tab.button("Show").click()
    expect(tab.page.get_by_role("region", name="Targets")).to_contain_text("12.5")
    expect(tab.page.locator(".chart[data-drawn]")).to_be_visible()
    assert tab.series("Settled")["y"][0] == pytest.approx(162, abs=0.01)
    assert tab.series("May still change")["x"][-1] == "2020-03-11"

    with tab.page.expect_download() as started:
        tab.button("Printable page").click()
    assert started.value.suggested_filename == "exercise-bulletin-2020-02-01-to-2020-03-11.html"
    assert "12.5" in started.value.path().read_text(encoding="utf-8")

    # When the route serves the page directly, the content policy must allow its style.
    tab.page.set_extra_http_headers({"Authorization": f"Bearer {site.token('viewer')}"})
    tab.page.goto(f"{site.url}/v1/bulletin?format=html")
    expect(tab.page.locator("polyline.grid").first).to_have_css("fill", "none")
