"""Run an import: a small one in a thread, and a large one in a process of its own."""

import logging
import signal

import anyio
from anyio import to_process, to_thread

from gpssteer.api.threads import queue
from gpssteer.errors import Unavailable
from gpssteer.formats.options import ReadOptions
from gpssteer.formats.text import unpack
from gpssteer.service.imports import files
from gpssteer.service.transaction import Actor, host_clock
from gpssteer.service.write_path import Service
from gpssteer.wire.imports import ImportOut

# Reading more than this would hold the GIL long enough to delay the MCS's polls.
_IN_THREAD_BYTES = 128 * 2**10
_WORKBOOK_COMPRESSION = 8
_GROUP_SIGNALS = {signal.SIGINT, signal.SIGTERM}  # a terminal and systemd send them to the whole group


async def start_import_process() -> None:
    """Start the process early, since it takes a second to load."""
    try:
        async with queue("imports"):
            await _ensure_process()
    except (anyio.BrokenWorkerProcess, OSError):
        pass  # the first import reports it
    except Exception:  # an uncaught error would end the lifespan, and the timer with it
        logging.getLogger(__name__).exception("the process for large imports did not start")


async def _ensure_process(file_bytes: int = 0) -> None:
    # A new process inherits this mask, so it never gets these signals. The server ends it at shutdown.
    mask = getattr(signal, "pthread_sigmask", None)  # Windows has none
    if mask:
        mask(signal.SIG_BLOCK, _GROUP_SIGNALS)
    try:
        await to_process.run_sync(files.prepare_child, file_bytes, cancellable=True)
    finally:
        if mask:
            mask(signal.SIG_UNBLOCK, _GROUP_SIGNALS)


async def run_import(
    service: Service, actor: Actor, data: bytes, options: ReadOptions, dry_run: bool
) -> ImportOut:
    async with queue("imports"):  # one at a time, to bound the memory
        data = await to_thread.run_sync(unpack, data)
        size = len(data) * (_WORKBOOK_COMPRESSION if data.startswith(b"PK") else 1)
        # An injected clock cannot be passed to another process.
        if size <= _IN_THREAD_BYTES or service.clock is not host_clock:
            return await to_thread.run_sync(files.import_file, service, actor, data, options, dry_run)
        try:
            await _ensure_process(len(data))
            url, clock = service.database_url, service.steady_clock
            return await to_process.run_sync(files.import_in_child, url, actor, data, options, dry_run, clock)
        except (anyio.BrokenWorkerProcess, MemoryError, OSError):
            raise Unavailable(
                "the process of the import ended, perhaps for lack of memory; the file is stored whole or "
                "not at all, so send it again, or split it"
            ) from None
