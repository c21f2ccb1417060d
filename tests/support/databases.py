"""A scratch database for one test: a SQLite file, or a schema of its own in PostgreSQL."""

import os
import secrets
from contextlib import closing, contextmanager
from tempfile import TemporaryDirectory

import psycopg
from sqlalchemy import make_url, select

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


def rows_of(url):
    """Every row of every table, read through the models."""
    with closing(Database(url)) as database, database.snapshot() as db:
        return {
            table.name: [row._asdict() for row in db.execute(select(table).order_by(*table.primary_key))]
            for table in all_tables().sorted_tables
        }


def run_sql(url, *statements):
    """As an administrator would, behind the service's back. Returns the rows of the last."""
    with closing(Database(url)) as database, database.transaction(any_revision=True) as db:
        results = [db.exec_driver_sql(statement) for statement in statements]
        return results[-1].all() if results[-1].returns_rows else None
