from dataclasses import asdict
from typing import TYPE_CHECKING

import typer

from gpssteer.cli import files, output
from gpssteer.formats.options import ReadOptions

if TYPE_CHECKING:
    from gpssteer.simulation.backtest import Errors

app = typer.Typer()
_HEADINGS = (
    "Era",
    "Rows",
    "Our\nmedian",
    "Two-point\nmedian",
    "Our\n95%",
    "Two-point\n95%",
    "Within\n2σ",
    "Our\nRMS",
    "Two-point\nRMS",
    "RMS\nratio",
)


@app.command(rich_help_panel=output.OFFLINE)
@files.with_file_options
def backtest(paths: files.FilesArgument, as_json: output.JsonOption = False, *, reading: ReadOptions) -> None:
    """Test the estimator on a record of offsets.

    Each report is predicted from earlier ones only. The errors are compared with those of a straight line
    through the last two reports.
    """
    from gpssteer.cli.simulation.inputs import load_clock
    from gpssteer.simulation import backtest as testing
    from gpssteer.steering.policy import Policy

    file = load_clock(paths, reading)
    reports = file.latest()
    with output.progress("Predicting", len(reports)) as each_report:
        found = testing.backtest(reports, Policy(), each_report)
    figures, about = asdict(found), {"quantity": file.quantity, "warnings": file.warnings}
    output.exit_if_json(as_json, figures.pop("overall") | figures | about)
    output.print_heading(files.describe(file))
    ahead, overall = "one day" if found.horizon_days == 1 else f"{found.horizon_days} days", found.overall
    print(
        f"Predicted {ahead} ahead, half of the errors are within {overall.one_day_median_ns:,.1f} ns, and "
        f"95% within {overall.one_day_p95_ns:,.1f} ns.\n"
    )
    eras = [_row(_years(era), era) for era in found.eras if len(found.eras) > 1]
    output.print_table(_HEADINGS, [*eras, _row("All", overall)])
    print("\nErrors are in ns. Wild rows and resets of the clock are included, and a few can rule an RMS.")
    print(f"Reports quarantined: {found.quarantined:,}. Steps accepted: {found.steps:,}.")
    for warning in file.warnings:
        print(f"Warning: {output.printable(warning)}")


def _years(era: "Errors") -> str:
    return "–".join(map(str, sorted({era.first.year, era.last.year})))


def _row(name: str, errors: "Errors") -> list[str]:
    from gpssteer.cli.simulation.results import figure

    medians = errors.one_day_median_ns, errors.two_point_median_ns
    percentiles = *medians, errors.one_day_p95_ns, errors.two_point_p95_ns
    rms = errors.one_day_rms_ns, errors.two_point_rms_ns, errors.ratio
    within = f"{errors.within_2_sigma_percent:.0f}%"
    return [name, f"{errors.predictions:,}", *map(figure, percentiles), within, *map(figure, rms)]
