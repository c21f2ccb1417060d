"""Access to the service for commands that open the database directly, with no server."""

import sys
from collections.abc import Iterator
from contextlib import closing, contextmanager
from typing import TYPE_CHECKING

from gpssteer.cli.output import printable
from gpssteer.errors import GpssteerError, NotFound

if TYPE_CHECKING:
    from gpssteer.service.write_path import Service
    from gpssteer.store.database import Database


def is_new_database(database: "Database") -> bool:
    from sqlalchemy import inspect

    if database.file and not database.file.exists():
        return True  # without connecting, which would create the file
    with database.snapshot(any_revision=True) as db:
        return not inspect(db).get_table_names()


def _was_served(database: "Database") -> bool:
    with database.statement() as db:
        return db.exec_driver_sql("SELECT mode FROM service_state").scalar() is not None


@contextmanager
def local_service(
    *, migrate: bool = True, needs_history: bool = False, say_which: bool = False
) -> Iterator["Service"]:
    """Open the service on the database in GPSSTEER_DATABASE_URL.

    A missing or mistyped variable gives an empty database, on which most commands succeed. So the database's
    name is printed, unless the variable is set and a server has run on that database.
    """
    from gpssteer.service.settings import load_settings
    from gpssteer.service.write_path import Service
    from gpssteer.store import schema

    settings = load_settings()
    named = "database_url" in settings.model_fields_set
    with closing(Service(settings.database_url)) as service:
        database = service.database
        which = database.name + ("" if named else ", the default, since GPSSTEER_DATABASE_URL is not set")
        new = is_new_database(database)
        try:
            if migrate:
                schema.upgrade(database)
            if needs_history and not (named or new or _was_served(database)):
                raise NotFound("this database has never been served; name yours in GPSSTEER_DATABASE_URL")
            yield service
        except GpssteerError as error:
            if not named or (new and database.name not in str(error) and migrate):
                error.args = (f"{error} (the {'new ' * new}database {which})",)  # keeps the error on one line
            raise
        note = " It is new." if new else "" if _was_served(database) else " It has never been served."
        if say_which or note or not named:
            print(printable(f"Database: {which}.{note}"), file=sys.stderr)
