"""The dashboard under a proxy's sub-path, and the API from another site's page."""

import threading
from contextlib import contextmanager
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer

import httpx
import pytest
from playwright.sync_api import expect

from tests.support.api import DAY, START
from tests.support.browser import served_here


@contextmanager
def other_site(service_url="", kept_prefix=""):
    """Serve a blank page at / and a proxy to the service under /steer, and yield the origin."""

    class Handler(BaseHTTPRequestHandler):
        def do_GET(self):
            reply = httpx.Response(200 if self.path == "/" else 404, html="<title>Wall</title>")
            if self.path.startswith("/steer"):
                url = service_url + kept_prefix + self.path.removeprefix("/steer")
                body = self.rfile.read(int(self.headers.get("Content-Length", 0)))
                headers = {name.lower(): value for name, value in self.headers.items()}
                headers["accept-encoding"] = "identity"
                reply = httpx.request(
                    self.command, url, headers=headers, content=body, verify=False, timeout=60
                )
            self.send_response_only(reply.status_code)
            for name, value in reply.headers.items():
                self.send_header(name, value)
            self.end_headers()
            self.wfile.write(reply.content)

        do_POST = do_GET

    with ThreadingHTTPServer(("127.0.0.1", 0), Handler) as http:
        threading.Thread(target=http.serve_forever, args=(0.01,), daemon=True).start()
        try:
            yield f"http://127.0.0.1:{http.server_port}"
        finally:
            http.shutdown()


@pytest.mark.parametrize("kept_prefix", ["", "/steer"])
def test_the_dashboard_and_the_reference_work_under_a_sub_path(tab_on, tmp_path, kept_prefix):
    with (
        served_here(f"sqlite:///{tmp_path}/db.sqlite", root_path="/steer") as site,
        other_site(site.url, kept_prefix) as origin,
        tab_on(f"{origin}/steer") as tab,
    ):
        for day in range(3):
            site.report(100, 0, START - day * DAY)
        tab.sign_in(site.token("mcs"))
        tab.button("Acknowledge").click()
        tab.dialog.locator("button[type=submit]").click()
        expect(tab.dialog).to_have_count(0)
        assert len(site.items("/v1/ledger")) == 1
        paged = "async () => (await import('./static/lib/api.js')).items('/v1/reports', {limit: 1})"
        assert len(tab.page.evaluate(paged)) == 3
        tab.settle()

        tab.page.goto(f"{tab.url}/docs/" if kept_prefix else f"{tab.url}/docs")
        tab.page.locator("[data-path='/healthz']").click()
        tab.button("Try it out").click()
        tab.button("Execute").click()
        expect(tab.page.locator(".live-responses-table")).to_contain_text('"status": "ok"')


POLL = """async ([url, token]) => {
    const headers = { Authorization: `Bearer ${token}` };
    try {
        headers["If-None-Match"] = (await fetch(url, { headers })).headers.get("ETag");
        return (await fetch(url, { headers })).status;
    } catch {
        return "blocked";
    }
}"""


def test_a_browser_lets_only_a_listed_origin_poll(browser, tmp_path):
    with (
        other_site() as listed,
        other_site() as unlisted,
        served_here(f"sqlite:///{tmp_path}/db.sqlite", cors_origins=listed) as site,
        browser.new_page() as page,
    ):
        site.report(100)
        for origin, outcome in ((listed, 304), (unlisted, "blocked")):
            page.goto(origin)
            assert page.evaluate(POLL, [f"{site.url}/v1/directives/current", site.token("viewer")]) == outcome
