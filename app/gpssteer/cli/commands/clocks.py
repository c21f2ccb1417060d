from pathlib import Path
from typing import TYPE_CHECKING

import typer

from gpssteer.cli.arguments import REQUIRED, argument, option
from gpssteer.cli.files import parse_file
from gpssteer.cli.output import OFFLINE, JsonOption, exit_if_json, print_heading, print_table, printable
from gpssteer.errors import InvalidInput
from gpssteer.formats.text import to_text
from gpssteer.timekeeping.leaps import packaged_table

if TYPE_CHECKING:
    from gpssteer.ensemble.ranking import Ranking
    from gpssteer.formats.clock_files import ClockFile

app = typer.Typer()


@app.command(rich_help_panel=OFFLINE)
def clocks(
    files: list[Path] = argument(
        "RINEX clock or SP3 files, gzipped or not, in any order.", "FILE...", default=REQUIRED
    ),
    top: int | None = option("Show only the best N clocks.", "N", min=1),
    as_json: JsonOption = False,
    anchor: list[str] | None = option("A clock known not to drift. May be repeated.", "NAME"),
) -> None:
    """Combine the clocks in these files into a composite clock, and rank them. Nothing is stored."""
    from rich.console import Console
    from rich.progress import track

    from gpssteer.ensemble.ranking import rank
    from gpssteer.ensemble.readings import Readings
    from gpssteer.steering.policy import EnsemblePolicy

    epochs: list[Readings] = []
    warnings, skipped = [], 0
    for path, file in sorted(((path, _read(path)) for path in files), key=lambda it: it[1].epochs[0].epoch):
        later = [readings for readings in file.epochs if not epochs or readings.gps_s > epochs[-1].gps_s]
        warnings += [
            f"{path.name}: {warning}" for warning in file.warnings if not warning.startswith("skipped")
        ]
        if overlap := len(file.epochs) - len(later):
            warnings.append(f"{path.name}: left out {overlap:,} of its epochs, which an earlier file covers")
        epochs += later
        skipped += file.skipped
    for name in anchor or ():
        if not any(name in readings.clock_minus_reference_ns for readings in epochs):
            raise InvalidInput(
                f"the files have no clock named {name[:70]!r}; leave out --anchor to see their names"
            )
    terminal = Console(stderr=True)
    progress = track(epochs, "Epochs", console=terminal, transient=True, disable=not terminal.is_terminal)
    ranking = rank(progress, EnsemblePolicy(), anchor or ())
    span = {"first_epoch": epochs[0].epoch, "last_epoch": epochs[-1].epoch, "epochs": len(epochs)}
    exit_if_json(as_json, span | {"skipped": skipped, "warnings": warnings, "clocks": ranking[:top]})
    print_heading(
        f"{len(ranking):,} clocks at {len(epochs):,} epochs, "
        f"{epochs[0].epoch:%Y-%m-%d %H:%M:%S} to {epochs[-1].epoch:%Y-%m-%d %H:%M:%S} UTC"
    )
    _print_ranking(ranking[:top])
    if skipped:
        print(f"Skipped {skipped:,} values: predicted, missing, repeated or not a clock's.")
    for warning in warnings:
        print(printable(f"Warning: {warning}"))


def _read(path: Path) -> "ClockFile":
    from gpssteer.formats.clock_files import read_clock_file

    return parse_file(path, lambda data: read_clock_file(to_text(data), packaged_table()))


def _print_ranking(ranking: "Ranking") -> None:
    def shown(value: float | None, form: str) -> str:
        return "-" if value is None else format(value, form)

    rows = (
        [
            place,
            clock.name,
            clock.status,
            f"{clock.weight:.2%}",
            f"{clock.mean_weight:.2%}",
            f"{clock.long_term_weight:.2%}",
            shown(clock.tau_s, "g"),
            shown(clock.allan_deviation, ".1e"),
            shown(clock.hadamard_deviation, ".1e"),
            f"{clock.rate_ns_per_day:+,.1f}",
            clock.jumps,
            clock.dropouts,
        ]
        for place, clock in enumerate(ranking, 1)
    )
    weights, stability = ("Weight", "Mean", "Long-term"), ("τ (s)", "Allan", "Hadamard")
    print_table(["#", "Clock", "Status", *weights, *stability, "ns/day", "Jumps", "Dropouts"], rows)
    print("Weights: for phase at the last epoch, its mean over all, and for rate at the last epoch.")
    print("Deviations and rates are against the composite.")
