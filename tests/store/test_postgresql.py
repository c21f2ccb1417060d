"""Tests of read-only periods, failovers, encodings and a pooler's full pool, on a private cluster."""

import re
import shlex
import subprocess
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing

import pytest

from gpssteer.errors import Conflict, Unavailable
from gpssteer.service.transaction import COMMAND_LINE
from gpssteer.store.database import Database
from tests.support.api import DAY, START, in_process
from tests.support.cluster import own_cluster
from tests.support.command import refusal, run
from tests.support.databases import kept
from tests.support.needs import program
from tests.support.processes import eventually, serving, together
from tests.support.proxy import proxied

REPORT = {"mjd": 58848, "a0_ns": 100}
MANUAL = {"drift_ns_per_day2": -1, "reason": "GPS − UTC is past 1σ 🛰"}


@pytest.fixture(scope="module")
def cluster():
    with own_cluster() as primary:
        yield primary


@pytest.fixture
def database(cluster, tmp_path):
    """Create an empty database, and give its name."""
    cluster.sql(f"CREATE DATABASE {tmp_path.name}")
    return tmp_path.name


def port_of(database):
    with database.statement() as db:
        return db.exec_driver_sql("SELECT inet_server_port()").scalar()


def test_the_first_write_after_a_read_only_period_is_stored(cluster, database):
    with in_process(cluster.url(database)) as api:
        api.report(100)
        directive = api.current()
        cluster.sql(f"ALTER DATABASE {database} SET default_transaction_read_only = on")
        cluster.sql(
            f"SELECT pg_terminate_backend(pid, 9000) FROM pg_stat_activity WHERE datname = '{database}'"
        )
        assert "is read-only" in api.refused(503, "usno", "POST", "/v1/reports", REPORT)["detail"]
        assert together([api.current] * 4) == [directive] * 4  # which fills the pool with read-only sessions
        assert "gpssteer_database_writable 0.0" in api.get("/metrics")

        cluster.sql(f"ALTER DATABASE {database} RESET default_transaction_read_only")
        assert api.send("usno", "POST", "/v1/reports", REPORT).status_code == 201
        assert "gpssteer_database_writable 1.0" in api.get("/metrics")


def test_of_several_hosts_the_writable_one_is_used_through_a_failover(cluster, database, monkeypatch):
    monkeypatch.setattr("gpssteer.store.postgresql._READ_ONLY_LIFE_S", 0.3)
    with cluster.standby().running() as standby:
        url = f"postgresql://test@{standby.address},{cluster.address}/{database}"
        with closing(Database(f"{url}?target_session_attrs=standby")) as chosen:
            assert port_of(chosen) == standby.port
        with in_process(url) as api:
            api.report(100)
            directive = api.current()
            api.token("mcs")

            cluster.stop()
            try:
                eventually(lambda: api.send("viewer", "GET", "/v1/status").is_success, "the standby")
                assert api.current() == directive
                api.refused(503, "usno", "POST", "/v1/reports", REPORT)
                assert port_of(api.service.database) == standby.port
            finally:
                cluster.start()
            # Even with no write to force the move, reads must not stay on a standby that may fall behind.
            eventually(lambda: port_of(api.service.database) == cluster.port, "the primary")

            cluster.stop()
            try:
                standby.sql("SELECT pg_promote()")
                assert api.ack(directive)["status"] == "applied"
            finally:
                cluster.start()


@pytest.mark.slow
def test_a_host_that_hangs_is_given_up_though_another_answers(cluster, database):
    with proxied(cluster.url(database)) as proxy:
        url = f"postgresql://test@127.0.0.1:{proxy.port},{cluster.address}/{database}"
        with closing(Database(url)) as both, ThreadPoolExecutor(1) as pool:

            def hang_midway():
                with both.snapshot(any_revision=True) as db:
                    proxy.hang()
                    db.exec_driver_sql("SELECT 1")

            try:
                assert isinstance(pool.submit(hang_midway).exception(timeout=30), Unavailable)
            finally:
                proxy.mend()


def test_latin1_is_refused_at_start_and_the_cure_keeps_the_data(cluster, tmp_path, monkeypatch):
    cluster.sql("CREATE DATABASE western ENCODING LATIN1 TEMPLATE template0")
    western, cured = cluster.url("western"), cluster.url("cured")
    assert "encoding is LATIN1" in refusal("migrate", GPSSTEER_DATABASE_URL=western)
    with monkeypatch.context() as first_release:
        first_release.setattr("gpssteer.store.schema._require_unicode", lambda _: None)
        with in_process(western) as api, api.service.writing(COMMAND_LINE) as tx:
            tx.audit("test", name="Müller")
    with pytest.raises(Conflict, match="encoding is LATIN1") as refused, in_process(western):
        pass

    create, *options, _ = shlex.split(re.search("`(createdb.*?)`", str(refused.value))[1])
    where = ["--host", "127.0.0.1", "--port", str(cluster.port), "--username", "test"]
    subprocess.run([program(create), *where, *options, "cured"], check=True)
    run("backup", tmp_path / "backup", GPSSTEER_DATABASE_URL=western)
    run("restore", tmp_path / "backup", GPSSTEER_DATABASE_URL=cured)
    assert kept(cured) == kept(western)
    with in_process(cured) as api:
        assert api.ok("operator", "POST", "/v1/directives", MANUAL)["reason"] == MANUAL["reason"]


def test_sql_ascii_holds_any_text(cluster):
    cluster.sql("CREATE DATABASE bytes ENCODING SQL_ASCII TEMPLATE template0")
    with in_process(cluster.url("bytes")) as api:
        api.report(1, source="−" * 64)
        api.ok("operator", "POST", "/v1/directives", MANUAL)
        assert api.current()["reason"] == MANUAL["reason"]
        assert MANUAL["reason"] in str(api.items("/v1/audit"))


@pytest.mark.slow
def test_a_full_pool_is_named_and_the_setting_keeps_within_it(cluster, database, monkeypatch):
    monkeypatch.setattr("gpssteer.store.postgresql._TRIVIAL_S", 0.6)
    with proxied(cluster.url(database)) as pooler:
        pooler.queue_past(sessions=0)
        with pytest.raises(Unavailable, match=r"pool is full.*GPSSTEER_DATABASE_POOL_SIZE"):
            run("migrate", GPSSTEER_DATABASE_URL=pooler.url)
        pooler.mend()

    with proxied(cluster.url(database)) as pooler:
        pooler.queue_past(sessions=3)  # one is for the probe
        with serving(pooler.url, GPSSTEER_DATABASE_POOL_SIZE="2") as server:
            for role in ("usno", "viewer"):
                server.token(role)
            server.service.close()
            writes = [lambda day=day: server.report(100, 0, START - day * DAY) for day in range(4)]
            together(writes + [lambda: server.get("/v1/status")] * 20)
            assert len(server.items("/v1/reports")) == 4
        assert pooler.queued == 0
