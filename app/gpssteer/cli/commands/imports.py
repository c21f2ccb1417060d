import sys
import time
from dataclasses import asdict
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Any

import typer

from gpssteer.cli import files
from gpssteer.cli.arguments import REQUIRED, argument, flag, option, parse_span
from gpssteer.cli.output import REMOTE, print_error, print_facts, print_heading, print_json, print_table
from gpssteer.cli.remote import Remote, remote_command
from gpssteer.errors import GpssteerError, InvalidInput
from gpssteer.formats.options import ReadOptions
from gpssteer.steering.words import minute

if TYPE_CHECKING:
    from gpssteer.client import Client
    from gpssteer.wire.imports import ImportOut, RevisedValues

app = typer.Typer()

_COUNTS = ("added", "revised", "unchanged", "skipped")
_REVISIONS_SHOWN = 10
_DRY_RUN = flag("Show what would change, and store nothing.", "--dry-run")
_MEASUREMENTS = flag(
    "The file has measured errors of the broadcast UTC. They check it, and never steer.", "--measurements"
)
_FROM_EXERCISE = flag("Store an exercise's file although the service is live.", "--from-exercise")


def _query(reading: ReadOptions, dry_run: bool, measurements: bool, from_exercise: bool) -> dict[str, Any]:
    flags = {"measurements": measurements or None, "from_exercise": from_exercise or None}
    return asdict(reading) | flags | {"dry_run": dry_run}


def _ask_what_is_steered(client: "Client") -> None:
    policy = client.policy()
    is_empty = policy.version == 1 and policy.scale == "GPS" and next(client.reports(limit=1), None) is None
    if is_empty and not typer.confirm("This service is empty. Is it GPS time that it steers?", err=True):
        raise InvalidInput("nothing is imported; first name your scale: gpssteer policy 'scale=UTC(LAB)'")


def _send(client: "Client", name: str, content: bytes, **query: Any) -> "ImportOut":
    from gpssteer.client import ProblemError

    try:
        return client.import_file(content, **query)
    except ProblemError as error:
        raise ProblemError(error.problem.model_copy(update={"detail": f"{name}: {error}"})) from None


@remote_command(app, "import", rich_help_panel=REMOTE)
@files.with_file_options
def import_files(
    remote: Remote,
    paths: list[Path] = argument("Files in any known format; - is stdin.", "FILE...", default=REQUIRED),
    dry_run: bool = _DRY_RUN,
    measurements: bool = _MEASUREMENTS,
    from_exercise: bool = _FROM_EXERCISE,
    *,
    reading: ReadOptions,
) -> None:
    """Import reports, CGGTTS tracks, clock files or leap-second lists.

    Each file is stored completely or not at all. The first refused file stops the command.
    """
    files.refuse_one_start_for_many(reading, len(paths) > 1)
    # Only a person is asked. A script gets a warning from the service, if the file leaves it open.
    at_terminal = sys.stdin.isatty() and sys.stdout.isatty()
    if at_terminal and not (dry_run or measurements or remote.as_json or reading.scale):
        _ask_what_is_steered(remote.client)
    query = _query(reading, dry_run, measurements, from_exercise)
    for path in paths:
        reply = _send(remote.client, path.name, files.read_bytes(path), **query)
        _show(path.name, reply, remote.as_json)


