"""What `forking` loads once, for all its processes."""

import gc
import logging
import warnings
from importlib import import_module

from gpssteer.api.routes import all_routes
from gpssteer.cli.main import build
from tests.support.api import DAY, in_process
from tests.support.compiled import share_statements
from tests.support.databases import scratch_database

for name in (
    "alembic.command",
    "gpssteer.api.app",
    "gpssteer.api.server",
    "gpssteer.service.startup",
    "gpssteer.store.postgresql",
    "sqlalchemy.dialects.postgresql",
    "sqlalchemy.dialects.sqlite",
    "tests.support.forking",
):
    import_module(name)
all_routes()
build()
# A day's work, so that no fork has to compile its statements and load what is loaded late.
share_statements()
logging.disable()
with warnings.catch_warnings(action="ignore"), scratch_database("sqlite") as url, in_process(url) as api:
    api.report(1, 0)
    api.ack()
    api.advance(DAY)
    api.alarms()
logging.disable(logging.NOTSET)
gc.freeze()
