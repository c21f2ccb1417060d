import logging
import signal
import socket
import sys
from contextlib import closing
from functools import partial
from pathlib import Path
from tempfile import TemporaryDirectory

import typer

from gpssteer.cli import files
from gpssteer.cli.arguments import flag, option
from gpssteer.cli.output import SERVER, printable
from gpssteer.errors import InvalidInput
from gpssteer.formats.options import ReadOptions

app = typer.Typer()

_HOST, _USUAL_PORT = "127.0.0.1", 8000
_STORY = (
    "It holds three steered months: a pull-in from near 1 µs, an outage, a wild report,\n"
    "a dozen clocks, a switch of reference, and a satellite that has missed its uploads."
)
_LABORATORY_STORY = (
    "It holds five months of an invented laboratory, UTC(LAB), steered once a week. Circular T leads;\n"
    "UTCr and a daily GNSS link with a bias stand in for the weeks since."
)


def _listen(port: int | None) -> socket.socket:
    from gpssteer.api.server import listen

    try:
        return listen(_HOST, _USUAL_PORT if port is None else port)
    except InvalidInput as error:
        if port is not None:
            raise InvalidInput(str(error).replace("--host or ", "")) from None
    print(f"Port {_USUAL_PORT} is taken, so the demo uses a free one.")
    return listen(_HOST, 0)


def _exit_cleanly_on_signals() -> None:
    """Exit normally on a signal. The default action would leave the temporary folder behind."""
    for name in ("SIGINT", "SIGTERM", "SIGHUP"):
        if hasattr(signal, name):
            signal.signal(getattr(signal, name), lambda *_: sys.exit(0))


@app.command(rich_help_panel=SERVER)
@partial(files.with_file_options, without=("laboratory", "start", "interval"))
def demo(
    port: int | None = option("The port. Default: 8000, or a free one if that is taken.", min=0, max=65535),
    record: Path | None = option("Show this file of offsets, not simulated data.", "--import FILE"),
    laboratory: bool = flag("Show a time laboratory that steers its own clock.", "--laboratory"),
    *,
    reading: ReadOptions,
) -> None:
    """Start here: serve a demonstration with simulated history, on a temporary database."""
    import uvicorn

    from gpssteer.dashboard.demo import setup
    from gpssteer.service.write_path import Service

    _exit_cleanly_on_signals()
    if reading.scale and not record:
        raise InvalidInput(
            "--scale names the scale of a record; add --import FILE, or give --laboratory alone"
        )
    if laboratory and record and not reading.scale:
        raise InvalidInput("a laboratory's record needs the name of its scale; add --scale, as in 'UTC(AUS)'")
    file = files.load_record([record], reading) if record else None
    with (
        _listen(port) as listener,
        TemporaryDirectory(prefix="gpssteer-demo-") as folder,
        closing(Service(f"sqlite:///{Path(folder, 'demo.sqlite')}")) as service,
    ):
        logging.getLogger("gpssteer.alarms").disabled = True  # past alarms would read as a failure to start
        if file:
            made = setup.with_record(service, file, reading.source, of_laboratory=laboratory)
            contents = "\n".join([files.describe(file), *map(printable, file.warnings)])
        else:
            made = setup.with_story(service, of_laboratory=laboratory)
            contents = _LABORATORY_STORY if laboratory else _STORY
        web_app = setup.demo_app(made)
        config = uvicorn.Config(web_app, log_level="error", ws="none", timeout_graceful_shutdown=3)
        url = f"http://{_HOST}:{listener.getsockname()[1]}"
        print(setup.welcome(made, url, contents), flush=True)
        uvicorn.Server(config).run([listener])
