import re

from playwright.sync_api import expect

from tests.support.api import DAY
from tests.support.clocks import model_clocks, rinex_clock


def test_a_switch_is_shown_before_it_is_made_and_an_anchor_is_named(site, tab):
    site.advance(2 * DAY)
    phases = model_clocks([(0.3, 0, 0)] * 3 + [(30, 0, 0)], 2, 24)
    site.ok("mcs", "POST", "/v1/imports", rinex_clock(phases, interval_s=3600).encode())
    tab.sign_in(site.token("operator"), "clocks")
    expect(tab.main.get_by_role("columnheader", name="Long term")).to_be_visible()
    tab.button("C03").click()
    expect(tab.main.get_by_role("heading", name="C03")).to_be_visible()

    tab.button("Make it the reference").click()
    preview = site.ok("operator", "PUT", "/v1/reference", {"clock": "C03", "dry_run": True})
    expect(tab.dialog).to_contain_text(f"σ {preview['sigma_ns_per_day']:.2f} ns/day")
    expect(tab.dialog).to_contain_text("is a better choice")
    tab.button("Cancel").click()
    assert site.get("/v1/reference")["clock"] == "composite"

    tab.button("Name as anchor").click()
    tab.confirm("Name the anchor", "A caesium")
    expect(tab.main).to_contain_text("A named anchor")
    assert site.get("/v1/clocks/C03")["anchor"]


def test_clocks_are_shown_against_gps_only_once_tied_and_excluding_the_reference_warns(site, tab):
    site.advance(2 * DAY)
    phases = model_clocks([(0.3, 0, 0)] * 4, 2, 24)
    site.ok("mcs", "POST", "/v1/imports", rinex_clock(phases, interval_s=3600).encode())
    site.ok("operator", "PUT", "/v1/reference", {"clock": "C00"})
    site.report(10, 0)
    tab.sign_in(site.token("operator"), "clocks")
    tab.button("Exclude").click()
    expect(tab.dialog).to_contain_text("'C00' is the reference")
    tab.button("Cancel").click()

    tab.button("C01").click()
    expect(tab.main.get_by_role("heading", name="C01")).to_be_visible()
    expect(tab.main).not_to_contain_text("Clock − GPS")
    expect(tab.main).not_to_contain_text("Clock − UTC")
    tab.button("Tie the clocks to GPS time").click()
    tab.dialog.get_by_label("Phase, ns").fill("4")
    tab.dialog.get_by_label("Rate, ns/day").fill("-1.5")
    tab.confirm("Tie the clocks", "From a receiver")
    expect(tab.main).to_contain_text(re.compile(r"Clock − GPS time\+4.0 ns[−-]1.50 ns/day.*\+14.0 ns"))

    tab.button("Make it the reference").click()
    tab.dialog.get_by_label("Reason").fill("A trial")
    site.ok("operator", "PUT", "/v1/reference", {"clock": "C02"})
    tab.button("Switch the reference").click()
    expect(tab.dialog).to_contain_text("The reference changed after this was shown")
    assert site.get("/v1/reference")["clock"] == "C02"
