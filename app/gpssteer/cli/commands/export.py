import sys
from pathlib import Path
from typing import Literal

import typer

from gpssteer.cli.arguments import FromOption, ToOption, argument, option, range_query
from gpssteer.cli.output import REMOTE, json_text, write_output
from gpssteer.cli.remote import Remote, remote_command
from gpssteer.errors import InvalidInput

app = typer.Typer()


@remote_command(app, rich_help_panel=REMOTE)
def export(
    remote: Remote,
    what: Literal["reports", "directives", "ledger", "audit", "measurements"] = argument(
        "What to export.", default="reports"
    ),
    start: FromOption = None,
    end: ToOption = None,
    source: str | None = option("Export only this source's reports."),
    output: Path | None = option("The file to write. Default: standard output.", "--output -o"),
) -> None:
    """Export stored records as CSV or JSON. Exported reports can be imported again unchanged."""
    from gpssteer.formats import export as tables
    from gpssteer.wire.directives import DirectiveOut, LedgerEntryOut
    from gpssteer.wire.on_air import MeasurementOut
    from gpssteer.wire.status import AuditOut

    if source is not None and what != "reports":
        raise InvalidInput("only reports have a source; leave out --source")
    span = range_query(start, end)
    client = remote.client
    columns, listing = {
        "reports": (tables.REPORT_COLUMNS, client.reports),
        "directives": (tuple(DirectiveOut.model_fields), client.directives),
        "ledger": (tuple(LedgerEntryOut.model_fields), client.ledger),
        "audit": (tuple(AuditOut.model_fields), client.audit),
        "measurements": (tuple(MeasurementOut.model_fields), client.measurements),
    }[what]
    rows = [item.model_dump() for item in listing(**span, source=source, limit=5000)]
    if what == "reports":
        policy, exported = client.policy(), {row["source"] for row in rows}
        quantities = {it.source: it.quantity for it in client.sources() if it.source in exported}
        columns += (*tables.report_marks(policy, None, quantities), *tables.MESSAGE_COLUMNS)
        rows = [row | tables.report_marks(policy, row["source"], quantities) for row in rows]
    if what in ("reports", "measurements"):
        columns = tuple(tables.marked_columns(columns, any(row["exercise"] for row in rows)))
    text = json_text(rows) + "\n" if remote.as_json else "".join(tables.table_csv(columns, rows))
    # Nothing is written before this point, so a failed download leaves no partial file.
    write_output(output, text.encode())
    if output:
        print(f"Wrote {len(rows):,} rows.", file=sys.stderr)
