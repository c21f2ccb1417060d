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
