"""The service's replies as (label, text) lines for an operator, with each sign explained in words."""

from typing import TYPE_CHECKING

from gpssteer.cli.output import print_facts, print_section
from gpssteer.steering.directives import MANUAL, OPEN
from gpssteer.steering.ledger import NS_PER_DAY_IN_UNIT_RATE
from gpssteer.steering.words import GPS, Names, gaining_or_losing, minute, rate_change_in_words, who_is_ahead
from gpssteer.steering.working import digits_of

if TYPE_CHECKING:
    from gpssteer.wire.alarms import AlarmEvent
    from gpssteer.wire.broadcast import UtcValues
    from gpssteer.wire.directives import AdviceOut, DirectiveOut, ExplanationOut
    from gpssteer.wire.outlook import SteeringOutlook
    from gpssteer.wire.reports import BackupOut

Facts = list[tuple[str, str]]


def of_offset(
    offset_ns: float,
    sigma_ns: float,
    rate_ns_per_day: float,
    sigma_ns_per_day: float,
    names: Names = GPS,
    bound_ns: float | None = None,
    bound_covers: str | None = None,
) -> Facts:
    rate = f"{rate_ns_per_day:+,.2f} ± {sigma_ns_per_day:,.2f} ns/day"
    unknown = not rate_ns_per_day and sigma_ns_per_day > 100  # as after a single report that has no a1
    trend = "not known yet" if unknown else f"{names.scale} is {gaining_or_losing(rate_ns_per_day)}"
    facts = [("Offset", f"{offset_ns:+,.1f} ± {sigma_ns:,.1f} ns: {who_is_ahead(offset_ns, names)}")]
    if bound_ns is not None:
        facts.append(("Bound", f"within {bound_ns:,.0f} ns of that. {bound_covers or ''}".rstrip()))
    return [*facts, ("Rate", f"{rate}: {trend}")]


def of_backup(backup: "BackupOut") -> tuple[str, str]:
    if backup.bias_ns is None:
        return "Backup", f"{backup.source}: no overlap yet, so it cannot stand in"
    state = {"in_use": "stands in"}.get(backup.state, backup.state)
    return "Backup", f"{backup.source}: {state}; bias {backup.bias_ns:+,.1f} ± {backup.bias_sigma_ns:,.1f} ns"


def of_advice(advice: "AdviceOut", names: Names = GPS) -> Facts:
    step = rate_change_in_words(advice.frequency_step_ns_per_day, "ns/day", names)
    drift = rate_change_in_words(advice.drift_ns_per_day2, "ns/day² for one day", names)
    if advice.frequency_step_ns_per_day:
        step += f" ({advice.frequency_step_fractional:+.3e} s/s)"
    if advice.drift_ns_per_day2:
        drift += f" ({advice.drift_fractional_per_s:+.3e} s/s²)"
    facts = [("Frequency step", step), ("Drift", drift), ("Why", advice.reason)]
    if advice.parabola_starts_at and advice.parabola_ends_at:
        span = f"{minute(advice.parabola_starts_at)} to {minute(advice.parabola_ends_at)}"
        facts.append(("Parabola", span))
    return facts


def directive_heading(directive: "DirectiveOut") -> str:
    action = {
        "issued": f"enter it before {minute(directive.expires_at)}, then acknowledge it",
        "proposed": "do not enter it until an operator has approved it",
        "applied": "do not enter it again",
    }.get(directive.status, "do not enter it")
    if directive.status == "proposed" and directive.held_by:
        action = f"do not enter it while {directive.held_by} holds the steering"
    elif directive.status == "issued" and not directive.due:
        action = "do not enter it, since no steer is due"
    exercise = "EXERCISE: " if directive.exercise else ""
    return f"{exercise}Directive {directive.id} ({directive.law}) is {directive.status}: {action}"


