"""A scratch database for one test: a SQLite file, or a schema of its own in PostgreSQL."""

import os
import secrets
from contextlib import contextmanager
from tempfile import TemporaryDirectory

import psycopg
from sqlalchemy import make_url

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
