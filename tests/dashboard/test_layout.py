"""Tests of every view, wide and narrow, light and dark. SCREENSHOTS=FOLDER saves a picture of each."""

import os
from pathlib import Path

from playwright.sync_api import expect

from tests.support.browser import VIEWS, running_demo
from tests.support.needs import shared

SCREENS = {"wide": {"width": 1280, "height": 860}, "narrow": {"width": 360, "height": 740}}
FOLDER = os.environ.get("SCREENSHOTS")
CHARTS_FIT = """() => [...document.querySelectorAll(".chart")].every(
    (it) => !it.clientWidth || it.querySelector(".main-svg")?.clientWidth === it.clientWidth)"""


def tour(tab, name):
    """Open every view at each size, and return each view's text and number of charts."""
    page, seen = tab.page, {}
    for view in VIEWS:
        tab.open(view)
        for size, screen in SCREENS.items():
            page.set_viewport_size(screen)
            for theme in ("light", "dark") if FOLDER else ["light" if size == "wide" else "dark"]:
                page.emulate_media(color_scheme=theme)
                expect(page.locator("html")).to_have_attribute("data-theme", theme)
                page.wait_for_function(CHARTS_FIT)
                assert page.evaluate("document.documentElement.scrollWidth") <= screen["width"], (view, size)
                if FOLDER:
                    page.screenshot(path=Path(FOLDER, f"{name}-{view}-{size}-{theme}.png"), full_page=True)
        text = tab.main.inner_text()
        assert not any(word in text for word in ("undefined", "NaN", "null", "[object", "false")), text
        seen[view] = text, page.locator(".chart[data-drawn]:visible").count()
    return seen


def test_an_empty_database_says_what_to_do_next(site, tab):
    tab.sign_in(site.token("operator"))
    for view, (text, charts) in tour(tab, "empty").items():
        assert {"import": "drop a file", "bulletin": "too short"}.get(view, "import a") in text.lower()
        assert charts == 0


def test_the_demo_and_its_buttons(tab_on):
    with running_demo() as demo, tab_on(demo.url) as tab:
        tab.page.goto(demo.link)
        seen = tour(tab, "demo")
        assert {view: charts for view, (_, charts) in seen.items()} == dict.fromkeys(VIEWS, 1) | {
            "log": 0,
            "clocks": 2,
            "import": 0,
        }

        tab.open("now")
        before = demo.get("/v1/status")["directive"]["id"]
        tab.button("Play the next day").click()
        expect(tab.page.locator("#toast")).to_contain_text(f"The MCS entered directive {before}.")
        after = demo.get("/v1/status")["directive"]["id"]
        assert after > before
        expect(tab.main).to_contain_text(f"Directive {after} · issued")
        tab.button("Act as the MCS").click()
        expect(tab.button("Acknowledge")).to_be_visible()
        tab.settle()


def test_the_real_record(tab_on):
    with running_demo("--import", shared("data/gps-utc/gps2utc_cc.clk")) as demo, tab_on(demo.url) as tab:
        tab.page.goto(demo.link)
        assert "12,254 reports" in tour(tab, "record")["history"][0]
        expect(tab.button("Play the next day")).to_have_count(0)
        tab.open("history")
        drawn = tab.series("Reports")["y"]
        assert len(drawn) <= 1000
        assert round(min(drawn + tab.series("Quarantined")["y"])) == -291  # the record's largest value
