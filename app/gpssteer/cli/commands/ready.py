import json
import ssl
from contextlib import closing
from http.client import HTTPConnection, HTTPException, HTTPSConnection

import typer

from gpssteer.cli.arguments import option
from gpssteer.cli.output import SERVER
from gpssteer.errors import Unavailable

app = typer.Typer()
_TIMEOUT_S = 6


def _get_readyz(host: str, port: int) -> tuple[int, bytes]:
    def answer(connection: HTTPConnection) -> tuple[int, bytes]:
        with closing(connection):
            connection.request("GET", "/readyz")
            reply = connection.getresponse()
            return reply.status, reply.read(2**12)

    # Try HTTP first. A TLS server drops it quietly, but an HTTP server logs a TLS handshake as a bad request.
    try:
        return answer(HTTPConnection(host, port, timeout=_TIMEOUT_S))
    except (ConnectionResetError, HTTPException):
        # The certificate is not checked: it names the server's public address, and no secret is sent.
        unchecked = ssl.SSLContext(ssl.PROTOCOL_TLS_CLIENT)
        unchecked.check_hostname, unchecked.verify_mode = False, ssl.CERT_NONE
        return answer(HTTPSConnection(host, port, timeout=_TIMEOUT_S, context=unchecked))


@app.command(rich_help_panel=SERVER)
def ready(
    host: str = option("The address that the server listens on.", default="127.0.0.1"),
    port: int = option("The port that the server listens on.", default=8000, min=1, max=65535),
) -> None:
    """Check the server's health. Exit with 0 if /readyz answers 200, over HTTP or HTTPS, or else with 1."""
    try:
        status, body = _get_readyz(host, port)
    except (OSError, HTTPException, UnicodeError) as error:
        raise Unavailable(f"no reply from {host}:{port} ({error}); is it serving on that --port?") from None
    if status != 200:
        try:
            cause = json.loads(body)["detail"]
        except (ValueError, LookupError, TypeError):
            cause = f"the reply is {status}, and not gpssteer's; check --port"
        raise Unavailable(f"not ready: {cause}")
    print("ready")
