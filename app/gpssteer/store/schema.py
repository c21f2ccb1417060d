"""Bring a database to this release's schema, with Alembic."""

from typing import TYPE_CHECKING

from sqlalchemy import Connection, func, inspect, select

from gpssteer.errors import Conflict
from gpssteer.store.database import Database
from gpssteer.store.revisions import known_revisions, migrations_folder, refuse_unknown, stored_revision

if TYPE_CHECKING:
    from alembic.config import Config

_MIGRATION_LOCK = 0x4750_5353  # any number that other programs are unlikely to lock


def alembic_config() -> "Config":
    from alembic.config import Config

    config = Config()
    config.set_main_option("script_location", str(migrations_folder()).replace("%", "%%"))
    return config


def revision_of(connection: Connection) -> str | None:
    """Return the database's revision, or None if it is empty. Refuse the revision of a later release."""
    if not inspect(connection).has_table("alembic_version"):
        return None
    revision = stored_revision(connection)
    refuse_unknown(revision)
    return revision


def _require_unicode(connection: Connection) -> None:
    """Refuse an encoding that cannot hold Unicode. SQL_ASCII is allowed, since it stores UTF-8 unchanged."""
    if connection.dialect.name != "postgresql":
        return
    encoding = connection.exec_driver_sql("SHOW server_encoding").scalar()
    if encoding not in ("UTF8", "SQL_ASCII"):
        raise Conflict(
            f"the database's encoding is {encoding}, which cannot hold text such as a minus sign; "
            "make another with `createdb --encoding UTF8 --locale C --template template0 NAME`, "
            "and move any data there with `gpssteer backup` and `gpssteer restore`"
        )


def lock_for_migration(connection: Connection) -> str | None:
    """Block writers and other migrations until the transaction ends, and return the revision."""
    _require_unicode(connection)
    if connection.dialect.name == "postgresql":
        # An empty database has no row to lock yet.
        connection.execute(select(func.pg_advisory_xact_lock(_MIGRATION_LOCK)))
    # List the tables with a query: a look-up by name could use what was cached before the lock.
    tables = inspect(connection).get_table_names()
    revision = stored_revision(connection, lock=True) if "alembic_version" in tables else None
    if tables and not (revision and "service_state" in tables):
        raise Conflict(
            f"the database holds tables of another program ({', '.join(tables[:3])}); "
            "give gpssteer a database or a schema of its own"
        )
    refuse_unknown(revision)
    return revision


def upgrade_within(connection: Connection, revision: str = "head") -> None:
    """Migrate inside the caller's transaction, one process at a time."""
    from alembic import command

    lock_for_migration(connection)
    config = alembic_config()
    config.attributes["connection"] = connection
    command.upgrade(config, revision)


def upgrade(database: Database) -> None:
    with database.snapshot(any_revision=True) as connection:
        _require_unicode(connection)
        has_revision = inspect(connection).has_table("alembic_version")
        if has_revision and stored_revision(connection) == known_revisions()[0]:
            return
    with database.transaction(any_revision=True) as connection:
        upgrade_within(connection)
