"""The state folder of `follow`. It holds the locks, and a note of any entry that is not yet acknowledged."""

import os
import re
import sys
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from datetime import datetime
from pathlib import Path

from httpx import URL
from platformdirs import user_data_path
from pydantic import BaseModel, ValidationError

from gpssteer.errors import InvalidInput
from gpssteer.follow import Halt

if sys.platform != "win32":
    import fcntl


class Intent(BaseModel):
    """The note of an entry. It is written before the stepper is set, and removed once the ledger has it."""

    directive_id: int
    issued_at: datetime  # another database, or a restored one, may reuse the id
    at: datetime  # by the service's clock
    before: float
    target: float
    read: float | None = None


class Lock:
    """A file lock (flock). The system frees it when the last process that has its descriptor ends."""

    def __init__(self, path: Path) -> None:
        self.descriptor = os.open(path, os.O_RDWR | os.O_CREAT, 0o644)

    def take(self, wait_s: float) -> bool:
        deadline = time.monotonic() + wait_s
        while True:
            with suppress(BlockingIOError):
                fcntl.flock(self.descriptor, fcntl.LOCK_EX | fcntl.LOCK_NB)
                return True
            if time.monotonic() >= deadline:
                return False
            time.sleep(0.02)

    def release(self) -> None:
        """Release the lock, also for every process that has inherited it."""
        fcntl.flock(self.descriptor, fcntl.LOCK_UN)

    def sign(self, process_id: int) -> None:
        os.pwrite(self.descriptor, f"{process_id:<20}\n".encode(), 0)

    def holder(self) -> str:
        return os.pread(self.descriptor, 20, 0).decode(errors="replace").strip() or "unknown"


def usual_path(service_url: str) -> Path:
    """Return a state folder for this service alone, so that no run uses another's note or stop file."""
    url = URL(service_url)
    host = "127.0.0.1" if url.host == "localhost" else url.host
    name = f"{host}-{url.port or url.scheme}{url.path.rstrip('/')}"
    return user_data_path("gpssteer", appauthor=False) / "follow" / re.sub(r"[^\w.-]", "-", name)


class Folder:
    def __init__(self, path: Path) -> None:
        self.path = path
        self._intent = path / "entering.json"

    @contextmanager
    def alone(self) -> Iterator[Lock]:
        """Lock out other copies of `follow`, and yield the lock that the user's commands hold as they run."""
        if sys.platform == "win32":
            raise InvalidInput("`follow` needs POSIX file locks; run it on Linux or macOS")
        try:
            self.path.mkdir(parents=True, exist_ok=True)
            own, command = Lock(self.path / "follow.lock"), Lock(self.path / "command.lock")
        except OSError as error:
            message = f"cannot use {str(self.path)!r}: {error.strerror}; give another --state"
            raise InvalidInput(message) from None
        try:
            # A child of a killed copy holds it for the moment between fork and exec.
            if not own.take(wait_s=0.3):
                raise InvalidInput(
                    f"another `gpssteer follow` (process {own.holder()}) is using {str(self.path)!r}; "
                    "end that one first, or give a second stepper a --state folder of its own"
                )
            own.sign(os.getpid())
            yield command
        finally:
            os.close(own.descriptor)
            os.close(command.descriptor)

    def intent(self) -> Intent | None:
        try:
            return Intent.model_validate_json(self._intent.read_bytes())
        except FileNotFoundError:
            return None
        except (OSError, ValidationError):
            raise Halt(
                f"{str(self._intent)!r} cannot be read; remove it, and `follow` will compare the stepper "
                "with the ledger"
            ) from None

    def note(self, intent: Intent) -> None:
        """Store the intent atomically, and return only when it is on the disk."""
        draft = self._intent.with_suffix(".new")
        try:
            with draft.open("w", encoding="utf-8") as file:
                file.write(intent.model_dump_json())
                file.flush()
                os.fsync(file.fileno())
            draft.replace(self._intent)
            folder = os.open(self.path, os.O_RDONLY)
            try:
                os.fsync(folder)
            finally:
                os.close(folder)
        except OSError as error:
            message = f"cannot write in {str(self.path)!r}: {error.strerror}; mend that, and start again"
            raise Halt(message) from None

    def forget(self) -> None:
        self._intent.unlink(missing_ok=True)