@remote_command(app, rich_help_panel=REMOTE)
@files.with_file_options
def pull(
    remote: Remote,
    address: str = argument("The file's https or http address.", "URL", default=REQUIRED),
    every: str | None = option("Repeat at this interval, such as 1h.", "SPAN"),
    onward: bool = flag(
        "Also import the later files of the series, by the date or number in the name.", "--onward"
    ),
    timeout: str = option("How long to wait for the file's server to respond.", "SPAN", default="20s"),
    retries: int = option("Retries after a temporary failure.", default=2, min=0, max=10),
    max_mib: int = option("The largest download allowed, in MiB.", default=256, min=1, max=256),
    dry_run: bool = _DRY_RUN,
    measurements: bool = _MEASUREMENTS,
    from_exercise: bool = _FROM_EXERCISE,
    *,
    reading: ReadOptions,
) -> None:
    """Download a file and import it, once or at intervals."""
    from gpssteer.cli.pull.download import Download
    from gpssteer.cli.pull.rounds import Puller
    from gpssteer.client import ProblemError

    interval = None if every is None else parse_span(every)
    download = Download(address, parse_span(timeout).total_seconds(), retries, max_mib * 2**20)
    files.refuse_one_start_for_many(reading, onward)
    if onward:
        download.next_issue()  # refuses a name with no number, before anything is fetched
    send = partial(_send, remote.client, **_query(reading, dry_run, measurements, from_exercise))
    puller = Puller(download, reading, send, partial(_show, as_json=remote.as_json), remote.as_json)
    while True:
        try:
            (puller.pull_onward if onward else puller.pull)()
        except GpssteerError as error:
            # A server or a file may be fixed by the next round, but a refused token will not be.
            if interval is None or (isinstance(error, ProblemError) and error.status in (401, 403)):
                raise
            print_error(f"{error} (trying again in {every})")
        if interval is None:
            return
        time.sleep(interval.total_seconds())


def _show(name: str, reply: "ImportOut", as_json: bool) -> None:
    if as_json:
        print_json(reply)
    else:
        print_import(name, reply)
    sys.stdout.flush()


def print_import(name: str, reply: "ImportOut") -> None:
    counts = ", ".join(f"{getattr(reply, name):,} {name}" for name in _COUNTS)
    counts += f"; {reply.still_rejected:,} stay rejected" * bool(reply.still_rejected)
    if reply.from_exercise:
        print_heading(f"{name} is from an EXERCISE: a live service stores it only with --from-exercise")
    print_heading(f"{name}: {counts}" + (" (a dry run: nothing was stored)" if reply.dry_run else ""))
    values = f" ({files.describe_values(reply.sign, reply.unit)})" if reply.sign and reply.unit else ""
    signal = f" of signal {reply.signal}" if reply.signal else ""
    first, last = reply.first_epoch, reply.last_epoch
    values_ns = {"first": reply.first_ns, "last": reply.last_ns, "largest": reply.largest_ns}
    facts = [
        ("Format", reply.format),
        ("Quantity", reply.quantity and reply.quantity + values),
        ("Dates", first and last and f"{minute(first)} to {minute(last)}"),
        ("Values", ", ".join(f"{which} {ns:+,.1f} ns" for which, ns in values_ns.items() if ns is not None)),
        ("Source", ", ".join(reply.sources)),
        ("Tracks", reply.tracks and f"{reply.tracks:,}{signal}"),
        *(("Warning", warning) for warning in reply.warnings),
    ]
    print_facts((label, str(text)) for label, text in facts if text)

    shown = reply.revisions if reply.dry_run else reply.revisions[-_REVISIONS_SHOWN:]
    if shown:
        rows = ((minute(it.epoch), it.source, it.line, _values(it.old), _values(it.new)) for it in shown)
        print_table(("Revised", "Source", "Line", "Old", "New"), rows)
    if hidden := len(reply.revisions) - len(shown):
        print(f"  and {hidden:,} earlier revisions; --json and --dry-run list them all")


def _values(values: "RevisedValues") -> str:
    def measure(value: float | None, sigma: float | None, unit: str) -> str:
        return "" if value is None else f"{value:+.12g}{f' ± {sigma:g}' if sigma else ''} {unit}"

    parts = (
        measure(values.a0_ns, values.sigma_ns, "ns"),
        measure(values.a1_ns_per_day, values.sigma_ns_per_day, "ns/day"),
        "" if values.leap_seconds is None else f"n = {values.leap_seconds}",
    )
    return ", ".join(filter(None, parts))
