"""What has been released keeps working: the API, the databases and the backups."""

import json
import sqlite3
from contextlib import closing
from dataclasses import replace
from datetime import datetime

import psycopg
import pytest
from sqlalchemy import inspect, make_url

from gpssteer import cycle
from gpssteer.service.verification import verify
from gpssteer.steering.ledger import Steer
from gpssteer.store.database import Database
from gpssteer.store.revisions import known_revisions
from tests.contract.compatibility import breaks
from tests.contract.record import RELEASES, SNAPSHOT, present_api
from tests.support.api import DAY, in_process
from tests.support.command import run
from tests.support.databases import run_sql
from tests.support.histories import fill_every_table
from tests.support.views import assert_views_agree_with_the_api, rows_of_views

each_release = pytest.mark.parametrize("release", sorted(RELEASES.glob("*")), ids=lambda path: path.name)


def test_the_api_breaks_no_client_and_the_snapshot_guards_all_of_it():
    snapshot, present = json.loads(SNAPSHOT.read_text(encoding="utf-8")), present_api()
    assert breaks(snapshot, present) == []
    assert breaks(present, snapshot) == [], "the API has grown; run scripts/record api"


def test_the_newest_schema_has_been_recorded():
    assert (RELEASES / known_revisions()[0]).is_dir(), "run scripts/record schema"


def load_dump(release, kind, url):
    script = (release / f"{kind}.sql").read_text(encoding="utf-8")
    if kind == "sqlite":
        with closing(sqlite3.connect(make_url(url).database)) as connection:
            connection.executescript(script)
    else:
        with psycopg.connect(url) as connection:
            connection.execute(script)


def row_counts(url):
    with closing(Database(url)) as database, database.snapshot(any_revision=True) as db:
        names = inspect(db).get_table_names()
        return {name: db.exec_driver_sql(f"SELECT count(*) FROM {name}").scalar() for name in names}


def holds(present, recorded):
    """A later release may add fields, and rows after the old ones."""
    if isinstance(recorded, dict):
        return all(name in present and holds(present[name], value) for name, value in recorded.items())
    if isinstance(recorded, list):
        return len(present) >= len(recorded) and all(map(holds, present, recorded))
    return present == (pytest.approx(recorded, rel=1e-12, abs=0) if isinstance(recorded, float) else recorded)


def assert_opens_whole(release, url, *, restored=False):
    replies = json.loads((release / "replies.json").read_text())
    if (recorded_views := release / "views.json").exists():  # since release 1.3
        views = rows_of_views(url)
        for name, recorded in json.loads(recorded_views.read_text()).items():
            assert recorded and holds(views[name], recorded), name
    if restored:
        replies["/v1/directives"][-1] |= {"status": "proposed", "held_by": "restore_unconfirmed"}
    with in_process(url) as api:
        for path, recorded in replies.items():
            assert recorded and holds(api.items(path), recorded), path
        # It goes on from the stored estimator and composite, and from every counter of ids.
        api.advance(datetime.fromisoformat(api.get("/v1/status")["now"]) + DAY)
        fill_every_table(api)
        assert verify(api.service).differing == []
        assert_views_agree_with_the_api(api)


@pytest.mark.slow
@each_release
def test_a_released_database_opens_whole(release, database_kind, database_url):
    load_dump(release, database_kind, database_url)
    before = row_counts(database_url)
    assert all(before.values())
    run("migrate", GPSSTEER_DATABASE_URL=database_url)
    after = row_counts(database_url)
    assert all(after[name] >= before[name] for name in before.keys() & after.keys())
    assert_opens_whole(release, database_url)


@pytest.mark.slow
@each_release
def test_a_released_backup_restores(release, database_url):
    run("restore", release / "backup.gz", GPSSTEER_DATABASE_URL=database_url)
    assert_opens_whole(release, database_url, restored=True)


@pytest.fixture
def another_method(monkeypatch):
    """Whatever today's method gives, this one gives something else."""
    advise = cycle.advise
    monkeypatch.setattr(
        cycle, "advise", lambda *it, **how: replace(advise(*it, **how), steer=Steer(0.5, 0.5))
    )


def verified(url, exit_code=0):
    return json.loads(run("verify", "--json", exit_code=exit_code, GPSSTEER_DATABASE_URL=url))


def test_the_first_release_verifies_by_any_method_before_and_after_migration(
    database_kind, database_url, another_method
):
    load_dump(RELEASES / "0003", database_kind, database_url)
    ((by_a_law,),) = run_sql(database_url, "SELECT count(*) FROM directives WHERE law <> 'manual'")
    before = verified(database_url)
    run("migrate", GPSSTEER_DATABASE_URL=database_url)
    assert verified(database_url) == before
    assert 0 < by_a_law <= before["not_recomputed"] <= before["directives"]
    assert "earlier release's method" in run("verify", GPSSTEER_DATABASE_URL=database_url)


@pytest.mark.parametrize("database_kind", ["sqlite"])
@pytest.mark.parametrize(
    ("migrated", "tampering", "field"),
    [
        (False, "directives SET drift_ns_per_day2 = 0.125 WHERE id = 2", "drift_ns_per_day2"),
        (False, "directives SET law = 'winkler' WHERE id = 2", "law"),
        (False, "ledger SET drift_ns_per_day2 = 0.125 WHERE id = 1", "reference_bias_ns"),
        (False, """policies SET settings = '{"limit_ns_per_day": 0.01}'""", "within_limit"),
        (True, "directives SET drift_ns_per_day2 = 0.125 WHERE id = 2", "drift_ns_per_day2"),
        (True, "directives SET offset_ns = 7 WHERE id = 2", "seal"),
    ],
)
def test_an_edit_of_what_cannot_be_recomputed_is_still_caught(
    database_url, another_method, migrated, tampering, field
):
    load_dump(RELEASES / "0003", "sqlite", database_url)
    if migrated:
        run("migrate", GPSSTEER_DATABASE_URL=database_url)
    run_sql(database_url, f"UPDATE {tampering}")
    differing = verified(database_url, exit_code=1)["differing"]
    assert field in {it["field"] for directive in differing for it in directive["differences"]}
