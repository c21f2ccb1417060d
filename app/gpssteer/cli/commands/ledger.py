from itertools import islice
from typing import Annotated, Literal

import typer

from gpssteer.cli.arguments import FROM, TO, FromOption, ToOption, add_group, option, range_query
from gpssteer.cli.entries import YesOption, ask, ask_about_slips, can_ask, print_entries, print_entry, second
from gpssteer.cli.output import REMOTE, print_facts, print_heading, print_json, printable
from gpssteer.cli.remote import ReasonOption, Remote, optional_time, remote_command
from gpssteer.errors import InvalidInput
from gpssteer.timekeeping.instants import parse_utc, range_end, range_start

app = typer.Typer()
_ledger = add_group(app, "ledger", REMOTE, "List and correct the steers that were really entered.")

_Id = Annotated[int, typer.Argument(metavar="ENTRY", min=1, help="The entry's id, not the directive's.")]
_Step = Annotated[float | None, typer.Option(help="The step that was really entered, in ns/day.")]
_Drift = Annotated[float | None, typer.Option(help="The drift that was really entered, in ns/day².")]
_APPLIED_AT = typer.Option(metavar="TIME", help="When it was really entered, in UTC.")


@remote_command(_ledger, "list")
def list_entries(remote: Remote, start: FromOption = None, end: ToOption = None) -> None:
    """List the entries by time of entry, including void ones."""
    span = range_query(start, end)
    entries = list(remote.client.ledger(**span, include_void=True, limit=5000))
    (print_json if remote.as_json else print_entries)(entries)


@remote_command(_ledger)
def show(remote: Remote, entry_id: _Id) -> None:
    """Show one entry and its earlier values."""
    print_entry(remote.client.entry(entry_id), remote.as_json)


@remote_command(_ledger)
def record(
    remote: Remote,
    applied_at: Annotated[str, _APPLIED_AT],
    reason: ReasonOption,
    step: _Step = None,
    drift: _Drift = None,
    yes: YesOption = False,
) -> None:
    """Record a past steer that had no directive (role: mcs or operator)."""
    if step is None and drift is None:
        raise InvalidInput("there is no value; give --step, --drift or both")
    moment = parse_utc(applied_at)
    ask_about_slips(remote.client, yes, None, moment, step, drift)
    entry = remote.client.record_entry(
        moment, reason, frequency_step_ns_per_day=step or 0.0, drift_ns_per_day2=drift or 0.0
    )
    print_entry(entry, remote.as_json)


@remote_command(_ledger)
def amend(
    remote: Remote,
    entry_id: _Id,
    reason: ReasonOption,
    applied_at: Annotated[str | None, _APPLIED_AT] = None,
    step: _Step = None,
    drift: _Drift = None,
    yes: YesOption = False,
) -> None:
    """Change an entry's values or time (role: mcs or operator). Values that you omit are kept."""
    if applied_at is None and step is None and drift is None:
        raise InvalidInput("there is nothing to amend; give --step, --drift or --applied-at")
    moment = optional_time(applied_at)
    ask_about_slips(remote.client, yes, remote.client.entry(entry_id).directive_id, moment, step, drift)
    entry = remote.client.amend_entry(
        entry_id, reason, applied_at=moment, frequency_step_ns_per_day=step, drift_ns_per_day2=drift
    )
    print_entry(entry, remote.as_json)


@remote_command(_ledger)
def void(remote: Remote, entry_id: _Id, reason: ReasonOption) -> None:
    """Mark an entry as never entered, so that it has no effect (role: mcs or operator)."""
    print_entry(remote.client.amend_entry(entry_id, reason, void=True), remote.as_json)


@remote_command(_ledger)
def unvoid(remote: Remote, entry_id: _Id, reason: ReasonOption) -> None:
    """Make a void entry count again, because it was entered after all (role: mcs or operator)."""
    print_entry(remote.client.amend_entry(entry_id, reason, void=False), remote.as_json)


@remote_command(_ledger)
def confirm(remote: Remote, entry_id: _Id, reason: ReasonOption) -> None:
    """Confirm an entry that looks like a mistake, and clear its alarm (role: mcs or operator)."""
    print_entry(remote.client.amend_entry(entry_id, reason, confirm=True), remote.as_json)


@remote_command(_ledger, "amend-range")
def amend_range(
    remote: Remote,
    action: Annotated[
        Literal["reverse", "void", "restore"],
        typer.Argument(
            help="Use reverse if the opposite sign was entered, void if nothing was entered, and restore to "
            "undo either."
        ),
    ],
    start: Annotated[str, FROM],
    end: Annotated[str, TO],
    reason: ReasonOption,
    yes: YesOption = False,
) -> None:
    """Reverse, void or restore every entry in a range of time (role: mcs or operator)."""
    first, last = range_start(start), range_end(end)
    client = remote.client
    if can_ask() and not yes and (found := list(client.ledger(start=first, end=last, include_void=True))):
        span = f"from {second(found[0].applied_at)} to {second(found[-1].applied_at)} UTC"
        ask([f"Entries in the range: {len(found):,}, {span}."], f"{action.capitalize()} them?")
    done = client.amend_entries(action, first, last, reason)
    remote.exit_if_json(done)
    if done.items:
        print_entries(done.items)
    print(f"Entries changed: {len(done.items):,}. Left as they were: {done.unchanged:,}.")
    if done.unchanged and not done.items and action != "restore":
        print("None is changed twice. To undo an earlier reverse or void, use `restore`.")


@remote_command(_ledger, "open")
def open_ledger(
    remote: Remote,
    reason: ReasonOption,
    bias: float | None = option("Steered time − reference clock, in ns."),
    rate: float | None = option("The rate of the bias, in ns/day."),
    epoch: str | None = option("The UTC time of these values. Default: now.", "TIME"),
) -> None:
    """Set the adopted bias and rate when you take over steering (role: operator).

    A value that you omit is kept.
    """
    if bias is None and rate is None:
        raise InvalidInput("there is no value; give --bias, --rate or both")
    moment = optional_time(epoch)
    opening = remote.client.open_ledger(reason, bias_ns=bias, rate_ns_per_day=rate, epoch=moment)
    remote.exit_if_json(opening)
    print_heading(f"Opening {opening.id}, against {opening.clock} at {second(opening.epoch)} UTC")
    given = (("Bias", opening.bias_ns, "ns"), ("Rate", opening.rate_ns_per_day, "ns/day"))
    print_facts((name, "as it was" if it is None else f"{it:+.12g} {unit}") for name, it, unit in given)


@remote_command(app, rich_help_panel=REMOTE)
def log(
    remote: Remote,
    kind: Literal["directive", "entry", "review", "policy", "alarm"] | None = option("Show only this kind."),
    start: FromOption = None,
    end: ToOption = None,
    last: int | None = option("How many of the newest to show. Default: 20, or all with --from.", min=1),
) -> None:
    """List directives, ledger entries, reviews, policy changes and alarms in the order they were written."""
    most = last or (None if start else 20)
    span = {**range_query(start, end), "limit": min(most or 1000, 1000)}
    items = list(islice(remote.client.log(kind=kind, newest_first=True, **span), most))[::-1]
    remote.exit_if_json(items)
    for it in items:
        entry = f" Entry {it.entry.id}." if it.entry and it.action != "ledger.amend" else ""
        # A law's reason is omitted because it is long. `directive show` prints it.
        reason = f" Reason: {it.reason}" if it.reason and it.action != "directive.issue" else ""
        print(printable(f"{second(it.at)} UTC  {it.actor}: {it.summary}{entry}{reason}"))
