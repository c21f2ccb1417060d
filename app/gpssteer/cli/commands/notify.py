import typer

from gpssteer.cli.arguments import add_group
from gpssteer.cli.output import SERVER
from gpssteer.errors import InvalidInput

app = typer.Typer()
_notify = add_group(app, "notify", SERVER, "Test the delivery of alarm notifications.")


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
