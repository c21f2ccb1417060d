"""What a child process runs for a large import. It loads the service, and nothing of the web server."""

import os
import signal
from contextlib import closing
from functools import cache

from gpssteer.formats.options import ReadOptions
from gpssteer.service.core import Actor, Service
from gpssteer.service.imports import import_file
from gpssteer.wire.imports import ImportOut


def import_in_child(
    database_url: str, actor: Actor, data: bytes, options: ReadOptions, dry_run: bool
) -> ImportOut:
    _give_way()
    with closing(Service(database_url)) as service:
        return import_file(service, actor, data, options, dry_run)


@cache
def _give_way() -> None:
    """Once: the server's reads come first, and on Ctrl-C the server decides when this process ends."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    if hasattr(os, "nice"):
        os.nice(10)
