"""Import a file of any kind. It is stored completely or not at all."""

import gc
import os
from contextlib import closing
from dataclasses import replace
from functools import cache

from gpssteer.errors import Conflict, Forbidden, InvalidInput
from gpssteer.formats.clock_files import ClockFile
from gpssteer.formats.detect import read_file
from gpssteer.formats.leap_lists import LeapList
from gpssteer.formats.measurements import read_measurements
from gpssteer.formats.options import ReadOptions, option
from gpssteer.formats.rinex_nav import NavFile
from gpssteer.service.broadcast import measurements, observations
from gpssteer.service.clocks.readings import import_clock_file
from gpssteer.service.imports.reports import import_reports
from gpssteer.service.leaps import import_leap_list
from gpssteer.service.transaction import Actor, Clock, host_clock
from gpssteer.service.write_path import Service
from gpssteer.wire.base import Role
from gpssteer.wire.imports import ImportOut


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
        _require_role(actor, "a file of measurements", "usno", "operator")
        measured = read_measurements(data, options)
        with service.writing(actor, dry_run=dry_run) as tx:
            return measurements.import_file(tx, measured).model_copy(update={"dry_run": dry_run})
    file = read_file(data, replace(options, scale=scale), leaps)
    if isinstance(file, LeapList):
        _require_role(actor, "a leap-second list", "operator")
    elif isinstance(file, ClockFile):
        _require_role(actor, "a file of clock readings", "mcs", "operator")
    elif isinstance(file, NavFile):
        _require_role(actor, "a navigation file", "usno", "operator")
    else:
        _require_role(actor, "a file of reports", "usno", "operator")

    with service.writing(actor, dry_run=dry_run) as tx:
        if isinstance(file, LeapList):
            reply = import_leap_list(tx, file)
        elif isinstance(file, ClockFile):
            reply = import_clock_file(tx, file)
        elif isinstance(file, NavFile):
            reply = observations.import_nav_file(tx, file)
        elif tx.policy.scale != scale:
            raise Conflict("the policy's scale changed while the file was read; send the file again")
        else:
            reply = import_reports(tx, file, options.source)
    return reply.model_copy(update={"dry_run": dry_run})


def _require_role(actor: Actor, what: str, *roles: Role) -> None:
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
    with closing(Service(database_url, clock)) as service:
        return import_file(service, actor, data, options, dry_run)


@cache
def set_up() -> None:
    """Tune the child process for imports."""
    # Give reads only a little priority: an import with no CPU time would hold the write lock for minutes.
    if hasattr(os, "nice"):  # Windows has none
        os.nice(2)
    # An import makes many objects and keeps nearly all, so frequent collections find nothing.
    gc.set_threshold(200_000)
