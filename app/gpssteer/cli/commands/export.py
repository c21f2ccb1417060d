import json
import sys
from pathlib import Path
from typing import Annotated, Literal

import typer

from gpssteer.cli.output import REMOTE, JsonOption
from gpssteer.cli.remote import FromOption, TokenOption, ToOption, UrlOption, connect
from gpssteer.errors import InvalidInput

app = typer.Typer()


@app.command(rich_help_panel=REMOTE)
def export(
    what: Annotated[
        Literal["reports", "directives", "ledger", "audit", "measurements"],
        typer.Argument(help="What to export."),
    ] = "reports",
    start: FromOption = None,
    end: ToOption = None,
    source: Annotated[str | None, typer.Option(help="Export only this source's reports.")] = None,
    output: Annotated[
        Path | None, typer.Option("--output", "-o", help="The file to write. Default: standard output.")
    ] = None,
    as_json: JsonOption = False,
    url: UrlOption = None,
    token: TokenOption = None,
) -> None:
    """Export stored records as CSV or JSON. Exported reports can be imported again unchanged."""
    from pydantic_core import to_jsonable_python

    from gpssteer.formats.export import REPORT_COLUMNS, report_marks, table_csv
    from gpssteer.timekeeping.instants import parse_utc
    from gpssteer.wire.directives import DirectiveOut, LedgerEntryOut
    from gpssteer.wire.on_air import MeasurementOut
    from gpssteer.wire.status import AuditOut

    if source is not None and what != "reports":
        raise InvalidInput("only reports have a source; leave out --source")
    span = {name: parse_utc(text) for name, text in (("start", start), ("end", end)) if text is not None}
    with connect(url, token) as client:
        columns, listing = {
            "reports": (REPORT_COLUMNS, client.reports),
            "directives": (tuple(DirectiveOut.model_fields), client.directives),
            "ledger": (tuple(LedgerEntryOut.model_fields), client.ledger),
            "audit": (tuple(AuditOut.model_fields), client.audit),
            "measurements": (tuple(MeasurementOut.model_fields), client.measurements),
        }[what]
        rows = [item.model_dump() for item in listing(**span, source=source, limit=5000)]
        if what == "reports":
            policy = client.policy()
            columns += tuple(report_marks(policy))
            rows = [row | report_marks(policy, row["source"]) for row in rows]
    text = (
        json.dumps(to_jsonable_python(rows), indent=2) + "\n"
        if as_json
        else "".join(table_csv(columns, rows))
    )
    # Nothing is written before this point, so a failed download leaves no partial file.
    if output is None:
        sys.stdout.buffer.write(text.encode())
        return
    try:
        output.write_bytes(text.encode())
    except OSError as error:
        raise InvalidInput(f"cannot write {str(output)!r}: {error.strerror}") from None
    print(f"Wrote {len(rows):,} rows.", file=sys.stderr)
