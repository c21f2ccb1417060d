"""The schema revisions of this release and of a database, found without Alembic, which is slow to load."""

from functools import cache
from pathlib import Path

from sqlalchemy import Connection, exc

from gpssteer import __version__
from gpssteer.errors import Conflict, Unavailable


def migrations_folder() -> Path:
    package = Path(__file__).resolve().parents[1]
    in_a_wheel = package / "_migrations"
    return in_a_wheel if in_a_wheel.is_dir() else package.parents[1] / "migrations"


@cache
def known_revisions() -> list[str]:
    """Return this release's revisions, newest first. A migration's file name begins with its revision."""
    files = migrations_folder().glob("versions/[0-9]*_*.py")
    return sorted((file.name.partition("_")[0] for file in files), reverse=True)


def _too_new(revision: str) -> str:
    return (
        f"the schema is at revision {revision}, newer than gpssteer {__version__} knows "
        f"({known_revisions()[0]}); upgrade gpssteer, or restore a backup made before the upgrade"
    )


def refuse_unknown(revision: str | None) -> None:
    if revision is not None and revision not in known_revisions():
        raise Conflict(_too_new(revision))


def stored_revision(connection: Connection, *, lock: bool = False) -> str | None:
    """Return the database's revision. Writers and migrations lock it, so no write meets an unknown schema."""
    locking = " FOR UPDATE" if lock and connection.dialect.name == "postgresql" else ""
    return connection.exec_driver_sql(f"SELECT version_num FROM alembic_version{locking}").scalar()


def require_current(connection: Connection, *, lock: bool = False) -> None:
    """Refuse any schema but this release's. A later release may have migrated it since we started."""
    try:
        revision = stored_revision(connection, lock=lock)
    except exc.DBAPIError as error:
        if getattr(error.orig, "sqlstate", "") != "42P01" and "no such table" not in str(error.orig):
            raise
        revision = None
    if revision == known_revisions()[0]:
        return
    if revision is None:
        raise Unavailable("the database is empty; check GPSSTEER_DATABASE_URL, or restore a backup into it")
    if revision in known_revisions():
        raise Unavailable(f"the schema is at the earlier revision {revision}; run `gpssteer migrate`")
    raise Unavailable(_too_new(revision))
