import gc
import os
import sys
from collections import Counter

import pytest
from hypothesis import HealthCheck, settings

os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")  # before NumPy loads; tests run side by side
for name in [name for name in os.environ if name.lower().endswith("_proxy") or name.startswith("SSL_CERT_")]:
    del os.environ[name]  # every request is to loopback, and each new client would load the certificates
# Or each of many starts compiles every library anew.
os.environ.pop("PYTHONDONTWRITEBYTECODE", None)
sys.dont_write_bytecode = False
gc.set_threshold(50_000)  # by default, a seventh of the tests' time goes on collections
pytest.register_assert_rewrite("tests.support")
settings.register_profile(
    "seeded", derandomize=True, database=None, deadline=None, suppress_health_check=list(HealthCheck)
)
settings.load_profile("seeded")


def pytest_collection_finish():
    if "sqlalchemy" in sys.modules:
        from tests.support.compiled import share_statements

        share_statements()
    gc.freeze()


def pytest_terminal_summary(terminalreporter):
    """A line for each need that was absent, in place of one for each test."""
    reasons = Counter(
        it.longrepr[2].removeprefix("Skipped: ") for it in terminalreporter.stats.get("skipped", [])
    )
    if reasons:
        terminalreporter.section("skipped; see docs/development.md")
    for reason, count in reasons.most_common():
        terminalreporter.line(f"{count:5}  {reason}")


@pytest.fixture(params=["sqlite", "postgresql"])
def database_kind(request):
    return request.param


@pytest.fixture
def database_url(database_kind):
    from tests.support.databases import scratch_database

    with scratch_database(database_kind) as url:
        yield url


@pytest.fixture
def api(database_url):
    """An empty exercise at 2020-01-01, in this process, once on each database."""
    from tests.support.api import in_process

    with in_process(database_url) as api:
        yield api


@pytest.fixture
def server(tmp_path):
    """The same behind a real `gpssteer serve`, on SQLite."""
    from tests.support.processes import serving

    with serving(f"sqlite:///{tmp_path}/served.sqlite") as server:
        yield server


@pytest.fixture
def sqlite_api(tmp_path):
    """For what does not depend on the kind of database."""
    from tests.support.api import in_process

    with in_process(f"sqlite:///{tmp_path}/db.sqlite") as api:
        yield api
