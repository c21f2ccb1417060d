from functools import partial
from typing import TYPE_CHECKING, Annotated

import typer

from gpssteer.cli.arguments import add_group, option
from gpssteer.cli.entries import YesOption, write_with_warnings
from gpssteer.cli.output import REMOTE, print_facts, print_heading, print_table
from gpssteer.cli.remote import ReasonOption, Remote, remote_command
from gpssteer.steering.words import minute
from gpssteer.timekeeping.instants import parse_utc

if TYPE_CHECKING:
    from gpssteer.wire.reports import StepOut

app = typer.Typer()
_steps = add_group(app, "steps", REMOTE, "Announce known steps in phase or rate, as from a new cable.")


def _size(step: "StepOut") -> str:
    if step.phase_ns is None and step.rate_ns_per_day is None:
        estimated_ns = step.estimated_phase_ns
        return "to be estimated" if estimated_ns is None else f"{estimated_ns:+,.1f} ns, estimated"
    sizes = (step.phase_ns, "ns"), (step.rate_ns_per_day, "ns/day")
    return ", ".join(f"{value:+,.2f} {unit}" for value, unit in sizes if value is not None)


def _subject(step: "StepOut") -> str:
    return f"the reports of {step.source}" if step.source else "the offset"


@remote_command(_steps)
def add(
    remote: Remote,
    epoch: Annotated[str, typer.Option(metavar="TIME", help="The UTC time of the step, past or future.")],
    reason: ReasonOption,
    phase_ns: float | None = option("The offset after − the offset before."),
    rate_ns_per_day: float | None = option("The rate after − the rate before."),
    sigma_ns: float | None = option("The phase step's standard uncertainty."),
    sigma_ns_per_day: float | None = option("The rate step's standard uncertainty."),
    source: str | None = option("The source, if only its reports stepped."),
    yes: YesOption = False,
) -> None:
    """Announce a step (role: usno or operator). If you give no size, it is estimated from later reports."""
    announce = partial(
        remote.client.announce_step,
        parse_utc(epoch),
        reason,
        phase_ns=phase_ns,
        rate_ns_per_day=rate_ns_per_day,
        sigma_ns=sigma_ns,
        sigma_ns_per_day=sigma_ns_per_day,
        source=source,
    )
    step = write_with_warnings(announce, yes, remote.as_json)
    remote.exit_if_json(step)
    print_heading(f"Step {step.id} is a step of {_subject(step)} at {minute(step.epoch)}")
    print_facts([("Size", _size(step))])


@remote_command(_steps, "list")
def list_steps(remote: Remote) -> None:
    """List all announced steps by epoch."""
    steps = list(remote.client.steps())
    remote.exit_if_json(steps)
    rows = (
        (it.id, minute(it.epoch), _subject(it), "withdrawn" if it.withdrawn else _size(it), it.reason)
        for it in steps
    )
    print_table(("Step", "Epoch", "Of", "Size", "Why"), rows)


@remote_command(_steps)
def withdraw(
    remote: Remote,
    step_id: Annotated[int, typer.Argument(metavar="ID", min=1, help="The id that `steps list` printed.")],
    reason: ReasonOption,
) -> None:
    """Withdraw a step, as if it had never been announced (role: usno or operator)."""
    step = remote.client.withdraw_step(step_id, reason)
    remote.exit_if_json(step)
    print_heading(f"Step {step.id} is withdrawn")
