from datetime import UTC, datetime
from functools import partial
from typing import Annotated

import typer

from gpssteer.cli import facts
from gpssteer.cli.arguments import REQUIRED, FromOption, ToOption, add_group, flag, option, range_query
from gpssteer.cli.output import REMOTE, SERVER, print_facts, print_heading, print_table, printable
from gpssteer.cli.remote import Remote, remote_command
from gpssteer.errors import InvalidInput
from gpssteer.steering.words import minute

app = typer.Typer()
_alarms = add_group(app, "alarms", REMOTE, "List past and active alarms, or show or acknowledge one.")
_confirm = add_group(
    app, "confirm", REMOTE, "Confirm the host's clock or a restore, so that steering resumes."
)
_notify = add_group(app, "notify", SERVER, "Test the delivery of alarm notifications.")
_Id = Annotated[int, typer.Argument(help="The alarm's id, as `status` shows it.", metavar="ID")]
own_time = partial(datetime.now, UTC)
_Reason = Annotated[str, typer.Option(help="What you checked, which is kept in the audit trail.")]


@remote_command(_alarms, "list")
def list_alarms(
    remote: Remote,
    only_active: bool = flag("List only the active alarms.", "--standing"),
    start: FromOption = None,
    end: ToOption = None,
) -> None:
    """List each occurrence that was active at any time in the range, with its dated notes."""
    occurrences = list(remote.client.alarms(standing=only_active or None, **range_query(start, end)))
    remote.exit_if_json(occurrences)
    rows = []
    for it in occurrences:
        span = minute(it.raised_at), it.cleared_at and minute(it.cleared_at)
        notes = (f"{e.acknowledged_by}: {e.note} ({minute(e.at)})" for e in it.events if e.note)
        rows.append((it.id, it.code, it.severity, *span, "; ".join(notes)))
    print_table(("Id", "Code", "Severity", "Raised", "Cleared", "Notes"), rows)


@remote_command(_alarms)
def show(remote: Remote, alarm_id: _Id) -> None:
    """Show one occurrence of an alarm, with all its events and notes."""
    occurrence = remote.client.alarm(alarm_id)
    remote.exit_if_json(occurrence)
    print_heading(f"Alarm {occurrence.id}: {occurrence.code}")
    print_facts([("What", occurrence.message), ("Cure", occurrence.cure)])
    print_heading("Events")
    print_facts((str(it.id), facts.of_alarm_event(it)) for it in occurrence.events)


@remote_command(_alarms, has_json=False)
def ack(
    remote: Remote,
    alarm_id: _Id,
    reason: str = option("A note for the next shift.", default=REQUIRED),
    last_event_id: int | None = option("Refuse the note if the alarm has become worse since this event."),
) -> None:
    """Acknowledge an alarm. It stays active until its cause is gone."""
    occurrence = remote.client.acknowledge_alarm(alarm_id, reason, last_event_id)
    print(printable(f"Acknowledged alarm {occurrence.id}, {occurrence.code}: {occurrence.message}"))


@remote_command(_confirm)
def time(
    remote: Remote,
    reason: _Reason,
    dry_run: bool = flag("Say what would happen, and change nothing.", "--dry-run"),
) -> None:
    """Confirm that the host's clock is right, as this machine's must be. The service's time moves to it."""
    result = remote.client.confirm_time(reason, now=own_time(), dry_run=dry_run)
    remote.exit_if_json(result)
    tense = "would be" if dry_run else "is"
    print(f"The service's time {tense} {minute(result.now)}, in place of {minute(result.was)}.")
    for warning in result.warnings:
        print(printable(warning))
    if result.corrected:
        moved = ((it.kind, it.action, it.count, " ".join(map(str, it.ids[:10]))) for it in result.corrected)
        print_table(("Facts", "Would be" if dry_run else "Are", "Count", "First ids"), moved)
    if result.written_then:
        print("These were written at the false time. Check any date that they hold:")
        rows = ((minute(it.at), it.actor, it.action, it.detail.get("id")) for it in result.written_then)
        print_table(("Written", "By", "Action", "Id"), rows)


@remote_command(_confirm, has_json=False)
def restore(remote: Remote, reason: _Reason) -> None:
    """Confirm that the restored ledger has every steer entered since the backup, so that steering resumes."""
    result = remote.client.confirm_restore(reason)
    print(f"Confirmed the restore of the backup that ends at {minute(result.as_of)}.")


@_notify.command()
def test() -> None:
    """Send a test message to each address in GPSSTEER_NOTIFY_URLS. Exit with 1 if any delivery fails."""
    from gpssteer.service.notifications.addresses import addresses_in
    from gpssteer.service.notifications.messages import Message
    from gpssteer.service.settings import load_settings

    addresses = addresses_in(load_settings().notify_urls.get_secret_value())
    if not addresses:
        raise InvalidInput("there is no address; set GPSSTEER_NOTIFY_URLS as the server has it")
    body = "This is a test, and no alarm. Alarms will come the same way. Close any incident that it opens."
    message = Message("test", "gpssteer TEST", body)
    failed = False
    for address in addresses:
        cause = address.send(message)
        print(f"{address.name.capitalize()}: {f'NOT SENT; {cause}' if cause else 'sent'}.")
        failed |= bool(cause)
    raise typer.Exit(int(failed))
