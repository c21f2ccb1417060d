from typing import TYPE_CHECKING, Annotated

import typer

from gpssteer.cli import facts
from gpssteer.cli.arguments import add_group, argument, option
from gpssteer.cli.entries import YesOption, ask_about_slips, print_slips
from gpssteer.cli.output import REMOTE, print_facts, print_heading, print_json
from gpssteer.cli.remote import ReasonOption, Remote, optional_time, remote_command
from gpssteer.errors import NotFound
from gpssteer.steering.words import Names, minute, names_for

if TYPE_CHECKING:
    from gpssteer.wire.directives import DirectiveOut

app = typer.Typer()
_directive = add_group(app, "directive", REMOTE, "Show, explain, acknowledge, decide or write a directive.")

# There is no default, because the current directive may have changed since the operator read it.
_Id = Annotated[int, typer.Argument(metavar="ID", min=1, help="The id that `directive show` printed.")]
_ID_OR_NEWEST = argument("The directive's id. Default: the newest.", "ID", min=1)


def _names(remote: Remote) -> Names | None:
    """Return the names to print, or None for JSON. Call it first, or its failure could hide a write."""
    return None if remote.as_json else names_for((policy := remote.client.policy()).scale, policy.reference)


def _fetched(remote: Remote, directive_id: int | None) -> "DirectiveOut":
    directive = remote.client.directive(directive_id) if directive_id else remote.client.current_directive()
    if directive is None:
        raise NotFound("there is no directive yet; post a report first")
    return directive


def _print(directive: "DirectiveOut", names: Names | None, heading: str | None = None) -> None:
    if names is None:
        print_json(directive)
    else:
        print_heading(heading or facts.directive_heading(directive))
        print_facts(facts.of_directive(directive, names))
        if directive.applied and directive.entry_id:
            print_slips(directive.entry_id, directive.applied)


@remote_command(_directive)
def show(remote: Remote, directive_id: int | None = _ID_OR_NEWEST) -> None:
    """Show a directive: what to enter, and why."""
    names = _names(remote)
    directive = _fetched(remote, directive_id)
    waiting = facts.between_steers(remote.client.status(), directive) if names else None
    _print(directive, names, waiting)


@remote_command(_directive)
def explain(remote: Remote, directive_id: int | None = _ID_OR_NEWEST) -> None:
    """Show the working of a directive, line by line, to check on a calculator."""
    directive = _fetched(remote, directive_id)
    explanation = remote.client.explanation(directive.id)
    remote.exit_if_json(explanation)
    exercise = "EXERCISE: " * directive.exercise
    print_heading(f"{exercise}Directive {directive.id} ({directive.law}), of {minute(directive.issued_at)}")
    print_facts([("Why", explanation.reason)])
    facts.print_explanation(explanation)


@remote_command(_directive)
def ack(
    remote: Remote,
    directive_id: _Id,
    applied_at: str | None = option("When it was entered, in UTC. Default: now.", "TIME"),
    step: float | None = option("The step entered, in ns/day, if not as advised."),
    drift: float | None = option("The drift entered, in ns/day², if not as advised."),
    yes: YesOption = False,
) -> None:
    """Record that a directive was entered (role: mcs).

    At a terminal, you are asked to confirm values that look like a mistake.
    """
    moment = optional_time(applied_at)
    names = _names(remote)
    ask_about_slips(remote.client, yes, directive_id, moment, step, drift)
    entered = remote.client.acknowledge(
        directive_id, applied_at=moment, frequency_step_ns_per_day=step, drift_ns_per_day2=drift
    )
    _print(entered, names)


@remote_command(_directive)
def approve(remote: Remote, directive_id: _Id, reason: ReasonOption) -> None:
    """Approve a proposed directive, so that it may be entered (role: operator)."""
    names = _names(remote)
    _print(remote.client.approve(directive_id, reason), names)


@remote_command(_directive)
def reject(remote: Remote, directive_id: _Id, reason: ReasonOption) -> None:
    """Reject the open directive, so that it is not entered (role: operator or mcs)."""
    names = _names(remote)
    _print(remote.client.reject(directive_id, reason), names)


@remote_command(_directive)
def write(
    remote: Remote,
    reason: ReasonOption,
    step: float = option("The frequency step in ns/day. Positive speeds the steered time up.", default=0.0),
    drift: float = option(
        "The drift for one day, in ns/day². Positive speeds the steered time up.", default=0.0
    ),
) -> None:
    """Issue a manual directive in place of the steering law's (role: operator)."""
    names = _names(remote)
    written = remote.client.write_directive(reason, frequency_step_ns_per_day=step, drift_ns_per_day2=drift)
    _print(written, names)
