"""A scratch database for one test: a SQLite file, or a schema of its own in PostgreSQL."""

import os
import secrets
from contextlib import closing, contextmanager
from functools import cache
from tempfile import TemporaryDirectory

import psycopg
from sqlalchemy import event, inspect, make_url, select

from gpssteer.store import schema
from gpssteer.store.database import Database
from gpssteer.store.tables import all_tables
from tests.support.needs import absent


def postgresql_url():
    return os.environ.get("GPSSTEER_TEST_DATABASE_URL") or absent("needs GPSSTEER_TEST_DATABASE_URL")


@contextmanager
def scratch_database(kind):
    """Yields its URL."""
    if kind == "sqlite":
        with TemporaryDirectory() as folder:
            yield f"sqlite:///{folder}/gpssteer.sqlite"
        return
    url, name = postgresql_url(), f"test_{secrets.token_hex(6)}"
    with psycopg.connect(url, autocommit=True) as admin:
        admin.execute(f"CREATE SCHEMA {name}")
        try:
            scoped = make_url(url).update_query_dict({"options": f"-csearch_path={name}"})
            yield scoped.render_as_string(hide_password=False)
        finally:
            admin.execute(f"DROP SCHEMA {name} CASCADE")


@cache
def _migration(kind):
    """The statements by which Alembic sets up an empty database."""
    statements = []
    with (
        scratch_database(kind) as url,
        closing(Database(url)) as database,
        database.transaction(any_revision=True) as db,
    ):

        @event.listens_for(db, "before_cursor_execute")
        def note(_connection, _cursor, statement, parameters, *_):
            if not statement.lstrip().upper().startswith(("SELECT", "SHOW")):
                statements.append((statement, parameters))

        schema.upgrade_within(db)
    return statements


def migrate_if_empty(database):
    """By those statements alone, in a fraction of Alembic's time."""
    with database.snapshot(any_revision=True) as db:
        if inspect(db).get_table_names():
            return
    with database.transaction(any_revision=True) as db:
        for statement, parameters in _migration(db.dialect.name):
            db.exec_driver_sql(statement, parameters)


def rows_of(url):
    """Every row of every table, read through the models."""
    with closing(Database(url)) as database, database.snapshot() as db:
        return {
            table.name: [row._asdict() for row in db.execute(select(table).order_by(*table.primary_key))]
            for table in all_tables().sorted_tables
        }


def kept(url):
    """The same, less what a restore itself changes."""
    rows = rows_of(url) | {"notify_addresses": []}
    rows["service_state"][0] |= dict.fromkeys(("id_floor", "restored_as_of"))
    return rows


def run_sql(url, *statements):
    """As an administrator would, behind the service's back. Returns the rows of the last."""
    with closing(Database(url)) as database, database.transaction(any_revision=True) as db:
        results = [db.exec_driver_sql(statement) for statement in statements]
        return results[-1].all() if results[-1].returns_rows else None
