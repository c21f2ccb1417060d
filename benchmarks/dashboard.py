"""How soon History is drawn in Chromium, with 33 years of reports against 90 days; and the demo's start.

scripts/bench dashboard [FILE]

FILE is the long record, such as the IPTA's gps2utc_cc.clk. Without it, the 33 years are noise.
"""

import random
import sys
import time
from datetime import datetime, timedelta
from pathlib import Path
from statistics import median
from tempfile import TemporaryDirectory

from tests.support.browser import Tab, chromium, running_demo

RUNS = 5
WAYS = "a click on the Now view", "a reload", "a first visit, with Plotly to fetch and compile"
TARGET_S = 1.5
DEMO_TARGET_S = 10
# The page's own clock, at the frame after the one that holds the chart.
NOTE_THE_DRAWING = """
new MutationObserver(() => requestAnimationFrame(() => setTimeout(() => {
    if (location.hash === "#history") window.drawnAt ??= performance.now();
}))).observe(document, {subtree: true, attributeFilter: ["data-drawn"]});
"""


def noise(folder, days):
    gauss, path = random.Random(1).gauss, Path(folder, f"{days}.clk")
    rows = (f"{61_000 - day} {gauss(0, 3e-9):.3e}\n" for day in reversed(range(days)))
    path.write_text("# UTC(GPS) UTC(USNO)\n" + "".join(rows))
    return path


def forget_cached_replies(demo):
    now = datetime.fromisoformat(demo.get("/v1/status")["now"]) + timedelta(seconds=1)
    demo.send("operator", "PUT", "/v1/exercise/time", {"now": now.isoformat()}).raise_for_status()


def seconds_to_draw(browser, demo):
    """One figure for each of WAYS, in a new browser profile. No reply comes from the server's cache."""
    with browser.new_context() as context:
        context.add_init_script(NOTE_THE_DRAWING)
        tab = Tab(context, demo.url)

        def drawn_ms():
            moment_ms = tab.page.wait_for_function("() => window.drawnAt", polling=250).json_value()
            assert len(tab.series("Reports")["y"]) >= 90
            forget_cached_replies(demo)
            return moment_ms

        tab.page.goto(f"{demo.url}/#token={demo.tokens['viewer']}&view=history", wait_until="commit")
        first_ms = drawn_ms()
        tab.page.reload(wait_until="commit")
        reload_ms = drawn_ms()
        tab.open("now")
        tab.page.reload()
        tab.settle()
        tab.page.wait_for_timeout(300)
        clicked_ms = tab.page.evaluate("(location.hash = 'history', performance.now())")
        click_ms = drawn_ms() - clicked_ms
        tab.check_clean()
        return click_ms / 1000, reload_ms / 1000, first_ms / 1000


def main():
    began = time.perf_counter()
    with running_demo() as demo:
        demo.get("/v1/status")
        print(f"The demo answers after {time.perf_counter() - began:.1f} s (target {DEMO_TARGET_S} s).")

    medians = []
    with TemporaryDirectory() as folder, chromium() as browser:
        for record in (noise(folder, 90), Path(sys.argv[1]) if sys.argv[1:] else noise(folder, 12_254)):
            with running_demo("--import", record) as demo:
                runs = [seconds_to_draw(browser, demo) for _ in range(RUNS)]
            medians.append([median(seconds) for seconds in zip(*runs, strict=True)])
    print(f"History drawn, median of {RUNS} (target {TARGET_S} s):")
    for way, short, long in zip(WAYS, *medians, strict=True):
        print(f"  from {way}: 33 years {long:.2f} s, 90 days {short:.2f} s, ratio {long / short:.2f}")


if __name__ == "__main__":
    main()
