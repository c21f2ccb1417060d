from typing import TYPE_CHECKING

import typer

from gpssteer.cli import facts
from gpssteer.cli.output import REMOTE, print_error, print_facts, print_heading, print_json, print_section
from gpssteer.cli.remote import Remote, remote_command
from gpssteer.errors import GpssteerError
from gpssteer.steering.words import minute, names_for

if TYPE_CHECKING:
    from gpssteer.wire.status import StatusOut

app = typer.Typer()
# The index of each level is the exit code that Nagios and similar monitors expect.
_LEVELS = ("OK", "WARNING", "CRITICAL", "UNKNOWN")


@remote_command(app, rich_help_panel=REMOTE)
def status(remote: Remote) -> None:
    """Show the offset, the directive and the active alarms.

    The exit status is 0 with no alarm, 1 with a warning, 2 with a critical alarm, and 3 with no answer.
    """
    try:
        present = remote.client.status()
    except GpssteerError as error:
        print_error(f"UNKNOWN: {error}")
        raise typer.Exit(_LEVELS.index("UNKNOWN")) from None
    level = max((_LEVELS.index(alarm.severity.upper()) for alarm in present.alarms), default=0)
    if remote.as_json:
        print_json(present)
    else:
        _print_page(present, _LEVELS[level])
    raise typer.Exit(level)


def _print_page(present: "StatusOut", level: str) -> None:
    codes = ", ".join(alarm.code for alarm in present.alarms) or "no alarms"
    print_heading(f"{level}: {codes} at {minute(present.now)}{' (EXERCISE)' if present.exercise else ''}")
    lines: facts.Facts = []
    names = names_for(present.scale, present.reference)
    match present.offset_ns, present.sigma_ns, present.rate_ns_per_day, present.sigma_ns_per_day:
        case float(offset), float(sigma), float(rate), float(rate_sigma):
            bound = present.bound_ns, present.bound_covers
            lines += facts.of_offset(offset, sigma, rate, rate_sigma, names, *bound)
            source = present.source_in_use or present.source
            lines.append(("Last report", f"{present.report_age_days:.1f} days old, from {source}"))
    lines += facts.of_return_to_tolerance(present)
    lines += map(facts.of_backup, present.backups)
    if present.doubts:
        lines.append(("In doubt", "; ".join(present.doubts)))
    used = f"{present.limit_used_ns_per_day:.2f} of {present.limit_ns_per_day:g} ns/day used in 24 hours"
    lines.append(("Steering", f"{present.law} law; {used}; reference {present.reference_clock}"))
    if not names.is_gps:
        lines.append(("Stepper", facts.stepper_setting(present.stepper_total_ns_per_day)))
    print_facts(lines)
    if present.directive:
        waiting = facts.between_steers(present, present.directive)
        lines = [] if waiting else facts.of_directive(present.directive, names)
        print_section(waiting or facts.directive_heading(present.directive), lines)
    for alarm in present.alarms:
        lines = [("What", alarm.message), ("Cure", alarm.cure)]
        if alarm.since:
            holds = ", and it holds the steering" if alarm.holds_steering else ""
            lines.append(("Since", f"{minute(alarm.since)}, as alarm {alarm.id}{holds}"))
        if len(alarm.events) > 1:
            first, *later = map(facts.of_alarm_event, alarm.events)
            lines += [("Events", first), *(("", it) for it in later)]
        colour = "red" if alarm.severity == "critical" else "yellow"
        print_section(f"{alarm.severity.upper()}: {alarm.code}", lines, f"bold {colour}")
