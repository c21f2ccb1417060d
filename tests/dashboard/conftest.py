from contextlib import contextmanager

import pytest

from tests.support.api import DAY
from tests.support.browser import Tab, chromium, served_here


@pytest.hookimpl(tryfirst=True)  # before -m selects
def pytest_collection_modifyitems(items):
    """Mark browser tests as slow, since each takes seconds. Only the Now view's stay in the quick run."""
    for item in items:
        if "browser" in item.fixturenames and item.path.name != "test_now.py":
            item.add_marker(pytest.mark.slow)


@pytest.fixture(scope="module")  # not session scope, because Playwright occupies this thread's event loop
def browser():
    with chromium() as browser:
        yield browser


@pytest.fixture
def tab_on(browser):
    @contextmanager
    def opened(url):
        # The pages must ignore the browser's time zone and its decimal comma.
        with browser.new_context(timezone_id="Pacific/Auckland", locale="de-DE") as context:
            tab = Tab(context, url)
            yield tab
            tab.check_clean()

    return opened


@pytest.fixture
def site(tmp_path):
    """Serve an empty exercise at 2020-01-01 on a real socket."""
    with served_here(f"sqlite:///{tmp_path}/site.sqlite") as api:
        yield api


@pytest.fixture
def tab(tab_on, site):
    with tab_on(site.url) as tab:
        yield tab


@pytest.fixture
def wild_report(site):
    """Post twelve normal daily reports, then return a quarantined outlier of 2020-01-14."""
    for day in range(12):
        site.advance(DAY)
        site.report(20 + day % 2, sigma_ns=1)
    site.advance(DAY)
    report = site.report(2e8)
    assert report["status"] == "quarantined"
    return report
