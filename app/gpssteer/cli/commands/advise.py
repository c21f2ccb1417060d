from dataclasses import replace
from datetime import UTC, datetime, timedelta
from pathlib import Path
from typing import TYPE_CHECKING

import typer

from gpssteer.cli import facts, files
from gpssteer.cli.arguments import PRESET_HELP, chosen_settings, flag, option
from gpssteer.cli.output import OFFLINE, JsonOption, exit_if_json, print_facts, print_heading, print_section
from gpssteer.errors import InvalidInput
from gpssteer.formats.options import ReadOptions
from gpssteer.steering.laws import law_names
from gpssteer.steering.policy import Policy
from gpssteer.steering.words import Names, minute, names_for
from gpssteer.timekeeping.instants import parse_utc

if TYPE_CHECKING:
    from gpssteer.wire.outlook import AdvicePage

app = typer.Typer()
_MOST_TOTAL_NS_PER_DAY = 1e6


@app.command(rich_help_panel=OFFLINE)
@files.with_file_options
def advise(
    paths: files.FilesArgument,
    at: str | None = option(
        "The UTC time to advise for, or `now`. Later reports are ignored. Default: a day after the last "
        "report.",
        "TIME",
    ),
    law: str | None = option(
        f"The steering law: {', '.join(law_names())}. Default: damped, or the preset's."
    ),
    as_json: JsonOption = False,
    preset: str | None = option(PRESET_HELP, "NAME"),
    settings: list[str] | None = option("Change a policy setting. May be repeated.", "--set NAME=VALUE"),
    steers: Path | None = option(
        "A table of the steers entered so far, oldest first. Its columns are a time, "
        "frequency_step_ns_per_day, and optionally drift_ns_per_day2 and phase_ns.",
        "FILE",
    ),
    stepper_total: float | None = option(
        "The stepper's present setting in ns/day (1e-14 is 0.864). Default: the sum of --steers.", "NS/DAY"
    ),
    explain: bool = flag("Also show the working, line by line, to check on a calculator.", "--explain"),
    *,
    reading: ReadOptions,
) -> None:
    """Compute the steer to enter and the UTC parameters from files of reports. Nothing is stored."""
    from gpssteer.service.advice import advise_on
    from gpssteer.wire.faults import validated

    chosen = chosen_settings(preset, settings, law) | ({"scale": reading.scale} if reading.scale else {})
    policy, today = validated(Policy, chosen), datetime.now(UTC).replace(microsecond=0)
    if "scale" in chosen:
        reading = replace(reading, scale=policy.scale)
    if stepper_total and not 1e-8 < abs(stepper_total) <= _MOST_TOTAL_NS_PER_DAY:
        raise InvalidInput(f"--stepper-total cannot be {stepper_total:g}; give it in ns/day: 1e-14 is 0.864")
    moment = None if at is None else today if at.strip().lower() == "now" else parse_utc(at)
    file = files.load_record(paths, reading)
    of_log: list[str] = []
    logged = []
    if steers:
        from gpssteer.formats.steers import read_steers

        logged = files.parse_file(steers, lambda data: read_steers(data, reading, of_log))
    page = advise_on(file, policy, moment, logged, stepper_total, explained=explain)
    page.warnings += [f"In the log of steers, {warning}." for warning in of_log]
    # Old GPS records are often studied, but a laboratory might enter this old advice today.
    if at is None and not policy.names.is_gps and today - page.at > timedelta(days=1):
        page.warnings.insert(
            0, f"This is for {page.at:%Y-%m-%d}, a day after the last report. To steer today, add --at now."
        )
    exit_if_json(as_json, page)
    _print_page(page, files.describe(file), policy, has_log=steers is not None)


def _print_page(page: "AdvicePage", file_summary: str, policy: Policy, *, has_log: bool) -> None:
    names = policy.names if policy.names.is_gps else names_for(page.scale, page.reference)
    print_heading(f"{page.scale} − {page.reference} at {minute(page.at)}")
    print_facts([*_of_clock(page, names), *_of_inputs(page, names, has_log), ("File", file_summary)])
    if page.held_by:
        print_section("Enter nothing: the reports do not show the steers in the log")
    elif page.steer_due or page.next_steer_at is None:
        unless = "" if has_log else ", if nothing was entered in the last 24 hours"
        advice = facts.of_advice(page.directive, names) + _of_plan(page, policy)
        print_section(f"Enter this ({page.directive.law} law){unless}", advice)
    else:
        stepper = "Stepper", f"leave it at {facts.stepper_setting(page.stepper_total_ns_per_day)}"
        print_section(f"Enter nothing: the next steer is due at {minute(page.next_steer_at)}", [stepper])
    if page.explanation:
        facts.print_explanation(page.explanation)
    if page.utc:
        print_section("Broadcast these UTC parameters", facts.of_utc(page.utc))
    if page.warnings:
        print_section("Warnings", (("!", warning) for warning in page.warnings), "bold yellow")


def _of_clock(page: "AdvicePage", names: Names) -> facts.Facts:
    estimate = page.offset_ns, page.sigma_ns, page.rate_ns_per_day, page.sigma_ns_per_day
    lines = facts.of_offset(*estimate, names, page.bound_ns, page.bound_covers)
    if not names.is_gps:
        drift = f"the clock's own drift is {page.drift_fractional_per_day:+.1e} a day"
        lines.append(("Frequency", f"{page.rate_fractional:+.2e}; {drift}"))
    return lines + facts.of_return_to_tolerance(page)


def _of_inputs(page: "AdvicePage", names: Names, has_log: bool) -> facts.Facts:
    used = f"{page.reports - page.quarantined:,} used, the last of {minute(page.last_report_epoch)}"
    lines = [("Reports", used + (f"; {page.quarantined:,} quarantined" if page.quarantined else ""))]
    if has_log:
        lines.append(("Steers", f"{page.steers:,} in the log"))
    elif not names.is_gps:
        lines.append(("Steers", "taken to be none; if you have steered, list them in --steers"))
    return lines


def _of_plan(page: "AdvicePage", policy: Policy) -> facts.Facts:
    lines = []
    if not policy.allows_drift:
        before, after = map(facts.stepper_setting, (page.stepper_total_ns_per_day, page.new_total_ns_per_day))
        lines.append(("New total", f"{after}, from {before}"))
    if policy.steer_every_days > 1 and page.following_steer_at:
        days = f"in {policy.steer_every_days:g} days, on {page.following_steer_at:%Y-%m-%d}"
        lines.append(("Next", f"{days}: the advice is planned for that interval"))
    return lines
