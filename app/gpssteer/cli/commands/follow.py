import sys
from datetime import UTC, datetime, timedelta
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from gpssteer.cli.output import REMOTE, printable
from gpssteer.cli.remote import TokenOption, UrlOption, connect
from gpssteer.errors import InvalidInput

if TYPE_CHECKING:
    from gpssteer.wire.policy import PolicyOut

app = typer.Typer()

_HALTED = 3
_LONGEST_WAIT_S = 86_400
# A weekly cron job that came seconds early, or an hour for summer time, would otherwise skip a week.
_EARLY_ONCE = timedelta(minutes=90)


def _line(text: str) -> str:
    return f"{datetime.now(UTC):%Y-%m-%dT%H:%M:%SZ} {printable(text)}"


@app.command(rich_help_panel=REMOTE)
def follow(
    enter: Annotated[
        str,
        typer.Option(
            metavar="CMD",
            help="Sets the stepper to the absolute fractional frequency in GPSSTEER_FREQUENCY, which is on "
            "its standard input too. Positive makes the steered scale run faster. No shell is used.",
        ),
    ],
    read_back: Annotated[
        str, typer.Option(metavar="CMD", help="Prints the stepper's fractional frequency, and nothing else.")
    ],
    once: Annotated[
        bool,
        typer.Option(
            "--once",
            help="Poll once and end. Have cron run it hourly or daily: it keeps to steer_every_days itself.",
        ),
    ] = False,
    dry_run: Annotated[
        bool, typer.Option("--dry-run", help="Read the stepper and say what would be entered.")
    ] = False,
    every: Annotated[float, typer.Option(metavar="SECONDS", help="The time between polls.")] = 60,
    clamp: Annotated[
        float | None,
        typer.Option(
            metavar="FRACTION",
            help="Never steer the total frequency out past ± this. Default: the policy's "
            "stepper_range_ns_per_day, or else 1e-12.",
        ),
    ] = None,
    resolution: Annotated[
        float | None,
        typer.Option(
            metavar="FRACTION",
            help="The stepper's least step, needed if it is over 1e-16. Steps are cut down to it. Default: "
            "the policy's stepper_step_ns_per_day.",
        ),
    ] = None,
    timeout: Annotated[
        float, typer.Option(metavar="SECONDS", help="A command that takes longer is killed, and tried again.")
    ] = 30,
    stop_file: Annotated[
        Path | None,
        typer.Option(metavar="FILE", help="Stop if this exists. Default: `stop` in the state folder."),
    ] = None,
    state: Annotated[
        Path | None,
        typer.Option(
            metavar="FOLDER",
            help="For the lock, and the note of an entry under way. Default: `follow/HOST-PORT` in the "
            "data folder.",
        ),
    ] = None,
    exercise: Annotated[
        bool, typer.Option("--exercise", help="Follow an exercise too. Only for a mock stepper.")
    ] = False,
    url: UrlOption = None,
    token: TokenOption = None,
) -> None:
    """As mcs: enter each directive into a frequency stepper, and acknowledge what it reads back.

    The exit status is 3 when it has stopped for a person to look.
    """
    from gpssteer.client import DEFAULT_URL
    from gpssteer.follow.failures import Halt
    from gpssteer.follow.folder import Folder, usual_path
    from gpssteer.follow.follower import Follower
    from gpssteer.follow.frequency import Range, fractional
    from gpssteer.follow.running import run
    from gpssteer.follow.stepper import Stepper

    for option, seconds in (("--every", every), ("--timeout", timeout)):
        if not 0 < seconds <= _LONGEST_WAIT_S:
            raise InvalidInput(f"give {option} in seconds, above 0 and at most {_LONGEST_WAIT_S:,}")
    if stop_file and not stop_file.parent.is_dir():
        raise InvalidInput(f"the folder of --stop-file, {str(stop_file.parent)!r}, does not exist; make it")
    allowed = Range(Range().clamp if clamp is None else clamp, resolution or 0)

    def range_under(policy: "PolicyOut") -> Range:
        most, least = policy.stepper_range_ns_per_day, policy.stepper_step_ns_per_day
        return Range(
            fractional(most) if most and clamp is None else allowed.clamp,
            fractional(least) if least and resolution is None else allowed.resolution,
            planned=bool(least),
        )

    with (
        connect(url, token) as client,
        (folder := Folder(state or usual_path(url or DEFAULT_URL))).alone() as command_lock,
    ):
        follower = Follower(
            client,
            Stepper(enter, read_back, timeout, command_lock),
            folder,
            allowed,
            stop_file or folder.path / "stop",
            say=lambda text: print(_line(text), flush=True),
            warn=lambda text: print(_line(f"warning: {text}"), file=sys.stderr, flush=True),
            dry_run=dry_run,
            exercise=exercise,
            early=_EARLY_ONCE if once else timedelta(),
            range_under=range_under,
        )
        if not once:
            follower.say(f"Polling every {every:g} s. To stop, create {str(follower.stop_file)!r}.")
        try:
            run(follower, None if once else every)
        except Halt as halt:
            print(f"gpssteer: {printable(str(halt))}", file=sys.stderr)
            raise typer.Exit(_HALTED) from None