def of_directive(directive: "DirectiveOut", names: Names = GPS) -> Facts:
    facts = [("WARNING", directive.warning)] if directive.warning else []
    facts += of_advice(directive, names)
    if directive.decision_reason:
        facts.append(("Decision", f"{directive.decided_by}: {directive.decision_reason}"))
    if applied := directive.applied:
        facts += [
            ("Entered", f"{minute(applied.applied_at)}, as recorded by {applied.recorded_by}"),
            ("Step entered", rate_change_in_words(applied.frequency_step_ns_per_day, "ns/day", names)),
            ("Drift entered", rate_change_in_words(applied.drift_ns_per_day2, "ns/day²", names)),
            *([("WARNING", "This entry broke the limit.")] if applied.broke_limit else []),
        ]
    return facts


def print_explanation(explanation: "ExplanationOut") -> None:
    reports = []
    for it in explanation.reports:
        a1 = "" if it.a1_ns_per_day is None else f", a1 {it.a1_ns_per_day:.12g} ns/day"
        reports.append((minute(it.epoch), f"a0 {it.a0_ns:.12g} ns{a1}"))
    if reports:
        print_section("Reports", reports)
    print_section("Working" + (f". {explanation.note}" if explanation.note else ""))
    for number, step in enumerate(explanation.steps, start=1):
        value = digits_of(step.value)
        worked = value if step.formula == value else f"{step.formula} = {value}"
        print_facts([(f"{number:2}.", f"{step.name}: {worked} {step.unit}")])


def of_utc(utc: "UtcValues") -> Facts:
    verdict = "meets" if utc.meets_100_ns else "DOES NOT MEET"
    bound = "" if utc.bound_ns is None else f" and bound {utc.bound_ns:,.0f} ns,"
    leap = "none announced" if utc.delta_t_lsf == utc.delta_t_ls else f"n becomes {utc.delta_t_lsf}"
    leap_fields = f"WNLSF {utc.wnlsf}, DN {utc.dn}, ΔtLSF {utc.delta_t_lsf}"
    return [
        ("A0", f"{utc.a0_s:+.9e} s (raw {utc.raw['A0']}), the offset at tot"),
        ("A1", f"{utc.a1_s_per_s:+.9e} s/s (raw {utc.raw['A1']})"),
        ("tot, WNt", f"second {utc.tot_s} of week {utc.wnt} (modulo 256)"),
        ("Leap seconds", f"n = {utc.delta_t_ls}; {leap} ({leap_fields})"),
        ("Accuracy", f"σ {utc.sigma_ns:,.1f} ns{bound} a day ahead: {verdict} 100 ns"),
    ]


def stepper_setting(total_ns_per_day: float) -> str:
    """Format a stepper's total as a fractional frequency, with the seven digits that the stepper is sent."""
    if not round(total_ns_per_day, 6):
        return "0"
    return f"{total_ns_per_day / NS_PER_DAY_IN_UNIT_RATE:+.6e} ({round(total_ns_per_day, 6):+.12g} ns/day)"


def of_return_to_tolerance(outlook: "SteeringOutlook") -> Facts:
    if not (days := outlook.days_to_tolerance):
        return []  # the offset is within tolerance already, or never will be, which an alarm reports
    wait = f"{days:,.0f} day{'s' * (days != 1)}"
    return [("Back in tolerance", f"in about {wait}, if every steer is entered")]


def between_steers(outlook: "SteeringOutlook", directive: "DirectiveOut") -> str | None:
    """Return a heading that says to enter nothing, or None if the directive should be shown as usual."""
    # A law issues a directive every day, but when steers are days apart most of them are meant to expire.
    is_from_law = directive.status in OPEN and directive.law != MANUAL and not directive.held_by
    if outlook.steer_due or not outlook.next_steer_at or not is_from_law:
        return None
    exercise = "EXERCISE: " if directive.exercise else ""
    due = f"the next steer is due at {minute(outlook.next_steer_at)}"
    return f"{exercise}Enter nothing, and leave directive {directive.id}: {due}"


def of_alarm_event(event: "AlarmEvent") -> str:
    if event.kind == "acknowledged":
        return f"{minute(event.at)}, note from {event.acknowledged_by}: {event.note}"
    if event.kind == "cleared":
        return f"{minute(event.at)}, cleared."
    what = {"raised": f"raised, {event.severity}", "critical": "made critical", "eased": "made a warning"}
    parts = minute(event.at), what.get(event.kind), event.extended_to and f"extended to {event.extended_to}"
    return f"{', '.join(filter(None, parts))}: {event.message}"
