"""Run the app under Uvicorn."""

import ctypes
import multiprocessing
import os
import signal
import socket
import sys
import threading
from contextlib import closing, suppress
from functools import partial
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

import uvicorn
from uvicorn.supervisors import Multiprocess

from gpssteer.errors import InvalidInput
from gpssteer.service.settings import load_settings
from gpssteer.store import disk_space
from gpssteer.store.database import Database

_GRACE_S = 30
_MACOS_MOST_FILES = 10_240  # its hard limit reads as infinite


def listen(host: str, port: int) -> socket.socket:
    """Bind the port. Call this first, so that a port in use gives a clear one-line error."""
    try:
        family, *_, address = socket.getaddrinfo(host, port, type=socket.SOCK_STREAM)[0]
        listener = socket.create_server(address, family=family, backlog=2048)
    except (OSError, UnicodeError) as error:
        cause = str(getattr(error, "strerror", error)).partition(" (while")[0]
        raise InvalidInput(
            f"cannot listen on {host}:{port} ({cause}); choose another --host or --port"
        ) from None
    # Connections inherit this option. Without it, a reply in two parts waits 40 ms for the client's ACK.
    listener.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
    return listener


def url_of(listener: socket.socket, scheme: str = "http") -> str:
    host, port = listener.getsockname()[:2]
    return f"{scheme}://{f'[{host}]' if ':' in host else host}:{port}"


def _share_disk_full_seq(shared: ctypes.c_int64) -> None:
    """Let every worker, and the sender of notifications, know when one of them has found the disk full."""
    with closing(Database(load_settings().database_url)) as database:
        disk_space.refused_after_seq[database.engine.url] = shared


def _app(disk_full_seq: ctypes.c_int64 | None = None) -> Any:
    from gpssteer.api.app import app_from_environment

    if disk_full_seq is not None:
        _share_disk_full_seq(disk_full_seq)
    if parent := multiprocessing.parent_process():
        # Workers that outlived a killed parent would keep the port from its successor.
        def exit_with_parent() -> None:
            parent.join()
            os.kill(os.getpid(), signal.SIGTERM)

        threading.Thread(target=exit_with_parent, name="parent watch", daemon=True).start()
    return app_from_environment()


def _allow_more_connections() -> None:
    """Raise the limit on open files as far as is allowed. The usual 1,024 is too few for waiting requests."""
    if sys.platform != "win32":
        import resource

        soft, hard = resource.getrlimit(resource.RLIMIT_NOFILE)
        with suppress(ValueError, OSError):
            most = _MACOS_MOST_FILES if hard == resource.RLIM_INFINITY else hard
            resource.setrlimit(resource.RLIMIT_NOFILE, (max(soft, most), hard))


def run(listener: socket.socket, workers: int = 1, tls: tuple[Path, Path] | None = None) -> None:
    """Serve the database that the environment names. On Ctrl-C or SIGTERM, finish the replies and stop."""
    _allow_more_connections()
    disk_full_seq = multiprocessing.RawValue(ctypes.c_int64, -1) if workers > 1 else None
    config = uvicorn.Config(
        partial(_app, disk_full_seq),
        factory=True,
        workers=workers,
        log_config=None,
        access_log=False,
        server_header=False,
        proxy_headers=False,
        ws="none",
        timeout_graceful_shutdown=_GRACE_S,
        timeout_worker_healthcheck=_GRACE_S,  # a busy host is slow to start a worker
        ssl_certfile=tls[0] if tls else None,
        ssl_keyfile=tls[1] if tls else None,
    )
    if disk_full_seq is None:
        server = uvicorn.Server(config)
        # Uvicorn ends by passing the signal to the handler that it found, and the default one is fatal.
        for number in (signal.SIGINT, signal.SIGTERM):
            signal.signal(number, server.handle_exit)
        server.run([listener])
        return
    _share_disk_full_seq(disk_full_seq)
    with TemporaryDirectory(prefix="gpssteer-metrics-") as folder:
        os.environ.setdefault("PROMETHEUS_MULTIPROC_DIR", folder)
        Multiprocess(config, sockets=[listener]).run()
