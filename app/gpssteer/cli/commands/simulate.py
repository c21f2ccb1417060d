from dataclasses import replace
from functools import partial
from pathlib import Path

import typer

from gpssteer.cli import files
from gpssteer.cli.arguments import PRESET_HELP, argument, option
from gpssteer.cli.output import OFFLINE, JsonOption, print_json, progress
from gpssteer.errors import InvalidInput
from gpssteer.formats.options import ReadOptions
from gpssteer.timekeeping.instants import range_end, range_start

app = typer.Typer()
_run = partial(option, rich_help_panel="The run")
_fault = partial(option, rich_help_panel="Faults to simulate")
_result = partial(option, rich_help_panel="Results")


@app.command(rich_help_panel=OFFLINE)
@files.with_file_options
def simulate(
    clocks: list[str] | None = argument(
        "The unsteered clock. Give a model (caesium, composite, maser, rubidium, noiseless) or files of "
        "offsets, which may be of a free-running scale against TAI. Default: caesium.",
        "[CLOCK]...",
    ),
    laws: list[str] | None = _run("A steering law to run. May be repeated. Default: all.", "--law LAW"),
    settings: list[str] | None = _run("Change a policy setting. May be repeated.", "--set NAME=VALUE"),
    days: int | None = _run("Days to run, up to 36525. Default: 500, or the whole file.", "--days N"),
    seed: int = _run("The random seed for noise and missed days.", "--seed N", default=1),
    start: str | None = _run("Where to start in a file, in UTC.", "--from TIME"),
    offset: float | None = _run("The initial offset. Default for a scale against TAI: 0.", "--offset NS"),
    rate: float | None = _run("A model's rate at the start.", "--rate NS/DAY"),
    delay: float = _fault("A report's age on arrival.", "--report-delay DAYS", default=1),
    outages: list[str] | None = _fault(
        "Lose reports from DAY for DAYS days. May be repeated.", "--outage DAY:DAYS"
    ),
    jumps: list[str] | None = _fault(
        "An unannounced change of rate. May be repeated.", "--rate-jump DAY:NS/DAY"
    ),
    missed: float = _fault(
        "The chance, 0 to 1, that nothing is entered on a day.", "--missed-days SHARE", default=0
    ),
    warm_up: int | None = _result(
        "Initial days left out of RMS and peak. Default: 120, or half of a shorter run.", "--warm-up DAYS"
    ),
    band: float = _result("An offset within ± this is settled.", "--band NS", default=100),
    csv: Path | None = _result("Write each law's daily values.", "--csv PATH"),
    html: Path | None = _result("Write a self-contained plot.", "--html PATH"),
    as_json: JsonOption = False,
    preset: str | None = _run(PRESET_HELP, "--preset NAME"),
    steer_every: float | None = _run("The same as --set steer_every_days=DAYS.", "--steer-every DAYS"),
    batch_every: int = _fault(
        "Deliver reports in batches, this many days apart.", "--batch-every DAYS", default=1
    ),
    link: float | None = _run("Add a daily backup link with this noise, biased by 25 ns.", "--link NS"),
    end: str | None = _run("Where to end, in UTC, in place of --days.", "--to TIME"),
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
    first = None if start is None else range_start(start)
    last = None if end is None else range_end(end)
    if last and days:
        raise InvalidInput("--days and --to both say where to end; give one of them")
    clock, *more = clocks or ["caesium"]
    record = [] if clock in MODELS and not more else [Path(it) for it in (clock, *more)]
    results.check_destinations([path for path in (csv, html) if path], *record)

    warnings: list[str] = []
    if not record:
        name = f"the {clock} model, seed {seed}"
        plant = inputs.model_plant(clock, seed, first, days, offset, rate, last)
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
        plant = inputs.recorded_plant(file.latest(), policy, first, days, offset, last)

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
        advice = "a record's resets and gaps count as the clock's own; pick a stretch with --from and --to"
        warnings = [*warnings, f"the offset never settles: {advice}"]
    recorded = inputs.as_recorded(plant, scenario, policy) if record else None
    found = results.Results(name, scenario, warm_up, band, runs, warnings, recorded)
    if as_json:
        print_json(results.as_json(found))
    else:
        results.print_results(found)
    if csv:
        results.write(csv, results.as_csv(found))
    if html:
        from gpssteer.cli.simulation.plot import as_html

        results.write(html, as_html(found))
