import os
import shutil
import signal
import sys
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path
from tempfile import NamedTemporaryFile, TemporaryFile
from typing import IO

import typer

from gpssteer.cli.arguments import REQUIRED, argument, flag
from gpssteer.cli.local import local_service
from gpssteer.cli.output import SERVER, printable
from gpssteer.errors import Conflict, GpssteerError, InvalidInput

app = typer.Typer()
_STREAM = Path("-")
_PARTIAL_PREFIX, _PARTIAL_SUFFIX = ".gpssteer-", ".part"


def _check_may_replace(path: Path, overwrite: bool) -> None:
    from gpssteer.store.backup_file import header_of

    if not path.exists():
        return
    if not path.is_file():
        raise InvalidInput(f"{path} is not a file; give a file's name, or - for standard output")
    if not path.stat().st_size:
        return
    try:
        with path.open("rb") as file:
            header_of(file)
    except GpssteerError:
        raise Conflict(f"{path} exists and is not a backup, so it is kept; give another name") from None
    if not overwrite:
        raise Conflict(f"{path} exists; give another name, or add --overwrite")


def _lock(file: IO[bytes], held: ExitStack) -> None:
    """Mark a file as in use until `held` closes or the process dies. Raise OSError if it is so already."""
    if sys.platform != "win32":  # there, an open file cannot be removed
        import fcntl

        held.callback(os.close, descriptor := os.dup(file.fileno()))
        fcntl.flock(descriptor, fcntl.LOCK_EX | fcntl.LOCK_NB)


def _remove_abandoned_files(folder: Path) -> None:
    """Remove the partial files of backups that were killed, but not those of backups that are running."""
    for path in folder.glob(f"{_PARTIAL_PREFIX}*{_PARTIAL_SUFFIX}"):
        with suppress(OSError), ExitStack() as held:
            with path.open("r+b") as file:
                _lock(file, held)
            path.unlink()


@contextmanager
def _written_atomically(path: Path) -> Iterator[IO[bytes]]:
    """Yield a temporary file that only its owner can read, and rename it to `path` once it is on disk."""
    _remove_abandoned_files(path.parent)
    with ExitStack() as held:
        # A supervisor's SIGTERM is treated like Ctrl-C, so that the file is removed at once.
        old_handler = signal.signal(signal.SIGTERM, signal.default_int_handler)
        held.callback(signal.signal, signal.SIGTERM, old_handler)
        with NamedTemporaryFile(
            dir=path.parent, prefix=_PARTIAL_PREFIX, suffix=_PARTIAL_SUFFIX, delete=False
        ) as file:
            held.callback(Path(file.name).unlink, missing_ok=True)
            with suppress(OSError):  # some file systems have no locks, and there nothing is removed either
                _lock(file, held)
            yield file
            file.flush()
            os.fsync(file.fileno())
        os.replace(file.name, path)
    if os.name == "posix":
        folder = os.open(path.parent, os.O_RDONLY)
        os.fsync(folder)
        os.close(folder)


def _summary(rows: dict[str, int]) -> str:
    return (
        f"{sum(rows.values()):,} rows in {len(rows)} tables "
        f"({rows['reports']:,} reports, {rows['directives']:,} directives)"
    )


@app.command(rich_help_panel=SERVER)
def backup(
    file: Path = argument("The file to write, or - for standard output.", default=REQUIRED),
    overwrite: bool = flag("Replace an earlier backup.", "--overwrite"),
) -> None:
    """Copy a consistent snapshot of the database to one file. The server may keep running."""
    from gpssteer.store.backup import write_backup

    if file == _STREAM and sys.stdout.isatty():
        raise InvalidInput("a backup is not for a terminal; send it to a file or a pipe")
    try:
        with local_service(migrate=False, needs_history=True) as service, ExitStack() as stack:
            if file == _STREAM:
                output: IO[bytes] = stack.enter_context(open(sys.stdout.fileno(), "wb", closefd=False))
            else:
                _check_may_replace(file, overwrite)
                output = stack.enter_context(_written_atomically(file.resolve()))
            contents = write_backup(service.database, output, service.clock())
    except OSError as error:
        raise InvalidInput(f"cannot write {file} ({error.strerror}); choose another place") from None
    report = f"Backed up {_summary(contents.rows)} from {service.database.name} to {file}."
    print(printable(report), file=sys.stderr if file == _STREAM else sys.stdout)


@app.command(rich_help_panel=SERVER)
def restore(
    file: Path = argument("A file from `backup`, or - for standard input.", default=REQUIRED),
) -> None:
    """Load a backup into the empty SQLite or PostgreSQL database in GPSSTEER_DATABASE_URL."""
    from gpssteer.store.backup import restore_backup

    if file == _STREAM and sys.stdin.isatty():
        raise InvalidInput("standard input is a terminal; send the backup there with < FILE")
    try:
        with local_service(migrate=False) as service, ExitStack() as stack:
            source: IO[bytes] = sys.stdin.buffer if file == _STREAM else stack.enter_context(file.open("rb"))
            if not source.seekable():  # the backup is read twice: to check it, then to load it
                pipe, source = source, stack.enter_context(TemporaryFile())
                shutil.copyfileobj(pipe, source)
            contents = restore_backup(service.database, source)
    except OSError as error:
        raise InvalidInput(f"cannot read {file} ({error.strerror}); check its name") from None
    summary = _summary(contents.rows)
    print(printable(f"Restored {summary} into {service.database.name}, as of {contents.made_at}."))
    print(
        "Directives will be held until `gpssteer confirm restore`, or else for a day or two. "
        "First record whatever was entered since the backup.",
        file=sys.stderr,
    )
