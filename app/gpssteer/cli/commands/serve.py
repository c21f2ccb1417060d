import logging
import ssl
import threading
from contextlib import closing
from pathlib import Path

import typer

from gpssteer.cli.arguments import option
from gpssteer.cli.local import is_new_database, local_service
from gpssteer.cli.output import SERVER
from gpssteer.errors import InvalidInput
from gpssteer.timekeeping.instants import parse_utc

app = typer.Typer()


def _checked_tls(certificate: Path | None, key: Path | None) -> tuple[Path, Path] | None:
    def refuse_passphrase() -> str:
        # A worker, or a process under a supervisor, has no terminal at which to ask for it.
        raise InvalidInput(
            "--tls-key has a passphrase; remove it (`openssl pkey`), and keep the file private"
        )

    if not (certificate or key):
        return None
    if not (certificate and key):
        raise InvalidInput("TLS needs both --tls-cert and --tls-key")
    try:
        ssl.SSLContext(ssl.PROTOCOL_TLS_SERVER).load_cert_chain(certificate, key, refuse_passphrase)
    except OSError as error:
        raise InvalidInput(
            f"cannot use --tls-cert with --tls-key ({error.strerror}); give two PEM files"
        ) from None
    return certificate, key


@app.command(rich_help_panel=SERVER)
def serve(
    host: str = option("The address to listen on.", default="127.0.0.1"),
    port: int = option("The port to listen on.", default=8000, min=0, max=65535),
    workers: int = option("The number of worker processes.", default=1, min=1, max=64),
    exercise: str | None = option(
        "Run an exercise, whose time starts here and moves only on request.", "TIME"
    ),
    tls_cert: Path | None = option("Serve HTTPS with this PEM certificate chain."),
    tls_key: Path | None = option("The certificate's PEM private key."),
) -> None:
    """Migrate the database (GPSSTEER_DATABASE_URL), then serve the API and the dashboard."""
    from gpssteer.api import logs, server
    from gpssteer.service.notifications.addresses import addresses_in
    from gpssteer.service.notifications.sender import sending
    from gpssteer.service.settings import load_settings
    from gpssteer.service.startup import prepare
    from gpssteer.service.write_path import Service

    start = None if exercise is None else parse_utc(exercise)
    tls = _checked_tls(tls_cert, tls_key)
    settings = load_settings()
    logs.configure(settings.log_level)
    addresses = addresses_in(settings.notify_urls.get_secret_value())
    with server.listen(host, port) as listener:
        with closing(Service(settings.database_url)) as service:
            new = is_new_database(service.database)
            # Not `time.sleep`, which fails under libfaketime, with which a false clock is rehearsed.
            prepare(service, start, wait=lambda: threading.Event().wait(min(settings.timer_s, 30) + 2))
        logging.getLogger(__name__).info(
            "serving %s at %s from %s%s",
            "an exercise" if start else "live",
            server.url_of(listener, "https" if tls else "http"),
            service.database.name,
            ", which is new" if new else "",
        )
        # Notifications are sent here, not by each worker, so that a database failure is reported once.
        with sending(settings.database_url, addresses, exercise=start is not None):
            server.run(listener, workers, tls)


@app.command(rich_help_panel=SERVER)
def migrate() -> None:
    """Upgrade the database to this release's schema. `serve` also does this."""
    from gpssteer.store.revisions import known_revisions

    with local_service() as service:
        print(f"{service.database.name} is at revision {known_revisions()[0]}.")
