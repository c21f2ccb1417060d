from contextlib import closing

import pytest
from alembic.autogenerate import compare_metadata
from alembic.runtime.migration import MigrationContext
from alembic.script import ScriptDirectory
from sqlalchemy import inspect

from gpssteer.store import schema
from gpssteer.store.database import Database
from gpssteer.store.revisions import known_revisions
from gpssteer.store.tables import all_tables
from tests.support.api import in_process
from tests.support.databases import migrate_if_empty, rows_of, run_sql, scratch_database


@pytest.fixture
def database(database_url):
    with closing(Database(database_url)) as database:
        yield database


def test_models_and_migrations_agree(database):
    schema.upgrade(database)
    with database.transaction() as db:
        context = MigrationContext.configure(db, opts={"compare_server_default": True})
        assert compare_metadata(context, all_tables()) == []
        for table in all_tables().tables.values():  # which Alembic does not compare
            assert (
                inspect(db).get_pk_constraint(table.name)["constrained_columns"]
                == table.primary_key.columns.keys()
            )
        db.exec_driver_sql("ALTER TABLE tokens ADD COLUMN extra TEXT")
        assert [change[0] for change in compare_metadata(context, all_tables())] == ["remove_column"]


def test_migrations_form_one_line_in_the_order_of_their_file_names():
    scripts = ScriptDirectory.from_config(schema.alembic_config())
    assert [script.revision for script in scripts.walk_revisions()] == known_revisions()
    assert scripts.get_heads() == known_revisions()[:1]


def test_a_migration_that_fails_leaves_nothing(database):
    with pytest.raises(ZeroDivisionError), database.transaction(any_revision=True) as db:
        schema.upgrade_within(db)
        raise ZeroDivisionError
    with database.snapshot(any_revision=True) as db:
        assert inspect(db).get_table_names() == []


@pytest.mark.parametrize(
    "change",
    [
        "SELECT 1",
        "ALTER TABLE tokens RENAME COLUMN name TO other",
        "CREATE UNIQUE INDEX extra ON tokens (revoked_at)",
        "DROP VIEW view_offset",
    ],
)
def test_a_scratch_database_is_as_alembic_leaves_it_whatever_the_last_test_did(
    database_kind, database_url, change
):
    with scratch_database(database_kind) as url:
        with in_process(url) as api:
            api.report(5, 0)
        run_sql(url, change)
    with closing(Database(database_url)) as database:
        schema.upgrade(database)
    with scratch_database(database_kind) as url, closing(Database(url)) as database:
        migrate_if_empty(database)
        assert rows_of(url) == rows_of(database_url)
        with database.transaction() as db:
            assert compare_metadata(MigrationContext.configure(db), all_tables()) == []
            assert "view_offset" in inspect(db).get_view_names()
        with in_process(url) as api:
            assert api.report(5, 0)["id"] == 1
