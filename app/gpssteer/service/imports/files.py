"""Import a file of any kind. It is stored completely or not at all."""

import gc
import os
import signal
from collections.abc import Iterator
from contextlib import closing, contextmanager
from dataclasses import replace
from functools import cache

from gpssteer.errors import Conflict, Forbidden, InvalidInput
from gpssteer.formats.clock_files import ClockFile
from gpssteer.formats.detect import AnyFile, read_file
from gpssteer.formats.leap_lists import LeapList
from gpssteer.formats.measurements import MeasurementFile, read_measurements
from gpssteer.formats.options import ReadOptions, option
from gpssteer.formats.records import ReportFile
from gpssteer.formats.rinex_nav import NavFile
from gpssteer.service import tokens
from gpssteer.service.broadcast import measurements, observations
from gpssteer.service.clocks.readings import import_clock_file
from gpssteer.service.imports.reports import import_reports
from gpssteer.service.leaps import import_leap_list
from gpssteer.service.transaction import Actor, Clock, Tx, host_clock
from gpssteer.service.write_path import Service
from gpssteer.store import reports
from gpssteer.wire.imports import ImportOut

_SPARE_BYTES = 2**22  # for all that the child process receives beside the file
_STUCK_CPU_S = 120  # far more than any one call into SQLite or NumPy takes for the largest file
# For each kind of file, its name in a refusal, and the roles that may send it.
_SENDERS = {
    MeasurementFile: ("a file of measurements", ("usno", "operator")),
    ReportFile: ("a file of reports", ("usno", "operator")),
    NavFile: ("a navigation file", ("usno", "operator")),
    ClockFile: ("a file of clock readings", ("mcs", "operator")),
    LeapList: ("a leap-second list", ("operator",)),
}


def import_file(
    service: Service, actor: Actor, data: bytes, options: ReadOptions, dry_run: bool = False
) -> ImportOut:
    """Parse a file and then store it, so that other writers do not wait for the parsing."""
    with service.reading() as tx:
        leaps, scale = tx.leaps, tx.policy.scale
    if options.scale not in (None, scale):
        raise InvalidInput(
            f"this service steers {scale}, not {options.scale}; drop {option('scale')}, "
            "or set the policy's scale first",
            field="scale",
        )
    if options.measurements:
        _require_role(actor, MeasurementFile)
        file: AnyFile | MeasurementFile = read_measurements(data, options)
    else:
        file = read_file(data, replace(options, scale=scale), leaps)
        _require_role(actor, type(file))
    is_marked = isinstance(file, ReportFile | MeasurementFile) and file.from_exercise
    notice = _exercise_notice(options, dry_run) if is_marked and not service.exercise else []

    with service.writing(actor, dry_run=dry_run) as tx:
        tokens.check_again(service, tx, actor)  # sending and parsing the file may have taken minutes
        if isinstance(file, MeasurementFile):
            reply = measurements.import_file(tx, file)
        elif isinstance(file, LeapList):
            reply = import_leap_list(tx, file)
        elif isinstance(file, ClockFile):
            reply = import_clock_file(tx, file)
        elif isinstance(file, NavFile):
            reply = observations.import_nav_file(tx, file)
        elif tx.policy.scale != scale:
            raise Conflict("the policy's scale changed while the file was read; send the file again")
        else:
            question = _what_is_steered(tx, options)
            reply = import_reports(tx, file, options.source)
            reply.warnings += question
        if notice and (reply.added or reply.revised):
            tx.audit("import.from_exercise", added=reply.added, revised=reply.revised, sources=reply.sources)
    warnings = [*notice, *reply.warnings]
    return reply.model_copy(update={"dry_run": dry_run, "from_exercise": bool(notice), "warnings": warnings})


def _exercise_notice(options: ReadOptions, dry_run: bool) -> list[str]:
    """Refuse to store an exercise's file in a live service, unless the user insists. Return a warning."""
    notice = "the file was downloaded in an EXERCISE, and this service is live"
    if not (options.from_exercise or dry_run):
        cure = f"nothing is stored; if its values are real, add {option('from_exercise')}"
        raise InvalidInput(f"{notice}, so {cure}", field="from_exercise")
    return [notice]


def _what_is_steered(tx: Tx, options: ReadOptions) -> list[str]:
    """Return a warning for a new service's first file, if that does not itself say what it measures."""
    is_new = tx.policy_and_version[1] == 1 and tx.policy.names.is_gps and not reports.any_not_rejected(tx.db)
    question = (
        "what does this service steer? It is new, so it takes these values for GPS − UTC. For a laboratory's "
        "clock, set the policy's scale before any import: gpssteer policy 'scale=UTC(LAB)'"
    )
    return [question] if is_new and options.sign and not options.scale else []


def _require_role(actor: Actor, kind: type) -> None:
    what, roles = _SENDERS[kind]
    if actor.role not in roles:
        raise Forbidden(f"{what} needs a token of the role {' or '.join(roles)}, and yours is {actor.role}")


def import_in_child(
    database_url: str,
    actor: Actor,
    data: bytes,
    options: ReadOptions,
    dry_run: bool,
    clock: Clock = host_clock,
) -> ImportOut:
    """Run a large import in a child process, which loads this module but not the web server."""
    set_up()
    with _exiting_without_memory(), closing(Service(database_url, clock)) as service:
        return import_file(service, actor, data, options, dry_run)


def prepare_child(file_bytes: int) -> None:
    """Check that the child process has the memory to receive a file of this size.

    If it ran out while it received one, it would read the rest of the file as commands, and hang.
    """
    with _exiting_without_memory():
        set_up()
        bytes(file_bytes + _SPARE_BYTES)


@contextmanager
def _exiting_without_memory() -> Iterator[None]:
    """End the child process if it runs out of memory, so that the next import gets a sound one."""
    try:
        yield
    except MemoryError:
        os._exit(1)


@cache
def set_up() -> None:
    """Tune the child process for imports."""
    # Give reads only a little priority: an import with no CPU time would hold the write lock for minutes.
    if hasattr(os, "nice"):  # Windows has none
        os.nice(2)
    # An import makes many objects and keeps nearly all, so frequent collections find nothing.
    gc.set_threshold(200_000)
    # With no memory at all, CPython can loop for ever as it raises MemoryError, and then runs no handler.
    # So a timer kills the process, unless a handler keeps putting that timer back.
    if hasattr(signal, "setitimer"):  # Windows has none
        signal.signal(signal.SIGVTALRM, lambda *_: signal.setitimer(signal.ITIMER_PROF, _STUCK_CPU_S))
        signal.setitimer(signal.ITIMER_VIRTUAL, 0.001, _STUCK_CPU_S / 100)
