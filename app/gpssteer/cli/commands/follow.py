import sys
from datetime import UTC, datetime, timedelta
from pathlib import Path
from typing import TYPE_CHECKING

import typer

from gpssteer.cli.arguments import REQUIRED, flag, option
from gpssteer.cli.output import REMOTE, print_error, printable
from gpssteer.cli.remote import Remote, remote_command
from gpssteer.errors import InvalidInput

if TYPE_CHECKING:
    from gpssteer.wire.policy import PolicyOut

app = typer.Typer()

_EXIT_CODE_HALTED = 3
_LONGEST_WAIT_S = 86_400
# --once may steer this early, or a weekly cron job that ran early (as at summer time) would skip a week.
_EARLY_ONCE = timedelta(minutes=90)


def _timestamped(text: str) -> str:
    return f"{datetime.now(UTC):%Y-%m-%dT%H:%M:%SZ} {printable(text)}"


@remote_command(app, rich_help_panel=REMOTE, has_json=False)
def follow(
    remote: Remote,
    enter: str = option(
        "A command that sets the stepper to the absolute fractional frequency given in GPSSTEER_FREQUENCY "
        "and on its standard input. Positive speeds the steered time up. It is run without a shell.",
        "CMD",
        default=REQUIRED,
    ),
    read_back: str = option(
        "A command that prints only the stepper's fractional frequency.", "CMD", default=REQUIRED
    ),
    once: bool = flag(
        "Poll once and exit, for an hourly or daily cron job. steer_every_days still applies.", "--once"
    ),
    dry_run: bool = flag("Read the stepper, and only show what would be entered.", "--dry-run"),
    every: float = option(
        "The longest time between polls. A new directive starts one at once.", "SECONDS", default=60
    ),
    clamp: float | None = option(
        "Never steer the total fractional frequency beyond ± this value. Default: the policy's "
        "stepper_range_ns_per_day, or else 1e-12.",
        "FRACTION",
    ),
    resolution: float | None = option(
        "The stepper's smallest step, needed if it is over 1e-16. Steers are rounded toward zero to a "
        "multiple of it. Default: the policy's stepper_step_ns_per_day.",
        "FRACTION",
    ),
    timeout: float = option("Kill and retry a command that takes longer than this.", "SECONDS", default=30),
    stop_file: Path | None = option("Stop if this file exists. Default: `stop` in the state folder.", "FILE"),
    state: Path | None = option(
        "The folder for the lock file and the record of an unfinished entry. Default: `follow/HOST-PORT` in "
        "the data folder.",
        "FOLDER",
    ),
    exercise: bool = flag("Accept directives from an exercise. Use only with a mock stepper.", "--exercise"),
) -> None:
    """Enter each directive into a frequency stepper, and acknowledge the value read back (role: mcs).

    The exit status is 3 if it has stopped because a person must check something.
    """
    from gpssteer.client import DEFAULT_URL
    from gpssteer.follow import Halt
    from gpssteer.follow.folder import Folder, usual_path
    from gpssteer.follow.follower import Follower, run
    from gpssteer.follow.stepper import Range, Stepper, fractional

    for name, seconds in (("--every", every), ("--timeout", timeout)):
        if not 0 < seconds <= _LONGEST_WAIT_S:
            raise InvalidInput(f"give {name} in seconds, above 0 and at most {_LONGEST_WAIT_S:,}")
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

    client = remote.client
    folder = Folder(state or usual_path(remote.url or DEFAULT_URL))
    with folder.alone() as command_lock:
        follower = Follower(
            client,
            Stepper(enter, read_back, timeout, command_lock),
            folder,
            allowed,
            stop_file or folder.path / "stop",
            say=lambda text: print(_timestamped(text), flush=True),
            warn=lambda text: print(_timestamped(f"warning: {text}"), file=sys.stderr, flush=True),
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
            print_error(str(halt))
            raise typer.Exit(_EXIT_CODE_HALTED) from None
