import sys
import time
from dataclasses import asdict
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from gpssteer.cli import files
from gpssteer.cli.import_summary import print_import
from gpssteer.cli.output import REMOTE, JsonOption, print_json, printable
from gpssteer.cli.remote import TokenOption, UrlOption, connect
from gpssteer.cli.spans import parse_span
from gpssteer.errors import GpssteerError
from gpssteer.formats.options import ReadOptions

if TYPE_CHECKING:
    from gpssteer.cli.download import Copy, Download
    from gpssteer.client import Client
    from gpssteer.wire.imports import ImportOut

app = typer.Typer()

_MOST_ISSUES_A_ROUND = 600
_DryRun = Annotated[bool, typer.Option("--dry-run", help="Show what would change, and store nothing.")]
_Measurements = Annotated[
    bool,
    typer.Option(
        "--measurements", help="The file holds the error of broadcast UTC, which checks it and never steers."
    ),
]


def _query(reading: ReadOptions, dry_run: bool, measurements: bool) -> dict[str, Any]:
    return asdict(reading) | {"dry_run": dry_run, "measurements": measurements or None}


def _send(client: "Client", name: str, content: bytes, query: dict[str, Any]) -> "ImportOut":
    from gpssteer.client import ProblemError

    try:
        return client.import_file(content, **query)
    except ProblemError as error:
        raise ProblemError(error.problem.model_copy(update={"detail": f"{name}: {error}"})) from None


@app.command("import", rich_help_panel=REMOTE)
@files.with_file_options
def import_files(
    paths: Annotated[
        list[Path], typer.Argument(metavar="FILE...", help="In any known format; - reads stdin.")
    ],
    dry_run: _DryRun = False,
    as_json: JsonOption = False,
    url: UrlOption = None,
    token: TokenOption = None,
    measurements: _Measurements = False,
    *,
    reading: ReadOptions,
) -> None:
    """Import reports, tracks, clock files or leap lists: each file whole, up to the first refusal."""
    query = _query(reading, dry_run, measurements)
    with connect(url, token) as client:
        for path in paths:
            reply = _send(client, path.name, files.read_bytes(path), query)
            _show(path.name, reply, as_json)


def _show(name: str, reply: "ImportOut", as_json: bool) -> None:
    if as_json:
        print_json(reply)
    else:
        print_import(name, reply)
    sys.stdout.flush()


@app.command(rich_help_panel=REMOTE)
@files.with_file_options
def pull(
    address: Annotated[str, typer.Argument(metavar="URL", help="Of the file, with https or http.")],
    every: Annotated[
        str | None, typer.Option(metavar="SPAN", help="Go on pulling, such as every 1h.")
    ] = None,
    onward: Annotated[
        bool, typer.Option("--onward", help="Take each later issue too: cirt.466 after cirt.465, and so on.")
    ] = False,
    timeout: Annotated[
        str, typer.Option(metavar="SPAN", help="The longest silence of the file's server.")
    ] = "20s",
    retries: Annotated[int, typer.Option(min=0, max=10, help="After a failure that may pass.")] = 2,
    max_mib: Annotated[int, typer.Option(min=1, max=256, help="The largest download.")] = 256,
    dry_run: _DryRun = False,
    as_json: JsonOption = False,
    url: UrlOption = None,
    token: TokenOption = None,
    measurements: _Measurements = False,
    *,
    reading: ReadOptions,
) -> None:
    """Fetch a file from the web and import it, once or at intervals."""
    from gpssteer.cli.download import Download
    from gpssteer.client import ProblemError

    interval = None if every is None else parse_span(every)
    download = Download(address, parse_span(timeout).total_seconds(), retries, max_mib * 2**20)
    if onward:
        download.next_issue()  # refuses a name with no number, before anything is fetched
    with connect(url, token) as client:
        puller = _Puller(download, client, _query(reading, dry_run, measurements), as_json)
        while True:
            try:
                (puller.pull_onward if onward else puller.pull)()
            except GpssteerError as error:
                # Waiting may cure a server or a file, but not a token.
                if interval is None or (isinstance(error, ProblemError) and error.status in (401, 403)):
                    raise
                print(
                    f"gpssteer: {printable(str(error))} (trying again in {every})",
                    file=sys.stderr,
                    flush=True,
                )
            if interval is None:
                return
            time.sleep(interval.total_seconds())


class _Puller:
    def __init__(self, download: "Download", client: "Client", query: dict[str, Any], as_json: bool) -> None:
        self._download, self._client, self._query, self._as_json = download, client, query, as_json
        self._copy: Copy | None = download.kept_copy()
        # A copy from an earlier run is imported all the same: the database may be another.
        self._done_with_copy = False

    def pull(self) -> None:
        self._import(self._download.fetch(self._copy))

    def pull_onward(self) -> None:
        """Up to the newest issue. One that is refused, as when it has no value of ours, bars no later one."""
        from gpssteer.cli.download import NotThere
        from gpssteer.client import ProblemError

        copy = self._download.fetch(self._copy)
        for _ in range(_MOST_ISSUES_A_ROUND):
            refusal = None
            try:
                self._import(copy)
            except ProblemError as error:
                if error.status != 422:
                    raise
                refusal = error
            following = self._download.next_issue()
            kept = following.kept_copy()
            try:
                later = following.fetch(kept)
            except NotThere:
                later = copy
            # A server that answers every name with one page has no later issue either.
            if later.content == copy.content:
                if refusal:
                    raise refusal
                return
            if refusal:
                print(f"gpssteer: {printable(str(refusal))}", file=sys.stderr, flush=True)
            self._download, self._copy, self._done_with_copy, copy = following, kept, False, later

    def _import(self, copy: "Copy") -> None:
        name = self._download.name
        if copy is self._copy and self._done_with_copy:
            print(printable(f"{name}: not modified"), file=sys.stderr if self._as_json else None, flush=True)
            return
        reply = _send(self._client, name, copy.content, self._query)
        if copy is not self._copy:
            self._download.keep(copy)
        self._copy, self._done_with_copy = copy, not reply.not_yet_due
        _show(name, reply, self._as_json)
