from typing import Annotated

import typer

from gpssteer.cli.output import REMOTE, JsonOption, print_json, print_table, printable
from gpssteer.cli.remote import TokenOption, UrlOption, connect
from gpssteer.steering.words import minute

app = typer.Typer()
_alarms = typer.Typer(no_args_is_help=True, help="The history of alarms, and notes on them.")
_confirm = typer.Typer(no_args_is_help=True, help="Give the word that ends a hold on the steering.")
app.add_typer(_alarms, name="alarms", rich_help_panel=REMOTE)
app.add_typer(_confirm, name="confirm", rich_help_panel=REMOTE)
_Reason = Annotated[str, typer.Option(help="What was checked, for the audit trail.")]


@_alarms.command("list")
def list_alarms(
    standing: Annotated[bool, typer.Option("--standing", help="Leave out those that have cleared.")] = False,
    start: Annotated[str | None, typer.Option("--from", metavar="TIME", help="Raised since then.")] = None,
    end: Annotated[str | None, typer.Option("--to", metavar="TIME", help="Raised by then.")] = None,
    as_json: JsonOption = False,
    url: UrlOption = None,
    token: TokenOption = None,
) -> None:
    """Each spell of each alarm, oldest first."""
    with connect(url, token) as client:
        spells = list(client.alarms(standing=standing or None, start=start, end=end))
    if as_json:
        print_json(spells)
        return
    print_table(
        ("Id", "Code", "Severity", "Raised", "Cleared", "Note"),
        (
            (
                it.id,
                it.code,
                it.severity,
                minute(it.raised_at),
                it.cleared_at and minute(it.cleared_at),
                it.note and f"{it.acknowledged_by}: {it.note}",
            )
            for it in spells
        ),
    )


@_alarms.command()
def ack(
    alarm_id: Annotated[int, typer.Argument(metavar="ID", help="As `status` shows it.")],
    reason: Annotated[str, typer.Option(help="A note for the next shift.")],
    url: UrlOption = None,
    token: TokenOption = None,
) -> None:
    """Acknowledge an alarm. It stays in sight until its cause has gone."""
    with connect(url, token) as client:
        spell = client.acknowledge_alarm(alarm_id, reason)
    print(printable(f"Acknowledged alarm {spell.id}, {spell.code}."))


@_confirm.command()
def time(
    reason: _Reason, as_json: JsonOption = False, url: UrlOption = None, token: TokenOption = None
) -> None:
    """The host's clock is right now, so the service's time goes to it, forward or back."""
    with connect(url, token) as client:
        result = client.confirm_time(reason)
    if as_json:
        print_json(result)
        return
    print(f"The service's time is {minute(result.now)}. It was {minute(result.was)}.")
    for what, ids in (
        ("Withdrew directives", result.withdrawn_directives),
        ("Withdrew sets of UTC parameters", result.withdrawn_uploads),
        ("Check the new times of ledger entries", result.redated_entries),
    ):
        if ids:
            print(f"{what}: {', '.join(map(str, ids))}.")
    if result.written_then:
        print("These were written at the false time. Check any date that they hold:")
        rows = ((minute(it.at), it.actor, it.action, it.detail.get("id")) for it in result.written_then)
        print_table(("Written", "By", "Action", "Id"), rows)


@_confirm.command()
def restore(reason: _Reason, url: UrlOption = None, token: TokenOption = None) -> None:
    """The ledger is whole again: it holds all that was entered since the backup."""
    with connect(url, token) as client:
        result = client.confirm_restore(reason)
    print(f"Confirmed the restore of the backup that ends at {minute(result.as_of)}.")
