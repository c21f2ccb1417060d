"""Bring a database to this release's schema, with Alembic."""

from functools import cache
from pathlib import Path

from alembic import command
from alembic.config import Config
from alembic.runtime.migration import MigrationContext
from alembic.script import ScriptDirectory
from sqlalchemy import Connection, func, inspect, select

from gpssteer import __version__
from gpssteer.errors import Conflict
from gpssteer.store.database import Database

_MIGRATION_LOCK = 0x4750_5353  # any number that other programs are unlikely to lock


def _config() -> Config:
    package = Path(__file__).resolve().parents[1]
    folder = package / "_migrations"  # in a wheel; a checkout keeps them at its root
    config = Config()
    location = folder if folder.is_dir() else package.parents[1] / "migrations"
    config.set_main_option("script_location", str(location).replace("%", "%%"))
    return config


@cache
def known_revisions() -> list[str]:
    """Newest first."""
    return [script.revision for script in ScriptDirectory.from_config(_config()).walk_revisions()]


def revision_of(connection: Connection) -> str | None:
    """The database's revision, None if it is empty; refused if a later release wrote it."""
    revision = MigrationContext.configure(connection).get_current_revision()
    refuse_unknown(revision)
    return revision


def refuse_unknown(revision: str | None) -> None:
    if revision is not None and revision not in known_revisions():
        raise Conflict(
            f"the schema is at revision {revision}, newer than gpssteer {__version__} knows "
            f"({known_revisions()[0]}); upgrade gpssteer, or restore a backup made before the upgrade"
        )


def upgrade_within(connection: Connection, revision: str = "head") -> None:
    """Migrate inside the caller's transaction, one process at a time."""
    if connection.dialect.name == "postgresql":
        connection.execute(select(func.pg_advisory_xact_lock(_MIGRATION_LOCK)))
    if revision_of(connection) is None and (tables := inspect(connection).get_table_names()):
        raise Conflict(
            f"the database holds tables of another program ({', '.join(tables[:3])}); "
            "give gpssteer a database or a schema of its own"
        )
    config = _config()
    config.attributes["connection"] = connection
    command.upgrade(config, revision)


def upgrade(database: Database) -> None:
    with database.snapshot() as connection:
        if revision_of(connection) == known_revisions()[0]:
            return
    with database.transaction() as connection:
        upgrade_within(connection)
