import os

import pytest
from hypothesis import HealthCheck, settings

os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")  # before NumPy loads; tests run side by side
pytest.register_assert_rewrite("tests.support")
settings.register_profile(
    "seeded", derandomize=True, database=None, deadline=None, suppress_health_check=list(HealthCheck)
)
settings.load_profile("seeded")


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
