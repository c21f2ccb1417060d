from dataclasses import replace
from pathlib import Path
from typing import Annotated, Any

import typer

from gpssteer.cli import files
from gpssteer.cli.arguments import PRESET_HELP
from gpssteer.cli.output import OFFLINE, JsonOption, print_json, progress
from gpssteer.errors import InvalidInput
from gpssteer.formats.options import ReadOptions
from gpssteer.timekeeping.instants import parse_utc

app = typer.Typer()
_RUN, _FAULTS, _RESULTS = "The run", "Faults to simulate", "Results"


def _option(panel: str, flag: str, metavar: str, text: str) -> Any:
    return typer.Option(flag, metavar=metavar, help=text, rich_help_panel=panel)


@app.command(rich_help_panel=OFFLINE)
@files.with_file_options
def simulate(
    clocks: Annotated[
        list[str] | None,
        typer.Argument(
            metavar="[CLOCK]...",
            help="The unsteered clock. Give a model (caesium, composite, maser, rubidium, noiseless) or "
            "files of offsets, which may be of a free-running scale against TAI. Default: caesium.",
        ),
    ] = None,
    laws: Annotated[
        list[str] | None,
        _option(_RUN, "--law", "LAW", "A steering law to run. May be repeated. Default: all."),
    ] = None,
    settings: Annotated[
        list[str] | None, _option(_RUN, "--set", "NAME=VALUE", "Change a policy setting. May be repeated.")
    ] = None,
    days: Annotated[
        int | None, _option(_RUN, "--days", "N", "Days to run, up to 36525. Default: 500, or the whole file.")
    ] = None,
    seed: Annotated[int, _option(_RUN, "--seed", "N", "The random seed for noise and missed days.")] = 1,
    start: Annotated[str | None, _option(_RUN, "--from", "TIME", "Where to start in a file, in UTC.")] = None,
    offset: Annotated[
        float | None,
        _option(_RUN, "--offset", "NS", "The initial offset. Default for a scale against TAI: 0."),
    ] = None,
    rate: Annotated[float | None, _option(_RUN, "--rate", "NS/DAY", "A model's rate at the start.")] = None,
    delay: Annotated[float, _option(_FAULTS, "--report-delay", "DAYS", "A report's age on arrival.")] = 1,
    outages: Annotated[
        list[str] | None,
        _option(_FAULTS, "--outage", "DAY:DAYS", "Lose reports from DAY for DAYS days. May be repeated."),
    ] = None,
    jumps: Annotated[
        list[str] | None,
        _option(_FAULTS, "--rate-jump", "DAY:NS/DAY", "An unannounced change of rate. May be repeated."),
    ] = None,
    missed: Annotated[
        float,
        _option(_FAULTS, "--missed-days", "SHARE", "The chance, 0 to 1, that nothing is entered on a day."),
    ] = 0,
    warm_up: Annotated[
        int | None,
        _option(
            _RESULTS,
            "--warm-up",
            "DAYS",
            "Initial days left out of RMS and peak. Default: 120, or half of a shorter run.",
        ),
    ] = None,
    band: Annotated[float, _option(_RESULTS, "--band", "NS", "An offset within ± this is settled.")] = 100,
    csv: Annotated[Path | None, _option(_RESULTS, "--csv", "PATH", "Write each law's daily values.")] = None,
    html: Annotated[Path | None, _option(_RESULTS, "--html", "PATH", "Write a self-contained plot.")] = None,
    as_json: JsonOption = False,
    preset: Annotated[str | None, _option(_RUN, "--preset", "NAME", PRESET_HELP)] = None,
    steer_every: Annotated[
        float | None, _option(_RUN, "--steer-every", "DAYS", "The same as --set steer_every_days=DAYS.")
    ] = None,
    batch_every: Annotated[
        int, _option(_FAULTS, "--batch-every", "DAYS", "Deliver reports in batches, this many days apart.")
    ] = 1,
    link: Annotated[
        float | None,
        _option(_RUN, "--link", "NS", "Add a daily backup link with this noise, biased by 25 ns."),
    ] = None,
    *,
    reading: ReadOptions,
) -> None:
    """Compare the steering laws on a modelled or recorded clock, using the service's own steering cycle."""
    from gpssteer.cli.simulation import inputs, results
    from gpssteer.simulation.plants import MODELS
    from gpssteer.simulation.replay import MAX_DAYS, Scenario, replay
    from gpssteer.simulation.scores import score, usual_warm_up_days
    from gpssteer.timekeeping.leaps import packaged_table

    rates = -inputs.MOST_RATE_NS_PER_DAY, inputs.MOST_RATE_NS_PER_DAY
    inputs.check_range("--days", days, 1, MAX_DAYS)
    inputs.check_range("--seed", seed, 0, 2**64)
    inputs.check_range("--offset", offset, -(10**8), 10**8)
    inputs.check_range("--rate", rate, *rates)
    inputs.check_range("--report-delay", delay, 0, 60)
    inputs.check_range("--missed-days", missed, 0, 1)
    inputs.check_range("--band", band, 0.001, 10**9)
    inputs.check_range("--batch-every", batch_every, 1, 60)
    inputs.check_range("--link", link, 0, 10**4)
    shorthands = {"steer_every_days": steer_every, "scale": reading.scale}
    given = [f"{name}={value}" for name, value in shorthands.items() if value is not None]
    policy = inputs.policy_with([*(settings or []), *given], preset)
    if link is not None:
        policy = inputs.with_link(policy)
    inputs.policies(policy, laws or [])  # refuses an unknown law before a long file is read
    first = None if start is None else parse_utc(start)
    clock, *more = clocks or ["caesium"]
    record = [] if clock in MODELS and not more else [Path(it) for it in (clock, *more)]
    results.check_destinations([path for path in (csv, html) if path], *record)

    warnings: list[str] = []
    if not record:
        name = f"the {clock} model, seed {seed}"
        plant = inputs.model_plant(clock, seed, first, days, offset, rate)
    elif clock.isalpha() and not more and not record[0].exists():
        raise InvalidInput(f"there is no model or file {clock[:40]!r}; the models are {', '.join(MODELS)}")
    elif rate is not None:
        raise InvalidInput("--rate is for a model; to change a record's rate, give --rate-jump 0:NS/DAY")
    else:
        if "scale" in policy.model_fields_set:
            reading = replace(reading, scale=policy.scale)
        file = inputs.load_clock(record, reading)
        others = f" and {len(more):,} more" if more else ""
        name, warnings = f"{record[0].name}{others} ({file.quantity})", file.warnings
        if file.reference == inputs.TAI:
            policy = policy.model_copy(update={"scale": reading.scale or file.scale, "reference": inputs.TAI})
            offset = offset or 0.0  # a free-running scale may be far from TAI, so start the run at zero
        plant = inputs.recorded_plant(file.latest(), policy, first, days, offset)

    policies, first = inputs.policies(policy, laws or []), plant[0].report.epoch
    days = (plant[-1].report.epoch - first).days
    inputs.check_range("--warm-up", warm_up, 0, days - 1)
    warm_up = usual_warm_up_days(days) if warm_up is None else warm_up
    lost = inputs.events("--outage", outages or [], "200:14", days, (0, MAX_DAYS))
    jumped = inputs.events("--rate-jump", jumps or [], "300:-50", days, rates)
    scenario = Scenario(first, days, seed, delay, lost, jumped, missed, batch_every, link)
    if link is None and delay > policy.stale_after_days:
        warnings = [*warnings, "every report arrives stale, so steering holds; --set a larger staleness_days"]
    elif link is None and delay + batch_every - 1 > policy.stale_after_days:
        warnings = [*warnings, "reports go stale between batches; --set a larger staleness_days"]

    with progress("Simulating", days * len(policies)) as each_day:
        traces = [replay(plant, scenario, it, packaged_table(), each_day) for it in policies]
    runs = [(trace, score(trace, warm_up, band)) for trace in traces]
    if record and all(result.settle_days is None for _, result in runs):
        advice = "a record's resets and gaps count as the clock's own; pick a stretch with --from and --days"
        warnings = [*warnings, f"the offset never settles: {advice}"]
    found = results.Results(name, scenario, warm_up, band, runs, warnings)
    if as_json:
        print_json(results.as_json(found))
    else:
        results.print_results(found)
    if csv:
        results.write(csv, results.as_csv(found))
    if html:
        from gpssteer.cli.simulation.plot import as_html

        results.write(html, as_html(found))
