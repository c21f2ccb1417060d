from typing import Annotated, Literal

import typer

from gpssteer.cli.arguments import FromOption, ToOption, argument, flag, option
from gpssteer.cli.output import REMOTE, print_heading
from gpssteer.cli.remote import ReasonOption, Remote, remote_command
from gpssteer.errors import InvalidInput
from gpssteer.steering.words import minute
from gpssteer.timekeeping.instants import range_end, range_start

app = typer.Typer()
_Decision = Literal["accept", "reject", "reset"]
_DONE = {"accept": "accepted", "reject": "rejected", "reset": "handed back to the gate"}


@remote_command(app, rich_help_panel=REMOTE)
def review(
    remote: Remote,
    decision: Annotated[_Decision, typer.Argument(help="Your decision. `reset` undoes earlier decisions.")],
    reason: ReasonOption,
    report_id: int | None = argument("One report's id.", "[ID]", min=1),
    source: str | None = option("The source whose reports to review."),
    start: FromOption = None,
    end: ToOption = None,
    quarantined: bool = flag("Only quarantined reports.", "--quarantined"),
    dry_run: bool = flag("Count the reports; change nothing.", "--dry-run"),
) -> None:
    """Accept or reject reports (role: operator).

    Give one report's ID, or else --source, --from and --to. The range includes both of its ends.
    """
    client = remote.client
    if report_id and not (source or start or end):
        report = client.report(report_id)
        if not report.newest:
            raise InvalidInput(f"report {report_id} has been revised; review its newest revision")
        which = report.source, report.epoch, report.epoch
    elif source and start and end and not report_id:
        which = source, range_start(start), range_end(end)
    else:
        raise InvalidInput("give either a report's ID, or all of --source, --from and --to")
    result = client.review_reports(
        *which, decision, reason, status="quarantined" if quarantined else None, dry_run=dry_run
    )
    remote.exit_if_json(result)
    left = f"; {result.unchanged:,} left as they were" if result.unchanged else ""
    if not (result.first_epoch and result.last_epoch):
        return print_heading(f"Nothing to change{left}")
    span = " to ".join(dict.fromkeys(map(minute, (result.first_epoch, result.last_epoch))))
    count = f"{result.reviewed:,} report{'s' * (result.reviewed > 1)}"
    done = "would be " * result.dry_run + _DONE[result.decision]
    print_heading(f"{count} from {result.source}, of {span}, {done}{left}")
