import pytest

from tests.support.hosts import Site


@pytest.fixture
def site(database_url):
    return Site(database_url)


@pytest.fixture
def host(site, monkeypatch):
    monkeypatch.setattr("gpssteer.cli.commands.alarms.own_time", lambda: site.now)
    return site.host()
