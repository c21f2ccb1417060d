from typing import TYPE_CHECKING, Annotated, Literal

import typer

from gpssteer.cli.arguments import REQUIRED, FromOption, ToOption, argument, flag, option
from gpssteer.cli.output import REMOTE, print_facts, print_heading, print_json
from gpssteer.cli.remote import ReasonOption, Remote, optional_time, remote_command
from gpssteer.errors import GpssteerError, InvalidInput
from gpssteer.steering.words import gaining_or_losing, minute, names_for, who_is_ahead
from gpssteer.timekeeping.instants import range_end, range_start

if TYPE_CHECKING:
    from gpssteer.wire.reports import ReportOut

app = typer.Typer()
_Decision = Literal["accept", "reject", "reset"]
_DONE = {"accept": "accepted", "reject": "rejected", "reset": "handed back to the gate"}


@remote_command(app, rich_help_panel=REMOTE)
def report(
    remote: Remote,
    a0_ns: float = option(
        "The offset, GPS (or your scale) − UTC − leap seconds. Positive is ahead.", default=REQUIRED
    ),
    epoch: str | None = option("When it was measured, in UTC.", "TIME"),
    mjd: float | None = option("When it was measured, as an MJD."),
    a1_ns_per_day: float | None = option("The offset's rate. Positive is gaining."),
    sigma_ns: float | None = option("The standard uncertainty of a0."),
    sigma_ns_per_day: float | None = option("The standard uncertainty of a1."),
    leap_seconds: int | None = option("GPS − UTC in whole seconds, to check against the leap table."),
    source: str | None = option("Who measured it. Default: usno."),
    issued_at: str | None = option("When these values were made, in UTC. Keep it when you resend.", "TIME"),
    reason: str | None = option("Why the values were corrected."),
    strict: bool = flag("Exit with 1 if the report is quarantined.", "--strict"),
) -> None:
    """Post one report of the offset (role: usno)."""
    if (epoch is None) == (mjd is None):
        raise InvalidInput("say when it was measured with --epoch or --mjd: one of the two")
    stored = remote.client.post_report(
        a0_ns=a0_ns,
        epoch=optional_time(epoch),
        mjd=mjd,
        a1_ns_per_day=a1_ns_per_day,
        sigma_ns=sigma_ns,
        sigma_ns_per_day=sigma_ns_per_day,
        leap_seconds=leap_seconds,
        source=source,
        issued_at=optional_time(issued_at),
        reason=reason,
    )
    _show(remote, stored)
    if strict and stored.status == "quarantined":
        raise GpssteerError(f"report {stored.id} is quarantined; correct it, or have an operator accept it")


@remote_command(app, rich_help_panel=REMOTE)
def withdraw(
    remote: Remote,
    reason: ReasonOption,
    report_id: int = argument("The report's id.", "ID", default=REQUIRED, min=1),
) -> None:
    """Take back a report that you sent (role: usno or operator). Sending it again does not revive it."""
    _show(remote, remote.client.withdraw_report(report_id, reason))


def _show(remote: Remote, stored: "ReportOut") -> None:
    if remote.as_json:
        return print_json(stored)
    policy = remote.client.policy()
    rate = "" if stored.a1_ns_per_day is None else f" and {gaining_or_losing(stored.a1_ns_per_day)}"
    use = "" if stored.source == policy.source else ", kept for comparison: it does not steer"
    if stored.source in policy.backup_sources:
        use = f", a backup, which {'stands in' if stored.stands_in else 'does not stand in'} here"
    outdated = "The message is outdated, and changed nothing. " if stored.outdated else ""
    print_heading(f"{outdated}Report {stored.id} (revision {stored.revision}) is {stored.status}")
    offset = who_is_ahead(stored.a0_ns, names_for(policy.scale, policy.reference))
    facts = [("It says", f"at {minute(stored.epoch)} {offset}{rate}"), ("Source", stored.source + use)]
    print_facts([*facts, ("Note", stored.note)] if stored.note else facts)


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
