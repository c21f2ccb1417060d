"""Run a large import in a child process. This module loads the service, but not the web server."""

import gc
import os
from contextlib import closing
from functools import cache

from gpssteer.formats.options import ReadOptions
from gpssteer.service.imports.files import import_file
from gpssteer.service.transaction import Actor, Clock, host_clock
from gpssteer.service.write_path import Service
from gpssteer.wire.imports import ImportOut


def import_in_child(
    database_url: str,
    actor: Actor,
    data: bytes,
    options: ReadOptions,
    dry_run: bool,
    clock: Clock = host_clock,
) -> ImportOut:
    set_up()
    with closing(Service(database_url, clock)) as service:
        return import_file(service, actor, data, options, dry_run)


@cache
def set_up() -> None:
    # Give reads only a little priority: an import with no CPU time would hold the write lock for minutes.
    if hasattr(os, "nice"):  # Windows has none
        os.nice(2)
    # An import makes many objects and keeps nearly all, so frequent collections find nothing.
    gc.set_threshold(200_000)
