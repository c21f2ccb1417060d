"""For commands that open the database themselves."""

from collections.abc import Iterator
from contextlib import closing, contextmanager
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from gpssteer.service.core import Service


@contextmanager
def local_service(*, migrate: bool = True) -> Iterator["Service"]:
    """The service on GPSSTEER_DATABASE_URL."""
    from gpssteer.service.core import Service
    from gpssteer.service.settings import load_settings
    from gpssteer.store import schema

    with closing(Service(load_settings().database_url)) as service:
        if migrate:
            schema.upgrade(service.database)
        yield service
