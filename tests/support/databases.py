"""A scratch database for one test: a SQLite file, or a schema of its own in PostgreSQL."""

import atexit
import os
import secrets
import sqlite3
from contextlib import closing, contextmanager
from functools import cache
from tempfile import TemporaryDirectory

import psycopg
import pytest
from sqlalchemy import event, inspect, make_url, select

from gpssteer.store import schema
from gpssteer.store.database import Database
from gpssteer.store.tables import all_tables
from tests.support.needs import absent

# For a test whose subject is not SQL.
on_sqlite = pytest.mark.parametrize("database_kind", ["sqlite"])
# Changes with any change to the definition of a schema. It is null once dead rows have grown the tables.
_DEFINITION = """
    WITH ours AS (SELECT oid, xmin FROM pg_class WHERE oid IN (
        SELECT objid FROM pg_depend
        WHERE refclassid = 'pg_namespace'::regclass AND refobjid = %(name)s::regnamespace
    ))
    SELECT array_agg(version ORDER BY version) FROM (
        SELECT xmin::text FROM pg_namespace WHERE oid = %(name)s::regnamespace AND nspacl IS NOT NULL
        UNION ALL SELECT xmin::text FROM ours
        UNION ALL SELECT xmin::text FROM pg_attribute WHERE attrelid = ANY(ARRAY(SELECT oid FROM ours))
        UNION ALL SELECT xmin::text FROM pg_depend WHERE refclassid = 'pg_class'::regclass
            AND refobjid = ANY(ARRAY(SELECT oid FROM ours))
        UNION ALL SELECT xmin::text FROM pg_depend WHERE refclassid = 'pg_namespace'::regclass
            AND refobjid = %(name)s::regnamespace
    ) AS versions(version)
    WHERE (SELECT sum(pg_relation_size(oid)) FROM ours) < 2000000
"""
# To make the tables takes longer than most tests, so one test's are emptied and given to the next.
_definitions = {}  # of each open scratch schema by its name; None until `migrate_if_empty` has set it up
_spares = []  # the name and definition of each emptied schema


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
        _definitions[name] = None
        try:
            scoped = make_url(url).update_query_dict({"options": f"-csearch_path={name}"})
            yield scoped.render_as_string(hide_password=False)
        finally:
            if (definition := _definitions.pop(name)) and definition == _definition(admin, name):
                _keep_as_spare(admin, name, definition)
            else:
                admin.execute(f"DROP SCHEMA {name} CASCADE")


def _definition(connection, name):
    return connection.execute(_DEFINITION, {"name": name}).fetchone()[0]


def _keep_as_spare(admin, name, definition):
    """Empty the schema under another name, so that a connection that the test left open cannot reach it."""
    tables, spare = [it.name for it in all_tables().sorted_tables], f"{name}_spare"
    admin.execute(f"ALTER SCHEMA {name} RENAME TO {spare}; SET search_path = {spare}")
    _spares.append((spare, definition))
    admin.execute("; ".join(f"DELETE FROM {it}" for it in ("alembic_version", *reversed(tables))))
    sequences = "pg_sequence JOIN pg_class ON oid = seqrelid WHERE relnamespace = %s::regnamespace"
    admin.execute(f"SELECT setval(seqrelid, seqstart, false) FROM {sequences}", [spare])
    for table, rows in _migration()[1].items():
        admin.execute(f"INSERT INTO {table} SELECT * FROM json_populate_recordset(NULL::{table}, %s)", [rows])


@atexit.register
def _drop_spares():
    for name, _ in _spares:
        with psycopg.connect(postgresql_url(), autocommit=True) as admin:
            admin.execute(f"DROP SCHEMA {name} CASCADE")


@cache
def _migrated_pages():
    """A SQLite database that Alembic has set up."""
    pages = sqlite3.connect(":memory:", check_same_thread=False)
    with scratch_database("sqlite") as url, closing(Database(url)) as database:
        schema.upgrade(database)
        with database.statement() as db:
            db.connection.driver_connection.backup(pages)
    return pages


@cache
def _migration():
    """The statements by which Alembic sets up PostgreSQL, and the rows that they leave, as JSON by table."""
    statements = []
    with (
        scratch_database("postgresql") as url,
        closing(Database(url)) as database,
        database.transaction(any_revision=True) as db,
    ):

        @event.listens_for(db, "before_cursor_execute")
        def note(_connection, _cursor, statement, parameters, *_):
            if not statement.lstrip().upper().startswith(("SELECT", "SHOW")):
                statements.append((statement, parameters))

        schema.upgrade_within(db)
        tables = ("alembic_version", *all_tables().tables)
        rows = {
            it: db.exec_driver_sql(f"SELECT json_agg(it)::text FROM {it} AS it").scalar() for it in tables
        }
    return statements, {table: json for table, json in rows.items() if json}


def migrate_if_empty(database):
    """Give an empty database what Alembic would, in a fraction of its time."""
    with database.statement() as db:
        if database.is_sqlite:
            if not inspect(db).get_table_names():
                _migrated_pages().backup(db.connection.driver_connection)
            return
        name = db.exec_driver_sql("SELECT current_schema()").scalar()
        if _definitions.get(name) or inspect(db).get_table_names():
            return
    # A benchmark must start from new tables.
    may_share = name in _definitions and "PYTEST_CURRENT_TEST" in os.environ
    with database.transaction(any_revision=True) as db:
        if may_share and _spares:
            spare, _definitions[name] = _spares.pop()
            db.exec_driver_sql(f"DROP SCHEMA {name}; ALTER SCHEMA {spare} RENAME TO {name}")
            return
        for statement, parameters in _migration()[0]:
            db.exec_driver_sql(statement, parameters)
        if may_share:
            _definitions[name] = _definition(db.connection.driver_connection, name)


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
