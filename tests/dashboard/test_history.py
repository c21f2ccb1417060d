"""The History view's ranges, sources, known steps and estimates at the time."""

import csv
import re

from playwright.sync_api import expect

from gpssteer.timekeeping.instants import stamp
from tests.support.api import DAY, HOUR, START


def downloaded(tab):
    """The file's name and its rows."""
    with tab.page.expect_download() as download:
        tab.button("Download CSV").click()
    text = download.value.path().read_text(encoding="utf-8-sig")
    return download.value.suggested_filename, list(csv.DictReader(text.splitlines()))


def test_a_download_has_the_days_that_the_page_and_its_name_state(site, tab):
    site.advance(30 * DAY + 7 * HOUR)
    rows = (f"{58849 + day},{day % 2}" for day in range(31))
    site.ok("usno", "POST", "/v1/imports", "\n".join(["MJD,GPS-UTC (ns)", *rows]).encode())
    tab.sign_in(site.token("viewer"), "history")
    page = tab.page

    def check(first, last):
        days = [f"2020-01-{day:02}" for day in range(first, last + 1)]
        expect(page.get_by_label("From")).to_have_value(days[0])
        expect(page.get_by_label("To", exact=True)).to_have_value(days[-1])
        name, rows = downloaded(tab)
        assert (name, [it["epoch"][:10] for it in rows]) == (f"reports-{days[0]}-to-{days[-1]}.csv", days)

    # Plotly's own conversion from a time to a pixel.
    chart = page.locator(".chart[data-drawn]:visible")
    to_pixel = "(it, time) => it._fullLayout.xaxis._offset + it._fullLayout.xaxis.d2p(time)"
    left, right = (chart.evaluate(to_pixel, f"2020-01-{day} 12:00") for day in (11, 15))
    box = chart.bounding_box()
    page.mouse.move(box["x"] + left, box["y"] + 100)
    page.mouse.down()
    page.mouse.move(box["x"] + right, box["y"] + 100, steps=3)
    page.mouse.up()
    check(11, 15)
    page.get_by_text("Earlier").click()
    check(6, 10)
    tab.button("7 days").click()
    check(24, 31)
    page.get_by_text("Earlier").click()
    check(16, 23)
    page.get_by_text("Later").click()
    check(24, 31)


def test_each_source_is_listed_and_named_for_what_it_holds_and_so_is_every_step(site, tab):
    site.ok("usno", "POST", "/v1/imports", b"MJD,TAI-TA(NIST) (ns)\n58848,34", source="ta")
    for hour in range(21):
        step = {"epoch": stamp(START - hour * HOUR), "source": "ta", "phase_ns": 1, "reason": "A cable"}
        site.ok("usno", "POST", "/v1/steps", step)
    site.ok("usno", "POST", "/v1/steps/21/withdraw", {"reason": "Put off"})
    tab.sign_in(site.token("viewer"), "history")
    chart = tab.main.locator(".chart[data-drawn]")
    expect(chart).to_contain_text("TAI − TA(NIST), ns")
    assert tab.series("Reports")["y"] == [34]
    assert [it["quantity"] for it in downloaded(tab)[1]] == ["TAI − TA(NIST)"]
    expect(tab.main.get_by_text(re.compile(r"^Step \d+$"))).to_have_count(21)
    expect(tab.main).to_contain_text("Withdrawn: Put off")

    site.report(50, 0)
    site.advance(DAY)
    site.report(60, 0, epoch=START)
    tab.page.reload()
    source = tab.main.get_by_role("combobox")
    expect(source.locator("option")).to_have_text(["ta: TAI − TA(NIST)", "usno: GPS − UTC"])
    expect(chart).to_contain_text("GPS − UTC, ns")
    tab.main.get_by_label("estimated at the time").check()
    expect(tab.main.locator(".legend")).to_contain_text("Estimate at the time")
    assert [round(tab.series(name)["y"][0]) for name in ("Estimate at", "Smoothed")] == [50, 60]
    source.select_option("ta")
    expect(tab.main.locator(".legend")).to_contain_text("Smoothed estimate of GPS − UTC")
